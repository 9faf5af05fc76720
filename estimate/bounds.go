package estimate

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// Bound is the range of one parameter, ends included. Methods work on a unit
// scale that runs from 0 at Lo to 1 at Hi. Where an end is infinite, the unit
// scale is the value itself, or its logarithm.
type Bound struct {
	Lo, Hi float64
	Log    bool // search the logarithm
}

func (b Bound) finite() bool { return !math.IsInf(b.Hi-b.Lo, 0) }

// searchable reports whether the bound has a unit scale. A logarithmic scale may
// start at zero only if it has no upper end, since it is then the plain logarithm.
func (b Bound) searchable() bool {
	if !(b.Lo < b.Hi) {
		return false
	}
	wholePositiveLine := b.Lo == 0 && math.IsInf(b.Hi, 1)
	return !b.Log || b.Lo > 0 || wholePositiveLine
}

func allFinite(bounds []Bound) bool {
	return !slices.ContainsFunc(bounds, func(b Bound) bool { return !b.finite() })
}

// withinBounds reports whether x has a coordinate for each bound, and lies within them all.
func withinBounds(bounds []Bound, x []float64) bool {
	return len(x) == len(bounds) && slices.Equal(x, convert(bounds, x, Bound.clamp))
}

// Unit returns x on the unit scale.
func (b Bound) Unit(x float64) float64 {
	switch {
	case b.Log && b.finite():
		return math.Log(x/b.Lo) / math.Log(b.Hi/b.Lo)
	case b.Log:
		return math.Log(x)
	case b.finite():
		return (x - b.Lo) / (b.Hi - b.Lo)
	}
	return x
}

// Value is the inverse of Unit, held within the bound.
func (b Bound) Value(u float64) float64 {
	switch {
	case b.finite() && u >= 1:
		return b.Hi
	case b.Log && b.finite():
		u = b.Lo * math.Pow(b.Hi/b.Lo, u)
	case b.Log:
		u = math.Exp(u)
	case b.finite():
		u = b.Lo + u*(b.Hi-b.Lo)
	}
	return b.clamp(u)
}

func (b Bound) clamp(x float64) float64 { return min(max(x, b.Lo), b.Hi) }

// unitRange returns the ends on the unit scale.
func (b Bound) unitRange() Bound {
	if b.finite() {
		return Bound{Lo: 0, Hi: 1}
	}
	return Bound{Lo: b.Unit(b.Lo), Hi: b.Unit(b.Hi)}
}

// unitEnds returns each bound's lower and upper end on the unit scale.
func unitEnds(bounds []Bound) (lo, hi []float64) {
	for _, b := range bounds {
		ends := b.unitRange()
		lo = append(lo, ends.Lo)
		hi = append(hi, ends.Hi)
	}
	return lo, hi
}

// wrap maps the whole real line smoothly onto the bound, for methods that know
// no bounds. Its slope is 1 in mid-range and 0 at the ends.
func (b Bound) wrap(z float64) float64 {
	if b.finite() {
		z = (1 + math.Sin(2*z)) / 2
	}
	return b.Value(z)
}

// unwrap is an inverse of wrap.
func (b Bound) unwrap(x float64) float64 {
	if b.finite() {
		return math.Asin(min(max(2*b.Unit(x)-1, -1), 1)) / 2
	}
	return b.Unit(x)
}

// convert applies one of Bound's maps to each coordinate.
func convert(bounds []Bound, x []float64, f func(Bound, float64) float64) []float64 {
	out := make([]float64, len(x))
	for i, b := range bounds {
		out[i] = f(b, x[i])
	}
	return out
}

// convertAll is convert for each of several points.
func convertAll(bounds []Bound, points [][]float64, f func(Bound, float64) float64) [][]float64 {
	out := make([][]float64, len(points))
	for i, x := range points {
		out[i] = convert(bounds, x, f)
	}
	return out
}

// Scatter returns n points in a Latin hypercube: each parameter's range is cut into n
// equal strata, and each stratum gets one point. On the unit scale that range extends by
// reach to each side of centre, so a reach of 1 fills finite bounds.
func Scatter(bounds []Bound, centre []float64, reach float64, n int, seed uint64) [][]float64 {
	random := rng.New(seed)
	points := make([][]float64, n)
	for k := range points {
		points[k] = make([]float64, len(bounds))
	}
	for i, b := range bounds {
		u := b.Unit(b.clamp(centre[i]))
		ends := b.unitRange()
		lo := ends.clamp(u - reach)
		hi := ends.clamp(u + reach)
		for k := range points {
			// Stratum k goes to a random point so far, whose own value moves to point k.
			// That shuffles the strata as they are drawn (Fisher and Yates).
			j := random.IntN(k + 1)
			points[k][i] = points[j][i]
			withinStratum := float64(k) + random.Float64()
			points[j][i] = b.Value(lo + (hi-lo)*withinStratum/float64(n))
		}
	}
	return points
}
