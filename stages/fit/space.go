package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// logRatio is the least ratio of a positive range's ends that is searched on a logarithmic scale.
const logRatio = 10

// space maps between a model's values and the vector of those that vary.
type space struct {
	base   models.Values
	index  []int
	params []models.Param
	bounds []estimate.Bound
	// rooted has the true range of each parameter for which the vector holds the square root, by its place there.
	rooted map[int]estimate.Bound
}

// CheckFree reports the first of the names that the model cannot fit.
func CheckFree(spec models.Spec, names []string) error {
	if isAuto(names) {
		return nil
	}
	_, err := newSpace(spec, spec.Defaults(), names)
	return err
}

// Variable lists the parameters that can be fitted and ranked.
func Variable(spec models.Spec) []string {
	var names []string
	for _, p := range spec.Params {
		if whyFixed(p) == "" {
			names = append(names, p.Name)
		}
	}
	return names
}

func whyFixed(p models.Param) string {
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

// withRanges returns the parameters with other bounds for a fit.
func withRanges(params []models.Param, ranges map[string][2]float64) []models.Param {
	params = slices.Clone(params)
	for i, p := range params {
		if r, ok := ranges[p.Name]; ok {
			params[i].FitMin, params[i].FitMax = r[0], r[1]
		}
	}
	return params
}

// withNominal returns the start with other nominal values for those free parameters that the user has not set.
func withNominal(spec models.Spec, start models.Values, free []string, nominal map[string]float64) models.Values {
	v := slices.Clone(start)
	for i, p := range spec.Params {
		if x, ok := nominal[p.Name]; ok && v[i] == p.Default && slices.Contains(free, p.Name) {
			v[i] = x
		}
	}
	return v
}

func newSpace(spec models.Spec, base models.Values, names []string) (space, error) {
	s := space{base: base}
	for _, name := range names {
		i, err := spec.Index(name)
		if err != nil {
			return s, err
		}
		p := spec.Params[i]
		if why := whyFixed(p); why != "" {
			return s, fmt.Errorf("%s's %s cannot be fitted: it %s", spec.Name, name, why)
		}
		if slices.Contains(s.index, i) {
			return s, fmt.Errorf("%s is named twice", name)
		}
		lo, hi := p.FitBounds()
		// A start that is allowed but unusual, such as a very slow heart's T0, stays within reach.
		if base[i] >= p.Min && base[i] <= p.Max {
			lo, hi = min(lo, base[i]), max(hi, base[i])
		}
		s.index = append(s.index, i)
		s.params = append(s.params, p)
		s.bounds = append(s.bounds, estimate.Bound{Lo: lo, Hi: hi, Log: lo > 0 && hi >= logRatio*lo})
	}
	return s, nil
}

// wholeSpace has every value in its vectors, and no bounds.
func wholeSpace(base models.Values) space {
	s := space{base: base}
	for i := range base {
		s.index = append(s.index, i)
	}
	return s
}

// values returns the base with the vector x put in.
func (s space) values(x []float64) models.Values {
	v := slices.Clone(s.base)
	for k, i := range s.index {
		v[i] = x[k]
		if b, ok := s.rooted[k]; ok {
			v[i] = min(max(x[k]*x[k], b.Lo), b.Hi)
		}
	}
	return v
}

// vector takes the varying values from v, held within their bounds.
func (s space) vector(v models.Values) []float64 {
	x := make([]float64, len(s.index))
	for k, i := range s.index {
		x[k] = v[i]
		if _, ok := s.rooted[k]; ok {
			x[k] = math.Sqrt(max(v[i], 0))
		}
		x[k] = min(max(x[k], s.bounds[k].Lo), s.bounds[k].Hi)
	}
	return x
}

// onRootScale returns s with square roots in place of logarithms, for a search that matches measures.
//
// Most wide ranges there are of a drive's size. On a logarithmic scale the greater part of such a range is
// a plateau where the drive is too small to matter, and the valleys along which two drives trade off are bent.
func (s space) onRootScale() space {
	s.bounds = slices.Clone(s.bounds)
	s.rooted = map[int]estimate.Bound{}
	for k, b := range s.bounds {
		if b.Log {
			s.rooted[k], s.bounds[k] = b, estimate.Bound{Lo: math.Sqrt(b.Lo), Hi: math.Sqrt(b.Hi)}
		}
	}
	return s
}

// slope is the change in parameter k per unit of its search scale, at x.
func (s space) slope(k int, x float64) float64 {
	b := s.bounds[k]
	if b.Log {
		return x * math.Log(b.Hi/b.Lo)
	}
	return b.Hi - b.Lo
}

// objective scores vectors by the values that they stand for.
func (s space) objective(evaluate evaluator) estimate.Objective {
	return func(ctx context.Context, points [][]float64) []estimate.Score {
		values := make([]models.Values, len(points))
		for i, x := range points {
			values[i] = s.values(x)
		}
		scores := make([]estimate.Score, len(points))
		for i, score := range evaluate(ctx, values) {
			scores[i] = estimate.Score(score)
		}
		return scores
	}
}

// narrowed limits each range to a share of the base value on either side, or for
// a value of zero to that share of the range. A share of zero changes nothing.
func (s space) narrowed(share float64) space {
	if share == 0 {
		return s
	}
	s.bounds = slices.Clone(s.bounds)
	for k, x := range s.vector(s.base) {
		b := s.bounds[k]
		reach := share * cmp.Or(math.Abs(x), (b.Hi-b.Lo)/2)
		s.bounds[k] = estimate.Bound{Lo: max(b.Lo, x-reach), Hi: min(b.Hi, x+reach)}
	}
	return s
}

// fromUnit returns the values at a point of the unit cube.
func (s space) fromUnit(u []float64) models.Values { return s.values(s.vectorAt(u)) }

// vectorAt returns the vector at a point of the unit cube.
func (s space) vectorAt(u []float64) []float64 {
	x := make([]float64, len(u))
	for k, b := range s.bounds {
		x[k] = b.Value(u[k])
	}
	return x
}

// units is the inverse of vectorAt.
func (s space) units(x []float64) []float64 {
	u := make([]float64, len(x))
	for k, b := range s.bounds {
		u[k] = b.Unit(x[k])
	}
	return u
}

// varying returns the combinations that depend on a parameter of the space. Of the
// others a fit has nothing to say.
func (s space) varying(combinations []models.Combination) []models.Combination {
	somewhere := slices.Repeat([]float64{0.37}, len(s.bounds))
	return slices.DeleteFunc(slices.Clone(combinations), func(c models.Combination) bool {
		for k := range somewhere {
			moved := slices.Clone(somewhere)
			moved[k] = 0.61
			if c.Value(s.fromUnit(moved)) != c.Value(s.fromUnit(somewhere)) {
				return false
			}
		}
		return true
	})
}
