// Package contrastpage says what differs between conditions and groups, as blocks
// for a page. Their size is bounded, whatever the cohort's.
package contrastpage

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

const (
	mostQuestions = 8  // that get their sentences
	mostOpen      = 2  // of them, not folded
	mostListed    = 12 // warnings, or conditions that somebody lacks
)

// question holds the rows that compare the same two things, one for each quantity.
type question struct {
	contrast.Row // the first
	rows         []contrast.Row
	adjusted     []contrast.Adjusted
}

// rowOf lets an adjusted difference be spoken of as any other.
func rowOf(a contrast.Adjusted) contrast.Row {
	row := contrast.Row{Comparison: contrast.Groups, Quantity: a.Quantity, A: a.A, B: a.B, Finding: a.Finding, Withheld: a.Withheld, Caution: a.Causes.String()}
	row.RankBiserial = a.Value // for its sign
	return row
}

// afterAdjustment returns the question with the adjusted differences for its rows.
func (q question) afterAdjustment() question {
	q.rows = nil
	for _, a := range q.adjusted {
		q.rows = append(q.rows, rowOf(a))
	}
	return q
}

// found reports whether a quantity is a finding before adjustment.
func (q question) found(quantity *contrast.Quantity) bool {
	return slices.ContainsFunc(q.rows, func(row contrast.Row) bool { return row.Quantity == quantity && row.Finding })
}

func questions(r contrast.Result) (all []question) {
	places := map[[4]string]int{}
	for _, row := range r.Rows {
		if row.Overall() && len(r.Groups) <= contrast.MostPaired || row.Overall() && row.Comparison == contrast.Conditions {
			continue // its pairs speak for it
		}
		key := [4]string{string(row.Comparison), row.Condition, row.A, row.B}
		if _, ok := places[key]; !ok {
			places[key] = len(all)
			all = append(all, question{Row: row})
		}
		all[places[key]].rows = append(all[places[key]].rows, row)
	}
	for _, a := range r.Adjusted {
		q := &all[places[[4]string{string(contrast.Groups), a.Condition, a.A, a.B}]]
		q.adjusted = append(q.adjusted, a)
	}
	// What changed, then in whom, then how the groups stood. Within each, those with findings
	// come first, since only the first few are open.
	order := []contrast.Comparison{contrast.Conditions, contrast.Interaction, contrast.Groups}
	found := func(q question) int { return min(1, len(findings(q.rows))) }
	slices.SortStableFunc(all, func(a, b question) int {
		return cmp.Or(slices.Index(order, a.Comparison)-slices.Index(order, b.Comparison), found(b)-found(a))
	})
	return all
}

// leading reports whether a row is spoken of: a primary outcome, a main measure or a parameter, if it may be a finding.
func leading(row contrast.Row) bool {
	return row.Outcomes() != contrast.OtherOutcomes && row.Withheld == ""
}

func filter(rows []contrast.Row, wanted func(contrast.Row) bool) []contrast.Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row contrast.Row) bool { return !wanted(row) })
}

// Blocks returns the headline, a figure, the warnings, and for each comparison a paragraph
// to quote and a table. It has no section heading, and is nil if there is nothing to compare.
func Blocks(r contrast.Result) []page.Block {
	all := questions(r)
	if all == nil && r.Warnings == nil {
		return nil
	}
	var blocks []page.Block
	if all != nil {
		blocks = append(blocks, page.Callout{Title: Headline(r)}, picture(r))
	}
	if r.Warnings != nil {
		blocks = append(blocks, page.Callout{Tone: page.Warning, Title: "Before you quote these", Items: bounded(r.Warnings)})
	}
	if notes := slices.Concat(lacking(r), withheld(r), remedy(r)); notes != nil {
		blocks = append(blocks, page.List(notes))
	}
	for i, q := range all[:min(len(all), mostQuestions)] {
		if i < mostOpen && (q.Comparison == all[0].Comparison || q.Comparison == contrast.Interaction) {
			blocks = append(blocks, page.Subsection(title(r, q)))
			blocks = append(blocks, answer(r, q)...)
		} else {
			blocks = append(blocks, page.Fold{Summary: title(r, q) + ": " + shown(q), Blocks: answer(r, q)})
		}
	}
	if len(all) > mostQuestions {
		blocks = append(blocks, page.Textf("%d more comparisons are in the table \"contrasts\".", len(all)-mostQuestions))
	}
	if overall := filter(r.Rows, func(row contrast.Row) bool { return row.Overall() && leading(row) }); len(overall) > 0 {
		blocks = append(blocks, page.Fold{Summary: "Overall tests", Blocks: []page.Block{overallTable(overall)}})
	}
	return blocks
}

