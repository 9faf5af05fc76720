package ipfm

import (
	"context"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
)

// The names of series. A twin is a surrogate: a series with the same values and spectrum, but random phases.
const (
	recorded   = "recording"
	twinSuffix = " twin"
)

// thresholdShares are the strengths at which a varying threshold is tried, so that no one choice decides.
var thresholdShares = []float64{1.0 / 3, 2.0 / 3, 1}

// candidates are the series compared with each recording.
var candidates = []string{
	"fixed", "gauss", "logistic", "feigenbaum", "lorenz",
	"logistic" + twinSuffix, "feigenbaum" + twinSuffix, "lorenz" + twinSuffix, recorded + twinSuffix,
}

// The two distances of a series from its recording, both in percent.
const (
	nonlinearMetric = iota // the mean relative error of the three nonlinear measures
	spectralMetric         // the share of the power that lies in other bins
)

var metricNames = [2]string{nonlinearMetric: "nonlinear measures", spectralMetric: "spectrum"}

// likeness describes one series, and how far it is from its recording.
type likeness struct {
	subject, series string
	share           float64    // one of thresholdShares, or NaN where the series has no varying threshold
	attractor       [3]float64 // the nonlinear measures
	profile         []float64  // the share of the power in each bin
	distance        [2]float64 // by each metric
}

// The profile of a spectrum has bins of 0.01 Hz, up to the end of the HF band at 0.4 Hz.
const binsPerHz, profileBins = 100, 40

func describe(ctx context.Context, s hrv.Series) (l likeness, err error) {
	if l.attractor, err = attractorOf(ctx, beatplot.Valid(s), hrv.IntervalEmbedding()); err != nil {
		return l, err
	}
	spectrum, err := hrv.EstimateSpectrum(s, hrv.Options{})
	for k := range profileBins {
		bin := hrv.Band{Low: float64(k) / binsPerHz, High: float64(k+1) / binsPerHz}
		l.profile = append(l.profile, spectrum.Power(bin))
	}
	floats.Scale(1/floats.Sum(l.profile), l.profile)
	return l, err
}

// compare describes a recording, first, and then every candidate matched to it.
func compare(ctx context.Context, subject string, recording hrv.Series, seed uint64) ([]likeness, error) {
	t, err := newTarget(recording, rng.Derive(seed, "ipfm", subject))
	if err != nil {
		return nil, err
	}
	var all []likeness
	for _, name := range append([]string{recorded}, candidates...) {
		for _, share := range sharesOf(name) {
			s, err := t.series(ctx, name, share)
			if err != nil {
				return nil, err
			}
			l, err := describe(ctx, s)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", name, err)
			}
			l.subject = subject
			l.series = name
			l.share = share
			if name != recorded {
				l.distance = l.distanceFrom(all[0])
			}
			all = append(all, l)
		}
	}
	return all, nil
}

// sharesOf returns the strengths at which the named series is made.
func sharesOf(name string) []float64 {
	source := strings.TrimSuffix(name, twinSuffix)
	if source == recorded || source == "fixed" {
		return []float64{math.NaN()}
	}
	return thresholdShares
}

// series returns the recording itself, or the named candidate as the same recorder would have seen it.
func (t target) series(ctx context.Context, name string, share float64) (hrv.Series, error) {
	switch name {
	case recorded:
		return t.beats, nil
	case recorded + twinSuffix:
		return t.asRecorded(surrogateOf(t.beats, t.seed)), nil
	}
	source, isSurrogate := strings.CutSuffix(name, twinSuffix)
	s, err := t.matched(ctx, source, share, isSurrogate)
	if err != nil {
		return s, fmt.Errorf("the %s threshold cannot be matched to it: %w", source, err)
	}
	return t.asRecorded(s), nil
}

func (l likeness) distanceFrom(recording likeness) (distance [2]float64) {
	for k, want := range recording.attractor {
		distance[nonlinearMetric] += 100 * math.Abs(l.attractor[k]/want-1) / float64(len(measures))
	}
	// Power that is missing from one bin is in excess in another, so the sum counts it twice.
	distance[spectralMetric] = 100 * floats.Distance(l.profile, recording.profile, 1) / 2
	return distance
}

// likenesses holds the result of compare for each recording.
type likenesses [][]likeness

// each returns a value for each recording: the mean over the shares of one kind of series.
func (c likenesses) each(series string, of func(likeness) float64) []float64 {
	values := make([]float64, len(c))
	for i, all := range c {
		n := 0.0
		for _, l := range all {
			if l.series == series {
				values[i] += of(l)
				n++
			}
		}
		values[i] /= n
	}
	return values
}

func (c likenesses) distances(series string, metric int) []float64 {
	return c.each(series, func(l likeness) float64 { return l.distance[metric] })
}
