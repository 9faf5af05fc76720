package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/internal/lanes"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

const (
	batchSize = 16
	tolerance = 0.1 // ms, for every interval: that of the reference runs
)

// way is a solver on a path, and what was measured of it.
type way struct {
	name, solver string
	kind         lanes.Kind
	search       bool
	ms           float64 // per run
	gap          float64 // ms, from the first way's intervals
}

// cohort returns subjects like the thesis's, with T0 from 0.65 to 1.15 s.
func cohort(m models.Resting) []models.Run {
	runs := make([]models.Run, batchSize)
	for i := range runs {
		share := float64(i) / (batchSize - 1)
		runs[i] = subject(m, models.Inputs{T0: 0.65 + 0.5*share, SF: 0.12 - 0.07*share, PF: 0.15 + 0.2*share}, 1+i%6)
	}
	return runs
}

func subject(m models.Resting, in models.Inputs, pattern int) models.Run {
	breathing, _ := models.ParseBreathing(strconv.Itoa(pattern)) // 1 to 6
	return models.Run{Values: m.Derive(in), Breathing: breathing, Duration: 1000, KeepFrom: 700}
}

// compare measures dopri5, then the scalar path, then the vector paths and a search.
// They take turns, so that a busy spell does not fall on one of them.
func compare(ctx context.Context, m models.Resting, rounds int) ([]way, error) {
	ways := []way{{name: "dopri5", solver: "dopri5"}}
	for _, kind := range lanes.Available() {
		ways = append(ways, way{name: fmt.Sprintf("rk4, %s x%d", kind, kind.Width()), kind: kind})
	}
	ways = append(ways, way{name: "rk4, search, " + lanes.Path(), kind: lanes.For(ctx), search: true})
	var reference []models.Outcome
	for range rounds {
		for i := range ways {
			outcomes, err := ways[i].measure(ctx, m, cohort(m))
			if err != nil {
				return nil, err
			}
			if reference == nil {
				reference = outcomes
			}
			if err := ways[i].check(outcomes, reference); err != nil {
				return nil, err
			}
		}
	}
	return ways, nil
}

// measure makes the runs once, and keeps their cost if it is the least so far.
func (w *way) measure(ctx context.Context, m models.Model, runs []models.Run) ([]models.Outcome, error) {
	runs = slices.Clone(runs)
	for i := range runs {
		runs[i].Solver, runs[i].Search = w.solver, w.search
	}
	start := clock()
	outcomes := models.SimulateAll(lanes.With(ctx, w.kind), m, runs)
	if ms := 1000 * (clock() - start).Seconds() / float64(len(runs)); w.ms == 0 || ms < w.ms {
		w.ms = ms
	}
	for _, outcome := range outcomes {
		if outcome.Err != nil {
			return nil, fmt.Errorf("%s: %w", w.name, outcome.Err)
		}
	}
	return outcomes, nil
}

func (w *way) check(outcomes, reference []models.Outcome) error {
	if w.search {
		return nil
	}
	for i, outcome := range outcomes {
		w.gap = max(w.gap, gap(outcome.Output.Beats.RR, reference[i].Output.Beats.RR))
	}
	if !(w.gap <= tolerance) {
		return fmt.Errorf("%s is %.3f ms from dopri5 in an interval", w.name, w.gap)
	}
	return nil
}

// gap is the largest difference between two runs' intervals.
func gap(a, b []float64) float64 {
	if len(a) != len(b) {
		return math.Inf(1)
	}
	largest := 0.0
	for i, x := range a {
		largest = max(largest, math.Abs(x-b[i]))
	}
	return largest
}
