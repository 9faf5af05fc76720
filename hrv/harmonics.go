package hrv

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/circle"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// This file fits a constant and n harmonics of a phase by least squares.
//
// With x the phase in radians, the design has 2n+1 columns: 1, cos x, -sin x,
// cos 2x, -sin 2x, and so on. A product of two columns is a sum of two harmonics,
// so the normal equations need only the sums of exp(ikx) and of y exp(ikx).
//
// They are solved here by Cholesky's method in fixed arrays. A fit of a model
// solves thousands of them, and gonum's solver takes longer than the sums do.

const mostColumns = 2*BreathHarmonics + 1

// leastPivotShare rejects phases that leave a hole in the breath, where the
// harmonics would amplify noise. Evenly spread phases make each harmonic's pivot
// half of their number.
const leastPivotShare = 0.02

// harmonicFit is the outcome of the fit.
type harmonicFit struct {
	harmonics [BreathHarmonics]complex128
	explained float64 // the mean square of the fitted values
}

// fitHarmonics fits y by n harmonics of the phase, which is in cycles.
func fitHarmonics(phase, y []float64, n int) (fit harmonicFit, ok bool) {
	count := float64(len(phase))
	var equations normalEquations
	equations.build(phase, y, n)
	if !equations.factor(leastPivotShare * count) {
		return fit, false
	}
	// The forward substitution leaves the coordinates of y on orthonormal columns.
	coordinates := equations.right[:equations.size]
	fit.explained = floats.Dot(coordinates, coordinates) / count
	coefficients := equations.backSubstitute()
	for k := range n {
		fit.harmonics[k] = complex(coefficients[2*k+1], coefficients[2*k+2])
	}
	return fit, numeric.Finite(fit.explained)
}

// normalEquations holds the lower triangle of X'X, and X'y.
type normalEquations struct {
	size  int
	lower [mostColumns][mostColumns]float64
	right [mostColumns]float64
}

// designColumn says that column j of the design is the real part of unit exp(ikx).
func designColumn(j int) (k int, unit complex128) {
	k = (j + 1) / 2
	if j > 0 && j%2 == 0 {
		return k, 1i
	}
	return k, 1
}

func (e *normalEquations) build(phase, y []float64, n int) {
	var plain [mostColumns]complex128            // the sums of exp(ikx), for k up to 2n
	var weighted [BreathHarmonics + 1]complex128 // the sums of y exp(ikx), for k up to n
	plain[0] = complex(float64(len(phase)), 0)
	for i, p := range phase {
		value := y[i]
		weighted[0] += complex(value, 0)
		step := circle.At(p)
		below, turn := complex(1, 0), step // exp(i(k-1)x) and exp(ikx)
		for k := 1; k <= n; k++ {
			weighted[k] += complex(value*real(turn), value*imag(turn))
			plain[2*k-1] += turn * below
			plain[2*k] += turn * turn
			below, turn = turn, turn*step
		}
	}

	e.size = 2*n + 1
	for row := range e.size {
		k, rowUnit := designColumn(row)
		e.right[row] = real(rowUnit * weighted[k])
		for column := range row + 1 {
			// Re(a) Re(b) = Re(a (b + conj b)) / 2
			m, unit := designColumn(column)
			e.lower[row][column] = real(rowUnit*(unit*plain[k+m]+cmplx.Conj(unit)*plain[k-m])) / 2
		}
	}
}

// factor replaces the triangle by its Cholesky factor L, and the right side r by
// the solution of Lz = r. It fails at a pivot that does not exceed the least.
func (e *normalEquations) factor(leastPivot float64) bool {
	for j := range e.size {
		row := &e.lower[j]
		for l := range j {
			row[l] = (row[l] - floats.Dot(row[:l], e.lower[l][:l])) / e.lower[l][l]
		}
		pivot := row[j] - floats.Dot(row[:j], row[:j])
		if !(pivot > leastPivot) {
			return false
		}
		row[j] = math.Sqrt(pivot)
		e.right[j] = (e.right[j] - floats.Dot(row[:j], e.right[:j])) / row[j]
	}
	return true
}

// backSubstitute returns the coefficients of the columns, after factor.
func (e *normalEquations) backSubstitute() []float64 {
	for j := e.size - 1; j >= 0; j-- {
		e.right[j] /= e.lower[j][j]
		floats.AddScaled(e.right[:j], -e.right[j], e.lower[j][:j])
	}
	return e.right[:e.size]
}
