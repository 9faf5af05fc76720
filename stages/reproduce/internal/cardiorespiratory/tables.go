package cardiorespiratory

import (
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

func (r outcome) sensitivityTable() table.Table {
	return table.Build("sensitivity", r.ranking,
		table.Text("parameter", func(k ranked) string { return k.name }),
		table.Float("index", func(k ranked) float64 { return k.index }),
		table.Bool("printed_as_high", func(k ranked) bool { return printedAsHigh(k.name) }))
}

// cell is one parameter after one stage of one arm.
type cell struct {
	arm       Arm
	stage     string
	pick      func(Trial) []float64
	parameter int
}

// stagesOf lists an arm's stages, as cells without a parameter.
func stagesOf(arm Arm) []cell {
	switch {
	case arm.Estimator != Improved:
		return []cell{{arm: arm, stage: "step 1", pick: Early}, {arm: arm, stage: "step 2", pick: Final}}
	case arm == allImproved:
		return []cell{{arm: arm, stage: "fitted", pick: Early}, {arm: arm, stage: "centred", pick: Final}}
	}
	return []cell{{arm: arm, stage: "fitted", pick: Final}}
}

func cells() (all []cell) {
	for _, arm := range arms {
		for _, cell := range stagesOf(arm) {
			for cell.parameter = range Estimated {
				all = append(all, cell)
			}
		}
	}
	return all
}

// keys are the columns that identify a row's cell.
func keys[R any](of func(R) cell) []table.Field[R] {
	return []table.Field[R]{
		table.Text("perturbed", func(r R) string { return string(of(r).arm.Setting) }),
		table.Text("estimator", func(r R) string { return string(of(r).arm.Estimator) }),
		table.Float("noise_pct", func(r R) float64 { return 100 * of(r).arm.Noise }),
		table.Text("stage", func(r R) string { return of(r).stage }),
		table.Text("parameter", func(r R) string { return names[of(r).parameter] }),
	}
}

func (r outcome) errors(c cell) []float64 { return Errors(r.trials[c.arm], c.parameter, c.pick) }

func (r outcome) errorTable() table.Table {
	return table.Build("errors", cells(), append(keys(func(c cell) cell { return c }),
		table.Float("mean_error_pct", func(c cell) float64 { return stat.Mean(r.errors(c), nil) }),
		table.Float("sd_error_pct", func(c cell) float64 { return stat.StdDev(r.errors(c), nil) }))...)
}

func (r outcome) trialTable() table.Table {
	type row struct {
		cell
		trial           int
		truth, estimate float64
	}
	var rows []row
	for _, c := range cells() {
		for n, t := range r.trials[c.arm] {
			rows = append(rows, row{c, n + 1, Values(t.True)[c.parameter], Values(c.pick(t))[c.parameter]})
		}
	}
	return table.Build("trials", rows, append(keys(func(r row) cell { return r.cell }),
		table.Int("trial", func(r row) int { return r.trial }),
		table.Float("true", func(r row) float64 { return r.truth }),
		table.Float("estimate", func(r row) float64 { return r.estimate }))...)
}
