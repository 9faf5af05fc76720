// Package hrv holds the series of heartbeat intervals, its cleaning, and every
// measure of heart rate variability. All functions are pure, and treat recorded
// and simulated beats alike. Intervals are in ms, times in s, and frequencies in Hz.
//
// # The flow
//
// A [Series] has a row for each interval. [RhythmOf] says whether its timing is
// that of a sinus rhythm, and [Warnings] whether the settings suit it. [Clean]
// flags or repairs its artefacts. [Measure] then computes the measures of the
// valid intervals, and gives a reason for each that it cannot compute.
//
// A flagged interval keeps its row. The valid intervals between two flagged ones
// form a run, and no difference, template or box spans two runs. Spectra bridge
// short gaps instead.
//
// Measures that share their work form a family, which is one method of the
// private type analysis. Measure runs only the families that were asked for.
//
// # The files
//
// The series and its cleaning:
//
//	series.go        Series and its flags
//	clock.go         the resolution of the recorder's clock
//	clean.go         flagging artefacts, with internal/artefact
//	kept.go          sparing the beats that a person has confirmed
//	correct.go       repairing artefacts
//	rhythm.go        telling sinus rhythm from fibrillation and frequent ectopy
//	warnings.go      settings that do not suit a recording
//
// The machinery of measuring:
//
//	declare.go       every measure's name, unit, meaning and family
//	columns.go       looking those declarations up
//	options.go       the settings, their defaults and their limits
//	measure.go       Measure, and what the families share
//	measures.go      the result, and medians and means of results
//	packed.go        the result in less memory
//	detrend.go       taking the slow trend out of the intervals
//	estimate.go      from a series to a spectrum, with internal/spectral
//	spectrum.go      the power and the peaks of a spectrum
//
// The families:
//
//	timedomain.go    SDNN, RMSSD, the Poincaré plot, SDANN, deceleration capacity
//	distribution.go  heart rates, the median and the stress index
//	histogram.go     the triangular index and TINN
//	pattern.go       asymmetry and fragmentation
//	bands.go         VLF, LF and HF
//	ultralow.go      ULF
//	complexity.go    entropies and DFA, with internal/nonlinear
//	attractor.go     the Lyapunov exponent and the dimensions, likewise
//	baroreflex.go    baroreflex sensitivity and coherence
//	respiratory.go   the swing with the breath, and peak-to-valley RSA
//	residual.go      LF without the breath
//
// The mean breath, which is the wave in the intervals that repeats with each breath:
//
//	breath.go        Breath, and comparing two of them
//	breathfit.go     choosing its phase: measured, steady or followed
//	breathrate.go    finding a steady rate
//	breathfollow.go  following a pace that wanders
//	harmonics.go     the least-squares fit on a given phase
//	breathpace.go    finding slow breathing, and checking a declared pace
//
// # The constants
//
// A constant from a paper names the paper, and one that was chosen with recordings in
// view says so. The other limits, such as the least number of intervals for a
// measure, are judgements whose origin is not recorded.
package hrv
