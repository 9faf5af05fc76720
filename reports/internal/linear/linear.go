// Package linear fits a linear model by ordinary least squares, as R's lm does.
//
// The response and the predictors are centred, which accounts for the intercept. The
// predictors X are then decomposed as QR, one at a time, by modified Gram-Schmidt. That
// order lets a predictor that adds nothing to the earlier ones be dropped. The
// coefficients are R⁻¹Qᵀy, and their covariance is s² R⁻¹R⁻ᵀ, where s² is the residual variance.
package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// Model is y = intercept + the sum of each predictor times its coefficient, fitted.
type Model struct {
	Residuals []float64
	// Freedom is the residual degrees of freedom.
	Freedom int

	places       []int // of each predictor among the coefficients, or -1 if it was dropped
	coefficients mat.VecDense
	// inverse is that of R in the centred predictors' QR decomposition.
	inverse mat.TriDense
}

// redundant is the share of a predictor that must remain beside the earlier ones, as in R.
const redundant = 1e-7

// Fit drops each predictor that the intercept and the earlier ones already give.
func Fit(y []float64, predictors ...[]float64) *Model {
	m := &Model{Residuals: centred(y)}
	var units [][]float64     // the columns of Q
	var columns [][]float64   // the columns of R, down to the diagonal
	var projections []float64 // Qᵀy
	for _, predictor := range predictors {
		rest := centred(predictor)
		column := make([]float64, len(units), len(units)+1)
		for k, unit := range units {
			column[k] = floats.Dot(unit, rest)
			floats.AddScaled(rest, -column[k], unit)
		}
		length := floats.Norm(rest, 2)
		addsSomething := length > redundant*floats.Norm(predictor, 2)
		if !addsSomething {
			m.places = append(m.places, -1)
			continue
		}
		floats.Scale(1/length, rest)
		m.places = append(m.places, len(units))
		units = append(units, rest)
		columns = append(columns, append(column, length))
		projection := floats.Dot(rest, m.Residuals)
		projections = append(projections, projection)
		floats.AddScaled(m.Residuals, -projection, rest)
	}
	m.Freedom = len(y) - 1 - len(units)
	if len(units) == 0 {
		return m
	}
	r := mat.NewTriDense(len(units), mat.Upper, nil)
	for j, column := range columns {
		for i, x := range column {
			r.SetTri(i, j, x)
		}
	}
	_ = m.inverse.InverseTri(r) // its diagonal is positive; the error only warns of predictors on unlike scales
	m.coefficients.MulVec(&m.inverse, mat.NewVecDense(len(units), projections))
	return m
}

func centred(x []float64) []float64 {
	x = slices.Clone(x)
	floats.AddConst(-stat.Mean(x, nil), x)
	return x
}

// Kept reports whether a predictor, counted from 0, has a coefficient.
func (m *Model) Kept(predictor int) bool { return m.places[predictor] >= 0 }

// Combination estimates the sum of some kept predictors' coefficients, each times its
// weight, with Student's 95% interval and two-sided p. It needs a degree of freedom.
func (m *Model) Combination(weights map[int]float64) (estimate stats.Estimate, p float64) {
	w := mat.NewVecDense(m.coefficients.Len(), nil)
	for predictor, weight := range weights {
		w.SetVec(m.places[predictor], weight)
	}
	var spread mat.VecDense
	spread.MulVec(m.inverse.T(), w)
	value := mat.Dot(w, &m.coefficients)
	standardError := mat.Norm(&spread, 2) * floats.Norm(m.Residuals, 2) / math.Sqrt(float64(m.Freedom))
	student := distuv.StudentsT{Sigma: 1, Nu: float64(m.Freedom)}
	halfWidth := student.Quantile(1-stats.Alpha/2) * standardError
	estimate = stats.Estimate{Value: value, Low: value - halfWidth, High: value + halfWidth}
	if standardError == 0 {
		return estimate, math.NaN()
	}
	return estimate, 2 * student.CDF(-math.Abs(value)/standardError)
}
