package hrv

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv/internal/nonlinear"
)

// Embedding holds the settings of Attractor. The lag is one sample.
type Embedding struct {
	Dimension int
	Theiler   int // points up to this many samples apart are not neighbours
	// FirstStep and LastStep bound the steps over which divergence is fitted.
	FirstStep, LastStep int
	// MinRadius and MaxRadius bound the correlation sum's radii, in standard deviations.
	MinRadius, MaxRadius float64
}

// IntervalEmbedding returns the settings that Measure uses for beat intervals.
func IntervalEmbedding() Embedding {
	return Embedding{Dimension: 4, Theiler: 10, FirstStep: 1, LastStep: 5, MinRadius: 0.2, MaxRadius: 0.8}
}

const (
	leastPoints = 500
	// longestOrbit bounds a cost that grows with the square of the length.
	longestOrbit = 10000
)

// Attractor returns the measures Lyapunov (per sample), CorrelationDimension and
// InformationDimension of x, in which NaN is a gap. A series of over 10,000 values
// gives their medians over equal blocks of at most that many. They are raw
// estimates: Measure drops a dimension above the embedding's, and this does not.
func Attractor(ctx context.Context, x []float64, e Embedding) (Measures, error) {
	if e.Dimension < 1 || e.Theiler < 0 || e.FirstStep < 0 || e.LastStep <= e.FirstStep || e.LastStep > longestOrbit ||
		!(e.MinRadius > 0 && e.MaxRadius > e.MinRadius) {
		return Measures{}, fmt.Errorf("the embedding %+v needs a dimension, and steps and radii that rise", e)
	}
	blocks := make([]Measures, max(1, (len(x)+longestOrbit-1)/longestOrbit))
	for k := range blocks {
		m := newMeasures(3)
		orbit := nonlinear.Embed(x[k*len(x)/len(blocks):(k+1)*len(x)/len(blocks)], e.Dimension, e.Theiler)
		if orbit.Len() < leastPoints {
			m.null(fmt.Sprintf("needs %d stretches of %d neighbouring values that vary, has %d", leastPoints, e.Dimension, orbit.Len()),
				Lyapunov, CorrelationDimension, InformationDimension)
		} else {
			m.set(Lyapunov, orbit.Lyapunov(ctx, e.FirstStep, e.LastStep), "too few points have a neighbour that can be followed")
			m.set(CorrelationDimension, orbit.CorrelationDimension(ctx, e.MinRadius, e.MaxRadius), "fewer than 5 radii hold 10 pairs of points")
			m.set(InformationDimension, orbit.InformationDimension(ctx), "too few distinct points")
		}
		if err := ctx.Err(); err != nil {
			return Measures{}, err
		}
		blocks[k] = m
	}
	return Median(blocks), nil
}

func (a *analysis) attractor() {
	names := []string{Lyapunov, CorrelationDimension, InformationDimension}
	if !a.has(a.n, leastPoints, "valid intervals", names...) || !a.varies(names...) {
		return
	}
	x := slices.Clone(a.rr)
	for i := range x {
		if !a.series.IsValid(i) {
			x[i] = math.NaN()
		}
	}
	e := IntervalEmbedding()
	m, _ := Attractor(a.ctx, x, e) // the caller sees a cancelled ctx itself
	for _, name := range names {
		switch v, ok := m.Get(name); {
		case !ok:
			a.null(m.Reason(name), name)
		case name != Lyapunov && v > float64(e.Dimension):
			a.null(fmt.Sprintf("the estimate exceeds the %d dimensions of the embedding, which noise fills", e.Dimension), name)
		default:
			a.Values[name] = v
		}
	}
}
