package estimate

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// Level is the coverage that intervals aim at.
const Level = 0.9

// Uncertainty is a normal approximation around an estimate, on the unit scale.
type Uncertainty struct {
	// Covariance gives a flat direction an SD of one whole range.
	Covariance *mat.SymDense
	// Flat holds unit vectors along which the cost does not change.
	Flat [][]float64
	// Quantile is the number of SDs from the estimate to each end of its interval.
	Quantile float64
}

// SD is parameter i's standard error on the unit scale.
func (u Uncertainty) SD(i int) float64 { return math.Sqrt(max(u.Covariance.At(i, i), 0)) }

// Interval returns the interval of parameter i, estimated as x, within its bound.
func (u Uncertainty) Interval(i int, b Bound, x float64) (low, high float64) {
	reach := u.Quantile * u.SD(i)
	return min(b.Value(b.Unit(x)-reach), x), max(b.Value(b.Unit(x)+reach), x)
}

// Correlation is that between two estimates, or zero if one has no variance.
func (u Uncertainty) Correlation(i, j int) float64 {
	if u.SD(i)*u.SD(j) == 0 {
		return 0
	}
	return min(max(u.Covariance.At(i, j)/(u.SD(i)*u.SD(j)), -1), 1)
}

var errFactorise = errors.New("the cost's derivatives are not finite")

// FromCurvature inverts the Hessian of a negative log likelihood at its minimum x.
// A direction that curves less than a normal with an SD of one range is flat.
func FromCurvature(ctx context.Context, p Problem, x []float64) (Uncertainty, error) {
	second, err := hessian(ctx, p, x)
	if err != nil {
		return Uncertainty{}, err
	}
	curvatures, axes, err := principalAxes(second)
	if err != nil {
		return Uncertainty{}, err
	}
	u := Uncertainty{
		Covariance: mat.NewSymDense(len(x), nil),
		Quantile:   distuv.UnitNormal.Quantile((1 + Level) / 2),
	}
	for k, curvature := range curvatures {
		if curvature < 1 {
			u.Flat = append(u.Flat, mat.Col(nil, k, axes))
		}
		u.Covariance.SymRankOne(u.Covariance, 1/max(curvature, 1), axes.ColView(k))
	}
	return u, nil
}

// principalAxes returns a Hessian's eigenvalues, and its eigenvectors as columns.
func principalAxes(hessian *mat.SymDense) (curvatures []float64, axes *mat.Dense, err error) {
	var eigen mat.EigenSym
	if !eigen.Factorize(hessian, true) {
		return nil, nil, errFactorise
	}
	axes = new(mat.Dense)
	eigen.VectorsTo(axes)
	return eigen.Values(nil), axes, nil
}

// Linear is a least-squares estimate's response to its residuals.
type Linear struct {
	// Flat holds unit vectors along which the residuals do not change.
	Flat [][]float64

	basis *mat.Dense // orthonormal columns that span the Jacobian's; nil if it is zero
	gain  *mat.Dense // from a change along basis to a change in the estimate
	n     int
}

// flatShare is the singular value, as a share of the largest, under which a
// direction is flat. It lies above the error of a smooth cost's differences.
const flatShare = 2e-8

// Linearise prepares to carry the residuals' noise through to the estimate, by the
// singular value decomposition of their Jacobian.
func Linearise(jacobian *mat.Dense) (Linear, error) {
	rows, n := jacobian.Dims()
	var svd mat.SVD
	if !numeric.Finite(mat.Sum(jacobian)) || !svd.Factorize(jacobian, mat.SVDThinU|mat.SVDFullV) {
		return Linear{}, errFactorise
	}
	var left, right mat.Dense
	svd.UTo(&left)
	svd.VTo(&right)
	l := Linear{n: n}
	rank := svd.Rank(flatShare)
	values := svd.Values(nil)
	for k := rank; k < n; k++ {
		l.Flat = append(l.Flat, mat.Col(nil, k, &right))
	}
	if rank > 0 {
		l.basis = mat.DenseCopyOf(left.Slice(0, rows, 0, rank))
		l.gain = mat.NewDense(n, rank, nil)
		l.gain.Apply(func(i, k int, _ float64) float64 { return right.At(i, k) / values[k] }, l.gain)
	}
	return l, nil
}

// WithCovariance carries the residuals' own covariance, known with the given
// degrees of freedom, through to the estimate.
func (l Linear) WithCovariance(residuals mat.Symmetric, freedom float64) Uncertainty {
	var projected mat.Dense
	if l.basis != nil {
		projected.Product(l.basis.T(), residuals, l.basis)
	}
	return l.sandwich(&projected, freedom)
}

// sandwich returns the covariance (J'J)^+ J' S J (J'J)^+ of the estimate, where J is the Jacobian
// and ^+ the pseudo-inverse. It takes the residuals' covariance S projected on the basis.
func (l Linear) sandwich(projected *mat.Dense, freedom float64) Uncertainty {
	u := Uncertainty{
		Covariance: mat.NewSymDense(l.n, nil),
		Flat:       l.Flat,
		Quantile:   distuv.StudentsT{Sigma: 1, Nu: max(freedom, 1)}.Quantile((1 + Level) / 2),
	}
	if l.basis != nil {
		var full mat.Dense
		full.Product(l.gain, projected, l.gain.T())
		u.Covariance = mat.NewSymDense(l.n, full.RawMatrix().Data)
	}
	for _, direction := range l.Flat {
		u.Covariance.SymRankOne(u.Covariance, 1, mat.NewVecDense(l.n, direction))
	}
	return u
}

// WithSeries takes the noise from residuals in time order, which may be
// autocorrelated. If absolute, the estimate minimised their absolute values.
func (l Linear) WithSeries(residuals []float64, absolute bool) Uncertainty {
	if l.basis == nil {
		return l.sandwich(nil, 1)
	}
	gamma := noiseAutocovariance(residuals, l.basis)
	_, rank := l.basis.Dims()
	freedom := float64(len(residuals) - rank)
	variance := gamma[0]
	if variance > 0 {
		// Correlated residuals say less about their variance, by the sum of
		// their squared autocorrelations over all lags of either sign.
		freedom /= 2*floats.Dot(gamma, gamma)/(variance*variance) - 1
		if absolute {
			// The signs of normal noise correlate as (2/pi) asin(rho), and a median
			// has pi/2 times the variance of a mean.
			for k, g := range gamma {
				gamma[k] = variance * math.Asin(min(max(g/variance, -1), 1))
			}
		}
	}
	var projected mat.Dense
	projected.Mul(l.basis.T(), toeplitzTimes(gamma, l.basis))
	return l.sandwich(&projected, freedom)
}
