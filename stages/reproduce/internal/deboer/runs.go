package deboer

import (
	"context"
	"errors"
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

// segmentBeats is the length of a segment in Welch's method. It is SciPy's
// default, which we assume the dissertation kept.
const segmentBeats = 256

// bandEdges are the dissertation's LF and HF bands, in cycles a beat.
var bandEdges = [2]hrv.Band{lf: {Low: 0.05, High: 0.15}, hf: {Low: 0.15, High: 0.35}}

// The positions in a subject's spectra.
const (
	intervalSpectrum = iota
	systolicSpectrum
)

// subject is one run of the model.
type subject struct {
	interval, systolic [2]float64 // the mean density in each band
	alpha              [2]float64 // the root of their ratio, which is the baroreflex sensitivity in ms/mmHg
	sd                 float64    // of the intervals, ms
	spectra            [2][]float64
}

func (s subject) meanAlpha() float64 { return (s.alpha[lf] + s.alpha[hf]) / 2 }

// measure takes Welch's spectra of the beats as they are, in cycles a beat.
func measure(beats hrv.Series) (subject, error) {
	interval, err := hrv.Welch(beats.RR, 1, segmentBeats)
	systolic, errSystolic := hrv.Welch(beats.Systolic, 1, segmentBeats)
	if err := errors.Join(err, errSystolic); err != nil {
		return subject{}, err
	}
	s := subject{sd: stat.StdDev(beats.RR, nil), spectra: [2][]float64{interval.Density, systolic.Density}}
	for k, band := range bandEdges {
		s.interval[k], _ = paper.MeanDensity(interval, band.Low, band.High)
		s.systolic[k], _ = paper.MeanDensity(systolic, band.Low, band.High)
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

// spectraKept is how many subjects keep their whole spectra. It bounds the memory of a large sample.
const spectraKept = 2000

func (s sample) mean(of func(subject) float64) float64 { return stat.Mean(paper.Map(s, of), nil) }

// bandMean is the subjects' mean density of the interval in band k.
func (s sample) bandMean(k int) float64 {
	return s.mean(func(s subject) float64 { return s.interval[k] })
}

// standardError is the standard error of a mean of n subjects in band k.
func (s sample) standardError(k, n int) float64 {
	densities := paper.Map(s, func(s subject) float64 { return s.interval[k] })
	return stat.StdDev(densities, nil) / math.Sqrt(float64(n))
}

// spectrum returns the subjects' mean intervalSpectrum or systolicSpectrum.
func (s sample) spectrum(k int) hrv.Spectrum {
	kept := s[:min(len(s), spectraKept)]
	mean := hrv.Spectrum{Step: 1.0 / segmentBeats, Limit: 0.5, Density: make([]float64, len(s[0].spectra[k]))}
	for _, subject := range kept {
		floats.AddScaled(mean.Density, 1/float64(len(kept)), subject.spectra[k])
	}
	return mean
}
