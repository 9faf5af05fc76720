package review

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
)

// Outline is what the page says that needs no script, for Markdown and as a figure.
func (p Page) Outline() page.Page {
	doc := page.Page{Title: p.title(), Synthetic: p.Read.Synthetic}
	if p.Refusal != nil {
		doc.Add(page.Callout{Tone: page.Bad, Title: "These beats are refused.", Text: p.Refusal.Error()})
	}
	for _, warning := range p.Warnings {
		doc.Add(page.Callout{Tone: page.Warning, Text: words.Capital(warning.String()) + "."})
	}
	doc.Add(page.List(p.Notes), page.Text(p.aboutWaves()), page.Figure{
		Name:   "intervals",
		Figure: figure.One(p.tachogram()),
		Caption: "The line joins the intervals that are measured, " +
			"and dots mark those that are left out. " + p.aboutCleaning(),
	})
	var worst page.List
	for _, w := range p.worst() {
		worst = append(worst, w.String())
	}
	if worst != nil {
		doc.Add(page.Section("Worst stretches"), page.Text(aboutRanking), worst)
	}
	return doc
}

const aboutRanking = "These stretches have the most gaps, flagged intervals and beats of unusual shape. " +
	"The worst comes first."

func (p Page) tachogram() figure.Plot {
	shift := p.Edited.OriginS
	axis := figure.Axis{Label: "time (s)"}
	clockIsDate := shift > data.MaxDays*86400
	if clockIsDate { // its digits would not fit on the axis
		shift = 0
		axis.Label = "time after the first beat (s)"
	}
	s := p.cleaned
	flagged := figure.Points{Label: "left out", Color: figure.Vermilion, Size: 3}
	for i, rr := range s.RR {
		if !s.IsValid(i) && !math.IsNaN(rr) {
			flagged.X = append(flagged.X, s.End[i]+shift)
			flagged.Y = append(flagged.Y, rr)
		}
	}
	flagged.X = beatplot.Sample(flagged.X)
	flagged.Y = beatplot.Sample(flagged.Y)
	line := beatplot.Tachogram(s, -shift, 1, "", figure.Black)
	return figure.Plot{X: axis, Y: figure.Axis{Label: "interval (ms)"}, Marks: []figure.Mark{line, flagged}}
}
