package estimate

// The sampler proposes its steps from a mixture that approximates the posterior, with a
// component for each mode. A component warps each parameter into a score, and gives the scores
// a multivariate t distribution. So a point has three sets of coordinates:
//
//	unit scale  --warps-->  scores  --inverse Cholesky factor-->  whitened
//
// The warps are needed for sizes, such as a noise's SD, that are searched by their logarithms.
// The data set a ceiling on such a size and often no floor, so its posterior has a cliff above
// and a long tail below. Where only the sum of two sizes is known, their posterior has the shape
// of an L. Once warped, the first is nearly normal and the second nearly a line.

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// tailDegreesOfFreedom gives the t distributions heavy tails, since a chain sticks wherever
	// the mixture is much thinner than the posterior. Any value from 8 to 25 did as well.
	tailDegreesOfFreedom = 15
	// leastWeight keeps the chains trying a mode that they have seldom seen.
	leastWeight = 0.05
)

// mixture approximates a posterior on the unit scale.
type mixture []component

// component is a multivariate t distribution of the parameters' scores, about zero.
type component struct {
	weight float64
	warps  []warp // from each parameter to its score
	// root is the lower Cholesky factor of the scores' scale matrix, and whiten is its inverse.
	// Both are packed: row by row, without the zeros.
	root, whiten []float64
	// logVolume is the logarithm of root's determinant.
	logVolume float64
	// moments are those of the posterior that the component stands for, on the unit scale.
	moments moments
	// stride is the share of a local step's whitened position that is new, as an SD.
	stride     float64
	localSteps float64 // tried so far
}

// moments are a mean and a covariance. Their contents never change, so components may share them.
type moments struct {
	mean       []float64
	covariance *mat.SymDense
}

// place is a point on the unit scale, with the mixture's density there.
type place struct {
	u          []float64
	white      [][]float64 // in each component's coordinates
	shares     []float64   // of the density, by component
	logDensity float64     // up to a constant
}

// newComponent has straight warps. It reports false unless the covariance is positive definite.
func newComponent(m moments) (c component, ok bool) {
	c = component{moments: m, stride: longestStride}
	warps := make([]warp, len(m.mean))
	for i, mean := range m.mean {
		warps[i] = straightWarp(mean)
	}
	ok = c.set(warps, m.covariance)
	return c, ok
}

// set gives the component its warps and the covariance of its scores. Unless that
// is positive definite, it leaves the component as it was and reports false.
func (c *component) set(warps []warp, covariance *mat.SymDense) bool {
	var factor mat.Cholesky
	var root, whiten mat.TriDense
	if !factor.Factorize(covariance) {
		return false
	}
	factor.LTo(&root)
	if whiten.InverseTri(&root) != nil {
		return false
	}
	c.warps = warps
	c.logVolume = factor.LogDet() / 2
	c.root, c.whiten = nil, nil
	for i := range warps {
		for j := range i + 1 {
			c.root = append(c.root, root.At(i, j))
			c.whiten = append(c.whiten, whiten.At(i, j))
		}
	}
	return true
}

// weigh sets the components' weights from their shares of the posterior, which sum to 1.
func (g mixture) weigh(shares []float64) {
	for k := range g {
		g[k].weight = (shares[k] + leastWeight) / (1 + leastWeight*float64(len(g)))
	}
}

// nearest returns the component whose centre is the fewest SDs from u, and the square of that distance.
func (g mixture) nearest(u []float64) (k int, squares float64) {
	squares = math.Inf(1)
	for i, z := range g.placeAt(u).white {
		d := floats.Dot(z, z)
		if d < squares {
			k, squares = i, d
		}
	}
	return k, squares
}

// timesTriangle replaces x by its product with a packed lower triangle.
func timesTriangle(triangle, x []float64) {
	for i := len(x) - 1; i >= 0; i-- {
		row := triangle[i*(i+1)/2:][:i+1]
		x[i] = floats.Dot(row, x[:i+1])
	}
}

