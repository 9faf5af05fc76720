package estimate

// The mixture learns from the draws by one step of expectation-maximisation: each draw is shared
// among the components by their densities there, and each component is fitted to its share.
//
// A component's warps and covariance are fitted together, by maximum likelihood as if its scores
// were normal. Warps that were fitted to each parameter alone would bend a tight, straight ridge.
// A warp is a sum of ramps, one for each segment, times their slopes. So all that the fit needs
// from the draws is the covariance R of the ramps, and the share p of the draws in each segment.
// With the slopes s, and the inverse P of the scores' covariance, it minimises
//
//	1/2 sum_ab s_a s_b R_ab P_i(a)i(b) - sum_a p_a ln s_a - 1/2 ln det P
//
// where i(a) is the parameter of ramp a. It takes P and each slope in turn; both have closed forms.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// priorStepsPerParameter is how many steps a component's former moments count as. It keeps the
	// first rounds, which have fewer effective draws than parameters, from flattening the component.
	priorStepsPerParameter = 50
	// sweeps is how often the precision and the slopes are fitted in turn. Three times as many mixed no better.
	sweeps = 4
	// A chain sticks where the mixture is too thin, and only wastes a point where it is too wide.
	// So it is made wider than the draws in three ways. Wider still cost more points than it saved.
	ridge       = 0.02 // the share by which each score's variance is raised
	widening    = 1.1  // the factor on the scores' whole covariance
	tailStretch = 1.2  // how many times as far each warp's outer segments reach
	// leastShare saves work: a component leaves out a draw of which it has a smaller share.
	leastShare = 0.01
	// farSquares is the mean square of its whitened coordinates above which a point is taken for another mode's.
	farSquares = 5
	// mostComponents bounds the work of a step, which finds its point's density in each.
	mostComponents = 8
)

// withComponentFor gives a point that is far from every component one of its own, of the
// nearest's shape. Stretching a component over two modes would suit neither.
func (g mixture) withComponentFor(u []float64) mixture {
	k, squares := g.nearest(u)
	isNear := squares < farSquares*float64(len(u)+2)
	if isNear || len(g) >= mostComponents {
		return g
	}
	added, ok := newComponent(moments{slices.Clone(u), g[k].moments.covariance})
	if !ok {
		return g
	}
	g[k].weight /= 2
	added.weight = g[k].weight
	return append(g, added)
}

// learn fits the mixture to points on the unit scale, each of which stands for so many steps of a chain.
func (g mixture) learn(points [][]float64, steps float64) {
	members := make([][][]float64, len(g))
	weights := make([][]float64, len(g))
	shares := make([]float64, len(g))
	at := g.placeAt(points[0])
	for _, u := range points {
		if len(g) > 1 {
			copy(at.u, u)
			g.locate(&at)
		}
		for k, share := range at.shares {
			shares[k] += share / float64(len(points))
			if share > leastShare {
				members[k] = append(members[k], u)
				weights[k] = append(weights[k], share*steps)
			}
		}
	}
	for k := range g {
		if members[k] != nil {
			g[k].learn(newRamps(members[k], weights[k], g[k].moments))
		}
	}
	g.weigh(shares)
}

// learn fits the component's warps and covariance. It leaves them as they were if that fails.
func (c *component) learn(r ramps) {
	slopes := slices.Repeat([]float64{1}, len(r.shares))
	c.moments = moments{r.centre, r.scoreCovariance(slopes, 0)}
	for range sweeps {
		var factor mat.Cholesky
		var precision mat.SymDense
		if !factor.Factorize(r.scoreCovariance(slopes, ridge)) {
			return
		}
		if factor.InverseTo(&precision) != nil {
			return
		}
		r.fitSlopes(slopes, &precision)
	}
	warps := make([]warp, len(r.breaks))
	for i := range warps {
		own := [segments]float64(slopes[i*segments:])
		meanScore := floats.Dot(own[:], r.means[i*segments:][:segments])
		own[0] /= tailStretch
		own[segments-1] /= tailStretch
		warps[i] = newWarp(r.breaks[i], own, -meanScore)
	}
	covariance := r.scoreCovariance(slopes, ridge)
	covariance.ScaleSym(widening, covariance)
	c.set(warps, covariance)
}

// ramps sums up weighted points for the fit of a component. A segment's ramp is the parameter held
// within that segment, less its value at the first break. Parameter i has the ramps from i*segments on.
type ramps struct {
	centre []float64 // the mean of each parameter
	breaks [][segments - 1]float64
	// shares has the share of the points that lie in each segment.
	shares     []float64
	means      []float64
	covariance *mat.Dense
}

