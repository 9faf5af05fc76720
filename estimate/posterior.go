package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A Marginal has converged with at least this many effective draws, and an R-hat of at most this.
const (
	LeastEffective = 50
	MostRHat       = 1.1
)

// Posterior holds a sampler's draws.
type Posterior struct {
	// Chains holds, for each chain, its points in order. All have one length.
	Chains [][][]float64
	// Evaluations counts the points proposed, the warm-up's included.
	Evaluations int
	// Marginals are those that Sample found: each parameter's, and then those of SampleOptions.Quantities.
	Marginals []Marginal
}

// Marginal is the posterior of one quantity, with the evidence that its draws can be trusted.
type Marginal struct {
	// RHat compares the halves of the chains: it is 1 where they agree. It is the larger of
	// that of the draws, which sees chains in different places, and that of their distances
	// from the median, which sees chains of different widths. Effective is the number of
	// independent draws that would tell as much. Both are computed on the normal scores of
	// ranks (Vehtari et al. 2021), so that skew and far modes do not upset them.
	RHat, Effective float64

	sorted []float64
}

// Converged reports whether the chains agree and are long enough.
func (m Marginal) Converged() bool { return m.RHat <= MostRHat && m.Effective >= LeastEffective }

// Quantile is the value that a share p of the draws lie below.
func (m Marginal) Quantile(p float64) float64 {
	return stat.Quantile(p, stat.Empirical, m.sorted, nil)
}

// Interval returns a central interval that holds a share Level of the posterior. Short chains
// see too little of the tails, so it holds more of the draws where few are effective.
func (m Marginal) Interval() (low, high float64) {
	tail := (1 - Level) / 2 * m.Effective / (m.Effective + LeastEffective)
	return m.Quantile(tail), m.Quantile(1 - tail)
}

// Parameter is the Marginal of coordinate i.
func (p Posterior) Parameter(i int) Marginal {
	return p.Marginal(func(x []float64) float64 { return x[i] })
}

// Marginal is that of a function of the parameters.
func (p Posterior) Marginal(f func(x []float64) float64) Marginal {
	half := len(p.Chains[0]) / 2
	values := make([]float64, 0, 2*half*len(p.Chains))
	for _, chain := range p.Chains {
		for _, x := range chain[:2*half] {
			values = append(values, f(x))
		}
	}
	draws := ranked(values)
	m := Marginal{sorted: make([]float64, len(draws))}
	for i, d := range draws {
		m.sorted[i] = d.value
	}
	halfChains := slices.Collect(slices.Chunk(values, half)) // they share the memory of values
	scoreRanks(values, draws)
	m.RHat, m.Effective = rHatAndEffective(halfChains)
	scoreRanks(values, folded(draws))
	foldedRHat, _ := rHatAndEffective(halfChains)
	m.RHat = max(m.RHat, foldedRHat)
	return m
}

// rHatAndEffective returns R-hat and the effective number of draws. It centres each chain in place.
//
// R-hat is the root of the variance of all the draws over that within a chain. The effective number
// is the count over the autocorrelation time, for which the autocorrelations are summed
// in pairs for as long as those are positive and falling (Geyer 1992).
func rHatAndEffective(chains [][]float64) (rHat, effective float64) {
	n := float64(len(chains[0]))
	count := float64(len(chains))
	means := make([]float64, len(chains))
	for c, chain := range chains {
		means[c] = stat.Mean(chain, nil)
		floats.AddConst(-means[c], chain)
	}
	covariance := func(lag int) (sum float64) {
		for _, chain := range chains {
			sum += floats.Dot(chain[lag:], chain[:len(chain)-lag])
		}
		return sum / (count * (n - 1))
	}
	within := covariance(0)
	total := within*(n-1)/n + stat.Variance(means, nil)
	switch {
	case total == 0: // a constant
		return 1, n * count
	case within == 0: // every chain is stuck, in different places
		return math.MaxFloat64, count
	}
	time := -1.0
	pair := math.Inf(1)
	for lag := 0; lag+1 < len(chains[0]); lag += 2 {
		pair = min(pair, 2-(2*within-covariance(lag)-covariance(lag+1))/total)
		if pair <= 0 {
			break
		}
		time += 2 * pair
	}
	return math.Sqrt(total / within), n * count / max(time, 1)
}
