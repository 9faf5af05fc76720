// Package models defines what a physiological model is. Each model is a subpackage,
// and package catalog lists the built-in ones.
//
// A Model declares its parameters in a Spec (spec.go), and turns a Run into an Output (model.go).
// A Run holds Values, one number for each parameter, and perhaps a pattern of Breathing (breathing.go).
// A run that becomes unstable or leaves physiological range is no fault of the caller's, and returns a *Failure.
//
// Further interfaces say what else a model can do:
//
//   - A Resting model makes resting beats, and so can join a study.
//   - A Fittable model has a cost of its own (objective.go). Any other Resting
//     model is fitted by matching the recording's measures of variability.
//   - A Varier sets some of its fixed parameters to suit the recording that is fitted (variant.go).
//   - A Follower can be driven by a measured breath.
//   - A Batcher makes several runs at once faster than one by one.
//
// The whole Spec, its words for people included, is part of the fingerprint by which
// saved results recognise their model. A model whose Spec has changed counts as another.
package models
