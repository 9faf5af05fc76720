// Package signal reads files of sampled signals, a piece at a time, so that memory
// does not grow with the recording. It passes on nothing of a header but the
// channels' labels, units and rates, since the rest may name a patient.
//
// Each format's function reads the header and returns a [File], whose Read then
// streams the samples of the wanted channels with their times.
//
// Binary formats state their rates:
//
//	wfdb.go        a WFDB header
//	wfdbsamples.go its signal files
//	segments.go    a WFDB record of several segments
//	edf.go         EDF, EDF+ and BDF
//	edfclock.go    the times of their data records
//	memory.go      arrays that another package has read
//
// A table has a row for each instant. Its rows are timed by a schedule, which comes
// from a stated rate, from a counter, or from a first pass over a column of times:
//
//	text.go        streaming text into package grid
//	table.go       Table, and offering its columns as channels
//	described.go   BIDS and OpenSignals, which describe their columns in JSON
//	exports.go     the text that recorders' programs write
//	labchart.go    LabChart's blocks
//	timing.go      finding the column of times, and choosing between it and a rate
//	clock.go       streaming that column, window by window, into a schedule
//	ticks.go       grouping rows that share a time
//	clockfit.go    telling jitter from lost rows
//	ratechange.go  finding where the rate changes
//	schedule.go    the schedule, and passing rows on as evenly spaced samples
//
// The limits in the fit of a clock are judgements, tested on generated clocks.
package signal
