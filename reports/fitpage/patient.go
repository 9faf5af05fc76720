package fitpage

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/tone"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// closePct is the error within which a measure is said to be reproduced.
const closePct = 5

// Verdict says in a sentence how near the fitted model comes to the thesis's six
// measures, and whether that is within 5% for all.
func Verdict(p fitted.Patient) (sentence string, near bool) {
	if p.Fitted.Status != results.OK {
		return "The fitted model could not be simulated: " + p.Fitted.Reason + ".", false
	}
	if p.Fit.Why != "" {
		return "The fit is not adequate: " + p.Fit.Why + ".", false
	}
	worst, label := 0.0, ""
	for _, c := range hrv.ThesisColumns() {
		want, _ := p.Recorded.Measures.Get(c.Name)
		got, _ := p.Fitted.Measures.Get(c.Name)
		if e := 100 * (got/want - 1); math.Abs(e) >= math.Abs(worst) {
			worst, label = e, c.Label
		}
	}
	if math.Abs(worst) <= closePct {
		return fmt.Sprintf("The fitted model is within %d%% of the recording on mean RR, SDNN, RMSSD, SDSD, SD1 and SD2; the largest error is %+.1f%% (%s).", closePct, worst, label), true
	}
	return fmt.Sprintf("The fitted model misses the recording's %s by %+.1f%%.", label, worst), false
}

// Patient is the page of a resting model's fit to one person.
func Patient(spec models.Spec, p fitted.Patient) page.Page {
	doc := page.Page{
		Synthetic: p.Synthetic,
		Title:     fmt.Sprintf("%s fitted to %s", spec.Title, p.Subject),
		Subtitle:  fmt.Sprintf("%.6g to %.6g s: %d intervals, %d of them missing or flagged", p.Start, p.Start+p.Length, p.Recorded.Beats.Len(), p.Recorded.Beats.Invalid()),
	}
	if p.Condition != "" {
		doc.Subtitle = `In "` + p.Condition + `", ` + doc.Subtitle
	}
	var cautions []string
	for _, text := range slices.Concat(p.Warnings, p.Fit.Notes) {
		cautions = append(cautions, capital(strings.TrimSuffix(text, "."))+".")
	}
	if text := unsettled(p.Fit); text != "" {
		cautions = append(cautions, text)
	}
	doc.Add(adequacy(p, len(cautions)))
	doc.Add(baroreflex(p)...)
	doc.Add(determined(spec, p.Fit)...)
	doc.Add(comparison(spec, p)...)
	if len(cautions) > 0 {
		// However many they are, they do not push the first picture off the screen.
		first := slices.IndexFunc(doc.Blocks, drawn)
		doc.Blocks = slices.Insert(doc.Blocks, first+1, page.Block(page.Callout{Tone: page.Warning, Title: "Read this fit with care", Items: cautions}))
	}
	if p.Fit.Status == results.OK {
		doc.Add(details(spec, p.Fit)...)
	}
	if len(p.Selection.Why) > 0 {
		doc.Add(page.Fold{Summary: "Why these parameters were fitted", Blocks: []page.Block{
			page.Table{Data: p.Selection.Ranking(fitted.Local), Caption: localCaption},
		}})
	}
	if len(p.Settings)+len(p.Notes) > 0 {
		doc.Add(page.Fold{Summary: "Settings, and how the file was read", Blocks: []page.Block{page.Facts(p.Settings), page.List(p.Notes)}})
	}
	return doc
}

func drawn(block page.Block) bool {
	_, isFigure := block.(page.Figure)
	t, _ := block.(page.Table)
	return isFigure || t.Pictures != nil
}

// adequacy says whether the fit can be trusted, and counts what stands against it further down.
func adequacy(p fitted.Patient, cautions int) page.Callout {
	sentence, near := Verdict(p)
	c := page.Callout{Tone: page.Bad, Title: sentence}
	if p.Fitted.Status != results.OK || p.Fit.Why != "" {
		return c
	}
	var below []string
	if cautions > 0 {
		below = append(below, words.Count(cautions, "caution"))
	}
	if n := len(p.Fitted.Uncovered); n > 0 {
		below = append(below, words.Count(n, "feature")+" of the recording that the model does not cover")
	}
	c.Tone = tone.WarnIf(!near || cautions > 0)
	switch {
	case p.Fit.Adequate && near:
		c.Title = "The fit is adequate."
		c.Text = sentence + " The fit aims at such measures, so matching them does not prove the model."
	case p.Fit.Adequate:
		c.Title = "The fit is adequate, but not close."
		c.Text = sentence
	}
	if below != nil {
		c.Text += " See " + words.And(below) + ", below."
	}
	return c
}
