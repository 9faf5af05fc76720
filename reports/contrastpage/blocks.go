package contrastpage

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
	"github.com/hrvpipeline/hrv-pipeline/reports/methods"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// These keep the page short. The table "contrasts" has everything.
const (
	mostQuestions = 8  // that get their sentences
	mostOpen      = 2  // of them, not folded
	mostListed    = 12 // warnings, or notes of one kind
)

// Blocks returns the headline, a figure, the warnings, and for each comparison a paragraph
// to quote and a table. It has no section heading, and is nil if there is nothing to compare.
func Blocks(r contrast.Result) (blocks []page.Block) {
	all := questions(r)
	if all == nil && r.Warnings == nil {
		return nil
	}
	if all != nil {
		blocks = append(blocks, page.Callout{Title: Headline(r)}, peopleFigure(r))
	}
	if r.Warnings != nil {
		blocks = append(blocks, page.Callout{Tone: page.Warning, Title: "Before you quote these", Items: bounded(r.Warnings)})
	}
	notes := slices.Concat(notesOnLacking(r), notesOnWithheld(r), adviceOnSize(r))
	if notes != nil {
		blocks = append(blocks, page.List(notes))
	}
	if all != nil {
		blocks = append(blocks, page.Text(meaningOfFinding))
	}
	for i, q := range all[:min(len(all), mostQuestions)] {
		// How the groups stood matters less than what changed, so it is open only where nothing else is compared.
		matters := q.Comparison == all[0].Comparison || q.Comparison == contrast.Interaction
		if i < mostOpen && matters {
			blocks = append(blocks, page.Subsection(q.title(r)))
			blocks = append(blocks, answer(r, q)...)
		} else {
			blocks = append(blocks, page.Fold{Summary: q.title(r) + ": " + q.gist(), Blocks: answer(r, q)})
		}
	}
	more := len(all) - mostQuestions
	if more > 0 {
		blocks = append(blocks, page.Textf(`The table "contrasts" has %s.`, words.Count(more, "more comparison")))
	}
	overall := filter(r.Rows, func(row contrast.Row) bool { return row.Overall() && isLeading(row) })
	if overall != nil {
		blocks = append(blocks, page.Fold{Summary: "Overall tests", Blocks: []page.Block{overallTable(overall)}})
	}
	return blocks
}

const meaningOfFinding = "The more tests are made, the likelier it is that one passes by chance, " +
	"so each p is corrected by Holm's method for the other tests of its kind. " +
	"A difference is called a finding only if its corrected p is at most 0.05. The tables mark each finding with *."

// answer is a question's paragraphs and tables. The other measures are folded away.
func answer(r contrast.Result, q question) []page.Block {
	blocks := append(paragraphs(r, q), q.tables(isLeading)...)
	others := q.tables(isOtherMeasure)
	if others != nil {
		blocks = append(blocks, page.Fold{Summary: "The other measures", Blocks: others})
	}
	return blocks
}

// adviceOnSize is for a study in which one main measure alone could pass, but not among all of them.
func adviceOnSize(r contrast.Result) []string {
	main := filter(r.Rows, func(row contrast.Row) bool {
		return row.Main && !row.Overall() && row.Comparison == r.Rows[0].Comparison
	})
	couldPassAlone := func(row contrast.Row) bool { return row.LeastP <= stats.Alpha }
	onlyAlone := slices.ContainsFunc(main, couldPassAlone) && !slices.ContainsFunc(main, couldPass)
	if !onlyAlone || slices.ContainsFunc(r.Rows, isPrimary) {
		return nil
	}
	return []string{fmt.Sprintf("A study of this size can test only one outcome or a few. "+
		"If they were chosen before the data were seen, name them with %s. "+
		"Choosing them now would make their p values false.", option.Primary)}
}

// bounded cuts a long list short, and counts the rest.
func bounded(items []string) []string {
	more := len(items) - mostListed
	if more <= 0 {
		return items
	}
	rest := fmt.Sprintf("There %s %d more like these.", words.Verb(more, "is", "are"), more)
	return append(slices.Clone(items[:mostListed]), rest)
}

// notesOnLacking counts and names the people without a usable recording, for each condition.
func notesOnLacking(r contrast.Result) (notes []string) {
	for k, names := range r.Lacking {
		if names.Count == 0 {
			continue
		}
		where, consequence := "", "left out"
		if r.Conditions[k] != "" {
			where = " in " + words.Quoted(r.Conditions[k])
			consequence = "left out of the comparisons that need it"
		}
		notes = append(notes, fmt.Sprintf("%d of the %s %s no usable recording%s, and %s %s: %s.",
			names.Count, words.People(len(r.People)), words.Verb(names.Count, "has", "have"), where,
			words.Verb(names.Count, "is", "are"), consequence, names))
	}
	return bounded(notes)
}

// notesOnWithheld says which parameters are not offered as findings. Each reason is given once, with all its models.
func notesOnWithheld(r contrast.Result) (notes []string) {
	rows := filter(r.Rows, func(row contrast.Row) bool { return row.Withheld != "" })
	slices.SortStableFunc(rows, func(a, b contrast.Row) int { return cmp.Compare(a.Model, b.Model) })
	for _, sameReason := range grouping.By(rows, func(row contrast.Row) string { return row.Withheld }) {
		var lists []string
		for _, sameModel := range grouping.By(sameReason, func(row contrast.Row) string { return row.Model }) {
			var names []string
			for _, row := range sameModel {
				if !slices.Contains(names, row.Name) {
					names = append(names, row.Name)
				}
			}
			lists = append(lists, words.And(names)+" of "+sameModel[0].Model)
		}
		notes = append(notes, fmt.Sprintf("Some comparisons are not offered as findings, since %s. This concerns %s.",
			sameReason[0].Withheld, strings.Join(lists, "; ")))
	}
	return bounded(notes)
}

// Methods describes the tests that were made, for a paper. It is empty if there were none.
//
// Deprecated: use [methods.Paragraph], whose Contrasts adds the same sentences.
func Methods(r contrast.Result) string {
	var p methods.Paragraph
	p.Contrasts(r)
	return p.String()
}
