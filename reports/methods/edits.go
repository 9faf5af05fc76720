package methods

import (
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// edits says which recordings were reviewed, and what was changed in them.
func (p *Paragraph) edits(inputs []results.Input) {
	// Several conditions may be windows of one file and share its edits, which then count once.
	type review struct{ subject, recordingSHA, editsSHA string }
	counted := map[review]bool{}
	var reviewed int
	var total data.EditCounts
	var last results.Edits
	for _, in := range inputs {
		if in.Edits.File == "" {
			continue
		}
		reviewed++
		key := review{in.Subject, in.SHA256, in.Edits.SHA256}
		if !counted[key] {
			counted[key] = true
			total = total.Plus(in.Edits.Counts)
			last = in.Edits
		}
	}
	if reviewed == 0 {
		return
	}
	whose := "The beats"
	if reviewed < len(inputs) {
		whose += " of " + words.Count(reviewed, "recording")
	}
	files := fmt.Sprintf("%d edits files, which the tables name with their SHA-256", len(counted))
	if len(counted) == 1 {
		files = fmt.Sprintf("the edits file %s (SHA-256 %.12s)", words.Quoted(last.File), last.SHA256)
	}
	if total.Total() == 0 {
		p.Say("%s were reviewed and none was changed, as recorded in %s.", whose, files)
		return
	}
	p.Say("%s were reviewed and edited before cleaning, as recorded in %s.", whose, files)
	p.Say("Counting any outside the segments, the edits were: %s.", total)
}
