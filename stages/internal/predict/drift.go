package predict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

const (
	// priorSubjects is the ridge penalty: the drift is learnt as if this many more
	// subjects had shown none.
	priorSubjects = 10
	huberLimit    = 1.345 // robust SDs beyond which a subject's weight falls
	huberPasses   = 6
	madToSD       = 1.4826
	farthest      = 4 // SDs from the cohort beyond which the drift is not extrapolated
	terms         = 3
)

// traits are what a drift depends on: 1, the logarithm of split 1's measure, and
// its slow excess ln(SDNN / sqrt(LF + HF)).
type traits [terms]float64

func traitsOf(first *Vector, m int) traits {
	return traits{1, math.Log(first[m]), math.Log(first[sdnn] / math.Sqrt(first[lf]+first[hf]))}
}

// example is one subject's recorded change from split 1 to split 2.
type example struct {
	subject int
	traits  traits
	change  float64 // ln(split 2 / split 1)
}

// drift is a regression of the recorded change on the traits. It sees no model.
// The zero value is no drift.
type drift struct {
	centre, scale, slope traits
}

// standard centres and scales t. An unknown trait counts as the cohort's mean.
func (d *drift) standard(t traits) traits {
	z := traits{1}
	for j := 1; j < terms; j++ {
		if numeric.Finite(t[j]) {
			z[j] = min(max((t[j]-d.centre[j])*d.scale[j], -farthest), farthest)
		}
	}
	return z
}

// at is the expected ln(split 2 / split 1).
func (d *drift) at(t traits) float64 { return dot(d.slope, d.standard(t)) }

func dot(a, b traits) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// learnDrift fits a ridge regression with Huber's weights. It also sets each
// example's entry of heldOut to the drift that the other examples would give it.
func learnDrift(examples []example, heldOut []float64) drift {
	var d drift
	if len(examples) < distributionFree {
		return d
	}
	for j := 1; j < terms; j++ {
		d.centre[j], d.scale[j] = standardise(examples, j)
	}
	weights := slices.Repeat([]float64{1}, len(examples))
	inverse := d.solve(examples, weights)
	for range huberPasses - 1 {
		d.reweigh(examples, weights)
		inverse = d.solve(examples, weights)
	}
	for i, e := range examples {
		z := d.standard(e.traits)
		leverage := 0.0
		for j := range z {
			leverage += weights[i] * z[j] * dot(inverse[j], z)
		}
		heldOut[e.subject] = e.change - (e.change-dot(d.slope, z))/(1-leverage)
	}
	return d
}

// standardise returns trait j's mean and the reciprocal of its SD, which is zero
// where the trait does not vary.
func standardise(examples []example, j int) (centre, scale float64) {
	var n, squares float64
	for _, e := range examples {
		if x := e.traits[j]; numeric.Finite(x) {
			n++
			step := x - centre
			centre += step / n
			squares += step * (x - centre)
		}
	}
	if squares <= 1e-12*n {
		return centre, 0
	}
	return centre, math.Sqrt(n / squares)
}

// solve sets the slopes, and returns the inverse of the normal matrix.
func (d *drift) solve(examples []example, weights []float64) (inverse [terms]traits) {
	var normal [terms * terms]float64
	var right traits
	for i, e := range examples {
		z := d.standard(e.traits)
		for j := range z {
			right[j] += weights[i] * z[j] * e.change
			for k := range z {
				normal[j*terms+k] += weights[i] * z[j] * z[k]
			}
		}
	}
	ridge := priorSubjects * normal[0] / float64(len(examples))
	for j := range terms {
		normal[j*terms+j] += ridge
	}
	var solved mat.Dense
	_ = solved.Inverse(mat.NewDense(terms, terms, normal[:])) // the ridge keeps it regular
	for j := range inverse {
		inverse[j] = traits(solved.RawRowView(j))
		d.slope[j] = dot(inverse[j], right)
	}
	return inverse
}

func (d *drift) reweigh(examples []example, weights []float64) {
	for i, e := range examples {
		weights[i] = math.Abs(e.change - d.at(e.traits))
	}
	slices.Sort(weights)
	limit := huberLimit * madToSD * weights[len(weights)/2]
	for i, e := range examples {
		weights[i] = 1
		if size := math.Abs(e.change - d.at(e.traits)); size > limit && limit > 0 {
			weights[i] = limit / size
		}
	}
}
