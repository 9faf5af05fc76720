// Package wave finds heartbeats and breaths in sampled signals. It takes the
// samples in pieces of any size, and holds only a few minutes of them.
//
// A [Survey] first says what a signal holds: whether it is a wave at all, whether it
// is shaped like an ECG, and whether the heart is faster than a person's (survey.go,
// fastheart.go). The constants here suit human hearts, so a faster heart's signal is
// slowed down before it is read.
//
// A [Detector] then cuts the signal into overlapping blocks (detector.go), and reads
// each in these steps, which beats.go calls in turn:
//
//	gaps.go          mark what is lost or flat, and bridge it with straight lines
//	peaks.go         make an envelope that rises at each beat, and list its peaks
//	interference.go  subtract a scanner's spikes from an ECG (with trains.go)
//	secondwaves.go   suppress large T waves and dicrotic waves
//	choose.go        weigh each peak, and pick the likeliest sequence
//	timing.go        time each beat against the usual one, and mark ventricular beats
//	doubts.go        mark the beats that are still in doubt, and the noisy stretches
//	pressure.go      read each pulse's pressures, and find a finger cuff's calibrations
//
// A breathing signal goes from gaps.go to breaths.go instead. The outcome is a
// [Result] of events and gaps (record.go). block.go, filter.go and shape.go hold what
// the steps share.
//
// A constant that comes from a paper, or was measured, says so. The others were chosen
// on the labelled records of docs/results/detection.md and on generated signals, so run
// the slow tests that write that page after changing one.
package wave
