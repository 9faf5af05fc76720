package estimate

// The covariance matrix adaptation evolution strategy (CMA-ES) keeps a normal
// distribution N(mean, sigma^2 C) of promising points. In each generation it:
//
//  1. draws lambda points from that distribution, and scores them as one batch;
//  2. moves the mean to a weighted mean of the better half;
//  3. lengthens the step size sigma if the recent moves point the same way, and shortens it if they cancel;
//  4. stretches C along those moves, so that it comes to follow the cost's valley.
//
// It uses only the order of the costs, so it suits a rough cost, but it needs many points.
// The notation is that of Hansen's tutorial (arXiv:1604.00772), and the weights are
// all positive. It samples an unbounded space, which Bound.wrap maps into the bounds.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// leastVarianceRatio is that of C's shortest axis to its longest. Below it, rounding spoils C.
const leastVarianceRatio = 1e-14

func cmaes(s *search) Stop {
	if s.ask(s.start) == nil {
		return Budget
	}
	if !s.findScorable() {
		return Infeasible
	}
	n := len(s.Bounds)
	lambda := 4 + int(3*math.Log(float64(n)))
	if s.Lanes > 1 { // round up to fill the lanes
		lambda = (lambda + s.Lanes - 1) / s.Lanes * s.Lanes
	}
	c := newStrategy(convert(s.Bounds, s.best.X, Bound.unwrap), s.Spread, lambda)

	// The search has converged if the generations' best costs stay the same for this many.
	window := 10 + 30*n/lambda
	var recent []float64
	for range s.MaxIterations {
		z, y, x := c.sample(lambda, s.random)
		scores := s.ask(convertAll(s.Bounds, x, Bound.wrap)...)
		if scores == nil {
			break
		}
		costs := costsOf(scores)
		order := make([]int, lambda)
		floats.ArgsortStable(costs, order) // this sorts the costs too
		if math.IsInf(costs[0], 1) {
			// No point could be scored, so there is nothing to rank. Draw back to the best point so far.
			c.mean = convert(s.Bounds, s.best.X, Bound.unwrap)
			c.sigma /= 2
		} else if !c.adapt(z, y, order) {
			return Converged
		}
		recent = append(recent, costs[0])
		if len(recent) > window {
			recent = recent[1:]
			if s.negligible(slices.Max(recent), slices.Min(recent)) {
				return Converged
			}
		}
		if c.sigma*slices.Max(c.d) <= s.Resolution {
			return Converged
		}
	}
	return Budget
}

// strategy is the search distribution N(mean, sigma^2 C), with C = B D^2 B'.
type strategy struct {
	mean  []float64
	sigma float64
	c     *mat.SymDense
	b     *mat.Dense // the eigenvectors of C
	d     []float64  // the roots of its eigenvalues, in rising order
	// The evolution paths are fading sums of the mean's moves. One adapts sigma, and the other C.
	pathSigma, pathC []float64
	generation       int

	weights []float64 // of the better half of a generation, best first; they sum to 1
	muEff   float64   // the effective number of points in that weighted mean
	cSigma  float64   // the rate at which pathSigma fades
	dSigma  float64   // the damping of sigma's changes
	cC      float64   // the rate at which pathC fades
	c1, cMu float64   // the rates at which C learns from pathC, and from one generation's points
}

func newStrategy(mean []float64, sigma float64, lambda int) *strategy {
	dim := len(mean)
	c := &strategy{
		mean:      mean,
		sigma:     sigma,
		c:         mat.NewSymDense(dim, nil),
		b:         mat.NewDense(dim, dim, nil),
		d:         make([]float64, dim),
		pathSigma: make([]float64, dim),
		pathC:     make([]float64, dim),
	}
	for i := range dim {
		c.c.SetSym(i, i, 1)
		c.b.Set(i, i, 1)
		c.d[i] = 1
	}
	for i := range lambda / 2 {
		c.weights = append(c.weights, math.Log(float64(lambda+1)/2)-math.Log(float64(i+1)))
	}
	floats.Scale(1/floats.Sum(c.weights), c.weights)
	n := float64(dim)
	mu := 1 / floats.Dot(c.weights, c.weights)
	c.muEff = mu
	c.cSigma = (mu + 2) / (n + mu + 5)
	c.dSigma = 1 + 2*max(0, math.Sqrt((mu-1)/(n+1))-1) + c.cSigma
	c.cC = (4 + mu/n) / (n + 4 + 2*mu/n)
	c.c1 = 2 / ((n+1.3)*(n+1.3) + mu)
	c.cMu = min(1-c.c1, 2*(mu-2+1/mu)/((n+2)*(n+2)+mu))
	return c
}

