package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
)

// The names of the methods.
const (
	NelderMead         = "nelder-mead"
	Genetic            = "genetic"
	LevenbergMarquardt = "levenberg-marquardt" // needs residuals
	CMAES              = "cmaes"
	QuasiNewton        = "quasi-newton"
)

// Methods lists the names that Options.Method takes.
func Methods() []string {
	return []string{NelderMead, Genetic, LevenbergMarquardt, CMAES, QuasiNewton}
}

// method searches from one start. Its budget is in evaluations, for n parameters.
type method struct {
	run    func(*search) Stop
	budget func(n int) int
}

var methods = map[string]method{
	NelderMead:         {nelderMead, func(n int) int { return 200 * n }},
	Genetic:            {genetic, func(int) int { return math.MaxInt }},
	LevenbergMarquardt: {levenbergMarquardt, func(n int) int { return 200 * (n + 1) }},
	CMAES:              {cmaes, func(n int) int { return 200 * n * (n + 2) }},
	QuasiNewton:        {quasiNewton, func(n int) int { return 300 * (n + 2) }},
}

// Stop says why a search ended.
type Stop string

// The reasons for stopping.
const (
	Converged  Stop = "converged"
	GoodEnough Stop = "good_enough" // the cost reached Options.Target
	Budget     Stop = "budget"      // the evaluations, iterations or generations ran out
	Infeasible Stop = "infeasible"  // no point could be scored

	noResiduals Stop = "no_residuals"
)

// ErrNoResiduals is returned when Levenberg-Marquardt is given a cost without residuals.
var ErrNoResiduals = errors.New(
	LevenbergMarquardt + " needs residuals, and this cost has none; use " + QuasiNewton + " or " + CMAES)

// Options steer Minimise. A zero setting means the default stated for it.
type Options struct {
	Method string // default NelderMead
	// Starts holds at least one point. Each has a search of its own; the searches
	// advance together, so that their points share batches.
	Starts [][]float64
	Seed   uint64
	// MaxEvaluations limits each search, which stops at the first batch that
	// begins past it. For n parameters the defaults are 200n (Nelder-Mead),
	// 200(n+1) (Levenberg-Marquardt), 200n(n+2) (CMA-ES) and 300(n+2) (quasi-Newton).
	MaxEvaluations int
	// MaxIterations limits each search's steps or generations. The default is 50
	// for Genetic and no limit for the rest.
	MaxIterations int
	// Tolerance is the change in cost, as a share of the cost, that counts as
	// none. The default is 1e-8.
	Tolerance float64
	// Resolution is the distance on the unit scale that counts as none. The
	// default is 1e-10, or a hundredth of Problem.Step.
	Resolution float64
	// Target ends all searches once one has a cost under it. Zero sets no target.
	Target float64
	// Spread is the size of the first simplex or of CMA-ES's first steps, on the
	// unit scale. The default is 0.15.
	Spread float64
	// Lanes is the size of batch that costs hardly more than one point.
	// Levenberg-Marquardt and CMA-ES fill it.
	Lanes int
	// Fminsearch makes Nelder-Mead follow MATLAB's fminsearch: it works on the
	// values themselves, starts from steps of 5%, and stops when the simplex is
	// within 1e-4 in every coordinate and in cost. A point out of bounds costs +Inf.
	Fminsearch bool
	// Differential gives Genetic a mutation that adapts to the cost's valleys, and
	// lets it converge. Its first population reaches as far as Spread, by default
	// the whole range, and it has at most 25 generations for each parameter.
	Differential bool
	// Damping is Levenberg-Marquardt's first lambda. The default is a hundredth of
	// the largest diagonal entry of J'J.
	Damping float64
}

// Result is the outcome of a search, or the best of several.
type Result struct {
	X           []float64
	Score       Score
	StartCost   float64 // at the first start
	Evaluations int
	Stop        Stop
	// Searches has each start's own result, in the order of Options.Starts.
	Searches []Result
}

