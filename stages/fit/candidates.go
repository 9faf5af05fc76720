package fit

// The last step of matching measures: from the ends of the searches to one confirmed point.
//
// The searches know only the coarse cost. The end that leads is therefore scored by a full run, which must
// also stand the model's verification. It may then lose the lead to another end, which gets the same test.
// If the full run differs much from the coarse one, its minimum lies elsewhere, so one more search starts
// there with the difference corrected. This goes on until the lead has nothing left to be tested.

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/paramspace"
)

// candidate is a point that may become the fit.
type candidate struct {
	variant *variant
	values  models.Values
	stop    estimate.Stop
	// coarse is its score by a search run. score is the same until it has had a full run.
	coarse, score estimate.Score
	verified      bool // it has had a full run, which had to stand verification
	corrected     bool // a correcting search has started or ended here, so no other is to
}

// A candidate's cost is raised by a factor and a margin before it is compared.
const (
	// It takes a clear gain to choose a fallback variant over the model's first.
	fallbackFactor, fallbackMargin = 1.05, goodCost
	// It takes a gain above the cost's noise to spend a full run on a rival of a verified point.
	unverifiedFactor, unverifiedMargin = 1.02, 0.05
)

// rank is the cost by which candidates are compared.
func (c *candidate) rank() float64 {
	cost := c.score.Cost
	if c.variant.isFallback {
		cost = fallbackFactor*cost + fallbackMargin
	}
	if !c.verified {
		cost = unverifiedFactor*cost + unverifiedMargin
	}
	return cost
}

func (c *candidate) failed() bool { return math.IsInf(c.score.Cost, 1) }

// The squared distance between a point's full and coarse residuals is about what a corrected search could
// gain. That search is made only if the gain would exceed this share of the cost, plus the margin.
const misledShare, misledMargin = 0.05, 0.1

// wasMisled reports whether the full run differs enough from the search run for its minimum to lie elsewhere.
func (c *candidate) wasMisled() bool {
	if !c.hasBothResiduals() {
		return !math.IsInf(c.coarse.Cost, 1)
	}
	gap := floats.Distance(c.score.Residuals, c.coarse.Residuals, 2)
	return gap*gap > misledShare*c.score.Cost+misledMargin
}

func (c *candidate) hasBothResiduals() bool {
	return c.score.Residuals != nil && c.coarse.Residuals != nil
}

func (c *candidate) result() estimate.Result {
	return estimate.Result{X: c.variant.space.Vector(c.values), Score: c.score, Stop: c.stop}
}

// candidates are those of one fit to measures. A full run costs as much as six search
// runs or more, so it is made only for the start and for a point that leads.
type candidates struct {
	job   *job
	start *candidate
	ends  []*candidate // of the searches, in their order
	all   []*candidate
}

// unscored is the start's cost before its run. It leads only where everything else has failed.
const unscored = 1e300

func newCandidates(j *job, first *variant) *candidates {
	withinBounds := first.space.Values(first.space.Vector(first.centres[0]))
	start := &candidate{variant: first, values: withinBounds, stop: stopNoGain, score: estimate.Score{Cost: unscored}}
	return &candidates{job: j, start: start, all: []*candidate{start}}
}

// add takes in the ends of a variant's searches.
func (f *candidates) add(v *variant, ends []estimate.Result) {
	for _, end := range ends {
		c := &candidate{
			variant: v,
			values:  v.searchSpace.Values(end.X),
			stop:    end.Stop,
			coarse:  end.Score,
			score:   end.Score,
		}
		f.ends = append(f.ends, c)
		f.all = append(f.all, c)
	}
}

// lead is the best candidate so far.
func (f *candidates) lead() *candidate {
	return slices.MinFunc(f.all, func(a, b *candidate) int { return cmp.Compare(a.rank(), b.rank()) })
}

// confirm goes on until the lead is a point whose full run stands verification,
// or none is left. So an optimum that fails gives way to the next.
func (f *candidates) confirm(ctx context.Context) error {
	for ctx.Err() == nil {
		lead := f.lead()
		if lead.failed() {
			// Only search runs work, so look near the best of them for full runs that do.
			lead = slices.MinFunc(f.ends, func(a, b *candidate) int { return cmp.Compare(a.coarse.Cost, b.coarse.Cost) })
		}
		switch {
		case !lead.verified && !lead.failed():
			f.verify(ctx, lead)
		case !lead.corrected && lead.wasMisled():
			if err := f.correct(ctx, lead); err != nil {
				return err
			}
		default:
			return nil
		}
	}
	return ctx.Err()
}

// verify scores c by a full run that must stand the model's verification. The start's full run goes with the first.
func (f *candidates) verify(ctx context.Context, c *candidate) {
	batch := []*candidate{c}
	if c != f.start && f.start.score.Cost == unscored {
		batch = append(batch, f.start)
	}
	points := make([][]float64, len(batch))
	for i, member := range batch {
		points[i] = member.values
	}
	// The batch is not shared among workers, since its first point is treated apart.
	j := f.job
	verifying := paramspace.Whole(c.values).Objective(j.cost.matching.verifyingFirst())
	scores := j.recorded(verifying)(ctx, points)
	for i, cost := range costsOf(scores) {
		batch[i].score = estimate.Score{Cost: cost, Residuals: scores[i].Residuals}
	}
	c.verified = true
}

// correctionSpread is the size of the first steps from a point that is nearly right, on the unit scale.
const correctionSpread = 0.03

// correct searches on from a point where the search runs misled: with search runs that are
// shifted to agree with its full run or, if that failed, with full runs. The end is a new candidate.
func (f *candidates) correct(ctx context.Context, c *candidate) error {
	j := f.job
	s := c.variant.searchSpace
	coarse := j.problemIn(s, j.differenceCost())
	o := j.searchOptions()
	o.Starts = [][]float64{s.Vector(c.values)}
	if c == f.start {
		c.coarse = coarse.Evaluate(ctx, o.Starts)[0]
	}
	p := j.problemIn(s, j.cost.Evaluate)
	if c.hasBothResiduals() {
		shift := slices.Clone(c.score.Residuals)
		floats.Sub(shift, c.coarse.Residuals)
		p.Evaluate = shifted(coarse.Evaluate, shift)
		o.Spread = correctionSpread
	}
	c.corrected = true
	end, err := estimate.Minimise(ctx, p, o)
	if err != nil {
		return err
	}
	f.all = append(f.all, &candidate{
		variant:   c.variant,
		values:    s.Values(end.X),
		stop:      end.Stop,
		score:     end.Score,
		corrected: true,
	})
	return nil
}

// shifted returns the objective with a constant added to each of its residuals.
func shifted(objective estimate.Objective, shift []float64) estimate.Objective {
	return func(ctx context.Context, points [][]float64) []estimate.Score {
		scores := objective(ctx, points)
		for i, s := range scores {
			if len(s.Residuals) == len(shift) {
				r := floats.AddTo(slices.Clone(shift), s.Residuals, shift)
				scores[i] = estimate.Score{Cost: floats.Dot(r, r), Residuals: r}
			}
		}
		return scores
	}
}

// result is the lead, with the ends of its variant's searches.
func (f *candidates) result() estimate.Result {
	lead := f.lead()
	best := lead.result()
	best.StartCost = f.start.score.Cost
	if lead.failed() {
		best.Stop = estimate.Infeasible
	}
	for _, c := range f.ends {
		if c.variant == lead.variant {
			best.Searches = append(best.Searches, c.result())
		}
	}
	return best
}