// rotate returns B z.
func (c *strategy) rotate(z []float64) []float64 {
	out := make([]float64, len(z))
	for i := range out {
		out[i] = floats.Dot(c.b.RawRowView(i), z)
	}
	return out
}

// sample draws a generation: standard normals z, the steps y = B D z, and the points x = mean + sigma y.
func (c *strategy) sample(lambda int, random *rng.Stream) (z, y, x [][]float64) {
	dim := len(c.mean)
	z = make([][]float64, lambda)
	y = make([][]float64, lambda)
	x = make([][]float64, lambda)
	for k := range z {
		z[k] = make([]float64, dim)
		for i := range z[k] {
			z[k][i] = random.Normal()
		}
		y[k] = c.rotate(floats.MulTo(make([]float64, dim), c.d, z[k]))
		x[k] = floats.AddScaledTo(make([]float64, dim), c.mean, c.sigma, y[k])
	}
	return z, y, x
}

// adapt learns from the samples, best first in order. It reports false once C
// is too ill-conditioned to go on.
func (c *strategy) adapt(z, y [][]float64, order []int) bool {
	dim := len(c.mean)
	n := float64(dim)
	zMean := make([]float64, dim)
	yMean := make([]float64, dim)
	for k, w := range c.weights {
		floats.AddScaled(zMean, w, z[order[k]])
		floats.AddScaled(yMean, w, y[order[k]])
	}
	floats.AddScaled(c.mean, c.sigma, yMean)

	// p_sigma <- (1 - c_sigma) p_sigma + sqrt(c_sigma (2 - c_sigma) mu_eff) C^(-1/2) <y>
	floats.Scale(1-c.cSigma, c.pathSigma)
	floats.AddScaled(c.pathSigma, math.Sqrt(c.cSigma*(2-c.cSigma)*c.muEff), c.rotate(zMean))
	// sigma grows if the path is longer than a standard normal vector is on average.
	expectedLength := math.Sqrt(n) * (1 - 1/(4*n) + 1/(21*n*n))
	length := floats.Norm(c.pathSigma, 2) / expectedLength
	c.sigma *= math.Exp(c.cSigma / c.dSigma * (length - 1))

	// p_c <- (1 - c_c) p_c + h_sigma sqrt(c_c (2 - c_c) mu_eff) <y>
	c.generation++
	keep := 1 - c.c1 - c.cMu
	floats.Scale(1-c.cC, c.pathC)
	// h_sigma is 0 while sigma is growing fast, which keeps C from growing with it.
	builtUp := math.Sqrt(1 - math.Pow(1-c.cSigma, 2*float64(c.generation)))
	hSigma := length/builtUp < 1.4+2/(n+1)
	if hSigma {
		floats.AddScaled(c.pathC, math.Sqrt(c.cC*(2-c.cC)*c.muEff), yMean)
	} else {
		keep += c.c1 * c.cC * (2 - c.cC)
	}

	// C <- keep C + c_1 p_c p_c' + c_mu sum of w_k y_k y_k'
	c.c.ScaleSym(keep, c.c)
	c.c.SymRankOne(c.c, c.c1, mat.NewVecDense(dim, c.pathC))
	for k, w := range c.weights {
		c.c.SymRankOne(c.c, c.cMu*w, mat.NewVecDense(dim, y[order[k]]))
	}
	return c.decompose()
}

// decompose finds B and D from C. It reports false if C is too ill-conditioned.
func (c *strategy) decompose() bool {
	var eigen mat.EigenSym
	if !eigen.Factorize(c.c, true) {
		return false
	}
	eigen.VectorsTo(c.b)
	variances := eigen.Values(nil)
	for i, v := range variances {
		c.d[i] = math.Sqrt(v)
	}
	longest := len(variances) - 1
	// Steps beyond the period of Bound.wrap would only sample it at random.
	c.sigma = min(c.sigma, 1/c.d[longest])
	return variances[0] > leastVarianceRatio*variances[longest]
}
