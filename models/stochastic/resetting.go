package stochastic

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

// resetting moves the pressure that the reflex defends: r in equations 7 and 8. To make
// it smooth, noise passes through two first-order stages, each of unit variance:
//
//	stage[n] = memory stage[n-1] + renew g
//	r[n]     = memory r[n-1] + gain stage[n]
type resetting struct{ memory, renew, gain float64 }

func newResetting(v models.Values) resetting {
	m := math.Exp(-v[pT0] / v[pTauP])
	return resetting{
		memory: m,
		renew:  math.Sqrt(1 - m*m),
		gain:   (1 - m*m) / math.Hypot(1, m),
	}
}
