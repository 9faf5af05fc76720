package deboer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models/deboer"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// subject is one run. A pair holds the LF and the HF value.
type subject struct {
	interval, systolic, alpha [2]float64 // mean densities, and the root of their ratio
	sd                        float64    // of the intervals, ms
	spectra                   [2][]float64
}

func (s subject) meanAlpha() float64 { return (s.alpha[0] + s.alpha[1]) / 2 }

// measure takes Welch's spectra of the beats as they are, in cycles a beat.
func measure(beats hrv.Series) (subject, error) {
	interval, err := hrv.Welch(beats.RR, 1, 256)
	systolic, errSystolic := hrv.Welch(beats.Systolic, 1, 256)
	if err := errors.Join(err, errSystolic); err != nil {
		return subject{}, err
	}
	s := subject{sd: stat.StdDev(beats.RR, nil), spectra: [2][]float64{interval.Density, systolic.Density}}
	for k, band := range [2][2]float64{{0.05, 0.15}, {0.15, 0.35}} {
		s.interval[k], _ = paper.MeanDensity(interval, band[0], band[1])
		s.systolic[k], _ = paper.MeanDensity(systolic, band[0], band[1])
		s.alpha[k] = math.Sqrt(s.interval[k] / s.systolic[k])
	}
	return s, nil
}

// sample is many subjects with the same parameters.
type sample []subject

// simulate makes o.Trials subjects. The same label gives the same noise.
func simulate(ctx context.Context, o paper.Options, label string, set ...string) (sample, error) {
	all := make(sample, o.Trials)
	return all, parallel.Each(ctx, o.Workers, len(all), func(ctx context.Context, i int) error {
		beats, err := paper.Simulate(ctx, deboer.New(), rng.Derive(o.Seed, "deboer", label, strconv.Itoa(i)), set...)
		if err != nil {
			return err
		}
		all[i], err = measure(beats)
		if i >= spectraKept {
			all[i].spectra = [2][]float64{}
		}
		return err
	})
}

// spectraKept bounds the memory of a large sample.
const spectraKept = 2000

func (s sample) mean(of func(subject) float64) float64 { return stat.Mean(paper.Map(s, of), nil) }

func (s sample) bandMean(k int) float64 {
	return s.mean(func(s subject) float64 { return s.interval[k] })
}

// scatter is the standard error of a mean of n subjects in band k.
func (s sample) scatter(k, n int) float64 {
	return stat.StdDev(paper.Map(s, func(s subject) float64 { return s.interval[k] }), nil) / math.Sqrt(float64(n))
}

// spectrum returns the mean spectrum of the intervals (0) or the systolic pressures (1).
func (s sample) spectrum(k int) hrv.Spectrum {
	kept := s[:min(len(s), spectraKept)]
	mean := hrv.Spectrum{Step: 1.0 / 256, Limit: 0.5, Density: make([]float64, len(s[0].spectra[k]))}
	for _, subject := range kept {
		floats.AddScaled(mean.Density, 1/float64(len(kept)), subject.spectra[k])
	}
	return mean
}

// calibration is a vagal gain and one scale for both noises.
type calibration struct {
	a0, noise float64
	steps     int
	converged bool
}

func (f calibration) settings() []string {
	return []string{fmt.Sprint("a0=", f.a0), fmt.Sprint("sI=", 25*f.noise), fmt.Sprint("sP=", 2*f.noise)}
}

// calibrate matches the group's mean I_LF and I_HF to the "Real" column, by
// Newton's method on the logarithms, with the same noise at every point.
func calibrate(ctx context.Context, o paper.Options, g group) (calibration, error) {
	const h, tolerance, longestStep, mostSteps = 1e-4, 1e-6, 0.5, 12
	fit := calibration{a0: 9, noise: 0.6}
	residuals := func(lnA0, lnNoise float64) (r [2]float64, err error) {
		moved := calibration{a0: fit.a0 * math.Exp(lnA0), noise: fit.noise * math.Exp(lnNoise)}
		sample, err := simulate(ctx, o, "fit", append(g.settings(), moved.settings()...)...)
		for k := range r {
			r[k] = math.Log(sample.bandMean(k) / g.real[k])
		}
		return r, err
	}
	for ; ; fit.steps++ {
		r, err := residuals(0, 0)
		fit.converged = max(math.Abs(r[0]), math.Abs(r[1])) < tolerance
		if err != nil || fit.converged || fit.steps == mostSteps {
			return fit, err
		}
		byA0, errA0 := residuals(h, 0)
		byNoise, errNoise := residuals(0, h)
		if err := errors.Join(errA0, errNoise); err != nil {
			return fit, err
		}
		a := (byA0[0] - r[0]) / h
		b := (byNoise[0] - r[0]) / h
		c := (byA0[1] - r[1]) / h
		d := (byNoise[1] - r[1]) / h
		lnA0 := (b*r[1] - d*r[0]) / (a*d - b*c)
		lnNoise := (c*r[0] - a*r[1]) / (a*d - b*c)
		scale := min(1, longestStep/max(math.Abs(lnA0), math.Abs(lnNoise)))
		a0 := fit.a0 * math.Exp(scale*lnA0)
		noise := fit.noise * math.Exp(scale*lnNoise)
		// A handful of trials can have no solution where the model is stable.
		if !(a0 < 30 && noise < 2) {
			return fit, nil
		}
		fit.a0, fit.noise = a0, noise
	}
}
