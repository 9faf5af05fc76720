// Package fit joins models to the optimisers and sensitivity methods. It chooses
// the parameters to fit, fits them to one recording with their uncertainty, and
// tests the whole on recordings simulated from known parameters.
//
// # One path from a problem to a Result
//
// Every fit that gives a Result goes through [Fit]. A study, `pipeline fit`, [Patient],
// [Recover], and the packages signalfit and tiltfit differ only in how they make the
// Observation, and in how they judge the Result afterwards. Fit takes these steps (job.go):
//
//  1. Choose the method and the free parameters. Package paramspace gives their bounds and scales.
//  2. Build the cost (cost.go). A models.Fittable supplies its own. Any other resting model is
//     scored by how well its runs match the recording's measures (matching.go).
//  3. Search for the least cost. search.go has the overview.
//  4. Find each parameter's interval, and whether it is identifiable. A likelihood is sampled
//     (posterior.go), and any other cost is linearised at the optimum (uncertainty.go).
//  5. Add the profiles, if they are asked for (profile.go), and the cost's last adjustment (calibrate.go).
//
// Every point is scored through one journal, so that a stopped fit can go on (checkpoint.go).
// The Result makes its own rows and tables; see package fitted.
//
// # Searches that do not go through Fit
//
// These call package estimate directly, each for a reason:
//
//   - The automatic choice of parameters makes many small fits to imaginary people, and wants only
//     their costs (panel.go). It shares paramspace and the cost with Fit.
//   - Package tiltfit profiles the combined gain after its fit. That is a sum of two parameters, which
//     Fit cannot hold fixed. It takes the fit's own space from paramspace.
//   - Package twostep is a published estimator, and must take the very steps of MATLAB's fminsearch.
//     It has no intervals. On a user's recording it takes its bounds from paramspace.
//   - Package reproduce has two estimators that follow an independent implementation step by step, so
//     that their figures can be checked. One of them fits a group's means and not a recording.
//   - The exponential that package tiltfit sets beside the model is a plain curve, and no Model.
//
// # Sensitivity and the choice of parameters
//
// These look at no recording, so that no fit depends on the rest of its cohort. They run the model at
// the values of a few reference people (reference.go), and read its outputs as outputs.go says.
// [Select] ranks the parameters by their local slopes (local.go), and can choose the free ones
// (choose.go, panel.go). [Morris] and [Sobol] vary them all at once (global.go).
//
// # Testing a fit
//
// [Recover] draws true values, turns a run at them into a recording (recorder.go), and fits that.
//
// # Constants
//
// Where a constant's comment does not name the data that it was chosen on, it is a
// judgement, and the project has no record that it was fitted to data.
package fit