// placeAt returns a place with its own copy of u.
func (g mixture) placeAt(u []float64) place {
	at := place{u: slices.Clone(u), shares: make([]float64, len(g))}
	for range g {
		at.white = append(at.white, make([]float64, len(u)))
	}
	g.locate(&at)
	return at
}

// locate fills in the rest of a place from its point. A component's density is that of
// a t distribution in its whitened coordinates, times the Jacobian of the maps to them.
func (g mixture) locate(at *place) {
	most := math.Inf(-1)
	for k := range g {
		c := &g[k]
		z := at.white[k]
		slopes := 1.0
		for i, u := range at.u {
			score, slope := c.warps[i].score(u)
			z[i] = score
			slopes *= slope
		}
		timesTriangle(c.whiten, z)
		falloff := (tailDegreesOfFreedom + float64(len(z))) / 2 * math.Log(1+floats.Dot(z, z)/tailDegreesOfFreedom)
		at.shares[k] = math.Log(c.weight*slopes) - c.logVolume - falloff // a logarithm, for the moment
		most = max(most, at.shares[k])
	}
	if len(g) == 1 {
		at.shares[0], at.logDensity = 1, most
		return
	}
	for k := range g {
		at.shares[k] = math.Exp(at.shares[k] - most)
	}
	sum := floats.Sum(at.shares)
	floats.Scale(1/sum, at.shares)
	at.logDensity = most + math.Log(sum)
}

// pick returns an index below n with a chance in proportion to its weight.
func pick(n int, total float64, weight func(int) float64, random *rand.Rand) int {
	left := total * random.Float64()
	for k := range n - 1 {
		left -= weight(k)
		if left < 0 {
			return k
		}
	}
	return n - 1
}

// owner draws the component that a place came from.
func (g mixture) owner(at *place, random *rand.Rand) int {
	return pick(len(g), 1, func(k int) float64 { return at.shares[k] }, random)
}

// byWeight draws a component by its weight.
func (g mixture) byWeight(random *rand.Rand) int {
	return pick(len(g), 1, func(k int) float64 { return g[k].weight }, random)
}

// narrowAxis draws a parameter, favouring those whose range the mixture covers least.
func (g mixture) narrowAxis(random *rand.Rand) int {
	covariance := g[g.byWeight(random)].moments.covariance
	narrowness := make([]float64, covariance.SymmetricDim())
	for i := range narrowness {
		narrowness[i] = 1 / math.Sqrt(covariance.At(i, i))
	}
	return pick(len(narrowness), floats.Sum(narrowness), func(i int) float64 { return narrowness[i] }, random)
}

// draw writes a point of the component into u.
func (c *component) draw(random *rand.Rand, u []float64) {
	chiSquared := distuv.ChiSquared{K: tailDegreesOfFreedom, Src: random}.Rand()
	size := math.Sqrt(tailDegreesOfFreedom / chiSquared)
	for i := range u {
		u[i] = size * random.NormFloat64()
	}
	c.unwhiten(u)
}

// step writes into u a preconditioned Crank-Nicolson step from the whitened point z. A t distribution
// is a normal of random scale. That scale is drawn given the point and then held, which
// makes the step reversible under the component.
func (c *component) step(z []float64, stride float64, random *rand.Rand, u []float64) {
	chiSquared := distuv.ChiSquared{K: tailDegreesOfFreedom + float64(len(z)), Src: random}.Rand()
	scale := (tailDegreesOfFreedom + floats.Dot(z, z)) / chiSquared
	kept := math.Sqrt(1 - stride*stride)
	fresh := stride * math.Sqrt(scale)
	for i := range u {
		u[i] = kept*z[i] + fresh*random.NormFloat64()
	}
	c.unwhiten(u)
}

// unwhiten turns whitened coordinates into those of the unit scale.
func (c *component) unwhiten(x []float64) {
	timesTriangle(c.root, x)
	for i, score := range x {
		x[i] = c.warps[i].unit(score)
	}
}
