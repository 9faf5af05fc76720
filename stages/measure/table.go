package measure

import (
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// line is a row of the table.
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

func (r Result) some(has func(Recording) bool) bool {
	return slices.ContainsFunc(r.Recordings, has)
}

func (r Result) synthetic() bool { return r.some(func(r Recording) bool { return r.Synthetic }) }

var (
	conditionField = table.Text("condition", func(l line) string { return l.Entry.Condition })
	syntheticField = table.Bool("synthetic", func(l line) bool { return l.Synthetic })
	boundsFields   = []table.Field[line]{table.Float("start_s", func(l line) float64 { return l.Start }), table.Float("end_s", func(l line) float64 { return l.End })}
)

// keys returns the columns that open a row.
func (r Result) keys() []table.Field[line] {
	fields := []table.Field[line]{table.Text("subject", func(l line) string { return l.Entry.Subject })}
	if r.some(func(r Recording) bool { return r.Entry.Group != "" }) {
		fields = append(fields, table.Text("group", func(l line) string { return l.Entry.Group }))
	}
	if r.Options.Window > 0 {
		fields = append(append(fields, table.Int("window", func(l line) int { return l.window })), boundsFields...)
	}
	return fields
}

func measureFields(names []string, heading func(hrv.Column) string) (fields []table.Field[line]) {
	for _, name := range names {
		if column, _ := hrv.ColumnOf(name); column.Count {
			fields = append(fields, table.IntOrNull(heading(column), func(l line) (int, bool) {
				v, ok := l.Measures.Get(name)
				return int(v), ok
			}))
		} else {
			fields = append(fields, table.FloatOrNull(heading(column), func(l line) (float64, bool) { return l.Measures.Get(name) }))
		}
	}
	return fields
}

func byName(c hrv.Column) string { return c.Name }

// short returns a table of the named measures for a person to read.
func (r Result) short(names []string, heading func(hrv.Column) string) table.Table {
	fields := r.keys()
	if r.some(func(r Recording) bool { return r.Entry.Condition != "" }) {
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
	names := r.Options.Measure.Only
	settings := r.Options.settings()
	// Scripts may count on the places of the columns up to synthetic, so the other sets go last.
	var first, last []string
	for _, name := range names {
		if c, _ := hrv.ColumnOf(name); c.Set == hrv.StandardSet || c.Costly {
			first = append(first, name)
		} else {
			last = append(last, name)
		}
	}
	fields := append(slices.Concat(r.keys(), measureFields(first, byName)),
		table.Float("duration_s", func(l line) float64 { return l.End - l.Start }),
		table.Float("valid_pct", func(l line) float64 { return 100 * l.ValidShare }))
	fields = append(fields, classFields(classes)...)
	fields = append(fields,
		table.Int("n_corrected", func(l line) int { return l.Row.Cleaning.Corrected }),
		table.Float("clock_hz", func(l line) float64 { return 1 / l.Tick }),
		table.Text("file", func(l line) string { return l.Entry.Path }),
		table.Text("inferred", func(l line) string { return strings.Join(l.Notes, "; ") }),
		table.Text("settings", func(line) string { return settings }),
		table.Text("null_reasons", func(l line) string { return nulls(l.Measures, names) }))
	if r.synthetic() {
		fields = append(fields, syntheticField)
	}
	fields = append(fields, conditionField,
		table.Text("rhythm", func(l line) string { return string(l.Rhythm) }),
		table.Text("warnings", func(l line) string { return stretch.Sentences(l.Row.warnings) }))
	if r.Options.Window == 0 && r.some(func(r Recording) bool { return r.cut }) {
		fields = append(fields, boundsFields...)
	}
	fields = append(fields, measureFields(last, byName)...)
	if r.some(func(r Recording) bool { return r.input.Edits.File != "" }) {
		fields = append(fields, classFields(editClasses)...)
		fields = append(fields, results.EditsFields(func(l line) results.Edits { return l.input.Edits })...)
	}
	return table.Build("hrv", r.lines(), fields...)
}

func classFields(classes []class) (fields []table.Field[line]) {
	for _, c := range classes {
		fields = append(fields, table.Int(c.column, func(l line) int { return c.count(l.Row.Cleaning) }))
	}
	return fields
}

// headline are the measures that fit across a screen.
var headline = []string{hrv.NIntervals, hrv.NMissing, hrv.MeanRR, hrv.SDNN, hrv.RMSSD, hrv.SDSD, hrv.SD1, hrv.SD2, hrv.PNN50,
	hrv.VLF, hrv.LF, hrv.HF, hrv.LFPeak, hrv.HFPeak, hrv.SampEn, hrv.DFAAlpha1}

// Brief returns a table for a person to read. A single row is turned on its side.
// Several rows hold the measures that were chosen, or else the main ones.
func (r Result) Brief(chosen bool) table.Table {
	names := r.Options.Measure.Only
	lines := r.lines()
	switch {
	case len(lines) == 1 && r.Options.Window == 0:
		return sideways(lines[0].Entry.Subject, lines[0].Measures, names)
	case !chosen:
		names = headline
		if r.some(func(r Recording) bool { return r.breath }) {
			names = append(slices.Clip(names), hrv.BreathSwing)
		}
	}
	return r.short(names, byName)
}

func sideways(subject string, m hrv.Measures, names []string) table.Table {
	return table.Build("hrv", names,
		table.Text("measure", func(name string) string { return name }),
		table.FloatOrNull(subject, m.Get),
		table.Text("why null", m.Reason))
}
