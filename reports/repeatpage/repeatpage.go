// Package repeatpage says which fitted parameters tell more than a plain measure, as blocks for a page.
package repeatpage

import (
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatability"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// fewPeople is a cohort in which even an ICC of 0.75 has an interval that reaches below the fair.
const fewPeople = 12

// Sentence names the parameters that tell more than a plain measure, or says that none does. It is empty without rows.
func Sentence(rows []repeatability.Row) string {
	if len(rows) == 0 {
		return ""
	}
	var telling []string
	people := 0
	for _, row := range rows {
		people = max(people, row.N)
		if row.TellsMore() {
			telling = append(telling, name(row))
		}
	}
	switch {
	case telling != nil:
		return fmt.Sprintf("Of the fitted parameters, %s %s more than a plain measure: what remains of %s beside the plain measures still repeats between a person's fits.",
			words.And(telling), words.Verb(len(telling), "tells", "tell"), words.Verb(len(telling), "it", "each"))
	case people < fewPeople:
		return fmt.Sprintf("None of the fitted parameters that may be quoted is shown to tell more than a plain measure, but with %d people only a very clear gain could be.", people)
	}
	return "None of the fitted parameters that may be quoted is shown to tell more than a plain measure."
}

func name(row repeatability.Row) string {
	if row.Condition == "" {
		return fmt.Sprintf("%s (%s)", row.Parameter, row.Model)
	}
	return fmt.Sprintf("%s (%s, in %s)", row.Parameter, row.Model, words.Quoted(row.Condition))
}

// Blocks returns the sentence, and the figures of the parameters that may be quoted, folded away. It is nil without rows.
func Blocks(rows []repeatability.Row) []page.Block {
	if len(rows) == 0 {
		return nil
	}
	blocks := []page.Block{page.Text(Sentence(rows))}
	quotable := slices.DeleteFunc(slices.Clone(rows), func(row repeatability.Row) bool { return !row.Quotable() })
	if len(quotable) == 0 {
		return blocks
	}
	repeats := "a person's fits"
	if slices.ContainsFunc(quotable, func(row repeatability.Row) bool { return row.AcrossConditions }) {
		repeats = "a person's fits in the different conditions, so that a true change between those lowers it"
	}
	caption := fmt.Sprintf("The intraclass correlation (ICC) runs up to 1 for a value that repeats exactly between %s. Intervals are of 95%%. "+
		"The rival is the plain measure that correlates most with the parameter. A parameter tells more if what remains beside the rival has an ICC of at least %g "+
		"over its whole interval, also with the measures that the fit aims at regressed out. The table \"repeatability\" has every parameter.", repeats, repeatability.FairICC)
	type row = repeatability.Row
	figures := table.Build("", quotable,
		table.Text("Parameter", name),
		table.Int("People", func(r row) int { return r.N }),
		table.Text("ICC", func(r row) string { return withInterval(r.ICC) }),
		table.Text("Rival", func(r row) string { return r.Rival.Label }),
		table.Text("Its ICC", func(r row) string { return fixed(r.RivalICC) }),
		table.Text("Correlation", func(r row) string { return fixed(r.Correlation) }),
		table.Text("ICC beyond the rival", func(r row) string { return withInterval(r.BeyondRival) }),
		table.Bool("Tells more", row.TellsMore))
	return append(blocks, page.Fold{Summary: "How each parameter repeats", Blocks: []page.Block{page.Table{Caption: caption, Data: figures}}})
}

func fixed(x float64) string {
	if math.IsNaN(x) {
		return "-"
	}
	return fmt.Sprintf("%.2f", x)
}

func withInterval(e stats.Estimate) string {
	if math.IsNaN(e.Low) {
		return fixed(e.Value)
	}
	return fmt.Sprintf("%s (%s to %s)", fixed(e.Value), fixed(e.Low), fixed(e.High))
}
