package fit

// The automatic choice of the parameters to fit, by forward selection.
//
// A parameter's effect is the change in the cost's residuals that its local slopes imply over its range.
//
//  1. Rule out the parameters whose effect is small, and those that the recording gives directly.
//     Of the latter, one that sets mean RR stays free, since a model seldom hits the mean exactly.
//  2. Take from each remaining effect the part that the chosen parameters can also make (Gram-Schmidt).
//     Rule out a parameter of which almost nothing is left, as collinear with them.
//  3. Slopes do not show how far a parameter can carry a model. So try the best candidates in fits to the
//     reference people (panel.go), and take the most influential one unless another fits clearly better.
//  4. Go on from step 2 until the fits are good, gain too little, or have a parameter for each independent measure.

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
	// leastInfluence is the length of an effect under which a parameter is not influential.
	// A length of 1 is an error of 0.5% in mean RR, or of 3% in SDNN or RMSSD.
	leastInfluence = 5.0
	// widestRange caps a range, in natural logarithms, since a slope says little of what lies further away.
	widestRange = 6.0
	// leastIndependentShare is the part of a parameter's effect that those already chosen
	// must be unable to make. It is the sine of the effect's angle to their span.
	leastIndependentShare = 0.01
	// leastOnMean is the local index on mean RR above which a derived parameter may be refined.
	leastOnMean = 0.2
	// leastGain is the factor by which a parameter must lower the reference people's misfit.
	leastGain = 1.1
	// goodMisfit is near enough to need no more parameters.
	goodMisfit = 2.5
)

// effect holds a parameter's effect on each residual, at each operating point.
type effect = [][]float64

// choice is a forward selection in progress. Its slices have an entry for each parameter.
type choice struct {
	params []models.Param
	// effects are what is left of each after the chosen ones, and lengths are those of the whole effects.
	effects []effect
	lengths []float64

	free []string
	why  map[string]string // has a parameter once it is chosen or ruled out
}

// choose returns the parameters to fit, and for every parameter why it is or is not among them.
func (l localStudy) choose(ctx context.Context, workers int) (free []string, why map[string]string, err error) {
	c := choice{params: l.space.Params, effects: l.effects(), why: map[string]string{}}
	for _, e := range c.effects {
		c.lengths = append(c.lengths, largest(e))
	}
	c.ruleOut(l)
	whyNotTheRest, err := c.addWhileHelpful(ctx, newPanel(l.points, workers))
	for _, p := range c.params {
		c.why[p.Name] = cmp.Or(c.why[p.Name], whyNotTheRest)
	}
	return c.free, c.why, err
}

// ruleOut is step 1.
func (c *choice) ruleOut(l localStudy) {
	for i, p := range c.params {
		onMean, _, _ := l.index(i, match.Mean, match.Mean+1)
		setsMean := p.Derived && float64(onMean) > leastOnMean
		switch {
		case l.space.Nominal(i) == 0:
			c.why[p.Name] = "its nominal value is zero, where the normalised index says nothing"
		case setsMean && c.free == nil:
			c.take(p.Name, "sets mean RR, starting from the recording's value")
		case p.Derived:
			c.why[p.Name] = "taken from the recording"
		case c.lengths[i] < leastInfluence:
			c.why[p.Name] = "too little influence over its range"
		}
	}
}

func (c *choice) take(name, why string) {
	c.free = append(c.free, name)
	c.why[name] = why
	removeEffect(c.effects, slices.IndexFunc(c.params, func(p models.Param) bool { return p.Name == name }))
}

// addWhileHelpful is steps 2 to 4. It returns why it took no more.
func (c *choice) addWhileHelpful(ctx context.Context, people panel) (why string, err error) {
	current, err := people.refit(ctx, slices.Clone(c.free))
	if err != nil {
		return "", err
	}
	for len(c.free) < match.Independent {
		candidates := c.candidates()
		hasSome := len(c.free) > 0
		if hasSome && current.misfit() < goodMisfit {
			return "not needed: the chosen ones reach the reference people's measures", nil
		}
		next, err := current.widen(ctx, candidates)
		if err != nil {
			return "", err
		}
		gainsLittle := hasSome && next.misfit()*leastGain > current.misfit()
		if len(candidates) == 0 || gainsLittle {
			return "adds too little to what " + strings.Join(c.free, ", ") + " can do", nil
		}
		c.take(next.free[len(c.free)], fmt.Sprintf("choice %d: lowers the reference people's misfit from %.3g to %.3g",
			len(next.free), current.misfit(), next.misfit()))
		current = next
	}
	return fmt.Sprintf("helps less than the chosen ones, and the measures constrain only %d", match.Independent), nil
}

// candidates rules out the parameters that have become collinear, and returns the rest, the most influential first.
func (c *choice) candidates() (names []string) {
	influence := map[string]float64{}
	for i, p := range c.params {
		switch {
		case c.why[p.Name] != "":
		case largest(c.effects[i]) < leastIndependentShare*c.lengths[i]:
			c.why[p.Name] = "collinear with " + strings.Join(c.free, ", ")
		default:
			names = append(names, p.Name)
			influence[p.Name] = typical(c.effects[i])
		}
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(influence[b], influence[a]) })
	return names
}

// effects returns each parameter's effect.
func (l localStudy) effects() []effect {
	effects := make([]effect, len(l.space.Params))
	for i, b := range l.space.Bounds {
		// The slopes are per relative change, so the range is taken as one too.
		span := math.Log(b.Hi / b.Lo)
		if b.Lo <= 0 {
			span = (b.Hi - b.Lo) / math.Abs(l.space.Nominal(i))
		}
		for _, point := range l.slopes {
			effects[i] = append(effects[i], residualChanges(point.Slopes[i], point.Outputs, min(span, widestRange)))
		}
	}
	return effects
}

// residualChanges turns the normalised slopes of measureView's outputs into the
// changes of the cost's residuals over a span.
func residualChanges(slopes, outputs []float64, span float64) []float64 {
	changes := make([]float64, match.Size)
	for k, slope := range slopes {
		if k >= match.Slow {
			// The output is a band's power, while the residual is its root as a share of SDNN.
			slope *= math.Sqrt(outputs[k]) / 2 / outputs[match.SDNN]
		}
		if !math.IsNaN(slope) {
			changes[k] = slope * span / match.Scales[k]
		}
	}
	return changes
}

// largest is an effect's greatest length at any operating point.
func largest(e effect) (length float64) {
	for _, atPoint := range e {
		length = max(length, floats.Norm(atPoint, 2))
	}
	return length
}

// typical is the geometric mean of an effect's lengths at the operating points.
func typical(e effect) float64 {
	product := 1.0
	for _, atPoint := range e {
		product *= floats.Norm(atPoint, 2)
	}
	return math.Pow(product, 1/float64(len(e)))
}

// removeEffect leaves, of every effect, the part that the chosen parameter cannot make.
func removeEffect(effects []effect, chosen int) {
	for point, direction := range effects[chosen] {
		direction = slices.Clone(direction) // since its own effect is among those changed
		for _, other := range effects {
			removePart(other[point], direction)
		}
	}
}

// removePart leaves the part of x that is at right angles to direction.
func removePart(x, direction []float64) {
	if square := floats.Dot(direction, direction); square > 0 {
		floats.AddScaled(x, -floats.Dot(x, direction)/square, direction)
	}
}
