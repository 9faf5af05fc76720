package reproduce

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
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/deboer"
)

// runWith simulates a model at its defaults, changed by assignments of the form name=value.
func runWith(ctx context.Context, m models.Model, seed uint64, set ...string) (hrv.Series, error) {
	spec := m.Spec()
	values := spec.Defaults()
	if err := spec.Set(values, set...); err != nil {
		return hrv.Series{}, err
	}
	out, err := m.Simulate(ctx, models.Run{Values: values, Seed: seed})
	return out.Beats, err
}

// meanDensity is the mean of the bins from lo up to but not including hi.
func meanDensity(s hrv.Spectrum, lo, hi float64) (mean float64, bins int) {
	bin := func(f float64) int { return min(len(s.Density), int(math.Ceil((f-1e-9)/s.Step))) }
	return stat.Mean(s.Density[bin(lo):bin(hi)], nil), bin(hi) - bin(lo)
}

// deboerSubject is one run. A pair holds the LF and the HF value.
type deboerSubject struct {
	interval, systolic, alpha [2]float64 // mean densities, and the root of their ratio
	sd                        float64    // of the intervals, ms
	spectra                   [2][]float64
}

func (s deboerSubject) meanAlpha() float64 { return (s.alpha[0] + s.alpha[1]) / 2 }

// deboerMeasure takes Welch's spectra of the beats as they are, in cycles a beat.
func deboerMeasure(beats hrv.Series) (deboerSubject, error) {
	interval, err := hrv.Welch(beats.RR, 1, 256)
	systolic, errSystolic := hrv.Welch(beats.Systolic, 1, 256)
	if err := errors.Join(err, errSystolic); err != nil {
		return deboerSubject{}, err
	}
	s := deboerSubject{sd: stat.StdDev(beats.RR, nil), spectra: [2][]float64{interval.Density, systolic.Density}}
	for k, band := range [2][2]float64{{0.05, 0.15}, {0.15, 0.35}} {
		s.interval[k], _ = meanDensity(interval, band[0], band[1])
		s.systolic[k], _ = meanDensity(systolic, band[0], band[1])
		s.alpha[k] = math.Sqrt(s.interval[k] / s.systolic[k])
	}
	return s, nil
}

// deboerSample is many subjects with the same parameters.
type deboerSample []deboerSubject

// deboerRuns makes o.Trials subjects. The same label gives the same noise.
func deboerRuns(ctx context.Context, o Options, label string, set ...string) (deboerSample, error) {
	const batch = 100
	sample := make(deboerSample, o.Trials)
	err := parallel.Each(ctx, o.Workers, (len(sample)+batch-1)/batch, func(ctx context.Context, b int) error {
		for i := b * batch; i < min((b+1)*batch, len(sample)); i++ {
			beats, err := runWith(ctx, deboer.New(), rng.Derive(o.Seed, "deboer", label, strconv.Itoa(i)), set...)
			if err != nil {
				return err
			}
			if sample[i], err = deboerMeasure(beats); err != nil {
				return err
			}
			if i >= deboerSpectraKept {
				sample[i].spectra = [2][]float64{}
			}
		}
		return nil
	})
	return sample, err
}

// deboerSpectraKept bounds the memory of a large sample.
const deboerSpectraKept = 2000

func (s deboerSample) values(of func(deboerSubject) float64) []float64 {
	values := make([]float64, len(s))
	for i, subject := range s {
		values[i] = of(subject)
	}
	return values
}

func (s deboerSample) mean(of func(deboerSubject) float64) float64 {
	return stat.Mean(s.values(of), nil)
}

// band returns the mean and the standard deviation of I_LF (0) or I_HF (1).
func (s deboerSample) band(k int) (mean, sd float64) {
	return stat.MeanStdDev(s.values(func(s deboerSubject) float64 { return s.interval[k] }), nil)
}

// spectrum returns the mean spectrum of the intervals (0) or the systolic pressures (1).
func (s deboerSample) spectrum(k int) hrv.Spectrum {
	kept := s[:min(len(s), deboerSpectraKept)]
	mean := hrv.Spectrum{Step: 1.0 / 256, Limit: 0.5, Density: make([]float64, len(s[0].spectra[k]))}
	for _, subject := range kept {
		floats.AddScaled(mean.Density, 1/float64(len(kept)), subject.spectra[k])
	}
	return mean
}

// deboerFit is a vagal gain and one scale for both noises.
type deboerFit struct {
	a0, noise float64
	steps     int
	converged bool
}

func (f deboerFit) settings() []string {
	return []string{fmt.Sprint("a0=", f.a0), fmt.Sprint("sI=", 25*f.noise), fmt.Sprint("sP=", 2*f.noise)}
}

// deboerFitGroup matches the group's mean I_LF and I_HF to the "Real" column, by
// Newton's method on the logarithms, with the same noise at every point.
func deboerFitGroup(ctx context.Context, o Options, g deboerGroup) (deboerFit, error) {
	const h, tolerance, longestStep, mostSteps = 1e-4, 1e-6, 0.5, 12
	fit := deboerFit{a0: 9, noise: 0.6}
	residuals := func(lnA0, lnNoise float64) (r [2]float64, err error) {
		moved := deboerFit{a0: fit.a0 * math.Exp(lnA0), noise: fit.noise * math.Exp(lnNoise)}
		sample, err := deboerRuns(ctx, o, "fit", append(g.settings(), moved.settings()...)...)
		for k := range r {
			mean, _ := sample.band(k)
			r[k] = math.Log(mean / g.real[k])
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
		a, b, c, d := (byA0[0]-r[0])/h, (byNoise[0]-r[0])/h, (byA0[1]-r[1])/h, (byNoise[1]-r[1])/h
		lnA0, lnNoise := (b*r[1]-d*r[0])/(a*d-b*c), (c*r[0]-a*r[1])/(a*d-b*c)
		scale := min(1, longestStep/max(math.Abs(lnA0), math.Abs(lnNoise)))
		a0, noise := fit.a0*math.Exp(scale*lnA0), fit.noise*math.Exp(scale*lnNoise)
		// A handful of trials can have no solution where the model is stable.
		if !(a0 < 30 && noise < 2) {
			return fit, nil
		}
		fit.a0, fit.noise = a0, noise
	}
}
