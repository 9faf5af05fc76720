package fit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit/internal/match"
)

// candidate is a point that may become the fit. Its Score is a full run's once it is scored.
type candidate struct {
	estimate.Result
	round            int
	rough            estimate.Score // of the search's end, by a search run
	scored, verified bool
	followed         bool // nothing more is to be sought from it
}

// field is the candidates of one fit to measures. A full run costs as much as a
// hundred short ones, so it is made only for a point that leads.
type field struct {
	job    *job
	start  *candidate
	ends   []*candidate // of the searches, in their order
	ranked []*candidate // all, the least cost first
}

func newField(j *job) *field {
	start := &candidate{Result: estimate.Result{X: j.start(), Score: estimate.Score{Cost: math.MaxFloat64}, Stop: noGain}, round: -1}
	return &field{job: j, start: start, ranked: []*candidate{start}}
}

func (f *field) add(ends []estimate.Result, round int) {
	for _, end := range ends {
		c := &candidate{Result: end, round: round, rough: end.Score, scored: end.Stop == estimate.Infeasible}
		f.ends, f.ranked = append(f.ends, c), append(f.ranked, c)
	}
}

func (f *field) lead() *candidate {
	slices.SortStableFunc(f.ranked, func(a, b *candidate) int { return cmp.Compare(a.Score.Cost, b.Score.Cost) })
	return f.ranked[0]
}

// settled reports whether the rounds so far are enough: the lead is a good fit,
// or another round has reached it too. Rounds can agree on a plateau, so a lead
// that misses the measures is never enough.
func (f *field) settled(round int) bool {
	lead := f.lead()
	switch {
	case lead.Score.Cost <= goodCost:
		return true
	case match.Misses(lead.Score.Residuals):
		return false
	}
	return round >= usualRounds-1 || slices.ContainsFunc(f.ends, func(c *candidate) bool {
		return c.round != lead.round && agrees(c.rough.Cost, lead.rough.Cost) && agrees(lead.rough.Cost, c.rough.Cost)
	})
}

// confirm goes on until the lead is a point whose full run stands verification,
// or none is left. So an optimum that fails gives way to the next.
func (f *field) confirm(ctx context.Context) error {
	for ctx.Err() == nil {
		lead := f.lead()
		if math.IsInf(lead.Score.Cost, 1) { // only search runs work: look for full ones that do
			lead = slices.MinFunc(f.ends, func(a, b *candidate) int { return cmp.Compare(a.rough.Cost, b.rough.Cost) })
		}
		switch {
		case !lead.verified && !math.IsInf(lead.Score.Cost, 1):
			f.scoreInFull(ctx)
		case !lead.followed && !agrees(lead.Score.Cost, lead.rough.Cost*(1+agreeShare)):
			if err := f.follow(ctx, lead); err != nil {
				return err
			}
		default:
			return nil
		}
	}
	return ctx.Err()
}

// scoreInFull verifies the lead, and scores with it the start and those that are close enough to overtake it.
func (f *field) scoreInFull(ctx context.Context) {
	const closeBehind = 1.2
	var batch []*candidate
	var points [][]float64
	for i, c := range f.ranked {
		if i == 0 || !c.scored && (c == f.start || len(batch) < lanes-2 && c.Score.Cost < closeBehind*(f.ranked[0].Score.Cost+1)) {
			batch, points = append(batch, c), append(points, c.X)
		}
	}
	// The batch is not shared among workers, since its first point is treated apart.
	j := f.job
	scores := j.recorded(j.space.objective(j.cost.matching.verifyingFirst()))(ctx, points)
	for i, cost := range costsOf(scores) {
		batch[i].Score, batch[i].scored = estimate.Score{Cost: cost, Residuals: scores[i].Residuals}, true
	}
	batch[0].verified = true
}

// follow searches on from a point whose full run is worse than its search run:
// with search runs shifted to agree with the full one or, if that failed, with full runs.
func (f *field) follow(ctx context.Context, c *candidate) error {
	j := f.job
	p, o := j.problem(j.cost.Evaluate), j.searchOptions()
	if c == f.start {
		c.rough = j.smoothProblem().Evaluate(ctx, [][]float64{c.X})[0]
	}
	if c.Score.Residuals != nil && c.rough.Residuals != nil {
		p, o.Spread = j.smoothProblem(), followSpread
		p.Evaluate = shifted(p.Evaluate, floats.SubTo(make([]float64, len(c.rough.Residuals)), c.Score.Residuals, c.rough.Residuals))
	}
	c.followed, o.Starts = true, [][]float64{c.X}
	better, err := estimate.Minimise(ctx, p, o)
	if err == nil && !agrees(c.Score.Cost, better.Score.Cost) {
		f.ranked = append(f.ranked, &candidate{Result: better, round: c.round, rough: c.rough, followed: true})
	}
	return err
}

// followSpread is the size of the first steps from a point that is nearly right, on the unit scale.
const followSpread = 0.03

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

func (f *field) result() estimate.Result {
	best := f.lead().Result
	if best.StartCost = f.start.Score.Cost; math.IsInf(best.Score.Cost, 1) {
		best.Stop = estimate.Infeasible
	}
	best.Searches = nil
	for _, c := range f.ends {
		best.Searches = append(best.Searches, c.Result)
	}
	return best
}
