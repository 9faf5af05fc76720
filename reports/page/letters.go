package page

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
)

// WarnOfMissingLetters calls warn if Bundle would write PDF or PNG figures with boxes in place of letters.
func (p Page) WarnOfMissingLetters(warn func(string)) {
	if !slices.Contains(p.Figures, figure.PDF) && !slices.Contains(p.Figures, figure.PNG) {
		return
	}
	missing := missingLetters(p.Blocks)
	if missing == nil {
		return
	}
	slices.Sort(missing)
	const mostShown = 20
	warn(fmt.Sprintf("the font of PDF and PNG figures lacks characters such as %.*q, and draws them as boxes; "+
		"use the SVG figures, or give subjects, groups and conditions names in Latin, Greek or Cyrillic letters",
		mostShown, string(slices.Compact(missing))))
}

func missingLetters(blocks []Block) (missing []rune) {
	for _, block := range blocks {
		switch block := block.(type) {
		case Figure:
			missing = append(missing, block.Figure.MissingLetters()...)
		case Fold:
			if !block.SVGOnly {
				missing = append(missing, missingLetters(block.Blocks)...)
			}
		}
	}
	return missing
}
