// Package tiltfit fits the head-up tilt model to one recording or to a cohort.
//
// A [Patient] is one tilt, cut from its recording. [Read] and [ReadCohort] make it (patient.go)
// from the times at which the table moved (protocol.go), and say what limits its fit (diagnose.go).
// [Fit] then takes these steps (fit.go):
//
//  1. It fits each tilt through package fit, as often as Options.Repeats says, and keeps the best (search.go).
//     By default only the sympathetic gain Ks and the vagal gain Kv are free (values.go).
//  2. Heart rate tells those two apart poorly, but determines their combined gain Ks + 0.67 Kv well. That gain's
//     interval is found from its profile (interval.go, and package internal/gain).
//  3. It describes the response without the model, and fits a plain exponential beside it (package internal/plain).
//  4. It tests how well each fit predicts the same person's other tilts (blind.go).
//
// [Study.Report] compares conditions and groups as any study does (study.go), and gives
// everything to package tiltpage as plain results (report.go), for the tables and the page.
package tiltfit
