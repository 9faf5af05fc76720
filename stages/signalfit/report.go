package signalfit

import (
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/signalpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/paramspace"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/twostep"
)

// TwoStepCaveat is shown with the values of FitTwoStep.
const TwoStepCaveat = signalpage.TwoStepCaveat

// Tables returns the recorded and modelled signals, and how well they agree.
func (o Outcome) Tables() []table.Table {
	signals := table.Table{Name: "signals"}.With(table.Floats("t_s", o.scored.T))
	for _, c := range o.scored.Columns {
		signals = signals.With(table.Floats(c.Name, c.Values))
	}
	for _, c := range o.modelled.Columns {
		signals = signals.With(table.Floats("fitted_"+c.Name, c.Values))
	}
	agreement := table.Build("agreement", o.compared(),
		table.Text("signal", func(s signalpage.Signal) string { return s.Name }),
		table.Text("unit", func(s signalpage.Signal) string { return s.Unit }),
		table.Float("rms_error", rmsError),
		table.Float("r_squared", rSquared))
	return []table.Table{signals, agreement}
}

// TwoStepTables returns the parameters after each step of FitTwoStep, and the two searches.
func (o Outcome) TwoStepTables() (parameters, searches table.Table) {
	params := cr.New().Spec().Params
	first := o.steps[0].Values
	final := o.steps[1].Values
	parameters = table.Build("parameters", twostep.Free(),
		table.Text("parameter", func(i int) string { return params[i].Name }),
		table.Text("unit", func(i int) string { return params[i].Unit }),
		table.Float("nominal", func(i int) float64 { return o.start[i] }),
		table.Float("after_step_1", func(i int) float64 { return first[i] }),
		table.Float("value", func(i int) float64 { return final[i] }),
		table.Bool("at_bound", func(i int) bool { return paramspace.AtBound(o.bound(i), final[i]) }))
	searches = table.Build("steps", []int{0, 1},
		table.Int("step", func(i int) int { return i + 1 }),
		table.Float("cost", func(i int) float64 { return o.steps[i].Cost }),
		table.Int("evaluations", func(i int) int { return o.steps[i].Evaluations }),
		table.Text("stop", func(i int) string { return string(o.steps[i].Stop) }))
	return parameters, searches
}

// Page presents the fit.
func (o Outcome) Page() page.Page {
	r := o.recording
	report := signalpage.Fit{
		Spec:       r.model().Spec(),
		Path:       r.Path,
		Result:     o.Result,
		T:          o.scored.T,
		Stretches:  o.stretches,
		Signals:    o.compared(),
		LungVolume: o.scored.Column(cr.LungVolume),
		LungSource: r.Lung,
		Notes:      r.Notes,
	}
	report.Verdict, report.Follows = o.Verdict()
	// Only the built-in model can start from the recording's first seconds.
	if r.History == cr.ModelHistory || !r.isBuiltIn() {
		report.Start = signalpage.FromModel
	}
	if o.steps != nil {
		parameters, searches := o.TwoStepTables()
		report.TwoStep = &signalpage.TwoStep{Parameters: parameters, Searches: searches}
	}
	return report.Page()
}
