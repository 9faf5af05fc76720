// Package paramspace turns a model and a list of free parameters into a problem for package estimate.
//
// A model takes a value for every one of its parameters, while an optimiser knows only a vector of
// those that vary, with a bound on each. A Space converts between the two. It is also the one place
// that says which parameters can be free, how far each is searched and on what scale, and when a
// fitted value counts as lying at its bound.
//
// Three forms of a point occur throughout: v is all of the model's values, x is the vector of the
// free ones, and u is x on the unit scale, which runs from 0 to 1 across each bound.
package paramspace

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
)

// logRatio is the least ratio of a positive range's ends that is searched on a logarithmic
// scale. On a linear one, a search would all but ignore the low end of such a range.
const logRatio = 10

// BoundShare is how near to a bound, on the unit scale, counts as lying at it. A search
// that is pressed against a bound may stop just short of it. The value is a judgement.
const BoundShare = 0.002

// Space maps between a model's values and the vector of those that are free.
type Space struct {
	// Base holds the values of the parameters that are not free, and the nominal values of those that are.
	Base models.Values
	// These have an entry for each free parameter. Index is its position in Base.
	Index  []int
	Params []models.Param
	Bounds []estimate.Bound

	// rooted has the true range of each parameter of which the vector holds the square
	// root, by its place in the vector.
	rooted map[int]estimate.Bound
}

// New returns the space in which the named parameters are free, or says why one of them cannot be.
func New(spec models.Spec, base models.Values, names []string) (Space, error) {
	s := Space{Base: base}
	for _, name := range names {
		i, err := spec.Index(name)
		if err != nil {
			return s, err
		}
		p := spec.Params[i]
		if why := WhyFixed(p); why != "" {
			return s, fmt.Errorf("%s's %s cannot be fitted: it %s", spec.Name, name, why)
		}
		if slices.Contains(s.Index, i) {
			return s, fmt.Errorf("%s is named twice", name)
		}
		bound := Range(p, base[i])
		bound.Log = bound.Lo > 0 && bound.Hi >= logRatio*bound.Lo
		s.Index = append(s.Index, i)
		s.Params = append(s.Params, p)
		s.Bounds = append(s.Bounds, bound)
	}
	return s, nil
}

// OfFit returns the space that a finished fit searched, with the fitted values as its Base.
func OfFit(spec models.Spec, r fitted.Result) (Space, error) {
	var names []string
	for _, p := range r.Parameters {
		names = append(names, p.Name)
	}
	s, err := New(spec, r.Values, names)
	if err != nil {
		return s, err
	}
	for k, p := range r.Parameters {
		// The fit's objective may have had other ranges than the model declares.
		s.Bounds[k] = estimate.Bound{Lo: p.Min, Hi: p.Max, Log: p.Log}
	}
	return s, nil
}

// Whole returns a space whose vectors hold every value. It has no bounds, and serves only to score points.
func Whole(base models.Values) Space {
	s := Space{Base: base}
	for i := range base {
		s.Index = append(s.Index, i)
	}
	return s
}

// WhyFixed says why a parameter cannot be free, in words that follow "it". It is empty if it can.
func WhyFixed(p models.Param) string {
	lo, hi := p.FitBounds()
	switch {
	case p.Setting:
		return "describes the run and not the person"
	case p.Integer || p.Choices != nil:
		return "is not a continuous quantity"
	case !(lo < hi) || math.IsInf(hi-lo, 0):
		return "has no finite range to search"
	}
	return ""
}

// Range is the range in which a parameter is searched, on a linear scale. It is widened to
// hold a start that the model allows but that is unusual, such as a very slow heart's T0.
func Range(p models.Param, start float64) estimate.Bound {
	lo, hi := p.FitBounds()
	if start >= p.Min && start <= p.Max {
		lo = min(lo, start)
		hi = max(hi, start)
	}
	return estimate.Bound{Lo: lo, Hi: hi}
}

// AtBound reports whether x lies at either end of b.
func AtBound(b estimate.Bound, x float64) bool { return math.Abs(b.Unit(x)-0.5) > 0.5-BoundShare }

