package study

import (
	"math"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

func TestNumbers(t *testing.T) {
	nan := math.NaN()
	hundred := make([]float64, 100)
	for i := range hundred {
		hundred[i] = float64(100 - i)
	}
	for _, c := range [][2]string{
		{percent(nan), "-"}, {percent(0), "0%"}, {percent(0.094), "0.09%"}, {percent(0.096), "0.1%"},
		{percent(-99.4), "-99.4%"}, {percent(99.6), "100%"},
		{signed(0.25), "+0.250"}, {signed(0), "0.000"}, {signed(-0.25), "-0.250"},
		{number(3.14159), "3.14"},
		{interval(stats.Estimate{Value: 2, Low: 1, High: 5}), "2 (1 to 5)"},
		{interval(stats.Estimate{Value: 2, Low: nan, High: nan}), "2"},
		{quartiles(hundred), "50.5 (25.5 to 75.5)"}, {quartiles([]float64{7, nan}), "7"}, {quartiles(nil), "-"},
		{quartiles([]float64{1, 3}), "2 (1 to 3)"},
		{pValue(0.05).text, "0.0500 *"}, {pValue(0.051).text, "0.0510"}, {pValue(nan).text, "-"},
		{normalityCell(results.Normality{LillieforsResult: stats.LillieforsResult{P: 0.001, Bound: stats.AtMost}}).text, "≤0.001 *"},
		{normalityCell(results.Normality{LillieforsResult: stats.LillieforsResult{P: 0.5, Bound: stats.AtLeast}}).text, "≥0.5"},
		{equivalenceCell(stats.Equivalence{}).text, "too few"},
		{clauses([]string{"a", "b", "c"}), "a, b, and c"},
		{tally{"a": 1, "b": 2, "c": 1, "d": 1, "e": 1, "f": 1, "g": 1, "h": 1}.String(), "b (2), a (1), c (1), d (1), e (1), f (1), g (1), h (1)"},
		{tally{"a": 1, "b": 1, "c": 1, "d": 1, "e": 1, "f": 1, "g": 1, "h": 1, "i": 1}.String()[49:], "h (1) and 1 more"},
	} {
		expectText(t, c[0], c[1])
	}
}

func TestTheSizesOfFigures(t *testing.T) {
	for models, want := range map[int]int{1: 2, 3: 3, 5: 4} {
		expect.Near(t, "columns", float64(columnsFor(models)), float64(want), 0)
	}
	for dots, want := range map[int]float64{200: 4, 250: 3.2, 1000: 2} {
		expect.Near(t, "a dot's size", forecastDotSize(fitted("m"), dots), want, 1e-9)
	}
	for span, want := range map[[2]float64]bool{{0.5, 15}: false, {0.5, 15.1}: true, {0, 100}: false} {
		if axisFor("", span[:]).Log != want {
			t.Errorf("the axis from %g to %g", span[0], span[1])
		}
	}
}
