package ipfm

import (
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// The means and SDs of the chaotic sequences at the default r and mu, which standardise them.
const (
	logisticMean, logisticSD     = 0.5, 0.3536
	feigenbaumMean, feigenbaumSD = 0.194, 0.640
	lorenzSD                     = 7.92
)

const (
	// widestNormal clips the Gaussian source, so that a rare draw cannot make the threshold negative at a usual eps.
	widestNormal = 5
	// The Lorenz system takes lorenzWarmUp steps to reach its attractor, and then lorenzStepsPerBeat.
	lorenzWarmUp, lorenzStepsPerBeat = 2000, 10
)

// newSource returns a function that gives each z_k in turn. They have a mean of about 0
// and a standard deviation of about 1, at the default r and mu.
//
// A conversion to float64 around a product forbids a fused multiply-add, which
// would send a chaotic orbit another way on some processors.
func newSource(v models.Values, seed uint64) (func() float64, error) {
	source := int(v[iSource])
	if err := checkSourceParams(v, source); err != nil {
		return nil, err
	}
	x := v[iX0]
	switch source {
	case gauss:
		noise := rng.New(seed)
		return func() float64 { return max(-widestNormal, min(widestNormal, noise.Normal())) }, nil
	case logistic:
		reachesFixedPoint := v[iR] == 4 && 4*x == math.Trunc(4*x)
		if x < 0 || reachesFixedPoint {
			return nil, fmt.Errorf("from x0 = %g the logistic map diverges or stops at a fixed point; "+
				"choose x0 between 0 and 1, but not a multiple of 0.25", x)
		}
		return func() float64 {
			x = float64(v[iR] * x * (1 - x))
			return (x - logisticMean) / logisticSD
		}, nil
	case feigenbaum:
		return func() float64 {
			x = 1 - float64(v[iMu]*(x*x))
			return (x - feigenbaumMean) / feigenbaumSD
		}, nil
	case lorenz:
		state := point{v[iLorenzX0], 1, 1}.after(lorenzWarmUp)
		return func() float64 {
			state = state.after(lorenzStepsPerBeat)
			return state.x / lorenzSD
		}, nil
	}
	return func() float64 { return 0 }, nil
}

// sourceParams lists the parameters that only some sources use.
var sourceParams = []struct {
	param   int
	sources []int
}{
	{iR, []int{logistic}},
	{iMu, []int{feigenbaum}},
	{iX0, []int{logistic, feigenbaum}},
	{iLorenzX0, []int{lorenz}},
}

// checkSourceParams reports a parameter that was set, but that the source would ignore.
func checkSourceParams(v models.Values, source int) error {
	names := params[iSource].Choices
	for _, only := range sourceParams {
		p := params[only.param]
		if v[only.param] != p.Default && !slices.Contains(only.sources, source) {
			return fmt.Errorf("%s does not apply to source=%s; set source=%s too",
				p.Name, names[source], names[only.sources[0]])
		}
	}
	return nil
}

// point is a state of the Lorenz system.
type point struct{ x, y, w float64 }

func (p point) slope() point {
	return point{
		x: float64(10 * (p.y - p.x)),
		y: float64(p.x*(28-p.w)) - p.y,
		w: float64(p.x*p.y) - float64(8.0/3*p.w),
	}
}

func (p point) plus(h float64, q point) point {
	return point{p.x + float64(h*q.x), p.y + float64(h*q.y), p.w + float64(h*q.w)}
}

// after takes classical Runge-Kutta steps of 0.01.
func (p point) after(steps int) point {
	const h = 0.01
	for range steps {
		k1 := p.slope()
		k2 := p.plus(h/2, k1).slope()
		k3 := p.plus(h/2, k2).slope()
		k4 := p.plus(h, k3).slope()
		p = p.plus(h/6, k1.plus(2, k2).plus(2, k3).plus(1, k4))
	}
	return p
}
