package stats

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// Correlation is a coefficient with its interval, and the p of its being zero.
// R needs 3 pairs and variation in both; its interval needs 4.
type Correlation struct {
	N int
	R Estimate
	P float64
}

// Pearson returns the linear correlation, with Fisher's interval and Student's p.
func Pearson(x, y []float64) Correlation {
	x, y = complete(x, y)
	return correlate(x, y, func(float64) float64 { return 1 })
}

// Spearman returns the rank correlation. Its interval is Bonett and Wright's
// (2000), and p is from Student's t, which is rough below ten pairs.
func Spearman(x, y []float64) Correlation {
	x, y = complete(x, y)
	x, _ = midRanks(x, nil)
	y, _ = midRanks(y, nil)
	return correlate(x, y, func(r float64) float64 { return 1 + r*r/2 })
}

// correlate takes the variance of atanh(r) to be inflation(r)/(n-3).
func correlate(x, y []float64, inflation func(r float64) float64) Correlation {
	c := Correlation{N: len(x), R: withoutInterval(math.NaN()), P: math.NaN()}
	if c.N < 3 || !numeric.Varies(x) || !numeric.Varies(y) {
		return c
	}
	r := min(max(stat.Correlation(x, y, nil), -1), 1)
	n := float64(c.N)
	c.R.Value = r
	if math.IsNaN(r) {
		return c
	}
	t := math.Abs(r) * math.Sqrt((n-2)/(1-r*r))
	c.P = 2 * student(n-2).CDF(-t)
	if c.N > 3 {
		half := z95 * math.Sqrt(inflation(r)/(n-3))
		c.R.Low = math.Tanh(math.Atanh(r) - half)
		c.R.High = math.Tanh(math.Atanh(r) + half)
	}
	return c
}

func student(freedom float64) distuv.StudentsT { return distuv.StudentsT{Sigma: 1, Nu: freedom} }

// Regression is the least-squares line y = Intercept + Slope·x. The P of its
// Correlation is also that of the slope's being zero.
type Regression struct {
	Correlation
	Slope, Intercept Estimate
}

// Regress fits a straight line. It needs two different x, and 3 pairs for intervals.
func Regress(x, y []float64) Regression {
	x, y = complete(x, y)
	r := Regression{Pearson(x, y), withoutInterval(math.NaN()), withoutInterval(math.NaN())}
	if !numeric.Varies(x) {
		return r
	}
	a, b := stat.LinearRegression(x, y, nil, false)
	r.Intercept.Value = a
	r.Slope.Value = b
	if len(x) < 3 {
		return r
	}
	n := float64(len(x))
	meanX := stat.Mean(x, nil)
	var sxx, squaredErrors float64
	for i := range x {
		residual := y[i] - a - b*x[i]
		squaredErrors += residual * residual
		sxx += (x[i] - meanX) * (x[i] - meanX)
	}
	// Each half-width is Student's t times a standard error, which is a multiple of the residuals' SD.
	tSD := student(n-2).Quantile(1-Alpha/2) * math.Sqrt(squaredErrors/(n-2))
	halfA := tSD * math.Sqrt(1/n+meanX*meanX/sxx)
	halfB := tSD / math.Sqrt(sxx)
	r.Intercept = Estimate{a, a - halfA, a + halfA}
	r.Slope = Estimate{b, b - halfB, b + halfB}
	return r
}
