// Package tilt reruns the head-up tilts and the fits of Le Rolle and others.
//
// The experiment has three parts. The model is tilted at its nominal values (response.go).
// It is fitted, as the paper does it, to the user's recordings or to synthetic patients
// (patients.go). And the fit to the first of those is repeated, to see whether it is stable.
// claims.go judges the paper's claims by these, and report.go lays the results out.
package tilt

import (
	"context"
	"fmt"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/tiltpage"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
	"github.com/hrvpipeline/hrv-pipeline/stages/tiltfit"
)

// Citation names the paper.
var Citation = tilt.New().Spec().Citation

// What the paper prints.
const (
	PrintedRepeats  = 17
	printedPatients = 16
	printedR        = 0.9411
)

// outcome is what the experiment gave.
type outcome struct {
	response response
	cohort   tiltpage.Cohort
	truths   []models.Values // of the synthetic patients, in the cohort's order; nil for the user's
	repeated tiltpage.Tilt
}

// Run simulates the nominal tilt, fits the cohort or synthetic patients, and repeats one fit o.Trials times.
func Run(ctx context.Context, o paper.Options) (paper.Result, error) {
	var run outcome
	var err error
	if run.response, err = nominalResponse(ctx); err != nil {
		return paper.Result{}, err
	}
	fitting := tiltfit.Options{Options: fit.Options{Workers: o.Workers}, Seed: o.Seed, Reporter: o.Progress}
	first, err := run.fitCohort(ctx, o, fitting)
	if err != nil {
		return paper.Result{}, err
	}
	fitting.Method = estimate.Genetic
	fitting.Repeats = o.Trials
	again, err := tiltfit.Fit(ctx, []tiltfit.Patient{first}, fitting)
	if err != nil {
		return paper.Result{}, err
	}
	repeats := again.Report()
	if len(repeats.Tilts) == 0 {
		return paper.Result{}, fmt.Errorf("the repeated fits failed: %s", repeats.Refusals()[0])
	}
	run.repeated = repeats.Tilts[0]
	return run.result(repeats.Repeats()), nil
}

// fitCohort fits the user's recordings or, without any, synthetic patients. It returns the first that it fitted.
func (r *outcome) fitCohort(
	ctx context.Context, o paper.Options, fitting tiltfit.Options,
) (first tiltfit.Patient, err error) {
	var patients []tiltfit.Patient
	var unread []data.Omitted
	if len(o.Cohort.Entries) == 0 {
		fitting.Method = estimate.NelderMead // which reaches about the same errors in a fifth of the time
		patients, r.truths, err = syntheticPatients(ctx, rng.Derive(o.Seed, "tilt", "patients"))
	} else {
		// Only the entries are passed on, since Paper.Run reports the files that the cohort had already refused.
		settings := tiltfit.Settings{Input: o.Input, Protocol: tiltfit.NoProtocol(), Paper: true}
		patients, unread, err = tiltfit.ReadCohort(ctx, data.Cohort{Entries: o.Cohort.Entries}, settings)
	}
	if err != nil {
		return first, err
	}
	study, err := tiltfit.Fit(ctx, patients, fitting)
	if err != nil {
		return first, err
	}
	r.cohort = study.Report()
	r.cohort.Refused = append(unread, r.cohort.Refused...)
	// The true values are kept by position, so no synthetic patient may drop out.
	lostSynthetic := r.truths != nil && len(r.cohort.Refused) > 0
	if len(study.Fits) == 0 || lostSynthetic {
		return first, fmt.Errorf("the tilts could not be fitted: %s", strings.Join(r.cohort.Refusals(), "\n  "))
	}
	return study.Fits[0].Patient, nil
}
