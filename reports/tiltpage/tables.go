package tiltpage

import (
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/column"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatability"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Scripts may read these tables' columns by their places, so a new column goes at the end of its table.

// tiltRow is one of the several rows that a tilt gives to a table, such as a beat or a repeat.
type tiltRow[T any] struct {
	tilt *Tilt
	n    int // its place among them, from 1
	row  T
}

// rowsOf lists the rows of every tilt.
func rowsOf[T any](c Cohort, rows func(Tilt) []T) (all []tiltRow[T]) {
	for k, t := range c.Tilts {
		for i, row := range rows(t) {
			all = append(all, tiltRow[T]{&c.Tilts[k], i + 1, row})
		}
	}
	return all
}

func subjectOf[T any]() table.Field[tiltRow[T]] {
	return table.Text("subject", func(r tiltRow[T]) string { return r.tilt.Subject })
}

func conditionOf[T any]() table.Field[tiltRow[T]] {
	return table.Text("condition", func(r tiltRow[T]) string { return r.tilt.Condition })
}

// paperParameters are the six that the paper fits. The tables have them, whether they are fitted or held.
var paperParameters = []string{"Rs", "Rv", "Ks", "Kv", "Ts", "Tv"}

// valueFields has a column for the combined gain, the paper's six parameters and any other that is free.
func valueFields[R any](c Cohort, result func(R) (Tilt, fitted.Result)) (fields []table.Field[R]) {
	if len(c.Tilts) == 0 {
		return nil
	}
	first := c.Tilts[0] // every tilt has the same free parameters
	for k, p := range first.Fit.Combinations {
		fields = append(fields, table.Float(columnName(p.Name, p.Unit), func(row R) float64 {
			_, r := result(row)
			if r.Status != results.OK {
				return math.NaN()
			}
			return r.Combinations[k].Value
		}))
	}
	for _, p := range first.Spec.Params {
		free := slices.ContainsFunc(first.Fit.Parameters, func(q fitted.Parameter) bool { return q.Name == p.Name })
		if free || slices.Contains(paperParameters, p.Name) {
			fields = append(fields, table.Float(columnName(p.Name, p.Unit), func(row R) float64 {
				t, r := result(row)
				return t.value(r, p.Name)
			}))
		}
	}
	return fields
}

// unitSuffixes end the names of columns. A unit that is not here adds nothing.
var unitSuffixes = map[string]string{"s": "_s", "1/s": "_per_s", "mL": "_ml"}

func columnName(name, unit string) string { return name + unitSuffixes[unit] }

// Patients has a row for each fitted tilt.
func (c Cohort) Patients() table.Table {
	recording := []table.Field[Tilt]{
		table.Text("subject", func(t Tilt) string { return t.Subject }),
		table.Text("group", func(t Tilt) string { return t.Group }),
		table.Float("onset_s", func(t Tilt) float64 { return t.Onset }),
		table.Float("ramp_s", func(t Tilt) float64 { return t.Ramp }),
		table.Float("angle_deg", func(t Tilt) float64 { return t.Angle }),
		table.Int("n_intervals", func(t Tilt) int { return t.Intervals }),
		table.Int("n_missing", func(t Tilt) int { return t.Missing }),
		table.Float("supine_hr_bpm", func(t Tilt) float64 { return t.Supine }),
		table.Float("sdnn_ms", func(t Tilt) float64 { return t.SDNN }),
		table.Float("supine_sdnn_ms", func(t Tilt) float64 { return t.SupineSDNN }),
		table.Float("error_bpm", Tilt.meanError),
		table.Float("constant_error_bpm", func(t Tilt) float64 { return t.ConstantError }),
	}
	values := valueFields(c, func(t Tilt) (Tilt, fitted.Result) { return t, t.Fit })
	rest := []table.Field[Tilt]{
		table.Text("condition", func(t Tilt) string { return t.Condition }),
		table.Float("down_s", func(t Tilt) float64 { return t.Down }),
		table.Float("down_ramp_s", func(t Tilt) float64 { return t.DownRamp }),
		table.Float("from_s", func(t Tilt) float64 { return t.From }),
		table.Float("to_s", func(t Tilt) float64 { return t.To }),
		table.Float("rise_bpm", func(t Tilt) float64 { return t.Rise }),
		table.Float("rr_shortening_ms", func(t Tilt) float64 { return t.Shortening }),
		table.Float("exponential_error_bpm", func(t Tilt) float64 { return t.ExponentialError }),
		table.Float("floor_bpm", func(t Tilt) float64 { return t.Floor }),
		table.Float("model_pressure_change_mmhg", func(t Tilt) float64 { return t.PressureChange }),
		table.Bool("adequate", func(t Tilt) bool { return t.Follows }),
		table.Text("warnings", func(t Tilt) string { return strings.Join(t.Warnings(), " ") }),
	}
	if slices.ContainsFunc(c.Tilts, func(t Tilt) bool { return t.Edits.File != "" }) {
		rest = append(rest, results.EditsFields(func(t Tilt) results.Edits { return t.Edits })...)
	}
	return table.Build("patients", c.Tilts, slices.Concat(recording, values, rest)...)
}

// Overview is what a reader needs most of each tilt, headed in words. A column without values is left out.
func (c Cohort) Overview() table.Table {
	number := func(heading string, decimals int, value func(Tilt) float64) table.Field[Tilt] {
		return table.Float(heading, func(t Tilt) float64 { return rounded(value(t), decimals) })
	}
	fields := []table.Field[Tilt]{
		table.Text("subject", func(t Tilt) string { return t.Subject }),
		table.Text("condition", func(t Tilt) string { return t.Condition }),
		table.Text("group", func(t Tilt) string { return t.Group }),
		number("supine (bpm)", 1, func(t Tilt) float64 { return t.Supine }),
		number("rise (bpm)", 1, func(t Tilt) float64 { return t.Rise }),
		number("RR shortening (ms)", 0, func(t Tilt) float64 { return t.Shortening }),
		number("combined gain (1/s)", 2, func(t Tilt) float64 { return t.Gain }),
		number("error (bpm)", 2, Tilt.meanError),
		number("exponential's error", 2, func(t Tilt) float64 { return t.ExponentialError }),
		number("floor", 2, func(t Tilt) float64 { return t.Floor }),
	}
	if len(c.Tilts) > 0 {
		for k, p := range c.Tilts[0].Fit.Parameters {
			value := func(t Tilt) float64 { return t.Fit.Parameters[k].Value }
			fields = append(fields, number(p.Name+" ("+p.Unit+")", 2, value))
		}
	}
	t := table.Build("patients", c.Tilts, fields...)
	isEmpty := func(c table.Column) bool { return !slices.Contains(c.Valid, true) }
	t.Columns = slices.DeleteFunc(t.Columns, isEmpty)
	return t
}

func rounded(x float64, decimals int) float64 {
	scale := math.Pow10(decimals)
	return math.Round(scale*x) / scale
}

// Parameters has a row for each estimate of each tilt, with its 90% interval, and then for each held value, with none.
func (c Cohort) Parameters() table.Table { return c.parameterTable(fitted.Result.Table) }

// parameterTable stacks a table of each tilt's fit, between the tilt's subject and its condition.
func (c Cohort) parameterTable(of func(fitted.Result) table.Table) table.Table {
	var subjects, conditions []string
	stacked := of(fitted.Result{})
	for _, t := range c.Tilts {
		own := of(t.Fit)
		for i := range stacked.Columns {
			column.Append(&stacked.Columns[i], own.Columns[i], 0, own.Len())
		}
		for range own.Len() {
			subjects = append(subjects, t.Subject)
			conditions = append(conditions, t.Condition)
		}
	}
	stacked.Columns = slices.Insert(stacked.Columns, 0, table.Texts("subject", subjects))
	return stacked.With(table.Texts("condition", conditions))
}

// Repeats has a row for each fit to each tilt.
func (c Cohort) Repeats() table.Table {
	type row = tiltRow[fitted.Result]
	search := []table.Field[row]{
		subjectOf[fitted.Result](),
		table.Int("repeat", func(r row) int { return r.n }),
		table.Text("method", func(r row) string { return r.row.Method }),
		table.Int("evaluations", func(r row) int { return r.row.Evaluations }),
		table.Text("status", func(r row) string { return r.row.Status }),
		table.Float("error_bpm", func(r row) float64 { return float64(r.row.Cost) }),
	}
	values := valueFields(c, func(r row) (Tilt, fitted.Result) { return *r.tilt, r.row })
	rows := rowsOf(c, func(t Tilt) []fitted.Result { return t.Repeats })
	return table.Build("repeats", rows, append(slices.Concat(search, values), conditionOf[fitted.Result]())...)
}

// HeartRates has a row for each interval of each tilt, with the model's means over it.
func (c Cohort) HeartRates() table.Table {
	type row = tiltRow[Beat]
	rows := rowsOf(c, func(t Tilt) []Beat { return t.Course })
	return table.Build("heart_rate", rows,
		subjectOf[Beat](),
		table.Float("t_s", func(r row) float64 { return r.row.End }),
		table.Float("recorded_bpm", func(r row) float64 { return r.row.Recorded }),
		table.Float("fitted_bpm", func(r row) float64 { return r.row.Fitted }),
		table.Float("vagal_bpm", func(r row) float64 { return r.row.Vagal }),
		table.Float("sympathetic_bpm", func(r row) float64 { return r.row.Sympathetic }),
		table.Float("exponential_bpm", func(r row) float64 { return r.row.Exponential }),
		conditionOf[Beat]())
}

// Tables returns all of a cohort's tables.
func (c Cohort) Tables() []table.Table {
	refused := table.Build("refused", c.Refused,
		table.Text("subject", func(o data.Omitted) string { return o.Subject }),
		table.Text("file", func(o data.Omitted) string { return o.Path }),
		table.Text("reason", func(o data.Omitted) string { return o.Reason }),
		table.Text("condition", func(o data.Omitted) string { return o.Condition }))
	return []table.Table{
		c.Patients(),
		c.Parameters(),
		c.Repeats(),
		c.HeartRates(),
		c.Regressions(),
		refused,
		c.BlindTable(),
		results.PeopleTable(c.People),
		c.Contrasts.Table(),
		c.Contrasts.AdjustedTable(),
		repeatability.Table(c.Repeatability),
	}
}
