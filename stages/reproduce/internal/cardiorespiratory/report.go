package cardiorespiratory

import (
	"context"
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/models"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/paperpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// result judges the outcome and lays it out. The signals are those of one trial, for a figure.
func (r outcome) result(truth, estimated models.Signals) paper.Result {
	report := r.report()
	report.TrueSignals = truth
	report.EstimatedSignals = estimated
	return paper.Result{
		Summary:     r.summary(),
		Comparisons: r.comparisons(),
		Tables:      []table.Table{r.sensitivityTable(), r.errorTable(), r.trialTable()},
		Page:        page.Page{Synthetic: true, Blocks: report.Blocks()},
	}
}

// report gathers the numbers that the page shows.
func (r outcome) report() paperpage.Cardiorespiratory {
	described := r.trials[asDescribed]
	noisy := r.trials[withNoise(sevenTwoStep)]
	_, printedFinal := printedErrors()
	report := paperpage.Cardiorespiratory{
		Ranking:            r.ranking,
		PrintedLowOrder:    lowGroup,
		Trials:             len(described),
		NoisePct:           100 * noiseSD,
		Parameters:         parameterNames[:Estimated],
		PrintedErrors:      printedFinal,
		MeanErrors:         r.meanErrorRows(),
		WorstTwoStepAll:    r.worst(asDescribed),
		WorstTwoStepSeven:  r.worst(sevenTwoStep),
		WorstImprovedSeven: r.worst(sevenImproved),
		FloorDV:            r.floor[iDV],
		FloorRc0:           r.floor[iRc0],
		FloorK2:            r.floor[iK2],
		NoisyK2Step1:       meanError(noisy, iK2, Early),
		NoisyK2Step2:       meanError(noisy, iK2, Final),
	}
	for i := range Estimated {
		report.NominalError += meanError(described, i, Guess) / Estimated
	}
	for _, arm := range []Arm{asDescribed, sevenTwoStep, allImproved, withNoise(sevenImproved)} {
		plotted := paperpage.TrialErrors{Experiment: armLabel(arm), LogScale: arm == asDescribed}
		for i := range Estimated {
			plotted.ByParameter = append(plotted.ByParameter, Errors(r.trials[arm], i, Final))
		}
		report.TrialErrors = append(report.TrialErrors, plotted)
	}
	return report
}

// printedErrors returns Table 2 by parameter, after each step. Only k1 and k2
// have two entries, since the second step leaves the others as they are.
func printedErrors() (step1, step2 []float64) {
	step1 = make([]float64, Estimated)
	step2 = make([]float64, Estimated)
	for _, e := range table2 {
		if step1[e.parameter] == 0 {
			step1[e.parameter] = e.mean
		}
		step2[e.parameter] = e.mean
	}
	return step1, step2
}

// meanErrorRows has the printed errors, then ours after each stage of each arm, and last the floor.
func (r outcome) meanErrorRows() []paperpage.MeanErrors {
	step1, step2 := printedErrors()
	rows := []paperpage.MeanErrors{
		{Experiment: "printed: step 1", ByParameter: step1},
		{Experiment: "printed: step 2", ByParameter: step2},
	}
	for _, arm := range arms {
		for _, stage := range stagesOf(arm) {
			row := paperpage.MeanErrors{Experiment: armLabel(arm) + ": " + stage.stage}
			for i := range Estimated {
				row.ByParameter = append(row.ByParameter, meanError(r.trials[arm], i, stage.pick))
			}
			rows = append(rows, row)
		}
	}
	floor := paperpage.MeanErrors{
		Experiment:  "all perturbed: the least that any estimator can expect",
		ByParameter: r.floor[:],
	}
	return append(rows, floor)
}

func armLabel(arm Arm) string {
	label := fmt.Sprintf("%s perturbed, %s", arm.Setting, arm.Estimator)
	if arm.Noise > 0 {
		label += fmt.Sprintf(", %g%% noise", 100*arm.Noise)
	}
	return label
}

// signalsOf simulates a trial at its true values and at its final estimate.
func signalsOf(ctx context.Context, trial Trial) (truth, estimated models.Signals, err error) {
	out, err := cr.New().Simulate(ctx, models.Run{Values: Values(trial.True)})
	if err != nil {
		return truth, estimated, err
	}
	// An unbounded estimate may lie outside the ranges that Simulate allows, but Predict takes any.
	recording, err := cr.NewRecording(out.Signals, cr.ModelHistory, 0)
	if err != nil {
		return truth, estimated, err
	}
	estimated, err = recording.Predict(ctx, Values(trial.Final))
	return out.Signals, estimated, err
}