// Minimise returns the best point that any search evaluated. Where no point
// could be scored, Stop is Infeasible and the cost is +Inf.
func Minimise(ctx context.Context, p Problem, o Options) (Result, error) {
	m, err := o.resolve(p)
	if err != nil {
		return Result{}, err
	}
	searches := make([]*search, len(o.Starts))
	for i := range searches {
		var cancel func()
		searches[i], cancel = newSearch(p, o, m, i)
		defer cancel()
	}
	if err := advance(ctx, p, o.Target, searches); err != nil {
		return Result{}, err
	}
	return gather(searches)
}

// The defaults that Options describes.
const (
	defaultTolerance  = 1e-8
	defaultResolution = 1e-10
	defaultSpread     = 0.15
)

// resolve checks the problem and the options, fills in the defaults, and returns the method.
func (o *Options) resolve(p Problem) (method, error) {
	o.Method = cmp.Or(o.Method, NelderMead)
	m, ok := methods[o.Method]
	if !ok {
		return m, fmt.Errorf("there is no method %q; %s", o.Method, suggest.Hint(o.Method, Methods()))
	}
	if err := p.check(); err != nil {
		return m, err
	}
	if len(o.Starts) == 0 {
		return m, errors.New("a search needs a start")
	}
	for _, start := range o.Starts {
		if len(start) != len(p.Bounds) || slices.ContainsFunc(start, math.IsNaN) {
			return m, fmt.Errorf("the start %v is not %d numbers", start, len(p.Bounds))
		}
	}
	if o.Method == Genetic {
		if !allFinite(p.Bounds) {
			return m, errors.New("the genetic method needs finite bounds")
		}
		if o.Differential {
			m.run = differential
			o.Spread = cmp.Or(o.Spread, 1)
			o.MaxIterations = cmp.Or(o.MaxIterations, differentialGenerations*len(p.Bounds))
		}
		o.MaxIterations = cmp.Or(o.MaxIterations, generations)
	}
	o.MaxEvaluations = cmp.Or(o.MaxEvaluations, m.budget(len(p.Bounds)))
	o.MaxIterations = cmp.Or(o.MaxIterations, math.MaxInt)
	o.Tolerance = cmp.Or(o.Tolerance, defaultTolerance)
	o.Resolution = cmp.Or(o.Resolution, p.Step/100, defaultResolution)
	o.Spread = cmp.Or(o.Spread, defaultSpread)
	return m, nil
}

// advance joins the searches' requests into batches until all have ended.
func advance(ctx context.Context, p Problem, target float64, searches []*search) error {
	active := slices.Clone(searches)
	for {
		var points [][]float64
		active = slices.DeleteFunc(active, func(s *search) bool {
			var more bool
			s.asked, more = s.next()
			points = append(points, s.asked...)
			return !more
		})
		if len(active) == 0 {
			return ctx.Err()
		}
		scores, err := p.score(ctx, points)
		if err != nil {
			return err
		}
		reached := false
		for _, s := range active {
			n := len(s.asked)
			s.record(scores[:n:n])
			scores = scores[n:]
			if target != 0 && s.best.Score.Cost < target {
				reached = true
			}
		}
		if reached {
			return nil
		}
	}
}

// gather returns the best search's result, with all the searches' evaluations and their own results.
func gather(searches []*search) (Result, error) {
	all := make([]Result, len(searches))
	best, evaluations := 0, 0
	for i, s := range searches {
		if s.best.Stop == noResiduals {
			return Result{}, ErrNoResiduals
		}
		all[i] = s.best
		if s.best.Score.failed() {
			all[i].Stop = Infeasible
		}
		evaluations += s.best.Evaluations
		if all[i].Score.Cost < all[best].Score.Cost {
			best = i
		}
	}
	r := all[best]
	r.StartCost = all[0].StartCost
	r.Evaluations = evaluations
	r.Searches = all
	return r, nil
}
