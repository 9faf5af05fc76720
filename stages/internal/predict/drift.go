package predict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// The drift of a measure x is a regression over subjects:
//
//	ln(x2 / x1) = b0 + b1 ln(x1) + b2 ln(SDNN1 / sqrt(LF1 + HF1))
//
// where 1 and 2 are the splits. The last term is high when much of the variance is slow.
// The form was chosen on nsr2db and Fantasia, so they are no independent test of it.
//
// The predictors are standardised, and the slopes are found by iteratively reweighted
// least squares: Huber's weights keep one wild subject from setting the drift, and a
// ridge penalty draws it towards none in a small cohort.

const (
	// priorSubjects is the ridge penalty: the drift is learnt as if this many more
	// subjects had shown none.
	priorSubjects = 10
	// huberLimit is the residual, in robust SDs, beyond which a subject's weight
	// falls. It is the usual one, which keeps 95% of the efficiency for normal errors.
	huberLimit = 1.345
	// huberPasses is the number of times that the regression is solved. There is no test of
	// convergence; the number is a judgement.
	huberPasses = 6
	// madToSD turns the median absolute value of normal errors into their SD.
	madToSD = 1.4826
	// farthestSDs from the cohort's mean is where a predictor is cut off, so that
	// the drift is not extrapolated to a subject unlike all the others.
	farthestSDs = 4
	// leastVariance is that under which a predictor differs only by rounding.
	leastVariance = 1e-12
	// terms counts the constant and the two predictors.
	terms = 3
)

// predictors are the regression's three terms for one subject, or a number for each term.
type predictors [terms]float64

func predictorsOf(first *Vector, m int) predictors {
	slowExcess := first[sdnn] / math.Sqrt(first[lf]+first[hf])
	return predictors{1, math.Log(first[m]), math.Log(slowExcess)}
}

func dot(a, b predictors) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// change is one subject's recorded change from split 1 to split 2.
type change struct {
	subject    int
	predictors predictors
	logRatio   float64 // ln(split 2 / split 1)
}

// drift is the regression for one measure. It sees no model. The zero value is no drift.
type drift struct {
	mean, inverseSD predictors // of each predictor over the cohort
	slope           predictors
}

// standardised returns x in SDs from the cohort's mean. An unknown predictor counts as that mean.
func (d *drift) standardised(x predictors) predictors {
	z := predictors{1}
	for j := 1; j < terms; j++ {
		if numeric.Finite(x[j]) {
			sds := (x[j] - d.mean[j]) * d.inverseSD[j]
			z[j] = min(max(sds, -farthestSDs), farthestSDs)
		}
	}
	return z
}

// at is the expected ln(split 2 / split 1).
func (d *drift) at(x predictors) float64 { return dot(d.slope, d.standardised(x)) }

// learnDrift fits the regression. It also sets each subject's entry of heldOut to the
// drift that the other subjects would give it.
func learnDrift(changes []change, heldOut []float64) drift {
	var d drift
	if len(changes) < distributionFree {
		return d
	}
	for j := 1; j < terms; j++ {
		d.mean[j], d.inverseSD[j] = meanAndInverseSD(changes, j)
	}
	weights := slices.Repeat([]float64{1}, len(changes))
	inverse := d.solve(changes, weights)
	for range huberPasses - 1 {
		d.setHuberWeights(changes, weights)
		inverse = d.solve(changes, weights)
	}

	// A subject's residual from the regression without it is its residual / (1 - leverage),
	// where its leverage is w z' N⁻¹ z for the normal matrix N. So no regression is repeated.
	for i, c := range changes {
		z := d.standardised(c.predictors)
		leverage := 0.0
		for j := range z {
			leverage += weights[i] * z[j] * dot(inverse[j], z)
		}
		residual := c.logRatio - dot(d.slope, z)
		heldOut[c.subject] = c.logRatio - residual/(1-leverage)
	}
	return d
}

// meanAndInverseSD describes predictor j, by Welford's method. The inverse is zero
// where the predictor does not vary, which takes it out of the regression.
func meanAndInverseSD(changes []change, j int) (mean, inverseSD float64) {
	var n, squares float64
	for _, c := range changes {
		x := c.predictors[j]
		if !numeric.Finite(x) {
			continue
		}
		n++
		deviation := x - mean
		mean += deviation / n
		squares += deviation * (x - mean)
	}
	if squares <= leastVariance*n {
		return mean, 0
	}
	return mean, math.Sqrt(n / squares)
}

// solve sets the slopes to N⁻¹ Z'Wy, with the normal matrix N = Z'WZ + ridge·I. It returns N⁻¹.
func (d *drift) solve(changes []change, weights []float64) (inverse [terms]predictors) {
	var normal [terms * terms]float64
	var rightSide predictors
	for i, c := range changes {
		z := d.standardised(c.predictors)
		for j := range z {
			rightSide[j] += weights[i] * z[j] * c.logRatio
			for k := range z {
				normal[j*terms+k] += weights[i] * z[j] * z[k]
			}
		}
	}
	// The first entry is the sum of the weights, so each prior subject has the mean weight.
	ridge := priorSubjects * normal[0] / float64(len(changes))
	for j := range terms {
		normal[j*terms+j] += ridge
	}
	var solved mat.Dense
	_ = solved.Inverse(mat.NewDense(terms, terms, normal[:])) // the ridge keeps it regular
	for j := range inverse {
		inverse[j] = predictors(solved.RawRowView(j))
		d.slope[j] = dot(inverse[j], rightSide)
	}
	return inverse
}

// setHuberWeights gives each subject the weight min(1, limit / |residual|).
func (d *drift) setHuberWeights(changes []change, weights []float64) {
	residual := func(c change) float64 { return math.Abs(c.logRatio - d.at(c.predictors)) }
	sorted := weights // which serve as working space until they are set
	for i, c := range changes {
		sorted[i] = residual(c)
	}
	slices.Sort(sorted)
	limit := huberLimit * madToSD * sorted[len(sorted)/2]

	for i, c := range changes {
		weights[i] = 1
		if size := residual(c); size > limit && limit > 0 {
			weights[i] = limit / size
		}
	}
}
