package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// cmaes is the covariance matrix adaptation evolution strategy with positive
// weights, in the notation of Hansen's tutorial (arXiv:1604.00772). It samples
// an unbounded space that Bound.wrap maps into the bounds.
func cmaes(s *search) Stop {
	if s.ask(s.start) == nil {
		return Budget
	}
	if !s.rescue() {
		return Infeasible
	}
	n := len(s.Bounds)
	lambda := 4 + int(3*math.Log(float64(n)))
	if s.Lanes > 1 {
		lambda = (lambda + s.Lanes - 1) / s.Lanes * s.Lanes
	}
	c := newStrategy(convert(s.Bounds, s.best.X, Bound.unwrap), s.Spread, lambda)
	var recent []float64 // each generation's best cost
	for range s.MaxIterations {
		z := make([][]float64, lambda)
		y := make([][]float64, lambda)
		x := make([][]float64, lambda)
		for k := range z {
			z[k] = make([]float64, n)
			for i := range z[k] {
				z[k][i] = s.random.Normal()
			}
			y[k] = c.shape(z[k])
			x[k] = floats.AddScaledTo(make([]float64, n), c.mean, c.sigma, y[k])
		}
		scores := s.ask(convertAll(s.Bounds, x, Bound.wrap)...)
		if scores == nil {
			break
		}
		costs := costsOf(scores)
		order := make([]int, lambda)
		floats.ArgsortStable(costs, order)
		if math.IsInf(costs[0], 1) {
			// Nothing to rank: draw back to the best point so far.
			c.mean = convert(s.Bounds, s.best.X, Bound.unwrap)
			c.sigma = c.sigma / 2
		} else if !c.adapt(z, y, order) {
			return Converged
		}
		recent = append(recent, costs[0])
		if window := 10 + 30*n/lambda; len(recent) > window {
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
	mean, pathSigma, pathC []float64
	sigma                  float64
	c                      *mat.SymDense
	b                      *mat.Dense
	d                      []float64
	generation             int

	weights                            []float64
	muEff, cSigma, dSigma, cC, c1, cMu float64
}

func newStrategy(mean []float64, sigma float64, lambda int) *strategy {
	dim := len(mean)
	c := &strategy{
		mean: mean, sigma: sigma, pathSigma: make([]float64, dim), pathC: make([]float64, dim),
		c: mat.NewSymDense(dim, nil), b: mat.NewDense(dim, dim, nil), d: make([]float64, dim),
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

// shape returns y = B D z.
func (c *strategy) shape(z []float64) []float64 {
	return c.rotate(floats.MulTo(make([]float64, len(z)), c.d, z))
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
	length := floats.Norm(c.pathSigma, 2) / (math.Sqrt(n) * (1 - 1/(4*n) + 1/(21*n*n)))
	c.sigma *= math.Exp(c.cSigma / c.dSigma * (length - 1))

	// p_c <- (1 - c_c) p_c + h_sigma sqrt(c_c (2 - c_c) mu_eff) <y>
	c.generation++
	keep := 1 - c.c1 - c.cMu
	floats.Scale(1-c.cC, c.pathC)
	if length/math.Sqrt(1-math.Pow(1-c.cSigma, 2*float64(c.generation))) < 1.4+2/(n+1) {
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
	var eigen mat.EigenSym
	if !eigen.Factorize(c.c, true) {
		return false
	}
	eigen.VectorsTo(c.b)
	variances := eigen.Values(nil)
	for i, v := range variances {
		c.d[i] = math.Sqrt(v)
	}
	// Steps beyond the period of Bound.wrap would only sample it at random.
	c.sigma = min(c.sigma, 1/c.d[dim-1])
	return variances[0] > 1e-14*variances[dim-1]
}