// answer is a question's paragraphs and tables. The measures that do not lead are folded away.
func answer(r contrast.Result, q question) []page.Block {
	tables := func(wanted func(contrast.Row) bool) (blocks []page.Block) {
		if rows := filter(q.rows, wanted); len(rows) > 0 {
			blocks = append(blocks, rowsTable(q, rows))
		}
		adjusted := slices.DeleteFunc(slices.Clone(q.adjusted), func(a contrast.Adjusted) bool { return !wanted(rowOf(a)) })
		if len(adjusted) > 0 {
			blocks = append(blocks, adjustedTable(q, adjusted))
		}
		return blocks
	}
	blocks := append(paragraphs(r, q), tables(leading)...)
	if others := tables(func(row contrast.Row) bool { return row.Outcomes() == contrast.OtherOutcomes }); others != nil {
		blocks = append(blocks, page.Fold{Summary: "The other measures", Blocks: others})
	}
	return blocks
}

// remedy says what a study can do that is too small for its main measures.
func remedy(r contrast.Result) []string {
	main := filter(r.Rows, func(row contrast.Row) bool {
		return row.Main && !row.Overall() && row.Comparison == r.Rows[0].Comparison
	})
	canPass := slices.ContainsFunc(main, func(row contrast.Row) bool { return row.Primary || !row.TooSmall() })
	couldPassAlone := slices.ContainsFunc(main, func(row contrast.Row) bool { return row.LeastP <= stats.Alpha })
	if canPass || !couldPassAlone || slices.ContainsFunc(r.Rows, isPrimary) {
		return nil
	}
	return []string{"A study of this size can test only one outcome or a few. If they were chosen before the data were seen, name them with --primary; choosing them now would make their p values false."}
}

func bounded(items []string) []string {
	if len(items) <= mostListed {
		return items
	}
	return append(items[:mostListed:mostListed], fmt.Sprintf("There are %d more like these.", len(items)-mostListed))
}

// lacking counts and names the people without a condition.
func lacking(r contrast.Result) (notes []string) {
	for k, names := range r.Lacking {
		if names.Count == 0 {
			continue
		}
		where := ""
		if r.Conditions[k] != "" {
			where = " in " + words.Quoted(r.Conditions[k])
		}
		notes = append(notes, fmt.Sprintf("Left out, since %d of the %d people %s no usable recording%s: %s.", names.Count, len(r.People), words.Verb(names.Count, "has", "have"), where, names))
	}
	return bounded(notes)
}

// withheld says which parameters are not offered as findings, and why.
func withheld(r contrast.Result) (notes []string) {
	var reasons [][2]string
	parameters := map[[2]string][]string{}
	for _, row := range r.Rows {
		key := [2]string{row.Model, row.Withheld}
		if row.Withheld == "" || slices.Contains(parameters[key], row.Name) {
			continue
		}
		if parameters[key] == nil {
			reasons = append(reasons, key)
		}
		parameters[key] = append(parameters[key], row.Name)
	}
	slices.SortStableFunc(reasons, func(a, b [2]string) int { return cmp.Compare(a[0], b[0]) })
	for _, key := range reasons {
		notes = append(notes, fmt.Sprintf("Not offered as findings, since %s: %s of %s.", key[1], words.And(parameters[key]), key[0]))
	}
	return bounded(notes)
}