// newRamps counts the component's former moments as so many more points, spread evenly over the
// segments. They keep the warps near straight lines until the draws say otherwise.
func newRamps(points [][]float64, weights []float64, former moments) ramps {
	n := len(former.mean)
	count := floats.Sum(weights)
	formerCount := priorStepsPerParameter * float64(n)
	formerShare := formerCount / (count + formerCount)
	blend := func(now, before float64) float64 { return (1-formerShare)*now + formerShare*before }
	shares := make([]float64, len(points))
	roots := make([]float64, len(points))
	for j, weight := range weights {
		shares[j] = weight / count
		roots[j] = math.Sqrt(shares[j])
	}

	var r ramps
	// Each row is a ramp's deviations from its mean, times the roots of the points' shares.
	deviations := mat.NewDense(n*segments, len(points), nil)
	column := make([]float64, len(points))
	for i := range n {
		for j, u := range points {
			column[j] = u[i]
		}
		mean := floats.Dot(column, shares)
		variance := 0.0
		for j, u := range column {
			variance += shares[j] * (u - mean) * (u - mean)
		}
		centre := blend(mean, former.mean[i])
		sd := math.Sqrt(blend(variance, former.covariance.At(i, i)))
		breaks := breaksAround(centre, sd)
		r.centre = append(r.centre, centre)
		r.breaks = append(r.breaks, breaks)
		var within [segments]float64
		for j, u := range column {
			within[segmentOf(&breaks, u)] += shares[j]
		}
		for segment := range segments {
			ends := segmentRange(&breaks, segment)
			zero := breaks[max(segment-1, 0)]
			ramp := deviations.RawRowView(i*segments + segment)
			for j, u := range column {
				ramp[j] = ends.clamp(u)
			}
			rampMean := floats.Dot(ramp, shares)
			floats.AddConst(-rampMean, ramp)
			floats.Mul(ramp, roots)
			r.shares = append(r.shares, blend(within[segment], 1.0/segments))
			r.means = append(r.means, blend(rampMean, ends.clamp(former.mean[i]))-zero)
		}
	}

	var seen mat.SymDense
	seen.SymOuterK(1, deviations)
	r.covariance = mat.NewDense(n*segments, n*segments, nil)
	for a := range n * segments {
		for b := range a + 1 {
			formerCovariance := former.covariance.At(a/segments, b/segments) / (segments * segments)
			covariance := blend(seen.At(a, b), formerCovariance)
			r.covariance.Set(a, b, covariance)
			r.covariance.Set(b, a, covariance)
		}
	}
	return r
}

// scoreCovariance is that of the scores which the slopes give, with each variance raised by a share.
func (r ramps) scoreCovariance(slopes []float64, raised float64) *mat.SymDense {
	n := len(r.breaks)
	covariance := mat.NewSymDense(n, nil)
	withScore := make([]float64, n*segments)
	for i := range n {
		clear(withScore)
		for a := i * segments; a < (i+1)*segments; a++ {
			floats.AddScaled(withScore, slopes[a], r.covariance.RawRowView(a))
		}
		floats.Mul(withScore, slopes)
		for j := range i + 1 {
			covariance.SetSym(i, j, floats.Sum(withScore[j*segments:][:segments]))
		}
		covariance.SetSym(i, i, (1+raised)*covariance.At(i, i))
	}
	return covariance
}

// fitSlopes moves each slope s in turn to its best value, given the others. The terms that hold it are
// square s^2 / 2 + linear s - p ln s, so that value is the positive root of a quadratic.
func (r ramps) fitSlopes(slopes []float64, precision *mat.SymDense) {
	// weighted has each slope times the precision between its parameter and parameter i.
	weighted := make([]float64, len(slopes))
	for i := range r.breaks {
		for b, slope := range slopes {
			weighted[b] = precision.At(i, b/segments) * slope
		}
		own := (1 + ridge) * precision.At(i, i)
		for a := i * segments; a < (i+1)*segments; a++ {
			weighted[a] = own * slopes[a]
		}
		for a := i * segments; a < (i+1)*segments; a++ {
			row := r.covariance.RawRowView(a)
			square := own * row[a]
			linear := floats.Dot(weighted, row) - square*slopes[a]
			slopes[a] = (math.Sqrt(linear*linear+4*square*r.shares[a]) - linear) / (2 * square)
			weighted[a] = own * slopes[a]
		}
	}
}
