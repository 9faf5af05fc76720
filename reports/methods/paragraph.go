// Package methods writes the methods paragraph of a paper from the record of what was
// done: a study's settings and rows, and the tests that were made. Every sentence rests
// on a value in that record, and is left out where it does not apply.
//
// Each command builds its paragraph from the parts that it has:
//
//	var p methods.Paragraph
//	p.Recordings(study)
//	p.Measures(study, names)
//	p.Models(study) // or p.Fits(study, spec) for one model
//	p.Contrasts(result)
//
// Each part is in the file of its name. Recordings draws on sources.go, edits.go and cleaning.go.
// The paragraph is for a paper's readers, so it calls a split a segment.
package methods

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/reports/page"
)

// Paragraph is sentences, and the works that they cite. The zero value is empty.
type Paragraph struct {
	sentences  []string
	references []string
}

// Say adds a sentence.
func (p *Paragraph) Say(format string, args ...any) {
	p.sentences = append(p.sentences, fmt.Sprintf(format, args...))
}

// Work is something that can be cited.
type Work struct{ InText, Reference string }

// Cite lists a work among the references, and returns how the text names it.
func (p *Paragraph) Cite(w Work) string {
	if !slices.Contains(p.references, w.Reference) {
		p.references = append(p.references, w.Reference)
	}
	return w.InText
}

func (p Paragraph) String() string { return strings.Join(p.sentences, " ") }

// Blocks returns the paragraph and its references for a page, without a heading.
func (p Paragraph) Blocks() []page.Block {
	if p.sentences == nil {
		return nil
	}
	blocks := []page.Block{page.Text(p.String())}
	if p.references != nil {
		references := page.List(slices.Sorted(slices.Values(p.references)))
		blocks = append(blocks, page.Fold{Summary: "References", Blocks: []page.Block{references}})
	}
	return blocks
}

// The works that are cited.
var (
	Holm = Work{"Holm 1979", "Holm S (1979). " +
		"A simple sequentially rejective multiple test procedure. Scand J Stat 6:65-70."}
	Straub = Work{"Straub 2018", "Straub J (2018). " +
		"Expansion of models for heart rate variability beyond the autonomic nervous system. Diploma thesis, " +
		"TU Wien."}

	lipponen = Work{"Lipponen and Tarvainen 2019", "Lipponen JA, Tarvainen MP (2019). " +
		"A robust algorithm for heart rate variability time series artefact correction using novel beat " +
		"classification. J Med Eng Technol 43:173-181."}
	peng = Work{"Peng et al. 1995", "Peng CK, Havlin S, Stanley HE, Goldberger AL (1995). " +
		"Quantification of scaling exponents and crossover phenomena in nonstationary heartbeat time series. " +
		"Chaos 5:82-87."}
	richman = Work{"Richman and Moorman 2000", "Richman JS, Moorman JR (2000). " +
		"Physiological time-series analysis using approximate entropy and sample entropy. Am J Physiol Heart " +
		"Circ Physiol 278:H2039-H2049."}
	scargle = Work{"Scargle 1982", "Scargle JD (1982). " +
		"Studies in astronomical time series analysis. II. Statistical aspects of spectral analysis of " +
		"unevenly spaced data. Astrophys J 263:835-853."}
)
