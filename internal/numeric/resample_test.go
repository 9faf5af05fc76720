package numeric

import (
	"slices"
	"testing"
)

func TestResampleJoinsTheValuesAndHoldsTheEnds(t *testing.T) {
	got := Resample([]float64{1, 3}, []float64{10, 20}, []float64{0, 1.5, 3, 4})
	if !slices.Equal(got, []float64{10, 12.5, 20, 20}) {
		t.Error(got)
	}
}
