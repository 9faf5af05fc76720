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
func Measures(caption string, names []string, samples ...Sample) page.Block {
	var columns []hrv.Column
	for _, name := range names {
		c, _ := hrv.ColumnOf(name)
		columns = append(columns, c)
	}
	fields := []table.Field[hrv.Column]{table.Text("Measure", Heading)}
	for _, sample := range samples {
		fields = append(fields, table.Text(sample.Heading, func(c hrv.Column) string { return sample.cell(c.Name) }))
	}
	return page.Table{Caption: caption, Data: table.Build("measures", columns, append(fields, table.Text("What it tells", func(c hrv.Column) string {
		if len(samples) == 1 && len(samples[0].Measures) > 0 && samples[0].cell(c.Name) == "" {
			return c.Meaning + ". No value: " + samples[0].Measures[0].Reason(c.Name)
		}
		return c.Meaning
	}))...)}
}

func (s Sample) cell(name string) string {
	var values []float64
	for _, m := range s.Measures {
		if v, ok := m.Get(name); ok {
			values = append(values, v)
		}
	}
	slices.Sort(values)
	at := func(p float64) string { return table.Round(stats.Quantile(values, p), 3) }
	switch {
	case len(values) == 0:
		return ""
	case len(s.Measures) == 1:
		return at(0.5)
	case len(values) < len(s.Measures):
		return fmt.Sprintf("%s (%s to %s; %d of %d)", at(0.5), at(0.25), at(0.75), len(values), len(s.Measures))
	}
	return fmt.Sprintf("%s (%s to %s)", at(0.5), at(0.25), at(0.75))
}
