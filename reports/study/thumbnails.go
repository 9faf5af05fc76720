package study

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// thumbnailSeconds is as much of a tachogram as a small picture can resolve.
const thumbnailSeconds = 60

// mostNarrowColumns is how many narrow plots fit across a page.
const mostNarrowColumns = 6

// columnsFor puts a plot of each model in one row, but makes none wider than half the page or narrower than a quarter.
func columnsFor(models int) int { return min(max(models, 2), 4) }

// medianBySDNN returns the row with the median SDNN, so that no model's success has a say in the choice.
func medianBySDNN(rows []*results.Measures) (*results.Measures, bool) {
	if len(rows) == 0 {
		return nil, false
	}
	rows = slices.Clone(rows)
	slices.SortStableFunc(rows, func(a, b *results.Measures) int {
		return cmp.Compare(a.Value(hrv.SDNN), b.Value(hrv.SDNN))
	})
	return rows[len(rows)/2], true
}

// typicalSplit returns the condition's median split, and whether there is something to draw of it.
func (r *report) typicalSplit() (results.Key, bool) {
	row, ok := medianBySDNN(r.v.Rows(recorded))
	if !ok {
		return results.Key{}, false
	}
	split := splitOf(row.Key)
	_, hasBeats := r.gallery[split]
	return split, hasBeats || !row.Breath.IsZero()
}

// thumbnails are some models, each drawn over one person on one scale.
type thumbnails struct {
	plots          []figure.Plot
	xLabel, yLabel string
	shows          string // completes "Each picture shows ..."
}

// rankedThumbnails draws each model on one split, best model first.
func (r *report) rankedThumbnails(split results.Key) thumbnails {
	runs := each(r.v.Ranking, func(s results.Standing) *results.Measures { return r.rowOf(s.Source, split) })
	return r.thumbnailsOf(r.rowOf(recorded, split), runs)
}

// thumbnailsOf draws the mean breath if the person has one, and otherwise the first minute of beats.
func (r *report) thumbnailsOf(own *results.Measures, runs []*results.Measures) thumbnails {
	t := thumbnails{
		xLabel: "time in the breath (s)",
		yLabel: "RR less its mean (ms)",
		shows:  "how the RR interval moves about its mean (ms) over a breath (s), in the model and in the person (grey)",
	}
	line := func(row *results.Measures, c figure.Color) figure.Line {
		return beatplot.Breath(row.Breath, own.Breath.Hz, "", c)
	}
	if own.Breath.IsZero() {
		t = thumbnails{
			xLabel: "time (s)",
			yLabel: "RR (ms)",
			shows: "a minute of RR intervals (ms) in the model and in the person (grey). " +
				"The two should look alike, but need not coincide",
		}
		line = func(row *results.Measures, c figure.Color) figure.Line {
			return firstMinute(beatsOf(r.gallery[splitOf(own.Key)], sourceOf(row)), c)
		}
	}
	behind := line(own, figure.Grey)
	behind.Width *= 2
	lines := each(runs, func(row *results.Measures) figure.Line { return line(row, r.color(sourceOf(row))) })
	y := sharedAxis(append(lines, behind)...)
	for _, l := range lines {
		t.plots = append(t.plots, figure.Plot{Y: y, Marks: []figure.Mark{behind, l}})
	}
	return t
}

func firstMinute(beats hrv.Series, c figure.Color) figure.Line {
	n, _ := slices.BinarySearch(beats.End, beats.Start()+thumbnailSeconds)
	return figure.Line{X: elapsed(beats)[:n], Y: beatplot.Valid(beats)[:n], Color: c}
}

// sharedAxis holds all the lines, with a little room above and below.
func sharedAxis(lines ...figure.Line) figure.Axis {
	const padShare = 0.05
	least, most := extremes(slices.Concat(each(lines, func(line figure.Line) []float64 { return line.Y })...))
	pad := padShare * (most - least)
	return figure.Axis{Min: least - pad, Max: most + pad}
}

// thumbnail is a picture for the row of a table.
func thumbnail(p figure.Plot) figure.Figure {
	return figure.Figure{Plots: []figure.Plot{p}, Width: 250, Height: 96}
}

func (t thumbnails) figures() []figure.Figure { return each(t.plots, thumbnail) }

func typicalInWords(split results.Key, t thumbnails) string {
	return fmt.Sprintf("The pictures are of %s, whose SDNN is the median. Each shows %s.", splitPhrase(split), t.shows)
}

// summaryFigure is the verdict as one picture, for a slide or a README.
func (r *report) summaryFigure() {
	split, ok := r.typicalSplit()
	if !ok {
		return
	}
	pictures := r.rankedThumbnails(split)
	f := figure.Figure{Columns: columnsFor(len(pictures.plots)), Height: 260}
	for i, v := range r.verdicts() {
		p := pictures.plots[i]
		p.Title = r.name(v.Model)
		p.X.Label = pictures.xLabel
		p.Y.Label = pictures.yLabel
		p.Notes = r.summaryNotes(v)
		p.Marks = append(p.Marks, figure.Line{Label: "a typical person", Color: figure.Grey}) // for the legend alone
		f.Plots = append(f.Plots, p)
	}
	caption := "The lines of text give each model's verdict over the whole cohort. " + typicalInWords(split, pictures)
	r.Add(page.Figure{Name: "summary", Figure: f, Caption: caption})
}

func (r *report) summaryNotes(v results.Verdict) []string {
	rmssd := percent(r.errorPct(v.Source, hrv.RMSSD))
	entropy := words.Fixed(r.absError(v.Source, hrv.SampEn), 2)
	notes := []string{"cohort: " + outcomeWords[v.Outcome], "RMSSD off by " + rmssd + ", entropy by " + entropy}
	switch {
	case v.Breath.WrongRhythm > 0:
		notes = append(notes, shortWrongRhythm(v.Breath)+" splits")
	case v.Breath.N > 0:
		notes = append(notes, "breath error "+words.Fixed(v.Breath.Error, 2))
	}
	return notes
}
