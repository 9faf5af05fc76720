package paper

import (
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

func TestAClaimThatIsPartlyMetIsPartlyReproduced(t *testing.T) {
	for met, want := range []Verdict{NotReproduced, Partly, Partly, Reproduced} {
		if got := OfCount(met, 3); got != want {
			t.Errorf("%d of 3 is %s", met, got)
		}
	}
}

func TestABandHoldsItsLowerEdgeAndNotItsUpper(t *testing.T) {
	s := hrv.Spectrum{Step: 0.1, Density: []float64{1, 2, 4, 8, 16}}
	for _, c := range []struct{ lo, hi, mean, bins float64 }{{0.1, 0.3, 3, 2}, {0.15, 0.31, 6, 2}, {0.3, 9, 12, 2}} {
		mean, bins := MeanDensity(s, c.lo, c.hi)
		if mean != c.mean || float64(bins) != c.bins {
			t.Errorf("%+v gives %g over %d bins", c, mean, bins)
		}
	}
}
