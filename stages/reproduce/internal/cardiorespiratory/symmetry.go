package cardiorespiratory

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// alongSymmetry turns (Ca, dV, k2, Rc0) into (c*Ca, c*dV, c*k2, Rc0/c), which leaves both signals exactly as they are.
func alongSymmetry(x []float64, c float64) []float64 {
	x = slices.Clone(x)
	x[iCa] *= c
	x[iDV] *= c
	x[iK2] *= c
	x[iRc0] /= c
	return x
}

// symmetryRange returns the range of c that keeps all four parameters within a trial's range.
func symmetryRange(x []float64) (lo, hi float64) {
	lo = max(leastFactor/x[iCa], leastFactor/x[iDV], leastFactor/x[iK2], x[iRc0]/mostFactor)
	hi = min(mostFactor/x[iCa], mostFactor/x[iDV], mostFactor/x[iK2], x[iRc0]/leastFactor)
	return lo, hi
}

// centred moves x to the middle of that range. It uses how trials are drawn, not the data.
func centred(x []float64) []float64 {
	lo, hi := symmetryRange(x)
	return alongSymmetry(x, (lo+hi)/2)
}

// Floor returns the least mean error, in percent, that any estimator can expect
// for each parameter in the setting All, from n draws. It grants the estimator
// all that data can fix, exactly, and the range of the trials.
func Floor(n int, seed uint64) (floor [Estimated]float64) {
	stream := rng.New(seed)
	for range n {
		lo, hi := symmetryRange(draw(stream, All))
		// Along the symmetry the true c has a density in proportion to c. Relative error
		// is least at the median under that density divided by the true value.
		// That median differs between dV and k2, which grow with c, and Rc0, which shrinks.
		bestIfRising := (lo + hi) / 2
		bestIfFalling := math.Cbrt((lo*lo*lo + hi*hi*hi) / 2)
		risingError := 100 * math.Abs(bestIfRising-1) / float64(n)
		floor[iDV] += risingError
		floor[iK2] += risingError
		floor[iRc0] += 100 * math.Abs(1/bestIfFalling-1) / float64(n)
	}
	return floor
}
