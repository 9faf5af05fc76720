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

// fewPeople is the size of cohort under which even an ICC of 0.75 has an interval that reaches below
// repeatability.FairICC.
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
		n := len(telling)
		return fmt.Sprintf("Of the fitted parameters, %s %s more than a plain measure of the beats, such as RMSSD. "+
			"The part of %s that the plain measures do not explain still comes out alike when a person is fitted again.",
			words.And(telling), words.Verb(n, "tells", "tell"), words.Verb(n, "it", "each"))
	case people < fewPeople:
		return fmt.Sprintf("%s With %d people, only a very clear gain could have been shown.", noneTellsMore, people)
	}
	return noneTellsMore
}

const noneTellsMore = "None of the fitted parameters that may be quoted is shown to tell more than " +
	"a plain measure of the beats, such as RMSSD."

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
	type row = repeatability.Row
	figures := table.Build("", quotable,
		table.Text("Parameter", name),
		table.Int("People", func(r row) int { return r.N }),
		table.Text("ICC", func(r row) string { return withInterval(r.ICC) }),
		table.Text("Rival", func(r row) string { return r.Rival.Label }),
		table.Text("Its ICC", func(r row) string { return twoDecimals(r.RivalICC) }),
		table.Text("Correlation", func(r row) string { return twoDecimals(r.Correlation) }),
		table.Text("ICC beyond the rival", func(r row) string { return withInterval(r.BeyondRival) }),
		table.Bool("Tells more", row.TellsMore))
	details := page.Table{Caption: caption(quotable), Data: figures}
	return append(blocks, page.Fold{Summary: "How each parameter repeats", Blocks: []page.Block{details}})
}

func caption(rows []repeatability.Row) string {
	text := "The intraclass correlation (ICC) says how well a value repeats between a person's fits. " +
		"It is 1 if the value repeats exactly, and is given with its 95% interval. "
	if slices.ContainsFunc(rows, func(row repeatability.Row) bool { return row.AcrossConditions }) {
		text += "Where no condition has repeats of its own, the fits are those of the different conditions, " +
			"so a true change between those lowers the ICC. "
	}
	return text + fmt.Sprintf("The rival is the plain measure that correlates most with the parameter. "+
		"The ICC beyond the rival is that of the part of the parameter that the rival does not explain. "+
		"A parameter tells more if the whole interval of that ICC is at least %g, and stays so when the measures "+
		`that the fit aims at are regressed out too. The table "repeatability" has every parameter.`, repeatability.FairICC)
}

func twoDecimals(x float64) string { return words.Fixed(x, 2) }

func withInterval(e stats.Estimate) string {
	if math.IsNaN(e.Low) {
		return twoDecimals(e.Value)
	}
	return fmt.Sprintf("%s (%s to %s)", twoDecimals(e.Value), twoDecimals(e.Low), twoDecimals(e.High))
}
