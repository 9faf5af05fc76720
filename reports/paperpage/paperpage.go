// Package paperpage builds the pages that set a paper's printed results beside ours.
//
// Package stages/reproduce runs each experiment and judges its claims. It then
// fills one of the structs here with plain results, and the struct's method
// Blocks turns them into that paper's own sections and figures. Each paper has a
// file of its name. A Frame adds the opening and the ending that all papers share.
package paperpage

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Frame is what every paper's page has around its own sections.
type Frame struct {
	Title, Citation string
	Seed            uint64
	// Summary is the outcome in a few sentences.
	Summary string
	// Comparison has a row for each printed result, and a column named "verdict".
	Comparison table.Table
	// Refused lists the recordings that could not be used, each with its reason.
	Refused []string
}

// verdicts are the words of the column "verdict", in the order in which they are counted.
var verdicts = []string{"reproduced", "partly", "not reproduced", "not checkable"}

var verdictTones = map[string]page.Tone{"reproduced": page.Good, "partly": page.Warning, "not reproduced": page.Bad}

// Around returns the paper's own page with the title, the summary and the
// comparison before it, and the refused recordings after it.
func (f Frame) Around(own page.Page) page.Page {
	verdict, _ := f.Comparison.Column("verdict")
	verdictColumn := slices.Index(f.Comparison.Names(), "verdict")
	tone := func(row, column int) page.Tone {
		if column != verdictColumn {
			return page.Plain
		}
		return verdictTones[verdict.Texts[row]]
	}
	caption := fmt.Sprintf("What the paper prints, and what this run gives with seed %d.", f.Seed)
	opening := []page.Block{
		page.Section("The paper's results beside ours"),
		page.Callout{Title: tally(verdict.Texts), Text: f.Summary},
		page.Table{Caption: caption, Data: f.Comparison, Tone: tone},
	}
	own.Title = f.Title
	own.Subtitle = f.Citation
	own.Blocks = append(opening, own.Blocks...)
	if len(f.Refused) > 0 {
		own.Add(page.Section("Recordings not used"), page.List(f.Refused))
	}
	return own
}

// tally counts the verdicts of each kind.
func tally(given []string) string {
	counts := map[string]int{}
	for _, verdict := range given {
		counts[verdict]++
	}
	var parts []string
	for _, verdict := range verdicts {
		if n := counts[verdict]; n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", n, verdict))
		}
	}
	return "Of the printed results: " + strings.Join(parts, ", ") + "."
}
