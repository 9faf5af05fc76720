package ipfm

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models/ipfm"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// sources names the model's thresholds: a fixed one, a random one, and three chaotic ones.
var (
	sources        = [...]string{"fixed", "gauss", "logistic", "feigenbaum", "lorenz"}
	chaoticSources = sources[2:]
)

// The positions of the paper's three nonlinear measures, in every triple here.
const (
	lyapunov = iota
	correlationDimension
	informationDimension
)

var (
	measures      = [3]string{hrv.Lyapunov, hrv.CorrelationDimension, hrv.InformationDimension}
	measureLabels = [3]string{"Lyapunov exponent", "correlation dimension", "information dimension"}
)

// attractorOf returns the three measures of x, or why one has no value.
func attractorOf(ctx context.Context, x []float64, e hrv.Embedding) (values [3]float64, err error) {
	m, err := hrv.Attractor(ctx, x, e)
	if err != nil {
		return values, err
	}
	for k, name := range measures {
		var ok bool
		values[k], ok = m.Get(name)
		if !ok {
			return values, fmt.Errorf("no %s: %s", name, m.Reason(name))
		}
	}
	return values, nil
}

// sourceRun is a source at the default parameters.
type sourceRun struct {
	source                    string
	beats                     hrv.Series
	spectrum                  hrv.Spectrum
	mean, sdnn, rmssd, lf, hf float64
	attractor                 [3]float64
}

func defaultRun(ctx context.Context, source string, seed uint64) (sourceRun, error) {
	beats, err := paper.Simulate(ctx, ipfm.New(), seed, "source="+source)
	if err != nil {
		return sourceRun{}, err
	}
	r := sourceRun{source: source, beats: beats}
	r.mean, r.sdnn = stat.MeanStdDev(beats.RR, nil)
	r.rmssd, _ = hrv.Measure(beats, hrv.Options{Only: []string{hrv.RMSSD}}).Get(hrv.RMSSD)
	const segmentBeats = 256
	beatsPerSecond := 1000 / r.mean
	if r.spectrum, err = hrv.Welch(beats.RR, beatsPerSecond, segmentBeats); err != nil {
		return r, err
	}
	power := func(band hrv.Band) float64 {
		mean, bins := paper.MeanDensity(r.spectrum, band.Low, band.High)
		return mean * float64(bins) * r.spectrum.Step
	}
	r.lf = power(lfBand)
	r.hf = power(hfBand)
	r.attractor, err = attractorOf(ctx, beats.RR, hrv.IntervalEmbedding())
	return r, err
}

// knownSystem is a chaotic system whose exponent and dimensions are known.
type knownSystem struct {
	name      string
	source    string // of the model; empty for the Henon map
	embedding hrv.Embedding
	step      float64 // time between samples
	textbook  [3]float64
	// accept is the range that one orbit of 5000 samples may give. It holds the
	// values of an independent implementation from each of 30 starting points.
	accept [3][2]float64
}

var (
	mapEmbedding  = hrv.Embedding{Dimension: 2, Theiler: 10, FirstStep: 1, LastStep: 5, MinRadius: 0.02, MaxRadius: 0.2}
	flowEmbedding = hrv.Embedding{Dimension: 4, Theiler: 10, FirstStep: 10, LastStep: 30, MinRadius: 0.06, MaxRadius: 0.3}

	knownSystems = [...]knownSystem{
		{
			name: "logistic map", source: "logistic", embedding: mapEmbedding, step: 1,
			textbook: [3]float64{0.6931, 1, 1},
			accept:   [3][2]float64{{0.683, 0.703}, {0.85, 1}, {0.97, 1.03}},
		},
		{
			name: "Feigenbaum map", source: "feigenbaum", embedding: mapEmbedding, step: 1,
			textbook: [3]float64{0.405, 1, 1},
			accept:   [3][2]float64{{0.375, 0.435}, {0.81, 1}, {0.96, 1.04}},
		},
		{
			name: "Henon map", embedding: mapEmbedding, step: 1,
			textbook: [3]float64{0.419, 1.21, 1.258},
			accept:   [3][2]float64{{0.397, 0.441}, {1.14, 1.28}, {1.15, 1.30}},
		},
		{
			name: "Lorenz system", source: "lorenz", embedding: flowEmbedding, step: 0.1,
			textbook: [3]float64{0.906, 2.05, 2.06},
			accept:   [3][2]float64{{0.78, 0.98}, {1.90, 2.15}, {1.95, 2.17}},
		},
	}
)

// estimate returns the three measures of 5000 samples, with the exponent per unit of time.
func (s knownSystem) estimate(ctx context.Context) ([3]float64, error) {
	var series []float64
	if s.source == "" {
		series = henonOrbit()
	} else {
		// Without tones an interval is a linear function of the source.
		beats, err := paper.Simulate(ctx, ipfm.New(), 0, "source="+s.source, "a1=0", "a2=0")
		if err != nil {
			return [3]float64{}, err
		}
		series = beats.RR
	}
	values, err := attractorOf(ctx, series, s.embedding)
	values[lyapunov] /= s.step
	return values, err
}

// henonOrbit returns 5000 values of the Hénon map, after it has reached its attractor.
func henonOrbit() (series []float64) {
	const transient, kept = 1000, 5000
	x, y := 0.1, 0.1
	for range transient + kept {
		// The conversions forbid fused multiply-adds, so that every processor follows the same orbit.
		x, y = 1-float64(1.4*x*x)+y, float64(0.3*x)
		series = append(series, x)
	}
	return series[transient:]
}
