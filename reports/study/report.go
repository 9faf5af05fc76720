package study

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// report is a page being written, about a whole study or one of its conditions.
type report struct {
	page.Page
	s results.Study
	v results.Validation
	// gallery holds the splits whose beats are at hand.
	gallery map[results.Key]results.Example
	// caveatGiven holds the models whose caveat the findings give, so that no later part repeats it.
	caveatGiven map[string]bool
	// unfolded makes a section of each part, in place of a fold.
	unfolded bool
}

func newReport(s results.Study, v results.Validation, gallery []results.Example) *report {
	r := &report{s: s, v: v, gallery: map[results.Key]results.Example{}, caveatGiven: map[string]bool{}}
	for _, e := range slices.Concat(gallery, s.Examples) {
		r.gallery[splitOfExample(e)] = e
	}
	return r
}

// in starts the report on one condition. The bulkiest rows are not copied: the
// validation points to the measures, and the parameters are picked out where they are read.
func (r *report) in(v results.Validation) *report {
	s := r.s
	s.Measures = nil
	s.Predictions = nil
	s.Parameters = nil
	s = s.In(v.Condition)
	s.Parameters = r.s.Parameters
	return &report{s: s, v: v, gallery: r.gallery, caveatGiven: r.caveatGiven}
}

// capture returns the blocks that write adds, and leaves the page as it was.
func (r *report) capture(write func()) []page.Block {
	before := r.Blocks
	r.Blocks = nil
	write()
	added := r.Blocks
	r.Blocks = before
	return added
}

// fold adds what write adds, if anything, folded away under a summary.
func (r *report) fold(summary string, write func()) {
	if blocks := r.capture(write); blocks != nil {
		r.Add(page.Fold{Summary: summary, Blocks: blocks})
	}
}

// part is fold, except that an unfolded report makes a section.
func (r *report) part(title string, write func()) {
	if !r.unfolded {
		r.fold(title, write)
		return
	}
	if blocks := r.capture(write); blocks != nil {
		r.Add(page.Section(title))
		r.Add(blocks...)
	}
}

// say adds a paragraph of those sentences that are not empty, if there are any.
func (r *report) say(parts ...string) {
	if text := sentences(parts...); text != "" {
		r.Add(page.Text(text))
	}
}

// nameFigures ends the name of each figure's file with a word.
func nameFigures(blocks []page.Block, word string) {
	for i, block := range blocks {
		switch b := block.(type) {
		case page.Figure:
			b.Name += "-" + word
			blocks[i] = b
		case page.Fold:
			nameFigures(b.Blocks, word)
		}
	}
}

// countUsed counts the subjects and splits that were not excluded.
func (r *report) countUsed() (subjects, splits int) {
	seen := map[string]bool{}
	for _, split := range r.s.Splits {
		if split.Status == results.OK {
			seen[split.Subject] = true
			splits++
		}
	}
	return len(seen), splits
}

// The two sources that have no model.
var (
	recorded    = results.Source{Arm: results.Recorded}
	persistence = results.Source{Arm: results.Persistence}
)

// sources returns those of the given arms, arm by arm.
func (r *report) sources(arms ...results.Arm) []results.Source { return sourcesIn(r.v, arms...) }

func sourcesIn(v results.Validation, arms ...results.Arm) []results.Source {
	var found []results.Source
	for _, arm := range arms {
		for _, source := range v.Sources {
			if source.Arm == arm {
				found = append(found, source)
			}
		}
	}
	return found
}

func (r *report) hasArm(arm results.Arm) bool { return r.sources(arm) != nil }

// simulatedArms returns those of Fitted and Derived that the study has.
func (r *report) simulatedArms() []results.Arm {
	return where([]results.Arm{results.Fitted, results.Derived}, r.hasArm)
}

func (r *report) anyModel(is func(models.Spec) bool) bool { return slices.ContainsFunc(r.s.Models, is) }

// errorPct is a source's median error in a measure over the splits, in per cent.
func (r *report) errorPct(source results.Source, measure string) float64 {
	return r.v.BySplit.Agreement(source, measure).ErrorPct
}

// absError is the same in the measure's own unit.
func (r *report) absError(source results.Source, measure string) float64 {
	return r.v.BySplit.Agreement(source, measure).AbsError
}

// rowOf finds a source's row on a split. Without one, the result has no status.
func (r *report) rowOf(source results.Source, split results.Key) *results.Measures {
	for _, row := range r.v.Rows(source) {
		if splitOf(row.Key) == split {
			return row
		}
	}
	return &results.Measures{}
}

// splitOf strips a key of its model and arm.
func splitOf(k results.Key) results.Key {
	return results.Key{Subject: k.Subject, Condition: k.Condition, Split: k.Split}
}

func splitOfExample(e results.Example) results.Key {
	return results.Key{Subject: e.Subject, Condition: e.Condition, Split: e.Split}
}

func sourceOf(row *results.Measures) results.Source {
	return results.Source{Model: row.Model, Arm: row.Arm}
}
