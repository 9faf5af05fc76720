package numeric

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

// The wanted values follow from Hyndman and Fan's definitions of types 7 and 5.
func TestEachConventionGivesItsOwnQuartiles(t *testing.T) {
	sorted := []float64{10, 20, 40, 80}
	for _, c := range []struct{ p, linear, hazen float64 }{
		{0, 10, 10},
		{0.25, 17.5, 15},
		{0.5, 30, 30},
		{0.75, 50, 60},
		{1, 80, 80},
	} {
		expect.Near(t, "type 7", LinearQuantile(sorted, c.p), c.linear, 0)
		expect.Near(t, "type 5", HazenQuantile(sorted, c.p), c.hazen, 0)
	}
	expect.Near(t, "the median of four", Median([]float64{80, 10, 40, 20}), 30, 0)
	expect.Near(t, "the median of three", Median([]float64{80, 10, 20}), 20, 0)
}

func TestNoValuesHaveNoQuantile(t *testing.T) {
	for _, got := range []float64{Median(nil), LinearQuantile(nil, 0.5), HazenQuantile(nil, 0.5)} {
		if !math.IsNaN(got) {
			t.Errorf("got %g, want NaN", got)
		}
	}
}

func TestSelectionAgreesWithSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Float64Range(-5, 5), 1, 40).Draw(t, "values")
		p := rapid.Float64Range(0, 1).Draw(t, "p")
		sorted := slices.Sorted(slices.Values(values))
		want := sorted[int(math.Round(p*float64(len(values)-1)))]
		expect.Near(t, "the quantile", NearestQuantile(values, p), want, 0)
	})
}