// UnitCube returns n bounds from 0 to 1.
func UnitCube(n int) []estimate.Bound { return slices.Repeat([]estimate.Bound{{Lo: 0, Hi: 1}}, n) }

// Nominal is the base value of the k-th free parameter.
func (s Space) Nominal(k int) float64 { return s.Base[s.Index[k]] }

// Values returns the base with the vector x put in.
func (s Space) Values(x []float64) models.Values {
	v := slices.Clone(s.Base)
	for k, i := range s.Index {
		v[i] = x[k]
		if b, ok := s.rooted[k]; ok {
			v[i] = min(max(x[k]*x[k], b.Lo), b.Hi)
		}
	}
	return v
}

// ValuesAt returns the values at a point of the unit cube.
func (s Space) ValuesAt(u []float64) models.Values { return s.Values(estimate.FromUnit(s.Bounds, u)) }

// Vector takes the free values from v, and holds them within their bounds.
func (s Space) Vector(v models.Values) []float64 {
	x := make([]float64, len(s.Index))
	for k, i := range s.Index {
		x[k] = v[i]
		if _, ok := s.rooted[k]; ok {
			x[k] = math.Sqrt(max(v[i], 0))
		}
		x[k] = min(max(x[k], s.Bounds[k].Lo), s.Bounds[k].Hi)
	}
	return x
}

// Slope is the change in the k-th free parameter for each unit of its unit scale, where its value is x.
func (s Space) Slope(k int, x float64) float64 {
	b := s.Bounds[k]
	if b.Log {
		return x * math.Log(b.Hi/b.Lo)
	}
	return b.Hi - b.Lo
}

// Objective scores vectors by the values that they stand for.
func (s Space) Objective(evaluate func(context.Context, []models.Values) []models.Score) estimate.Objective {
	return func(ctx context.Context, points [][]float64) []estimate.Score {
		values := make([]models.Values, len(points))
		for i, x := range points {
			values[i] = s.Values(x)
		}
		scores := make([]estimate.Score, len(points))
		for i, score := range evaluate(ctx, values) {
			scores[i] = estimate.Score(score)
		}
		return scores
	}
}

// OnRootScale returns s with square roots in place of logarithms, for a search that matches measures.
//
// Most wide ranges there are of a drive's size. On a logarithmic scale the greater part of such a range is
// a plateau where the drive is too small to matter, and the valleys along which two drives trade off are bent.
func (s Space) OnRootScale() Space {
	s.Bounds = slices.Clone(s.Bounds)
	s.rooted = map[int]estimate.Bound{}
	for k, b := range s.Bounds {
		if b.Log {
			s.rooted[k] = b
			s.Bounds[k] = estimate.Bound{Lo: math.Sqrt(b.Lo), Hi: math.Sqrt(b.Hi)}
		}
	}
	return s
}

// Narrowed limits each range to a share of the base value on either side of it. For a base
// value of zero, the share is of half the range. A share of zero changes nothing.
func (s Space) Narrowed(share float64) Space {
	if share == 0 {
		return s
	}
	s.Bounds = slices.Clone(s.Bounds)
	for k, x := range s.Vector(s.Base) {
		b := s.Bounds[k]
		reach := share * cmp.Or(math.Abs(x), (b.Hi-b.Lo)/2)
		s.Bounds[k] = estimate.Bound{Lo: max(b.Lo, x-reach), Hi: min(b.Hi, x+reach)}
	}
	return s
}

// Varying returns the combinations that depend on a free parameter. Of the others a fit has nothing to say.
func (s Space) Varying(combinations []models.Combination) []models.Combination {
	return slices.DeleteFunc(slices.Clone(combinations), s.isConstant)
}

// isConstant moves each free parameter in turn, and reports whether c never changes.
func (s Space) isConstant(c models.Combination) bool {
	// Any two places on the unit scale would do, if they are not ends or a middle, where terms may vanish or cancel.
	const here, there = 0.37, 0.61
	u := slices.Repeat([]float64{here}, len(s.Bounds))
	for k := range u {
		moved := slices.Clone(u)
		moved[k] = there
		if c.Value(s.ValuesAt(moved)) != c.Value(s.ValuesAt(u)) {
			return false
		}
	}
	return true
}
