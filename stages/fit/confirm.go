package fit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// candidate is a point that may become the fit.
type candidate struct {
	variant *variant
	values  models.Values
	stop    estimate.Stop
	// rough is its score by a search run. score is the same until it has had a full run.
	rough, score estimate.Score
	verified     bool
	corrected    bool // no search is to go on from it
}

// rank is the cost by which candidates are compared. It takes a clear gain to choose a fallback
// variant, and a gain above the cost's noise to spend a full run on a rival of a verified point.
func (c *candidate) rank() float64 {
	cost := c.score.Cost
	if c.variant.isFallback {
		cost = 1.05*cost + goodCost
	}
	if !c.verified {
		cost = 1.02*cost + 0.05
	}
	return cost
}

func (c *candidate) failed() bool { return math.IsInf(c.score.Cost, 1) }

// wasMisled reports whether the full run differs enough from the search run for its minimum to lie elsewhere.
func (c *candidate) wasMisled() bool {
	if c.score.Residuals == nil || c.rough.Residuals == nil {
		return !math.IsInf(c.rough.Cost, 1)
	}
	gap := floats.Distance(c.score.Residuals, c.rough.Residuals, 2)
	return gap*gap > 0.05*c.score.Cost+0.1
}

func (c *candidate) result() estimate.Result {
	return estimate.Result{X: c.variant.space.vector(c.values), Score: c.score, Stop: c.stop}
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
	withinBounds := first.space.values(first.space.vector(first.centres[0]))
	start := &candidate{variant: first, values: withinBounds, stop: noGain, score: estimate.Score{Cost: unscored}}
	return &candidates{job: j, start: start, all: []*candidate{start}}
}

func (f *candidates) add(v *variant, ends []estimate.Result) {
	for _, end := range ends {
		c := &candidate{variant: v, values: v.searchSpace.values(end.X), stop: end.Stop, rough: end.Score, score: end.Score}
		f.ends = append(f.ends, c)
		f.all = append(f.all, c)
	}
}

func (f *candidates) lead() *candidate {
	return slices.MinFunc(f.all, func(a, b *candidate) int { return cmp.Compare(a.rank(), b.rank()) })
}

// confirm goes on until the lead is a point whose full run stands verification,
// or none is left. So an optimum that fails gives way to the next.
func (f *candidates) confirm(ctx context.Context) error {
	for ctx.Err() == nil {
		lead := f.lead()
		if lead.failed() { // only search runs work, so look near the best of them for full runs that do
			lead = slices.MinFunc(f.ends, func(a, b *candidate) int { return cmp.Compare(a.rough.Cost, b.rough.Cost) })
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
	scores := j.recorded(wholeSpace(c.values).objective(j.cost.matching.verifyingFirst()))(ctx, points)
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
	j, s := f.job, c.variant.searchSpace
	rough := j.problemIn(s, j.smoothCost())
	o := j.searchOptions()
	o.Starts = [][]float64{s.vector(c.values)}
	if c == f.start {
		c.rough = rough.Evaluate(ctx, o.Starts)[0]
	}
	p := j.problemIn(s, j.cost.Evaluate)
	if c.score.Residuals != nil && c.rough.Residuals != nil {
		shift := slices.Clone(c.score.Residuals)
		floats.Sub(shift, c.rough.Residuals)
		p.Evaluate = shifted(rough.Evaluate, shift)
		o.Spread = correctionSpread
	}
	c.corrected = true
	end, err := estimate.Minimise(ctx, p, o)
	if err != nil {
		return err
	}
	f.all = append(f.all, &candidate{variant: c.variant, values: s.values(end.X), stop: end.Stop, score: end.Score, corrected: true})
	return nil
}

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
