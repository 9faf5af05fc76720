package estimate

import (
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// search is one method's run from one start. The method is a coroutine: it yields the
// points that it wants, and resumes with their scores. So it is written as a plain loop, and
// yet never calls the objective itself. The first point that it asks for must be the start.
type search struct {
	Problem
	Options
	start  []float64
	random *rng.Stream
	// best is the best point scored so far, whatever the method made of it.
	best Result

	yield     func([][]float64) bool     // pauses the method, from within it
	next      func() ([][]float64, bool) // resumes it, from outside
	asked     [][]float64                // the points that it waits for
	told      []Score                    // their scores
	cancelled bool
}

// newSearch prepares the search from start i. The caller must call cancel, which ends the method if it is still paused.
func newSearch(p Problem, o Options, m method, i int) (s *search, cancel func()) {
	s = &search{
		Problem: p,
		Options: o,
		start:   convert(p.Bounds, o.Starts[i], Bound.clamp),
		random:  rng.New(rng.Derive(o.Seed, o.Method, strconv.Itoa(i))),
	}
	// A search that does not end by itself was cut short because some search reached the target.
	s.best = Result{X: s.start, Score: Score{Cost: math.Inf(1)}, Stop: GoodEnough}
	s.next, cancel = iter.Pull(func(yield func([][]float64) bool) {
		s.yield = yield
		stop := m.run(s)
		if !s.cancelled {
			s.best.Stop = stop
		}
	})
	return s, cancel
}

// ask returns the scores of points, or nil if the search must end.
func (s *search) ask(points ...[]float64) []Score {
	if s.cancelled || s.best.Evaluations >= s.MaxEvaluations {
		return nil
	}
	s.cancelled = !s.yield(points)
	if s.cancelled {
		return nil
	}
	return s.told
}

// askUnit is ask for points on the unit scale.
func (s *search) askUnit(points ...[]float64) []Score {
	return s.ask(convertAll(s.Bounds, points, Bound.Value)...)
}

// record takes the scores of the points that were asked for.
func (s *search) record(scores []Score) {
	if s.best.Evaluations == 0 {
		s.best.StartCost = scores[0].Cost
	}
	s.told = scores
	s.best.Evaluations += len(scores)
	for i, score := range scores {
		if score.Cost < s.best.Score.Cost {
			s.best.X, s.best.Score = slices.Clone(s.asked[i]), score
		}
	}
}

// negligible reports whether two costs are the same within the tolerance.
func (s *search) negligible(higher, lower float64) bool {
	return higher-lower <= s.Tolerance*math.Abs(lower)
}

// findScorable makes sure that s.best is a point with a cost, and reports whether it
// could. If the start has none, it scatters batches of points ever further from it.
func (s *search) findScorable() bool {
	const batch = 8
	reaches := []float64{0.1, 0.2, 0.4, 0.4, 1, 1, 1, 1} // on the unit scale
	for _, reach := range reaches {
		if !s.best.Score.failed() {
			break
		}
		points := Scatter(s.Bounds, s.start, reach, batch, s.random.Uint64())
		if s.ask(points...) == nil {
			break
		}
	}
	return !s.best.Score.failed()
}
