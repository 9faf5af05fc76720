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
}

func questions(r contrast.Result) (all []question) {
	places := map[[4]string]int{}
	for _, row := range r.Rows {
		if row.Overall() && len(r.Groups) <= contrast.MostPaired || row.Overall() && row.Comparison == contrast.Conditions {
			continue // its pairs speak for it
		}
		key := [4]string{string(row.Comparison), row.Condition, row.A, row.B}
		if _, ok := places[key]; !ok {
			places[key], all = len(all), append(all, question{Row: row})
		}
		all[places[key]].rows = append(all[places[key]].rows, row)
	}
	// What changed, then in whom, then how the groups stood.
	order := []contrast.Comparison{contrast.Conditions, contrast.Interaction, contrast.Groups}
	slices.SortStableFunc(all, func(a, b question) int { return slices.Index(order, a.Comparison) - slices.Index(order, b.Comparison) })
	return all
}

// leading reports whether a row is spoken of: a main measure, or a parameter that may be a finding.
func leading(row contrast.Row) bool { return row.Main || row.Model != "" && row.Withheld == "" }

func filter(rows []contrast.Row, wanted func(contrast.Row) bool) []contrast.Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row contrast.Row) bool { return !wanted(row) })
}

// Blocks returns the headline, the warnings, a figure, sentences to quote, and the
// tables folded away. It has no section heading, and is nil if there is nothing to compare.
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
	if notes := slices.Concat(lacking(r), withheld(r)); notes != nil {
		blocks = append(blocks, page.List(notes))
	}
	for i, q := range all[:min(len(all), mostQuestions)] {
		if i < mostOpen && (q.Comparison == all[0].Comparison || q.Comparison == contrast.Interaction) {
			blocks = append(append(blocks, page.Subsection(title(r, q))), sentences(r, q)...)
			blocks = append(blocks, page.Fold{Summary: "The figures for every measure", Blocks: []page.Block{questionTable(q)}})
		} else {
			blocks = append(blocks, page.Fold{Summary: title(r, q) + ": " + shown(q), Blocks: append(sentences(r, q), questionTable(q))})
		}
	}
	if len(all) > mostQuestions {
		blocks = append(blocks, page.Textf("%d more comparisons are in the table \"contrasts\".", len(all)-mostQuestions))
	}
	if overall := filter(r.Rows, func(row contrast.Row) bool { return row.Overall() && leading(row) }); len(overall) > 0 {
		blocks = append(blocks, page.Fold{Summary: "Overall tests", Blocks: []page.Block{overallTable(overall)}})
	}
	if all != nil {
		blocks = append(blocks, page.Fold{Summary: "How these were tested", Blocks: []page.Block{page.Text(Methods(r))}})
	}
	return blocks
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
		where, verb := "", "have"
		if r.Conditions[k] != "" {
			where = " in " + words.Quoted(r.Conditions[k])
		}
		if names.Count == 1 {
			verb = "has"
		}
		notes = append(notes, fmt.Sprintf("Left out, since %d of the %d people %s no usable recording%s: %s.", names.Count, len(r.People), verb, where, names))
	}
	return bounded(notes)
}

// withheld says which parameters are not offered as findings in the first kind of comparison, and why.
func withheld(r contrast.Result) (notes []string) {
	if len(r.Rows) == 0 {
		return nil
	}
	var reasons [][2]string
	parameters := map[[2]string][]string{}
	for _, row := range r.Rows {
		key := [2]string{row.Model, row.Withheld}
		if row.Withheld == "" || row.Comparison != r.Rows[0].Comparison || slices.Contains(parameters[key], row.Name) {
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
