package fitpage

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// RecoverySummary gives a recovery experiment's outcome, a sentence each.
func RecoverySummary(r fitted.Recovery) (sentences []string) {
	usually := r.Identifiable()
	if len(usually) > 0 {
		sentences = append(sentences, fmt.Sprintf("For the parameters that most fits called identifiable, "+
			"%.1f%% of %d intervals hold the true value; the aim is 90%%.", usually.CoveragePct(), len(usually)))
	} else {
		sentences = append(sentences, "No parameter was identifiable in most of the fits.")
	}
	flagged := r.Flagged()
	if len(flagged) > 0 {
		sentences = append(sentences, fmt.Sprintf("Counting a parameter only in the fits that called it identifiable, "+
			"%.1f%% of %d intervals hold the true value.", flagged.CoveragePct(), len(flagged)))
	}
	parameters := r.ByParameter()
	if r.FromPrior && len(parameters) > 0 {
		worst := slices.MinFunc(parameters, func(a, b fitted.Recoveries) int {
			return cmp.Compare(a.CoveragePct(), b.CoveragePct())
		})
		sentences = append(sentences, fmt.Sprintf("Among all the parameters, "+
			"the intervals of %s hold the true value least often: "+
			"in %.1f%% of %s.", worst[0].Name, worst.CoveragePct(), words.Count(len(worst), "trial")))
	}
	failed := slices.IndexFunc(r.Trials, func(t fitted.Trial) bool { return t.Fit.Status != results.OK })
	if failed >= 0 {
		sentences = append(sentences, fmt.Sprintf("%d of %s gave no fit. The first reason was: %s.",
			r.Failed(), words.Count(len(r.Trials), "trial"), r.Trials[failed].Fit.Reason))
	}
	return sentences
}

// Recovery is the page of a recovery experiment.
func Recovery(spec models.Spec, r fitted.Recovery, settings page.Facts) page.Page {
	doc := page.Page{
		Title:     "Recovery of the parameters of " + spec.Title,
		Subtitle:  words.Count(len(r.Trials), "simulated recording"),
		Synthetic: true,
	}
	doc.Add(page.Callout{
		Title: "Outcome",
		Text: "Each trial simulates a recording from known, true values, and fits the model to it. " +
			"The recordings come from the model itself, so this is the best case: " +
			"it tests the fitting, and not the model. " +
			"A fit calls a parameter identifiable only if the recording rules out most of the values that it could have.",
		Items: RecoverySummary(r),
	})
	if spec.Caveat != "" {
		doc.Add(page.Callout{Tone: page.Warning, Text: spec.Caveat})
	}
	doc.Add(page.Section("Errors and coverage"), recoveryTable(r), recoveryFigure(r))
	if r.FromPrior {
		doc.Add(page.Section("Ranks"), rankFigure(r))
	}
	doc.Add(page.Section("Settings"), settings)
	return doc
}

// recoveryTable is the table "recovery", with its headings in words.
func recoveryTable(r fitted.Recovery) page.Table {
	t := r.Table()
	inWords := strings.NewReplacer("median_", "", "_pct", ", %", "_", " ")
	for i, column := range t.Columns {
		t.Columns[i].Name = inWords.Replace(column.Name)
	}
	return page.Table{
		Data: t,
		Caption: "The error is the distance of the fitted value from the true one, " +
			"and the bias is the same with its sign. " +
			"The start error is that of the value from which the fit began, and the width is that of the 90% interval. " +
			"These four are medians over the n trials, in per cent of the true value. " +
			"Coverage is the share of the intervals that hold the true value.",
	}
}

func recoveryFigure(r fitted.Recovery) page.Figure {
	var plots []figure.Plot
	for _, trials := range r.ByParameter() {
		covered := figure.Points{Label: "interval holds the truth", Color: figure.Blue}
		missed := figure.Points{Label: "interval misses it", Color: figure.Vermilion}
		for _, trial := range trials {
			points := &missed
			if trial.Covered() {
				points = &covered
			}
			points.X = append(points.X, trial.Truth)
			points.Y = append(points.Y, trial.Value)
		}
		plots = append(plots, figure.Plot{
			Title:  withUnit(trials[0].Name, trials[0].Unit),
			X:      figure.Axis{Label: "True"},
			Y:      figure.Axis{Label: "Fitted"},
			Square: true,
			Marks:  []figure.Mark{figure.Diagonal{}, covered, missed},
		})
	}
	return page.Figure{
		Name:   "recovery",
		Figure: grid(plots),
		Caption: "The fitted value against the true one, with a point for each trial. " +
			"A perfect fit would lie on the dashed line.",
	}
}

// rankFigure has, for each parameter, a histogram of where the truth fell in its posterior.
func rankFigure(r fitted.Recovery) page.Figure {
	var plots []figure.Plot
	for _, trials := range r.ByParameter() {
		plots = append(plots, rankPlot(trials))
	}
	return page.Figure{
		Name:   "ranks",
		Figure: grid(plots),
		Caption: "A fit's posterior is the distribution of the values that it finds plausible, " +
			"and the rank of the truth is the share of that distribution that lies below the true value. " +
			"If the posteriors are right, every rank is as likely as any other: the line is flat, " +
			"and about 19 of its steps in 20 lie in the grey band. " +
			"A line shaped like a U means that the intervals are too narrow, a hump that they are too wide, " +
			"and a slope that the fits are biased.",
	}
}

// rankSteps is the number of steps in a histogram of ranks. It must divide fitted.RankBins.
const rankSteps = 10

func rankPlot(trials fitted.Recoveries) figure.Plot {
	var pcts [rankSteps]float64
	for _, trial := range trials {
		step := (trial.Rank - 1) * rankSteps / fitted.RankBins
		pcts[step] += 100 / float64(len(trials))
	}
	histogram := figure.Line{Color: figure.Blue, Width: 2}
	for i, pct := range pcts {
		histogram.X = append(histogram.X, 100*float64(i)/rankSteps, 100*float64(i+1)/rankSteps)
		histogram.Y = append(histogram.Y, pct, pct)
	}
	low := stepByChance(len(trials), 0.025)
	high := stepByChance(len(trials), 0.975)
	chance := figure.Band{X: []float64{0, 100}, Low: []float64{low, low}, High: []float64{high, high}, Color: figure.Grey}
	tallest := max(slices.Max(pcts[:]), high)
	return figure.Plot{
		Title: trials[0].Name,
		X:     figure.Axis{Label: "Rank of the truth, %"},
		Y:     figure.Axis{Label: "Trials, %", Max: 1.1 * tallest},
		Marks: []figure.Mark{chance, histogram},
	}
}

// stepByChance is the p-quantile of one step's height, in per cent of the trials, if the ranks are uniform.
func stepByChance(trials int, p float64) float64 {
	counts := distuv.Binomial{N: float64(trials), P: 1.0 / rankSteps}
	count := 0.0
	for counts.CDF(count) < p {
		count++
	}
	return 100 * count / counts.N
}
