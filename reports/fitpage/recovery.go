package fitpage

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// RecoverySummary gives a recovery experiment's outcome, a sentence each.
func RecoverySummary(r fitted.Recovery) []string {
	sentences := []string{"No parameter was identifiable in most of the fits."}
	if all := r.Identifiable(); len(all) > 0 {
		sentences[0] = fmt.Sprintf("For the parameters that most fits called identifiable, %.1f%% of %d intervals hold the true value; the aim is 90%%.", all.CoveragePct(), len(all))
	}
	if flagged := r.Flagged(); len(flagged) > 0 {
		sentences = append(sentences, fmt.Sprintf("Taking each fit's own flags, %.1f%% of %d do.", flagged.CoveragePct(), len(flagged)))
	}
	if groups := r.ByParameter(); r.FromPrior && len(groups) > 0 {
		least := slices.MinFunc(groups, func(a, b fitted.Recoveries) int { return cmp.Compare(a.CoveragePct(), b.CoveragePct()) })
		sentences = append(sentences, fmt.Sprintf("The least covered is %s, in %.1f%% of %d.", least[0].Name, least.CoveragePct(), len(least)))
	}
	for _, t := range r.Trials {
		if t.Fit.Status != results.OK {
			return append(sentences, fmt.Sprintf("%d of %d trials have no fit; the first: %s.", r.Failed(), len(r.Trials), t.Fit.Reason))
		}
	}
	return sentences
}

// Recovery is the page of a recovery experiment.
func Recovery(spec models.Spec, r fitted.Recovery, settings page.Facts) page.Page {
	doc := page.Page{Title: "Recovery of the parameters of " + spec.Title, Subtitle: fmt.Sprintf("%d simulated recordings", len(r.Trials)), Synthetic: true}
	doc.Add(page.Callout{
		Title: "Outcome", Items: RecoverySummary(r),
		Text: "The recordings come from the model itself, so this is the best case: it tests the fitting, not the model.",
	})
	if spec.Caveat != "" {
		doc.Add(page.Callout{Tone: page.Warning, Text: spec.Caveat})
	}
	var plots []figure.Plot
	for _, group := range r.ByParameter() {
		held := figure.Points{Label: "interval holds the truth", Color: figure.Blue}
		missed := figure.Points{Label: "interval misses it", Color: figure.Vermilion}
		for _, x := range group {
			points := &missed
			if x.Covered() {
				points = &held
			}
			points.X = append(points.X, x.Truth)
			points.Y = append(points.Y, x.Value)
		}
		plots = append(plots, figure.Plot{
			Title: withUnit(group[0].Name, group[0].Unit), X: figure.Axis{Label: "True"}, Y: figure.Axis{Label: "Fitted"}, Square: true,
			Marks: []figure.Mark{figure.Diagonal{}, held, missed},
		})
	}
	errors := r.Table()
	for i, c := range errors.Columns {
		errors.Columns[i].Name = strings.NewReplacer("median_", "", "_pct", ", %", "_", " ").Replace(c.Name)
	}
	doc.Add(page.Section("Errors and coverage"),
		page.Table{Data: errors, Caption: "Errors and widths are medians, in per cent of the true value. The start error is that of the values from which the fit began."},
		page.Figure{Name: "recovery", Figure: grid(plots), Caption: "Fitted against true values, a point for each trial."})
	if r.FromPrior {
		doc.Add(page.Section("Ranks"), rankFigure(r))
	}
	doc.Add(page.Section("Settings"), settings)
	return doc
}

// rankFigure has, for each parameter, a histogram of where the truth fell in its posterior.
func rankFigure(r fitted.Recovery) page.Figure {
	const bins = 10
	var plots []figure.Plot
	for _, group := range r.ByParameter() {
		var shares [bins]float64
		for _, x := range group {
			shares[(x.Rank-1)*bins/fitted.RankBins] += 100 / float64(len(group))
		}
		steps := figure.Line{Color: figure.Blue, Width: 2}
		for i, share := range shares {
			steps.X = append(steps.X, 100*float64(i)/bins, 100*float64(i+1)/bins)
			steps.Y = append(steps.Y, share, share)
		}
		counts := distuv.Binomial{N: float64(len(group)), P: 1.0 / bins}
		percentAt := func(p float64) []float64 {
			count := 0.0
			for counts.CDF(count) < p {
				count++
			}
			return slices.Repeat([]float64{100 * count / counts.N}, 2)
		}
		chance := figure.Band{X: []float64{0, 100}, Low: percentAt(0.025), High: percentAt(0.975), Color: figure.Grey}
		plots = append(plots, figure.Plot{
			Title: group[0].Name, X: figure.Axis{Label: "Rank of the truth, %"},
			Y:     figure.Axis{Label: "Trials, %", Min: 0, Max: 1.1 * max(slices.Max(shares[:]), chance.High[0])},
			Marks: []figure.Mark{chance, steps},
		})
	}
	return page.Figure{Name: "ranks", Figure: grid(plots), Caption: "The share of each posterior that lies below the true value. " +
		"If the posteriors are right, the line is flat, and about 19 steps in 20 lie in the grey band. " +
		"A U means intervals that are too narrow, a hump too wide, and a slope a bias."}
}
