package results

import (
	"maps"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

func (s Study) measuresTable() table.Table {
	keys := []table.Field[Measures]{
		table.Text("subject", func(r Measures) string { return r.Subject }),
		table.Int("split", func(r Measures) int { return r.Split }),
		table.Text("model", func(r Measures) string { return r.Model }),
		table.Text("arm", func(r Measures) string { return string(r.Arm) }),
		table.Text("status", func(r Measures) string { return r.Status }),
		table.Text("reason", func(r Measures) string { return r.Reason }),
	}
	// Released columns keep their places, so the measures of the named sets go last.
	var standard, named []table.Field[Measures]
	for _, c := range s.measureColumns() {
		if c.Set == hrv.StandardSet || c.Costly {
			standard = append(standard, measureField(c))
		} else {
			named = append(named, measureField(c))
		}
	}
	ofTheRun := []table.Field[Measures]{
		table.FloatOrNull("systolic_mmhg", func(r Measures) (float64, bool) { return r.Systolic.Mean, r.Systolic.Mean > 0 }),
		table.FloatOrNull("diastolic_mmhg", func(r Measures) (float64, bool) { return r.Diastolic.Mean, r.Diastolic.Mean > 0 }),
		table.BoolOrNull("silent", func(r Measures) (bool, bool) {
			return r.Silent, r.Simulated() && s.Model(r.Model).CanFallSilent
		}),
		table.IntOrNull("failed_replicates", func(r Measures) (int, bool) {
			return r.FailedReplicates, r.Arm != Predicted && s.Model(r.Model).Replicates > 0
		}),
		table.Text("null_reasons", func(r Measures) string { return nullReasons(r.Values) }),
		table.Text("condition", func(r Measures) string { return r.Condition }),
	}
	return table.Build("measures", s.Measures, slices.Concat(keys, standard, ofTheRun, named)...)
}

func measureField(c hrv.Column) table.Field[Measures] {
	if c.Count {
		return table.IntOrNull(c.Name, func(r Measures) (int, bool) {
			v, ok := r.Values.Get(c.Name)
			return int(v), ok
		})
	}
	return table.FloatOrNull(c.Name, func(r Measures) (float64, bool) { return r.Values.Get(c.Name) })
}

// measureColumns are the usual ones, and any other that the study asked for.
func (s Study) measureColumns() []hrv.Column {
	usual := append(hrv.Names(hrv.StudyColumns()), hrv.BreathRate, hrv.BreathSwing, hrv.BreathError)
	var columns []hrv.Column
	for _, c := range hrv.Columns() {
		hasValue := func(r Measures) bool { return r.Values.Has(c.Name) }
		if slices.Contains(usual, c.Name) || slices.ContainsFunc(s.Measures, hasValue) {
			columns = append(columns, c)
		}
	}
	return columns
}

// nullReasons says why measures have no value, giving each reason once: "a, b: why; c: why".
func nullReasons(m hrv.Measures) string {
	reasonOf := func(name string) string { return m.Reasons[name] }
	var parts []string
	for _, names := range grouping.By(slices.Sorted(maps.Keys(m.Reasons)), reasonOf) {
		parts = append(parts, strings.Join(names, ", ")+": "+reasonOf(names[0]))
	}
	return strings.Join(parts, "; ")
}
