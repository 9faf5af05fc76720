package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// glimpseSeconds is as much of a tachogram as a small picture can resolve.
const glimpseSeconds = 60

func splitOf(k results.Key) results.Key {
	return results.Key{Subject: k.Subject, Condition: k.Condition, Split: k.Split}
}

// median returns the row with the median SDNN, so that no model's success has a say in the choice.
func median(rows []*results.Measures) (*results.Measures, bool) {
	if len(rows) == 0 {
		return nil, false
	}
	rows = slices.Clone(rows)
	slices.SortStableFunc(rows, func(a, b *results.Measures) int { return cmp.Compare(a.Value(hrv.SDNN), b.Value(hrv.SDNN)) })
	return rows[len(rows)/2], true
}

// typical returns the condition's median split, if there is something to draw of it.
func (r *report) typical() (results.Key, bool) {
	row, ok := median(r.v.Rows(recorded))
	if !ok {
		return results.Key{}, false
	}
	_, ok = r.gallery[splitOf(row.Key)]
	return splitOf(row.Key), ok || !row.Breath.IsZero()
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

// glimpse is some models, each drawn over one person on one scale.
type glimpse struct {
	plots []figure.Plot
	x, y  string // the axes' labels
	shows string // for a caption
}

func (r *report) glimpse(split results.Key, sources []results.Source) glimpse {
	return r.glimpseOf(r.rowOf(recorded, split), each(sources, func(source results.Source) *results.Measures { return r.rowOf(source, split) }))
}

// glimpseOf draws the mean breath if the person has one, and otherwise the first minute of beats.
func (r *report) glimpseOf(own *results.Measures, runs []*results.Measures) glimpse {
	g := glimpse{x: "time in the breath (s)", y: "RR less its mean (ms)", shows: "the model's mean breath over the person's (grey), in ms from the mean interval against seconds"}
	line := func(row *results.Measures, c figure.Color) figure.Line {
		return beatplot.Breath(row.Breath, own.Breath.Hz, "", c)
	}
	if own.Breath.IsZero() {
		g = glimpse{x: "time (s)", y: "RR (ms)", shows: "a minute of the model's intervals over the person's (grey), in ms against seconds, which should look alike and not coincide"}
		line = func(row *results.Measures, c figure.Color) figure.Line {
			beats := beatsOf(r.gallery[splitOf(own.Key)], sourceOf(row))
			n, _ := slices.BinarySearch(beats.End, beats.Start()+glimpseSeconds)
			return figure.Line{X: elapsed(beats)[:n], Y: beatplot.Valid(beats)[:n], Color: c}
		}
	}
	behind := line(own, figure.Grey)
	behind.Width *= 2
	lines := each(runs, func(row *results.Measures) figure.Line { return line(row, r.color(sourceOf(row))) })
	y := sharedAxis(append(lines, behind)...)
	for _, l := range lines {
		g.plots = append(g.plots, figure.Plot{Y: y, Marks: []figure.Mark{behind, l}})
	}
	return g
}

func sourceOf(row *results.Measures) results.Source {
	return results.Source{Model: row.Model, Arm: row.Arm}
}

// sharedAxis holds all the lines.
func sharedAxis(lines ...figure.Line) figure.Axis {
	least, most := math.Inf(1), math.Inf(-1)
	for _, line := range lines {
		for _, y := range line.Y {
			if !math.IsNaN(y) {
				least, most = min(least, y), max(most, y)
			}
		}
	}
	pad := 0.05 * (most - least)
	return figure.Axis{Min: least - pad, Max: most + pad}
}

// small is a picture for the row of a table.
func small(p figure.Plot) figure.Figure {
	return figure.Figure{Plots: []figure.Plot{p}, Width: 250, Height: 96}
}

func (g glimpse) figures() []figure.Figure { return each(g.plots, small) }

// summary is the verdict as one picture, for a slide or a README.
func (r *report) summary() {
	split, ok := r.typical()
	if !ok {
		return
	}
	verdicts := r.verdicts()
	g := r.glimpse(split, each(verdicts, func(v results.Verdict) results.Source { return v.Source }))
	f := figure.Figure{Columns: min(max(len(verdicts), 2), 4), Height: 260}
	for i, v := range verdicts {
		p := g.plots[i]
		p.Title, p.X.Label, p.Y.Label = r.name(v.Model), g.x, g.y
		off := func(measure string) results.Agreement { return r.v.BySplit.Agreement(v.Source, measure) }
		p.Notes = []string{
			"cohort: " + outcomes[v.Outcome],
			"RMSSD off by " + percent(off(hrv.RMSSD).ErrorPct) + ", entropy by " + fixed(off(hrv.SampEn).AbsError, 2),
		}
		if v.Breath.WrongRhythm > 0 {
			p.Notes = append(p.Notes, "wrong rhythm in "+share(v.Breath.WrongRhythm, v.Breath.N-v.Breath.Failed)+" splits")
		} else if v.Breath.N > 0 {
			p.Notes = append(p.Notes, "breath error "+fixed(v.Breath.Error, 2))
		}
		p.Marks = append(p.Marks, figure.Line{Label: "a typical person", Color: figure.Grey})
		f.Plots = append(f.Plots, p)
	}
	r.Add(page.Figure{Name: "summary", Figure: f, Caption: fmt.Sprintf("The verdict over the cohort, and %s: %s.", describe(split), g.shows)})
}
