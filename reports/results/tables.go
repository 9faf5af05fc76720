package results

import (
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Tables returns the tables of the study's own rows. [Validation.Tables],
// [BeatsTable] and [BreathsTable] give the rest.
func (s Study) Tables() []table.Table {
	return []table.Table{
		inputsTable(s.Inputs), splitsTable(s.Splits), s.measuresTable(), SensitivityTable(s.Sensitivity),
		FitsTable(s.Fits), ParametersTable(s.Parameters), predictionsTable(s.Predictions),
		SamplingTable(s.Parameters), drivenTable(s.Driven),
	}
}

func inputsTable(rows []Input) table.Table {
	fields := []table.Field[Input]{
		table.Text("subject", func(r Input) string { return r.Subject }),
		table.Text("group", func(r Input) string { return r.Group }),
		table.Text("file", func(r Input) string { return r.File }),
		table.Text("format", func(r Input) string { return r.Format }),
		table.Text("sha256", func(r Input) string { return r.SHA256 }),
		table.Text("notes", func(r Input) string { return strings.Join(r.Notes, "; ") }),
		table.Text("status", func(r Input) string { return r.Status }),
		table.Text("reason", func(r Input) string { return r.Reason }),
		table.Text("condition", func(r Input) string { return r.Condition }),
	}
	return table.Build("inputs", rows, append(fields, EditsFields(func(r Input) Edits { return r.Edits })...)...)
}

func splitsTable(rows []Split) table.Table {
	return table.Build("splits", rows,
		table.Text("subject", func(r Split) string { return r.Subject }),
		table.Text("group", func(r Split) string { return r.Group }),
		table.Int("split", func(r Split) int { return r.Split }),
		table.Float("start_s", func(r Split) float64 { return r.Start }),
		table.Int("n_intervals", func(r Split) int { return r.Intervals }),
		table.Int("n_missing", func(r Split) int { return r.Missing }),
		table.Float("t0_s", func(r Split) float64 { return r.T0 }),
		table.Float("h0_per_s", func(r Split) float64 { return 1 / r.T0 }),
		table.Float("sf_hz", func(r Split) float64 { return r.SF }),
		table.Float("pf_hz", func(r Split) float64 { return r.PF }),
		table.Text("breathing", func(r Split) string { return r.Breathing }),
		table.Text("status", func(r Split) string { return r.Status }),
		table.Text("reason", func(r Split) string { return r.Reason }),
		table.Float("clock_tick_s", func(r Split) float64 { return r.Tick }),
		table.Int("n_labelled", func(r Split) int { return r.Cleaning.Labelled }),
		table.Int("n_out_of_range", func(r Split) int { return r.Cleaning.OutOfRange }),
		table.Int("n_ectopic", func(r Split) int { return r.Cleaning.Ectopic }),
		table.Int("n_missed_beat", func(r Split) int { return r.Cleaning.MissedBeat }),
		table.Int("n_extra_beat", func(r Split) int { return r.Cleaning.ExtraBeat }),
		table.Int("n_long_or_short", func(r Split) int { return r.Cleaning.LongOrShort }),
		table.Int("n_corrected", func(r Split) int { return r.Cleaning.Corrected }),
		table.Text("condition", func(r Split) string { return r.Condition }),
		table.Text("rhythm", func(r Split) string { return string(r.Rhythm) }),
		table.FloatOrNull("length_s", func(r Split) (float64, bool) { return r.Length, r.Length > 0 }),
		table.Text("warnings", func(r Split) string { return r.Warnings }),
		table.Int("n_edit_flagged", func(r Split) int { return r.Cleaning.EditFlagged }),
		table.Int("n_edit_excluded", func(r Split) int { return r.Cleaning.EditExcluded }))
}

// SensitivityTable returns the table "sensitivity".
func SensitivityTable(rows []Sensitivity) table.Table {
	return table.Build("sensitivity", rows,
		table.Text("model", func(r Sensitivity) string { return r.Model }),
		table.Text("method", func(r Sensitivity) string { return r.Method }),
		table.Text("parameter", func(r Sensitivity) string { return r.Parameter }),
		table.Text("output", func(r Sensitivity) string { return r.Output }),
		table.Float("index", func(r Sensitivity) float64 { return r.Index }),
		table.Float("low", func(r Sensitivity) float64 { return r.Low }),
		table.Float("high", func(r Sensitivity) float64 { return r.High }),
		table.Bool("selected", func(r Sensitivity) bool { return r.Selected }),
		table.Text("why", func(r Sensitivity) string { return r.Why }))
}

// FitsTable returns the table "fits".
func FitsTable(rows []Fit) table.Table {
	return table.Build("fits", rows,
		table.Text("subject", func(r Fit) string { return r.Subject }),
		table.Int("split", func(r Fit) int { return r.Split }),
		table.Text("model", func(r Fit) string { return r.Model }),
		table.Text("method", func(r Fit) string { return r.Method }),
		table.Float("cost_start", func(r Fit) float64 { return r.CostStart }),
		table.Float("cost", func(r Fit) float64 { return r.Cost }),
		table.Int("evaluations", func(r Fit) int { return r.Evaluations }),
		table.Text("stop", func(r Fit) string { return r.Stop }),
		table.Text("status", func(r Fit) string { return r.Status }),
		table.Text("reason", func(r Fit) string { return r.Reason }),
		table.Text("condition", func(r Fit) string { return r.Condition }),
		table.BoolOrNull("adequate", func(r Fit) (bool, bool) { return r.Adequate, r.Judged() }),
		table.Text("why", func(r Fit) string { return r.Why }),
		table.Text("notes", func(r Fit) string { return r.Notes }))
}

// ParametersTable returns the table "parameters".
func ParametersTable(rows []Parameter) table.Table {
	return table.Build("parameters", rows,
		table.Text("subject", func(r Parameter) string { return r.Subject }),
		table.Int("split", func(r Parameter) int { return r.Split }),
		table.Text("model", func(r Parameter) string { return r.Model }),
		table.Text("parameter", func(r Parameter) string { return r.Parameter }),
		table.Text("unit", func(r Parameter) string { return r.Unit }),
		table.Float("nominal", func(r Parameter) float64 { return r.Nominal }),
		table.Float("value", func(r Parameter) float64 { return r.Value }),
		table.Float("low", func(r Parameter) float64 { return r.Low }),
		table.Float("high", func(r Parameter) float64 { return r.High }),
		table.Bool("at_bound", func(r Parameter) bool { return r.AtBound }),
		table.Bool("identifiable", func(r Parameter) bool { return r.Identifiable }),
		table.Float("spread", func(r Parameter) float64 { return r.Spread }),
		table.Text("partner", func(r Parameter) string { return r.Partner }),
		table.FloatOrNull("correlation", func(r Parameter) (float64, bool) { return r.Correlation, r.Partner != "" }),
		table.Text("condition", func(r Parameter) string { return r.Condition }),
		table.Bool("held", func(r Parameter) bool { return r.Held }))
}

func predictionsTable(rows []Prediction) table.Table {
	return table.Build("predictions", rows,
		table.Text("subject", func(r Prediction) string { return r.Subject }),
		table.Int("split", func(r Prediction) int { return r.Split }),
		table.Text("model", func(r Prediction) string { return r.Model }),
		table.Text("arm", func(r Prediction) string { return string(r.Arm()) }),
		table.Text("measure", func(r Prediction) string { return r.Measure }),
		table.Float("recorded", func(r Prediction) float64 { return r.Recorded }),
		table.Float("predicted", func(r Prediction) float64 { return r.Predicted }),
		table.Float("low", func(r Prediction) float64 { return r.Low }),
		table.Float("high", func(r Prediction) float64 { return r.High }),
		table.Float("without_drift", func(r Prediction) float64 { return r.WithoutDrift }),
		table.Text("reason", func(r Prediction) string { return r.Reason }),
		table.Text("condition", func(r Prediction) string { return r.Condition }))
}
