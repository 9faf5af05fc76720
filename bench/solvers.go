package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/internal/lanes"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/adapted"
	"github.com/hrvpipeline/hrv-pipeline/models/olufsen"
	"github.com/hrvpipeline/hrv-pipeline/models/seidelherzel"
)

const (
	batchSize = 16
	// solverRounds is how often each solver is timed. A batch lasts milliseconds, so one round is easily disturbed.
	solverRounds = 3
	tolerance    = 0.1 // ms, for every interval: that of the reference runs
)

// way is one way of simulating: a solver and the vector instructions that it uses, with what was measured of it.
type way struct {
	name, solver string
	kind         lanes.Kind
	search       bool
	ms           float64 // per run
	gap          float64 // ms, from the first way's intervals
}

func (b *bench) solvers(ctx context.Context) (string, error) {
	var byModel [][]way
	for _, m := range []models.Resting{seidelherzel.New(), adapted.New(), olufsen.New()} {
		ways, err := compare(ctx, m)
		if err != nil {
			return "", fmt.Errorf("%s: %w", m.Spec().Name, err)
		}
		byModel = append(byModel, ways)
	}
	table := tableHead(1, "Solver and path", "Model 1", "Model 2", "Model 3")
	worst := 0.0
	for i, w := range byModel[0] {
		cells := []string{w.name}
		for _, ways := range byModel {
			cells = append(cells, figure(ways[i].ms))
			worst = max(worst, ways[i].gap)
		}
		table += row(cells...)
	}
	scipy, err := besideSciPy(ctx, b.python)
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("%s in ms on one core, in batches of %d, the least of %d rounds in one process.\n", clockName, batchSize, solverRounds) +
		fmt.Sprintf("Outside a search, no interval by `rk4` is more than %.3f ms from that by `dopri5`.\n\n", worst) + table + "\n" + scipy, nil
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
func compare(ctx context.Context, m models.Resting) ([]way, error) {
	ways := []way{{name: "`dopri5`", solver: "dopri5"}}
	for _, kind := range lanes.Available() {
		ways = append(ways, way{name: "`rk4`, " + kind.String(), kind: kind})
	}
	ways = append(ways, way{name: "`rk4`, " + lanes.Path() + ", as in a search: 300 s in coarse steps", kind: lanes.For(ctx), search: true})
	var reference []models.Outcome
	for range solverRounds {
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
	ms := 1000 * (clock() - start).Seconds() / float64(len(runs))
	if w.ms == 0 || ms < w.ms {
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
