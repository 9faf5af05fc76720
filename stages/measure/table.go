package measure

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// line is a row of the table: a recording, and one of its windows or the whole of it.
type line struct {
	*Recording
	*Row
	window int // from 1
}

func (r Result) lines() []line {
	var lines []line
	for i := range r.Recordings {
		for k := range r.Recordings[i].Rows {
			lines = append(lines, line{&r.Recordings[i], &r.Recordings[i].Rows[k], k + 1})
		}
	}
	return lines
}

var (
	conditionField = table.Text("condition", func(l line) string { return l.Entry.Condition })
	syntheticField = table.Bool("synthetic", func(l line) bool { return l.Synthetic })
	boundsFields   = []table.Field[line]{
		table.Float("start_s", func(l line) float64 { return l.Start }),
		table.Float("end_s", func(l line) float64 { return l.End }),
	}
)

// keyFields returns the columns that open a row.
func (r Result) keyFields() []table.Field[line] {
	fields := []table.Field[line]{table.Text("subject", func(l line) string { return l.Entry.Subject })}
	if r.some(func(one Recording) bool { return one.Entry.Group != "" }) {
		fields = append(fields, table.Text("group", func(l line) string { return l.Entry.Group }))
	}
	if r.Options.Window > 0 {
		fields = append(fields, table.Int("window", func(l line) int { return l.window }))
		fields = append(fields, boundsFields...)
	}
	return fields
}

func measureFields(names []string, heading func(hrv.Column) string) (fields []table.Field[line]) {
	for _, name := range names {
		column, _ := hrv.ColumnOf(name)
		value := func(l line) (float64, bool) { return l.Measures.Get(name) }
		count := func(l line) (int, bool) {
			x, ok := value(l)
			return int(x), ok
		}
		if column.Count {
			fields = append(fields, table.IntOrNull(heading(column), count))
		} else {
			fields = append(fields, table.FloatOrNull(heading(column), value))
		}
	}
	return fields
}

func byName(c hrv.Column) string { return c.Name }

// shortTable returns a table of the named measures for a person to read.
func (r Result) shortTable(names []string, heading func(hrv.Column) string) table.Table {
	fields := r.keyFields()
	if r.some(func(one Recording) bool { return one.Entry.Condition != "" }) {
		fields = slices.Insert(fields, 1, conditionField)
	}
	fields = append(fields, measureFields(names, heading)...)
	if r.synthetic() {
		fields = append(fields, syntheticField)
	}
	return table.Build("hrv", r.lines(), fields...)
}

// Table returns a row for each recording or window, with all that is known of it.
func (r Result) Table() table.Table {
	// Users' scripts may count on the places of the columns up to synthetic, so
	// every later column, the further sets of measures among them, comes after those.
	var standard, further []string
	for _, name := range r.Options.Measure.Only {
		column, _ := hrv.ColumnOf(name)
		if column.Set == hrv.StandardSet || column.Costly {
			standard = append(standard, name)
		} else {
			further = append(further, name)
		}
	}

	fields := slices.Concat(r.keyFields(), measureFields(standard, byName), qualityFields(), r.originFields())
	if r.synthetic() {
		fields = append(fields, syntheticField)
	}
	fields = append(fields,
		conditionField,
		table.Text("rhythm", func(l line) string { return string(l.Rhythm) }),
		table.Text("warnings", func(l line) string { return stretch.Sentences(l.Row.warnings) }),
	)
	someHaveBounds := r.some(func(one Recording) bool { return one.hasBounds })
	if someHaveBounds && r.Options.Window == 0 { // windows have their bounds among the keys
		fields = append(fields, boundsFields...)
	}
	fields = append(fields, measureFields(further, byName)...)
	someHaveEdits := r.some(func(one Recording) bool { return one.input.Edits.File != "" })
	if someHaveEdits {
		fields = append(fields, classFields(editClasses)...)
		fields = append(fields, results.EditsFields(func(l line) results.Edits { return l.input.Edits })...)
	}
	return table.Build("hrv", r.lines(), fields...)
}

// qualityFields say how much of a row's time was usable, and why the rest was not.
func qualityFields() []table.Field[line] {
	fields := []table.Field[line]{
		table.Float("duration_s", func(l line) float64 { return l.End - l.Start }),
		table.Float("valid_pct", func(l line) float64 { return 100 * l.ValidShare }),
	}
	fields = append(fields, classFields(classes)...)
	return append(fields,
		table.Int("n_corrected", func(l line) int { return l.Row.Cleaning.Corrected }),
		table.Float("clock_hz", func(l line) float64 { return 1 / l.Tick }), // infinite, and so null, without a clock
	)
}

// originFields say how a row's numbers came about.
func (r Result) originFields() []table.Field[line] {
	settings := r.Options.settingsLine()
	return []table.Field[line]{
		table.Text("file", func(l line) string { return l.Entry.Path }),
		table.Text("inferred", line.notesLine),
		table.Text("settings", func(line) string { return settings }),
		table.Text("null_reasons", func(l line) string { return nullReasons(l.Measures, r.Options.Measure.Only) }),
	}
}

func classFields(classes []flagClass) (fields []table.Field[line]) {
	for _, c := range classes {
		fields = append(fields, table.Int(c.column, func(l line) int { return c.count(l.Row.Cleaning) }))
	}
	return fields
}

// briefMeasures are as many as fit across a screen.
var briefMeasures = []string{
	hrv.NIntervals, hrv.NMissing, hrv.MeanRR, hrv.SDNN, hrv.RMSSD, hrv.SDSD, hrv.SD1, hrv.SD2, hrv.PNN50,
	hrv.VLF, hrv.LF, hrv.HF, hrv.LFPeak, hrv.HFPeak, hrv.SampEn, hrv.DFAAlpha1,
}

// Brief returns a table for a person to read. A single row is turned on its side.
// Several rows hold the measures that were chosen, or else the main ones.
func (r Result) Brief(chosen bool) table.Table {
	names := r.Options.Measure.Only
	lines := r.lines()
	switch {
	case len(lines) == 1 && r.Options.Window == 0:
		return sideways(lines[0].Entry.Subject, lines[0].Measures, names)
	case !chosen:
		names = briefMeasures
		if r.allowedMeasures().breath {
			names = append(slices.Clip(names), hrv.BreathSwing)
		}
	}
	return r.shortTable(names, byName)
}

// sideways returns one recording's measures with a row for each.
func sideways(subject string, m hrv.Measures, names []string) table.Table {
	return table.Build("hrv", names,
		table.Text("measure", func(name string) string { return name }),
		table.FloatOrNull(subject, m.Get),
		table.Text("why null", m.Reason))
}
