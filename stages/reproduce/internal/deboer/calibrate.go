package deboer

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// calibration is a vagal gain (ms/mmHg) and one scale for both noises, and how the search for them ended.
type calibration struct {
	a0, noise float64
	steps     int
	converged bool
}

// The dissertation's SDs of the noise, which a scale of 1 gives.
const (
	intervalNoise = 25 // ms
	pressureNoise = 2  // mmHg
)

func (c calibration) settings() []string {
	return []string{
		fmt.Sprint("a0=", c.a0),
		fmt.Sprint("sI=", intervalNoise*c.noise),
		fmt.Sprint("sP=", pressureNoise*c.noise),
	}
}

// moved returns c with the logarithms of its two values changed by the given amounts.
func (c calibration) moved(lnA0, lnNoise float64) calibration {
	c.a0 *= math.Exp(lnA0)
	c.noise *= math.Exp(lnNoise)
	return c
}

// The settings of Newton's method, in natural logarithms. The first three are
// those of the independent implementation that the tests compare with.
const (
	differenceStep = 1e-4
	tolerance      = 1e-6
	longestStep    = 0.5
	// mostSteps is ample, as a search that converges takes three or four.
	mostSteps = 12
	// With a handful of trials there may be no solution where the model is stable.
	// The search gives up before it passes these values.
	mostA0, mostNoise = 30, 2
)

// calibrate matches the group's mean I_LF and I_HF to the "Real" column. That is two
// equations in two unknowns, which Newton's method solves on the logarithms. Every
// point is simulated with the same noise, so that the equations are smooth.
func calibrate(ctx context.Context, o paper.Options, g group) (calibration, error) {
	residuals := func(at calibration) (r [2]float64, err error) {
		subjects, err := simulate(ctx, o, "fit", append(g.settings(), at.settings()...)...)
		for k := range r {
			r[k] = math.Log(subjects.bandMean(k) / g.real[k])
		}
		return r, err
	}
	fit := calibration{a0: 9, noise: 0.6}
	for {
		r, err := residuals(fit)
		fit.converged = max(math.Abs(r[lf]), math.Abs(r[hf])) < tolerance
		if err != nil || fit.converged || fit.steps == mostSteps {
			return fit, err
		}
		byA0, errA0 := residuals(fit.moved(differenceStep, 0))
		byNoise, errNoise := residuals(fit.moved(0, differenceStep))
		if err := errors.Join(errA0, errNoise); err != nil {
			return fit, err
		}
		next := fit.moved(newtonStep(r, byA0, byNoise))
		stable := next.a0 < mostA0 && next.noise < mostNoise
		if !stable {
			return fit, nil
		}
		fit = next
		fit.steps++
	}
}

// newtonStep returns the change that would bring the residuals r to zero if they were linear,
// shortened to longestStep. byA0 and byNoise are the residuals one differenceStep along each parameter.
func newtonStep(r, byA0, byNoise [2]float64) (lnA0, lnNoise float64) {
	// The Jacobian is [a b; c d].
	a := (byA0[lf] - r[lf]) / differenceStep
	b := (byNoise[lf] - r[lf]) / differenceStep
	c := (byA0[hf] - r[hf]) / differenceStep
	d := (byNoise[hf] - r[hf]) / differenceStep
	determinant := a*d - b*c
	lnA0 = (b*r[hf] - d*r[lf]) / determinant
	lnNoise = (c*r[lf] - a*r[hf]) / determinant
	scale := min(1, longestStep/max(math.Abs(lnA0), math.Abs(lnNoise)))
	return scale * lnA0, scale * lnNoise
}
