package fitpage

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// Patient is the page of a resting model's fit to one stretch of one person's recording.
func Patient(spec models.Spec, p fitted.Patient) page.Page {
	doc := page.Page{Title: title(spec, p), Subtitle: subtitle(p), Synthetic: p.Synthetic}
	cautions := cautionsOf(p)
	doc.Add(verdictCallout(p, len(cautions)))
	doc.Add(baroreflexSection(p)...)
	doc.Add(determinedSection(spec, p.Fit)...)
	doc.Add(comparisonSection(spec, p)...)
	if len(cautions) > 0 {
		// They follow the first picture, so that however many they are, they do not push it off the screen.
		callout := page.Callout{Tone: page.Warning, Title: "Read this fit with care", Items: cautions}
		afterPicture := slices.IndexFunc(doc.Blocks, hasPicture) + 1
		doc.Blocks = slices.Insert(doc.Blocks, afterPicture, page.Block(callout))
	}
	if p.Fit.Status == results.OK {
		doc.Add(detailsSection(spec, p.Fit)...)
	}
	if len(p.Selection.Why) > 0 {
		ranking := page.Table{Data: p.Selection.Ranking(fitted.Local), Caption: localCaption}
		doc.Add(page.Fold{Summary: "Why these parameters were fitted", Blocks: []page.Block{ranking}})
	}
	doc.Add(settingsFold(p)...)
	return doc
}

func title(spec models.Spec, p fitted.Patient) string { return spec.Title + " fitted to " + p.Subject }

func subtitle(p fitted.Patient) string {
	beats := p.Recorded.Beats
	text := fmt.Sprintf("%s: %d intervals, %d of them missing or flagged", timeSpan(p), beats.Len(), beats.Invalid())
	if p.Condition == "" {
		return text
	}
	return "In " + words.Quoted(p.Condition) + ", " + text
}

func timeSpan(p fitted.Patient) string {
	return fmt.Sprintf("%.6g to %.6g s", p.Start, p.Start+p.Length)
}

// cautionsOf gathers the warnings about the recording, the fit and its sampler, as sentences.
func cautionsOf(p fitted.Patient) (cautions []string) {
	for _, text := range slices.Concat(p.Warnings, p.Fit.Notes) {
		text = words.NoteInFull(text)
		cautions = append(cautions, words.Capital(strings.TrimSuffix(text, "."))+".")
	}
	warning := samplerWarning(p.Fit)
	if warning != "" {
		cautions = append(cautions, warning)
	}
	return cautions
}

func hasPicture(block page.Block) bool {
	switch block := block.(type) {
	case page.Figure:
		return true
	case page.Table:
		return block.Pictures != nil
	}
	return false
}

// settingsFold is nil if there is nothing to put in it.
func settingsFold(p fitted.Patient) []page.Block {
	if len(p.Settings) == 0 && len(p.Notes) == 0 {
		return nil
	}
	return []page.Block{page.Fold{
		Summary: "Settings, and how the file was read",
		Blocks:  []page.Block{page.Facts(p.Settings), page.List(p.Notes)},
	}}
}
