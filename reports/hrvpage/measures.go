package hrvpage

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Sample is a column of Measures: one series' measures, or those of several to sum up.
type Sample struct {
	Heading  string
	Measures []hrv.Measures
}

// Heading names a measure for people, with its unit.
func Heading(c hrv.Column) string {
	if c.Unit == "" {
		return c.Label
	}
	return c.Label + " (" + c.Unit + ")"
}

// Measures returns a table of the named measures in plain words. A sample of
// several shows its median and quartiles, and a null shows its reason.
//
// Deprecated: it is one part of the page, and was not meant for callers. Use [Report].
func Measures(caption string, names []string, samples ...Sample) page.Block {
	var rows []hrv.Column
	for _, name := range names {
		column, _ := hrv.ColumnOf(name)
		rows = append(rows, column)
	}
	fields := []table.Field[hrv.Column]{table.Text("Measure", Heading)}
	for _, sample := range samples {
		fields = append(fields, table.Text(sample.Heading, sample.cell))
	}
	fields = append(fields, table.Text("What it tells", func(c hrv.Column) string { return explanation(c, samples) }))
	return page.Table{Caption: caption, Data: table.Build("measures", rows, fields...)}
}

// explanation is a measure's meaning. If the table's only sample lacks the measure, it also says why.
func explanation(c hrv.Column, samples []Sample) string {
	if len(samples) != 1 {
		return c.Meaning
	}
	only := samples[0]
	if len(only.Measures) == 0 || only.cell(c) != "" {
		return c.Meaning
	}
	return c.Meaning + ". No value: " + only.Measures[0].Reason(c.Name)
}

// cell is one value, or "median (lower quartile to upper quartile)", with a count if some series lack the measure.
func (s Sample) cell(c hrv.Column) string {
	var values []float64
	for _, m := range s.Measures {
		v, ok := m.Get(c.Name)
		if ok {
			values = append(values, v)
		}
	}
	slices.Sort(values)
	at := func(p float64) string { return table.Round(stats.Quantile(values, p), 3) }
	median := at(0.5)
	quartiles := at(0.25) + " to " + at(0.75)
	switch {
	case len(values) == 0:
		return ""
	case len(s.Measures) == 1:
		return median
	case len(values) < len(s.Measures):
		return fmt.Sprintf("%s (%s; %d of %d)", median, quartiles, len(values), len(s.Measures))
	}
	return fmt.Sprintf("%s (%s)", median, quartiles)
}
