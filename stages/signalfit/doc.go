// Package signalfit fits the cardiorespiratory model to signals of mean pressure,
// heart rate and lung volume.
//
// [Read] turns a file into a Recording in the model's units: s, mmHg, beats a second and litres.
//
//	read.go        chooses between a table and a record of waves, and supplies the lung volume
//	columns.go     finds a table's columns, and their units, by the headings
//	quantities.go  converts each column, and checks that its values are plausible
//	sampling.go    averages signals that are sampled too finely, and merges those on different times
//	waves.go       takes each beat's rate and mean pressure from an ECG and a pressure wave
//
// [Fit] hands the Recording to package fit, and [FitTwoStep] to the paper's estimator (signalfit.go).
// Both then run the fitted model at the recording's times, which gives an Outcome. agreement.go judges
// how well that follows the recording, and report.go makes its tables and hands it to package signalpage.
//
// The limits of what is plausible are judgements. They lie wide of what people show, and
// are there to catch a wrong unit or column. None was fitted to data.
package signalfit
