package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit/internal/match"
)

// The limits of the choice.
const (
	// leastInfluence is the change in the cost's residuals, over a parameter's
	// range, under which it is not influential.
	leastInfluence = 5.0
	// widestRange caps a range, in natural logarithms, beyond which a slope says little.
	widestRange = 6.0
	// leastOwnShare is the part of a parameter's effect that those already chosen
	// must be unable to make: the sine of its angle to their span.
	leastOwnShare = 0.01
	// leastOnMean is the index on mean RR above which a derived parameter may be refined.
	leastOnMean = 0.2
	// leastGain is the factor by which a parameter must lower the reference people's misfit.
	leastGain = 1.1
	// goodMisfit is near enough to need no more parameters.
	goodMisfit = 2.5
)

// choose takes parameters one by one. The local index rules out those without
// influence and those collinear with the ones taken. Slopes do not show how far a
// parameter can carry a model, so the most influential of the rest is taken only if
// no other brings the model clearly nearer to the reference people's measures.
func (l localStudy) choose(ctx context.Context, workers int) (free []string, why map[string]string, err error) {
	effects := l.effects()
	whole := make([]float64, len(effects))
	for i := range whole {
		whole[i] = largest(effects[i])
	}
	why = map[string]string{}
	for i, p := range l.space.params {
		onMean, _, _ := l.index(i, match.Mean, match.Mean+1)
		switch {
		case l.space.base[l.space.index[i]] == 0:
			why[p.Name] = "its nominal value is zero, where the normalised index says nothing"
		case p.Derived && float64(onMean) > leastOnMean && free == nil:
			free = []string{p.Name}
			why[p.Name] = "sets mean RR, starting from the recording's value"
			removeEffect(effects, i)
		case p.Derived:
			why[p.Name] = "taken from the recording"
		case whole[i] < leastInfluence:
			why[p.Name] = "too little influence over its range"
		}
	}
	current, err := newPanel(l.points, workers).refit(ctx, free)
	rest := fmt.Sprintf("helps less than the chosen ones, and the measures constrain only %d", match.Independent)
	for err == nil && len(free) < match.Independent {
		var candidates []string
		own := map[string]float64{}
		for i, p := range l.space.params {
			switch {
			case why[p.Name] != "":
			case largest(effects[i]) < leastOwnShare*whole[i]:
				why[p.Name] = "collinear with " + strings.Join(free, ", ")
			default:
				candidates, own[p.Name] = append(candidates, p.Name), typical(effects[i])
			}
		}
		slices.SortStableFunc(candidates, func(a, b string) int { return cmp.Compare(own[b], own[a]) })
		if len(free) > 0 && current.misfit() < goodMisfit {
			rest = "not needed: the chosen ones reach the reference people's measures"
			break
		}
		var next panel
		next, err = current.widen(ctx, candidates)
		if err != nil || len(next.free) == len(free) || len(free) > 0 && next.misfit()*leastGain > current.misfit() {
			rest = "adds too little to what " + strings.Join(free, ", ") + " can do"
			break
		}
		name := next.free[len(free)]
		why[name] = fmt.Sprintf("choice %d: lowers the reference people's misfit from %.3g to %.3g", len(next.free), current.misfit(), next.misfit())
		free, current = next.free, next
		removeEffect(effects, slices.IndexFunc(l.space.params, func(p models.Param) bool { return p.Name == name }))
	}
	for _, p := range l.space.params {
		why[p.Name] = cmp.Or(why[p.Name], rest)
	}
	return free, why, err
}

// effects returns, by parameter and operating point, the change in the cost's
// residuals that the local slopes imply over the parameter's range.
func (l localStudy) effects() [][][]float64 {
	effects := make([][][]float64, len(l.space.params))
	for i, b := range l.space.bounds {
		span := math.Log(b.Hi / b.Lo)
		if b.Lo <= 0 {
			span = (b.Hi - b.Lo) / math.Abs(l.space.base[l.space.index[i]])
		}
		for _, s := range l.slopes {
			effect := make([]float64, match.Size)
			for k, slope := range s.Slopes[i] {
				if k >= match.Slow {
					slope *= math.Sqrt(s.Outputs[k]) / 2 / s.Outputs[match.SDNN]
				}
				if !math.IsNaN(slope) {
					effect[k] = slope * min(span, widestRange) / match.Scales[k]
				}
			}
			effects[i] = append(effects[i], effect)
		}
	}
	return effects
}

// largest is the length of the longest effect.
func largest(effects [][]float64) (length float64) {
	for _, e := range effects {
		length = max(length, floats.Norm(e, 2))
	}
	return length
}

// typical is the geometric mean of the effects' lengths.
func typical(effects [][]float64) float64 {
	product := 1.0
	for _, e := range effects {
		product *= floats.Norm(e, 2)
	}
	return math.Pow(product, 1/float64(len(effects)))
}

// removeEffect leaves, of every effect, the part that the chosen parameter cannot make.
func removeEffect(effects [][][]float64, chosen int) {
	for point, e := range effects[chosen] {
		e = slices.Clone(e)
		for _, other := range effects {
			removePart(other[point], e)
		}
	}
}

// removePart leaves the part of x that is at right angles to direction.
func removePart(x, direction []float64) {
	if square := floats.Dot(direction, direction); square > 0 {
		floats.AddScaled(x, -floats.Dot(x, direction)/square, direction)
	}
}
