package fitpage_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/pagetest"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// recovery has four fits and a failure. Parameter a is truly 10, always identifiable, and covered
// three times. Parameter b is truly 100, identifiable once, and covered in two other trials.
func recovery() fitted.Recovery {
	r := fitted.Recovery{FromPrior: true}
	for i, value := range []float64{9, 11, 12, 14} {
		a := fitted.Parameter{Name: "a", Unit: "s", Nominal: 15, Value: value, Low: value - 3, High: value + 3, Identifiable: true}
		b := fitted.Parameter{Name: "b", Nominal: 80, Value: 10 * value, Low: 10*value - 15, High: 10*value + 10, Identifiable: i == 3}
		// The 19 quantiles of each posterior are evenly spaced, by 1 for a and by 10 for b.
		quantiles := make([][]float64, 2)
		for k := -9.5; k < 9; k++ {
			quantiles[0] = append(quantiles[0], a.Value+k)
			quantiles[1] = append(quantiles[1], b.Value+10*k)
		}
		fit := fitted.Result{Status: results.OK, Parameters: []fitted.Parameter{a, b}, Posterior: fitted.Posterior{Quantiles: quantiles}}
		r.Trials = append(r.Trials, fitted.Trial{Truth: []float64{10, 100}, Fit: fit})
	}
	r.Trials = slices.Insert(r.Trials, 0, fitted.Trial{Fit: fitted.Result{Status: fitted.NotRecorded, Reason: "it blew up"}})
	return r
}

func TestARecoverysOutcomeInWords(t *testing.T) {
	all := recovery()
	notFromPrior := fitted.Recovery{Trials: all.Trials[1:]}
	failed := fitted.Recovery{Trials: all.Trials[:1], FromPrior: true}
	const (
		most = "For the parameters that most fits called identifiable, 75.0% of 4 intervals hold the true value; the aim is 90%."
		own  = "Counting a parameter only in the fits that called it identifiable, 60.0% of 5 intervals hold the true value."
	)
	for _, c := range []struct {
		r    fitted.Recovery
		want []string
	}{
		{all, []string{most, own,
			"Among all the parameters, the intervals of b hold the true value least often: in 50.0% of 4 trials.",
			"1 of 5 trials gave no fit. The first reason was: it blew up."}},
		{notFromPrior, []string{most, own}},
		{failed, []string{"No parameter was identifiable in most of the fits.", "1 of 1 trial gave no fit. The first reason was: it blew up."}},
	} {
		if got := fitpage.RecoverySummary(c.r); !slices.Equal(got, c.want) {
			t.Errorf("got %q", got)
		}
	}
	expect.Omits(t, outline(fitpage.Recovery(models.Spec{}, notFromPrior, nil)), "## Ranks", "callout [warning]")

	single := fitted.Recovery{Trials: all.Trials[1:2], FromPrior: true}
	single.Trials[0].Fit.Parameters = single.Trials[0].Fit.Parameters[:1]
	expect.Says(t, outline(fitpage.Recovery(spec, single, nil)), "that most fits called", "Counting a parameter", "of a hold", "100.0% of 1 trial.")
}

func TestThePageOfARecovery(t *testing.T) {
	doc := fitpage.Recovery(spec, recovery(), page.Facts{{"seed", "1"}})
	pagetest.Rows(t, pagetest.Table(t, doc.Blocks, "n").Data,
		"parameter | n | error, % | bias, % | start error, % | width, % | coverage, % | identifiable, %",
		"a | 4 | 15 | 15 | 50 | 60 | 75 | 100",
		"b | 4 | 15 | 15 | 20 | 25 | 50 | 25")

	points := pagetest.Marks[figure.Points](pagetest.Figure(t, doc.Blocks, "recovery").Figure.Plots[0])
	pagetest.Values(t, "the true values that are covered", points[0].X, 10, 10, 10)
	pagetest.Values(t, "their fitted values", points[0].Y, 9, 11, 12)
	pagetest.Values(t, "the fitted value that misses", points[1].Y, 14)

	// The truth has 11, 9, 8 and 6 of the 19 quantiles below it, so it lies in the 6th, 5th, 5th and 4th tenth.
	ranks := pagetest.Figure(t, doc.Blocks, "ranks").Figure.Plots[0]
	pagetest.Values(t, "the steps", pagetest.Marks[figure.Line](ranks)[0].Y, 0, 0, 0, 0, 0, 0, 25, 25, 50, 50, 25, 25, 0, 0, 0, 0, 0, 0, 0, 0)
	expect.Golden(t, "testdata/recovery.txt", outline(doc))
}

