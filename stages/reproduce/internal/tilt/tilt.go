// Package tilt reruns the head-up tilts and the fits of Le Rolle and others.
package tilt

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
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
	var patients []tiltfit.Patient
	var unread []data.Omitted
	if len(o.Cohort.Entries) == 0 {
		fitting.Method = estimate.NelderMead // which reaches about the same errors in a fifth of the time
		patients, run.truths, err = syntheticPatients(ctx, rng.Derive(o.Seed, "tilt", "patients"))
	} else {
		// The frame reports the cohort's own refusals.
		settings := tiltfit.Settings{Input: o.Input, Protocol: tiltfit.NoProtocol(), Paper: true}
		patients, unread, err = tiltfit.ReadCohort(ctx, data.Cohort{Entries: o.Cohort.Entries}, settings)
	}
	if err != nil {
		return paper.Result{}, err
	}
	study, err := tiltfit.Fit(ctx, patients, fitting)
	if err != nil {
		return paper.Result{}, err
	}
	run.cohort = study.Report()
	run.cohort.Refused = append(unread, run.cohort.Refused...)
	if len(study.Fits) == 0 || run.truths != nil && len(run.cohort.Refused) > 0 {
		return paper.Result{}, fmt.Errorf("the tilts could not be fitted: %s", strings.Join(run.cohort.Refusals(), "\n  "))
	}

	fitting.Method = estimate.Genetic
	fitting.Repeats = o.Trials
	again, err := tiltfit.Fit(ctx, []tiltfit.Patient{study.Fits[0].Patient}, fitting)
	if err != nil {
		return paper.Result{}, err
	}
	repeats := again.Report()
	if len(repeats.Tilts) == 0 {
		return paper.Result{}, fmt.Errorf("the repeated fits failed: %s", repeats.Refusals()[0])
	}
	run.repeated = repeats.Tilts[0]
	return paper.Result{
		Summary: run.summary(), Comparisons: run.comparisons(), Page: run.page(), Refused: run.cohort.Refusals(),
		Tables: slices.Concat([]table.Table{run.cohort.Patients(), run.cohort.Parameters(), run.cohort.HeartRates(), run.cohort.Regressions(), repeats.Repeats()}, run.truthTables()),
	}, nil
}
