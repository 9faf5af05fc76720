package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	highestOrder = 8    // of the autoregression
	longestLag   = 1000 // beyond it the noise is taken to be uncorrelated
	// strongest caps a partial autocorrelation, which keeps the process stationary.
	strongest = 0.98
)

// noiseAutocovariance estimates the autocovariance of the noise behind a fit's
// residuals, as an autoregression whose order BIC chooses. A fit absorbs the
// noise that lies along basis, mostly its slow part, so the estimate is raised
// until the residuals that it implies match those seen.
func noiseAutocovariance(residuals []float64, basis *mat.Dense) []float64 {
	n := len(residuals)
	seen := make([]float64, min(highestOrder, n/10)+1)
	for k := range seen {
		seen[k] = floats.Dot(residuals[k:], residuals[:n-k]) / float64(n)
	}
	if seen[0] == 0 {
		return seen[:1]
	}
	order, best := 0, math.Inf(1)
	for k := range seen {
		_, innovation := autoregression(seen[:k+1], 0)
		if bic := float64(n)*math.Log(innovation) + float64(k)*math.Log(float64(n)); bic < best {
			order, best = k, bic
		}
	}
	seen = seen[:order+1]
	guess := slices.Clone(seen)
	for range 8 {
		gamma, _ := autoregression(guess, min(n, longestLag))
		for k, expected := range residualAutocovariance(gamma, basis, len(seen)) {
			guess[k] = gamma[k] + seen[k] - expected
		}
	}
	gamma, _ := autoregression(guess, min(n, longestLag))
	return gamma
}

// autoregression fits the given first autocovariances by the Levinson-Durbin
// recursion. It returns the process's autocovariance, up to lags values or until
// it has died away, and the variance of its innovations.
func autoregression(first []float64, lags int) (gamma []float64, innovation float64) {
	gamma = []float64{first[0]}
	innovation = first[0]
	var phi []float64
	predict := func() (sum float64) {
		for j, c := range phi {
			sum += c * gamma[len(gamma)-1-j]
		}
		return sum
	}
	for _, g := range first[1:] {
		partial := min(max((g-predict())/innovation, -strongest), strongest)
		gamma = append(gamma, predict()+partial*innovation)
		reversed := slices.Clone(phi)
		slices.Reverse(reversed)
		floats.AddScaled(phi, -partial, reversed)
		phi = append(phi, partial)
		innovation = innovation * (1 - partial*partial)
	}
	for len(gamma) < lags && floats.Norm(gamma[len(gamma)-len(phi):], 1) > 1e-4*gamma[0] {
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
			expected[k] += gamma[k] - floats.Dot(basis.RawRowView(i), sq.RawRowView(i+k)) - floats.Dot(rest.RawRowView(i), basis.RawRowView(i+k))
		}
		expected[k] /= float64(n)
	}
	return expected
}
