package cardiorespiratory

import (
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/reports/paperpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

func (r outcome) sensitivityTable() table.Table {
	return table.Build("sensitivity", r.ranking,
		table.Text("parameter", func(k paperpage.Sensitivity) string { return k.Name }),
		table.Float("index", func(k paperpage.Sensitivity) float64 { return k.Index }),
		table.Bool("printed_as_high", func(k paperpage.Sensitivity) bool { return k.PrintedAsHigh }))
}

// errorCell is one parameter after one stage of one arm.
type errorCell struct {
	arm       Arm
	stage     string
	pick      func(Trial) []float64
	parameter int
}

// stagesOf lists an arm's stages, as cells without a parameter.
func stagesOf(arm Arm) []errorCell {
	switch {
	case arm.Estimator != Improved:
		return []errorCell{{arm: arm, stage: "step 1", pick: Early}, {arm: arm, stage: "step 2", pick: Final}}
	case arm == allImproved:
		return []errorCell{{arm: arm, stage: "fitted", pick: Early}, {arm: arm, stage: "centred", pick: Final}}
	}
	return []errorCell{{arm: arm, stage: "fitted", pick: Final}}
}

func errorCells() (all []errorCell) {
	for _, arm := range arms {
		for _, cell := range stagesOf(arm) {
			for i := range Estimated {
				cell.parameter = i
				all = append(all, cell)
			}
		}
	}
	return all
}

// keys are the columns that identify a row's cell.
func keys[R any](of func(R) errorCell) []table.Field[R] {
	return []table.Field[R]{
		table.Text("perturbed", func(r R) string { return string(of(r).arm.Setting) }),
		table.Text("estimator", func(r R) string { return string(of(r).arm.Estimator) }),
		table.Float("noise_pct", func(r R) float64 { return 100 * of(r).arm.Noise }),
		table.Text("stage", func(r R) string { return of(r).stage }),
		table.Text("parameter", func(r R) string { return parameterNames[of(r).parameter] }),
	}
}

func (r outcome) errors(c errorCell) []float64 { return Errors(r.trials[c.arm], c.parameter, c.pick) }

func (r outcome) errorTable() table.Table {
	return table.Build("errors", errorCells(), append(keys(func(c errorCell) errorCell { return c }),
		table.Float("mean_error_pct", func(c errorCell) float64 { return stat.Mean(r.errors(c), nil) }),
		table.Float("sd_error_pct", func(c errorCell) float64 { return stat.StdDev(r.errors(c), nil) }))...)
}

func (r outcome) trialTable() table.Table {
	type row struct {
		errorCell
		trial           int
		truth, estimate float64
	}
	var rows []row
	for _, c := range errorCells() {
		for n, t := range r.trials[c.arm] {
			truth := Values(t.True)[c.parameter]
			estimate := Values(c.pick(t))[c.parameter]
			rows = append(rows, row{c, n + 1, truth, estimate})
		}
	}
	return table.Build("trials", rows, append(keys(func(r row) errorCell { return r.errorCell }),
		table.Int("trial", func(r row) int { return r.trial }),
		table.Float("true", func(r row) float64 { return r.truth }),
		table.Float("estimate", func(r row) float64 { return r.estimate }))...)
}
