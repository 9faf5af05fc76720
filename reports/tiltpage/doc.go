// Package tiltpage holds what fits to head-up tilts found, and turns it into
// tables, sentences and pages. Package stages/tiltfit makes the fits.
//
// A [Tilt] is one fitted tilt, and a [Cohort] is any number of them (tilt.go). From these come
//
//   - the tables that are written to files (tables.go);
//   - the page of one tilt (tiltpage.go) and that of a cohort (cohortpage.go), with their figures (figures.go);
//   - what limits the reading of a fit (warnings.go);
//   - the blind test, in which the fit to one tilt predicts another of the same person (blind.go);
//   - the regression of vagal gain on SDNN, from the paper of Le Rolle et al. (2008) (regression.go);
//   - the methods paragraph (methods.go).
//
// Rates are in bpm, and times in seconds on the recording's own clock. An
// "error" is a mean absolute difference in heart rate. NaN stands for no value.
package tiltpage
