package repeatability

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/reports/internal/linear"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// sample holds the fits of those people who have two or more, since one fit shows nothing of repeatability.
type sample struct {
	fits   []Fit
	person []int // the number of each fit's person, from 0
	people int
}

func sampleOf(fits []Fit, usable func(Fit) bool) (s sample) {
	counts := map[string]int{}
	numbers := map[string]int{}
	for _, fit := range fits {
		if usable(fit) {
			counts[fit.Subject]++
		}
	}
	for _, fit := range fits {
		if counts[fit.Subject] < 2 || !usable(fit) {
			continue
		}
		if _, known := numbers[fit.Subject]; !known {
			numbers[fit.Subject] = len(numbers)
		}
		s.fits = append(s.fits, fit)
		s.person = append(s.person, numbers[fit.Subject])
	}
	s.people = len(numbers)
	return s
}

func (s sample) parameter() []float64 {
	return s.scaled(func(fit Fit) float64 { return fit.Value })
}

func (s sample) measure(name string) []float64 {
	return s.scaled(func(fit Fit) float64 {
		if x, ok := fit.Measures.Get(name); ok {
			return x
		}
		return math.NaN()
	})
}

// scaled returns one number for each fit, or their logarithms if all are positive.
func (s sample) scaled(of func(Fit) float64) []float64 {
	x := make([]float64, len(s.fits))
	for i, fit := range s.fits {
		x[i] = of(fit)
	}
	if slices.Min(x) > 0 {
		for i := range x {
			x[i] = math.Log(x[i])
		}
	}
	return x
}

// beyond is the ICC of what a regression on the predictors leaves of the parameter.
func (s sample) beyond(predictors [][]float64) stats.Estimate {
	// A remainder under a hundredth of the parameter's spread is taken for the search's rounding.
	// However well that repeats, nothing remains. The limit is a judgement.
	const negligible = 0.01
	y := s.parameter()
	rest := linear.Fit(y, predictors...).Residuals
	if stat.StdDev(rest, nil) < negligible*stat.StdDev(y, nil) {
		return stats.Estimate{}
	}
	return icc(rest, s.person)
}
