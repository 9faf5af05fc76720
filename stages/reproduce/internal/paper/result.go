package paper

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/paperpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
)

// Verdict says how our result stands to the printed one.
type Verdict string

// The verdicts.
const (
	Reproduced    Verdict = "reproduced"
	Partly        Verdict = "partly"
	NotReproduced Verdict = "not reproduced"
	NotCheckable  Verdict = "not checkable"
)

// Grade is the verdict on a claim that holds fully, partly or not at all.
func Grade(fully, partly bool) Verdict {
	switch {
	case fully:
		return Reproduced
	case partly:
		return Partly
	}
	return NotReproduced
}

// If is the verdict on a claim that holds or does not.
func If(holds bool) Verdict { return Grade(holds, false) }

// OfCount is Partly if some but not all of a claim is met.
func OfCount(met, of int) Verdict { return Grade(met == of, met > 0) }

// Comparison is one printed number or claim beside ours. Our own fits, estimators
// and variants are never comparisons, since the page counts these as the paper's.
type Comparison struct {
	Item    string
	Printed string  // as the paper has it, such as "3.8-13.7" or "too long"
	Ours    float64 // NaN if there is no number
	Unit    string
	Verdict Verdict
	// Note gives the criterion, or the cause of a difference.
	Note string
	// Source says what Ours was taken from, where an experiment's rows differ in that.
	Source string
}

// Result is a rerun experiment.
type Result struct {
	// Summary is the outcome in a few plain sentences.
	Summary     string
	Comparisons []Comparison
	// Tables are the experiment's own; [Result.Files] adds the comparison.
	Tables []table.Table
	// Page holds the experiment's own sections. Paper.Run gives it its title, and
	// puts the summary and the comparison first. Page.Synthetic also marks the tables.
	Page page.Page
	// Refused lists the user's recordings that could not be used, each with its
	// reason. Paper.Run adds those of Cohort.Refused.
	Refused []string
}

// Comparison returns the printed results beside ours.
func (r Result) Comparison() table.Table {
	return tablefile.Metadata{Synthetic: r.Page.Synthetic}.Mark(r.comparison())
}

// comparison is the table without the mark of synthetic data, which a page adds for itself.
func (r Result) comparison() table.Table {
	fields := []table.Field[Comparison]{
		table.Text("item", func(c Comparison) string { return c.Item }),
		table.Text("printed", func(c Comparison) string { return c.Printed }),
		table.Float("ours", func(c Comparison) float64 { return c.Ours }),
		table.Text("unit", func(c Comparison) string { return c.Unit }),
		table.Text("verdict", func(c Comparison) string { return string(c.Verdict) }),
		table.Text("note", func(c Comparison) string { return c.Note }),
	}
	if slices.ContainsFunc(r.Comparisons, func(c Comparison) bool { return c.Source != "" }) {
		fields = append(fields, table.Text("source", func(c Comparison) string { return c.Source }))
	}
	return table.Build("comparison", r.Comparisons, fields...)
}

// Files returns report.html, report.md, figures/ and tables/, keyed by slash-separated name.
func (r Result) Files(formats []tablefile.Format) (map[string][]byte, error) {
	return r.Page.Bundle("report", formats, append([]table.Table{r.comparison()}, r.Tables...)...)
}

// Frame gives the page the opening and the ending that all papers share.
func Frame(r Result, title, citation string, seed uint64) Result {
	frame := paperpage.Frame{
		Title:      title,
		Citation:   citation,
		Seed:       seed,
		Summary:    r.Summary,
		Comparison: r.comparison(),
		Refused:    r.Refused,
	}
	r.Page = frame.Around(r.Page)
	return r
}
