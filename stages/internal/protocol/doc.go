// Package protocol sets a resting model against a recording, as the thesis
// (Straub 2018) does, and adds a fit to that.
//
// A [Cut] divides a recording into splits, and excludes those that no model
// should be run on. From each of the others it derives the models' inputs: the
// mean interval T0, and the frequencies sf and pf of the highest spectral peaks
// below and above 0.15 Hz (split.go).
//
// A [Trial] is one model on one split (trial.go). It fits the model, and makes two
// arms: the derived one from the split's inputs alone, and the fitted one. An arm
// is a run that is treated like the recording, so that the two can be compared. It
// has the same length, is rounded to the same clock, lacks as many intervals, and
// is measured in the same way (arm.go, blank.go). A random model is run many
// times, and its arm has the medians (ensemble.go). Last, the fit is judged
// adequate or not by how near the fitted arm comes to the recording (adequate.go).
//
// The other files serve recordings that have more than beats, and single fits:
//
//	breath.go    the mean breath of a recording and of an arm
//	driven.go    fits that a measured breath drives
//	alpha.go     the baroreflex's alpha index, with its interval
//	features.go  the features of a recording that a fitted model does not cover
package protocol
