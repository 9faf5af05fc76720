// Package secant looks for the deep minima of a rough sum of squares in the unit cube, in few evaluations.
//
// Several descents run side by side, each a Levenberg-Marquardt search with a trust radius. They take no
// differences. A descent gets its slopes from a regression on the nearest points that anything has scored
// so far, as generalised secant methods do. So a step costs one evaluation and not one for each parameter,
// and a step that fails still improves the slopes for the next.
//
// Each batch goes like this:
//
//  1. The best descents that are still going each propose a step. The best of all proposes several,
//     of different lengths. Where places are left, new descents begin at the next starts.
//  2. A descent moves to its best new point if that is better, and shrinks its radius if not.
//  3. A descent ends when it has stalled for some batches, or has come close to a better one.
//
// The search ends when the least cost has stopped falling.
//
// The constants were chosen on fits of Models 1 and 2 to the demo, the guided cohort and nsr2db. Among
// the values tried, the typical cost mostly moved by a few per cent, about as much as with another design.
package secant

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// Distances in the unit cube.
const (
	firstRadius   = 0.25
	largestRadius = 0.5
	// resolution is the scale below which the cost is taken to be noise.
	resolution = 0.01
	// sameBasin is how close a descent may come to a better one before it only repeats that one's work.
	sameBasin = 0.1
)

const (
	// patience is how many batches without a gain end the search. A new descent needs
	// about as many to reach its minimum.
	patience = 10
	// mostStalls is how many batches without a gain end a descent. Its slopes need about a point for each parameter.
	mostStalls = 7
	// leadSteps is how many points of a batch go to the best descent, while it is going.
	leadSteps = 3
)

// stepShares scale the radius for a descent's first step in a batch, its second,
// and so on. There is one for each point of a batch.
var stepShares = [...]float64{1, 0.35, 2, 0.6, 0.15, 1.4, 0.25, 0.8}

// Point is a place in the unit cube, with its score.
type Point struct {
	U []float64
	estimate.Score
}

// A fall in the cost is a gain only if it exceeds a rough cost's noise, which is taken as a factor and a margin.
// In the costs that are searched here, 1 is a just noticeable error.
const noiseFactor, noiseMargin = 1.03, 0.1

func isGain(before, after float64) bool { return noiseFactor*after+noiseMargin < before }

// How a descent's radius follows its steps.
const (
	// After a gain, the radius is at least this many lengths of the step.
	growth = 1.5
	// After a batch without a better point, the radius is first cut to mostLengths of the step, and then shrinks.
	// It shrinks slowly, since the slopes are more often at fault than the length.
	mostLengths = 2
	shrinkage   = 0.6
)

// descent is one search from one start.
type descent struct {
	at     Point
	radius float64
	stalls int  // batches since its last gain
	joined bool // it came close to a better descent
}

func (d *descent) isGoing() bool { return !d.joined && d.stalls < mostStalls }

type search struct {
	scored   []Point    // every point that has a cost
	starts   []Point    // those that no descent has taken yet
	descents []*descent // the least cost first
	random   *rng.Stream
}

// proposal is the steps of one descent in one batch, by the order of stepShares.
type proposal struct {
	descent *descent
	points  [][]float64
}

// Search descends from the starts, which come with their scores and the most promising first. It stops
// at the first batch that begins past maxEvaluations. It returns the best point, and then the other
// minima that descents came to rest in, by rising cost. There are none if no start has a cost.
func Search(
	ctx context.Context, evaluate estimate.Objective, starts []Point, maxEvaluations int, seed uint64,
) ([]Point, error) {
	starts = slices.DeleteFunc(slices.Clone(starts), func(p Point) bool { return !numeric.Finite(p.Cost) })
	s := search{scored: slices.Clone(starts), starts: starts, random: rng.New(seed)}
	costAtLastGain := math.Inf(1)
	spent := 0
	idleBatches := 0
	for spent < maxEvaluations && idleBatches < patience {
		proposals := s.propose()
		if len(proposals) == 0 {
			break
		}
		var points [][]float64
		for _, p := range proposals {
			points = append(points, p.points...)
		}
		scores := evaluate(ctx, points)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		spent += len(points)
		for _, p := range proposals {
			s.learn(p, scores[:len(p.points)])
			scores = scores[len(p.points):]
		}
		s.rank()
		idleBatches++
		least := s.descents[0].at.Cost
		if isGain(costAtLastGain, least) {
			costAtLastGain = least
			idleBatches = 0
		}
	}
	return s.minima(), nil
}

// propose shares a batch among the descents. It is empty when all have ended and no start is left.
func (s *search) propose() []proposal {
	going := slices.DeleteFunc(slices.Clone(s.descents), func(d *descent) bool { return !d.isGoing() })
	extra := 0 // the places that are kept for the best descent's further steps
	if len(going) > 0 && going[0] == s.descents[0] {
		extra = leadSteps - 1
	}
	places := len(stepShares) - extra
	for len(going) < places && len(s.starts) > 0 {
		d := &descent{at: s.starts[0], radius: firstRadius}
		s.starts = s.starts[1:]
		s.descents = append(s.descents, d)
		going = append(going, d)
	}
	going = going[:min(len(going), places)]
	proposals := make([]proposal, len(going))
	for i, d := range going {
		count := places / len(going)
		if i < places%len(going) {
			count++
		}
		if i == 0 {
			count += extra
		}
		proposals[i] = proposal{d, s.steps(d, count)}
	}
	return proposals
}

// learn keeps a proposal's scores, and moves its descent or shrinks the radius.
func (s *search) learn(p proposal, scores []estimate.Score) {
	d := p.descent
	best := Point{p.points[0], estimate.Score{Cost: math.Inf(1)}}
	share := stepShares[0]
	for i, score := range scores {
		point := Point{p.points[i], score}
		if numeric.Finite(point.Cost) {
			s.scored = append(s.scored, point)
		}
		if point.Cost < best.Cost {
			best, share = point, stepShares[i]
		}
	}
	length := floats.Distance(best.U, d.at.U, 2)
	switch {
	case isGain(d.at.Cost, best.Cost):
		d.at = best
		d.stalls = 0
		d.radius = min(max(share*d.radius, growth*length), largestRadius)
	case best.Cost < d.at.Cost:
		d.at = best
		d.stalls++
	default:
		d.radius = max(shrinkage*min(d.radius, mostLengths*length), resolution)
		d.stalls++
	}
}

// rank sorts the descents, and ends those that have come close to a better one.
func (s *search) rank() {
	slices.SortStableFunc(s.descents, func(a, b *descent) int { return cmp.Compare(a.at.Cost, b.at.Cost) })
	for i, d := range s.descents {
		isClose := func(better *descent) bool { return floats.Distance(better.at.U, d.at.U, 2) < sameBasin }
		d.joined = d.joined || slices.ContainsFunc(s.descents[:i], isClose)
	}
}

// minima returns the best descent's point, and those of the others that came to rest in a basin of their own.
func (s *search) minima() (minima []Point) {
	for i, d := range s.descents {
		atRest := !d.joined && !d.isGoing()
		if i == 0 || atRest {
			minima = append(minima, d.at)
		}
	}
	return minima
}
