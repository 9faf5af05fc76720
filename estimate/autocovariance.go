package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// highestOrder bounds the autoregression, which also needs residualsPerOrder residuals for each order.
	highestOrder      = 8
	residualsPerOrder = 10
	// longestLag bounds the work. Beyond it the noise is taken to be uncorrelated.
	longestLag = 1000
	// strongestPartial caps a partial autocorrelation, which keeps the process stationary.
	strongestPartial = 0.98
	// negligibleCorrelation is the sum of the latest autocorrelations at which the rest are left out.
	negligibleCorrelation = 1e-4
	// biasCorrections is how often the estimate is corrected for the noise that the fit absorbed.
	biasCorrections = 8
)

// noiseAutocovariance estimates the autocovariance of the noise behind a fit's
// residuals, by lag. The columns of basis span the changes that the fit could make to them.
//
// The noise is taken to be an autoregression. A fit absorbs the part of it that lies along
// the basis, which is mostly its slow part, so the residuals understate it. The estimate
// is therefore raised until the residuals that it implies match those observed.
func noiseAutocovariance(residuals []float64, basis *mat.Dense) []float64 {
	n := len(residuals)
	observed := make([]float64, min(highestOrder, n/residualsPerOrder)+1)
	for lag := range observed {
		observed[lag] = floats.Dot(residuals[lag:], residuals[:n-lag]) / float64(n)
	}
	if observed[0] == 0 {
		return observed[:1]
	}
	observed = observed[:orderByBIC(observed, n)+1]

	lags := min(n, longestLag)
	corrected := slices.Clone(observed)
	for range biasCorrections {
		gamma, _ := autoregression(corrected, lags)
		for lag, expected := range residualAutocovariance(gamma, basis, len(observed)) {
			corrected[lag] = gamma[lag] + observed[lag] - expected
		}
	}
	gamma, _ := autoregression(corrected, lags)
	return gamma
}

// orderByBIC returns the order of the autoregression that has the least Bayesian
// information criterion, given the first autocovariances of n values.
func orderByBIC(observed []float64, n int) (best int) {
	leastBIC := math.Inf(1)
	for order := range observed {
		_, innovation := autoregression(observed[:order+1], 0)
		bic := float64(n)*math.Log(innovation) + float64(order)*math.Log(float64(n))
		if bic < leastBIC {
			best, leastBIC = order, bic
		}
	}
	return best
}

// autoregression fits the given first autocovariances by the Levinson-Durbin
// recursion. It returns the process's autocovariance, up to lags values or until
// it has died away, and the variance of its innovations.
func autoregression(first []float64, lags int) (gamma []float64, innovation float64) {
	gamma = []float64{first[0]}
	innovation = first[0]
	var phi []float64 // the coefficients, by lag from 1
	predict := func() (sum float64) {
		for j, c := range phi {
			sum += c * gamma[len(gamma)-1-j]
		}
		return sum
	}
	for _, g := range first[1:] {
		partial := (g - predict()) / innovation
		partial = min(max(partial, -strongestPartial), strongestPartial)
		gamma = append(gamma, predict()+partial*innovation)
		reversed := slices.Clone(phi)
		slices.Reverse(reversed)
		floats.AddScaled(phi, -partial, reversed)
		phi = append(phi, partial)
		innovation = innovation * (1 - partial*partial)
	}
	stillCorrelated := func() bool {
		latest := gamma[len(gamma)-len(phi):]
		return floats.Norm(latest, 1) > negligibleCorrelation*gamma[0]
	}
	for len(gamma) < lags && stillCorrelated() {
		gamma = append(gamma, predict())
	}
	return gamma, innovation
}

// toeplitzTimes returns S m, where S_ij = gamma[|i-j|].
func toeplitzTimes(gamma []float64, m *mat.Dense) *mat.Dense {
	rows, columns := m.Dims()
	out := mat.NewDense(rows, columns, nil)
	for i := range rows {
		for j := max(0, i-len(gamma)+1); j < min(rows, i+len(gamma)); j++ {
			floats.AddScaled(out.RawRowView(i), gamma[max(i-j, j-i)], m.RawRowView(j))
		}
	}
	return out
}

// residualAutocovariance returns the expected sample autocovariance of
// (I - QQ') e, for noise e of autocovariance gamma and Q = basis.
func residualAutocovariance(gamma []float64, basis *mat.Dense, lags int) []float64 {
	n, _ := basis.Dims()
	sq := toeplitzTimes(gamma, basis)
	var qsq, rest mat.Dense
	qsq.Mul(basis.T(), sq)
	rest.Mul(basis, &qsq)
	rest.Sub(sq, &rest)
	expected := make([]float64, lags)
	for k := range expected {
		// Entry (i, i+k) of S - Q (SQ)' - (SQ - QQ'SQ) Q'.
		for i := range n - k {
			absorbedLeft := floats.Dot(basis.RawRowView(i), sq.RawRowView(i+k))
			absorbedRight := floats.Dot(rest.RawRowView(i), basis.RawRowView(i+k))
			expected[k] += gamma[k] - absorbedLeft - absorbedRight
		}
		expected[k] /= float64(n)
	}
	return expected
}