// R's qbinom(c(0.025, 0.975), 100, 0.1) is 5 and 16.
func TestTheBandOfChanceIsBinomial(t *testing.T) {
	r := recovery()
	r.Trials = slices.Repeat(r.Trials[1:], 25)
	ranks := pagetest.Figure(t, fitpage.Recovery(spec, r, nil).Blocks, "ranks").Figure.Plots[0]
	band := pagetest.Marks[figure.Band](ranks)[0]
	pagetest.Values(t, "the band", slices.Concat(band.Low, band.High), 5, 5, 16, 16)
}

func TestThePageOfASensitivityAnalysis(t *testing.T) {
	a := fitted.Analysis{
		Outputs: []string{"x"}, Runs: 60, Failed: 1, RangePct: 12.5,
		Flat: []fitted.Direction{{Parameters: []string{"g", "d"}, Rates: []float64{1, -1}}},
		Indices: []fitted.Index{
			{Method: fitted.SobolTotal, Parameter: "g", Output: "x", Value: 0.7, Low: 0.6, High: 0.9},
			{Method: fitted.SobolFirst, Parameter: "g", Output: "x", Value: 0.5, Low: 0.3, High: 0.55},
		},
	}
	doc := fitpage.Analysis(spec, a, fitted.SobolTotal, page.Facts{{"seed", "1"}})
	bars := pagetest.Marks[figure.Bar](pagetest.Figure(t, doc.Blocks, fitted.SobolTotal).Figure.Plots[0])
	pagetest.Values(t, "the total index", []float64{bars[0].Low, bars[0].Value, bars[0].High}, 0.6, 0.7, 0.9)
	pagetest.Values(t, "the first-order index", []float64{bars[1].Low, bars[1].Value, bars[1].High}, 0.3, 0.5, 0.55)
	text := outline(doc)
	expect.Says(t, text, "60 runs with each parameter within 12.5% of its value (RangePct)", "1 of 60 runs were unstable",
		"alone or with others.\n| parameter | x |\n| g | 0.7 |", "error of sampling.\n| parameter | x |\n| g | 0.5 |")
	expect.Golden(t, "testdata/sensitivity.txt", text)
	expect.Says(t, fitpage.AnalysisScope(fitted.Analysis{Runs: 9}, fitted.MorrisMean), "9 runs over the ranges that a fit searches")
}

func TestALocalAnalysisPlotsTheFirstParameters(t *testing.T) {
	a := fitted.Analysis{Runs: 9, Free: []string{"p0"}}
	for i := range 15 {
		a.Indices = append(a.Indices, fitted.Index{Method: fitted.Local, Parameter: fmt.Sprint("p", i), Output: fitted.Overall, Value: 1, Low: 1, High: 1})
	}
	for outputs, columns := range map[int]int{2: 2, 4: 2, 5: 3} {
		a.Outputs = slices.Repeat([]string{fitted.Overall}, outputs)
		f := pagetest.Figure(t, fitpage.Analysis(spec, a, fitted.Local, nil).Blocks, fitted.Local).Figure
		if f.Columns != columns || len(f.Plots[0].Marks) != 14 {
			t.Errorf("%d outputs are in %d columns, with %d bars", outputs, f.Columns, len(f.Plots[0].Marks))
		}
	}
	text := outline(fitpage.Analysis(spec, a, fitted.Local, nil))
	expect.Says(t, text, "9 runs around the nominal values", "A fit of this model varies p0.", `The output "all" pools`)
	expect.Omits(t, text, "whisker", "Before reading")
	a.Indices[0].High = 2
	expect.Says(t, outline(fitpage.Analysis(spec, a, fitted.Local, nil)), "from the least of their indices to the greatest")
}
