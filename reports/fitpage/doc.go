// Package fitpage makes the pages that show a model's fit, its sensitivity
// analysis and its recovery experiment. It fits nothing: package fitted holds the numbers.
//
// Each page gives the answer first, and folds the details away.
//
// [Patient] (patient.go) is the fit to one stretch of one recording. From the top, it has
//
//   - whether the fit is adequate, and how close it comes (verdict.go);
//   - baroreflex sensitivity, if pressure was recorded (baroreflex.go);
//   - the values that the recording determines (determined.go, drawn by quantity.go);
//   - the model beside the recording (compare.go);
//   - every parameter, and the search (details.go).
//
// [Person] (person.go) sums up one person's fits to several stretches or
// conditions, with the differences between the conditions (differences.go).
//
// [Analysis] (sensitivity.go) and [Recovery] (recovery.go) are about a model, and
// need no recording. [Methods] (methods.go) is the paragraph for a paper, and
// summary.go has the short tables that a terminal shows.
//
// In these files a "quantity" is a fitted parameter, or a combination of
// parameters that the model declares, such as the size of sinus arrhythmia.
package fitpage
