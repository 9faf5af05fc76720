package hrv

import (
	"context"
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/hrv/internal/nonlinear"
)

// Embedding holds the settings of Attractor. The lag is one sample.
type Embedding struct {
	Dimension int // how many consecutive values make a point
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

func (e Embedding) usable() bool {
	stepsRise := e.FirstStep >= 0 && e.LastStep > e.FirstStep && e.LastStep <= longestOrbit
	radiiRise := e.MinRadius > 0 && e.MaxRadius > e.MinRadius
	return e.Dimension >= 1 && e.Theiler >= 0 && stepsRise && radiiRise
}

const (
	// leastPoints guards against an orbit so sparse that its nearest neighbours are not near.
	leastPoints = 500
	// longestOrbit bounds a cost that grows with the square of the length.
	longestOrbit = 10000
)

var attractorNames = []string{Lyapunov, CorrelationDimension, InformationDimension}

// Attractor returns the measures Lyapunov (per sample), CorrelationDimension and
// InformationDimension of x, in which NaN is a gap. A series of over 10,000 values
// gives their medians over equal blocks of at most that many. They are raw
// estimates: Measure drops a dimension above the embedding's, and this does not.
func Attractor(ctx context.Context, x []float64, e Embedding) (Measures, error) {
	if !e.usable() {
		return Measures{}, fmt.Errorf("the embedding %+v needs a dimension, and steps and radii that rise", e)
	}
	blocks := make([]Measures, max(1, (len(x)+longestOrbit-1)/longestOrbit))
	for k := range blocks {
		lo, hi := equalPart(len(x), k, len(blocks))
		blocks[k] = attractorOfBlock(ctx, x[lo:hi], e)
		if err := ctx.Err(); err != nil {
			return Measures{}, err
		}
	}
	return Median(blocks), nil
}

// equalPart returns the bounds of the k-th of so many nearly equal parts of n values.
func equalPart(n, k, parts int) (lo, hi int) {
	return k * n / parts, (k + 1) * n / parts
}

func attractorOfBlock(ctx context.Context, x []float64, e Embedding) Measures {
	m := newMeasures(len(attractorNames))
	orbit := nonlinear.Embed(x, e.Dimension, e.Theiler)
	if orbit.Len() < leastPoints {
		reason := fmt.Sprintf("needs %d stretches of %d neighbouring values that vary, has %d",
			leastPoints, e.Dimension, orbit.Len())
		m.null(reason, attractorNames...)
		return m
	}
	exponent := orbit.Lyapunov(ctx, e.FirstStep, e.LastStep)
	m.set(Lyapunov, exponent, "too few points have a neighbour that can be followed")
	dimension := orbit.CorrelationDimension(ctx, e.MinRadius, e.MaxRadius)
	m.set(CorrelationDimension, dimension, "fewer than 5 radii hold 10 pairs of points")
	m.set(InformationDimension, orbit.InformationDimension(ctx), "too few distinct points")
	return m
}

// attractor computes the Lyapunov exponent and the two dimensions of the intervals.
func (a *analysis) attractor() {
	if !a.require(a.n, leastPoints, "valid intervals", attractorNames...) {
		return
	}
	if !a.requireVariation(attractorNames...) {
		return
	}
	e := IntervalEmbedding()
	raw, _ := Attractor(a.ctx, a.series.withGaps(a.rr), e) // the caller sees a cancelled ctx itself
	for _, name := range attractorNames {
		v, ok := raw.Get(name)
		isDimension := name != Lyapunov
		switch {
		case !ok:
			a.null(raw.Reason(name), name)
		case isDimension && v > float64(e.Dimension):
			reason := fmt.Sprintf("the estimate exceeds the %d dimensions of the embedding, which noise fills", e.Dimension)
			a.null(reason, name)
		default:
			a.Values[name] = v
		}
	}
}
