package circle

import (
	"math"
	"math/cmplx"
	"testing"
)

func TestAtAgreesWithTheStandardLibrary(t *testing.T) {
	for i := -20000; i <= 20000; i++ {
		for _, turns := range []float64{float64(i) / 9973, float64(i) / (2 * marks), float64(i) * 1234.567} {
			want := cmplx.Rect(1, 2*math.Pi*math.Remainder(turns, 1))
			if got := At(turns); !(cmplx.Abs(got-want) < 2e-15) {
				t.Fatalf("At(%v) = %v, want %v", turns, got, want)
			}
		}
	}
}

func TestAtOfNoNumberIsNaN(t *testing.T) {
	for _, turns := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		if got := At(turns); !cmplx.IsNaN(got) {
			t.Errorf("At(%v) = %v", turns, got)
		}
	}
}
