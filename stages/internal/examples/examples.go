// Package examples picks the splits that a report draws.
package examples

import (
	"cmp"
	"context"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// traceSeconds spans the longest of the six breathing patterns.
const traceSeconds = 20

// Source is a study's saved work.
type Source struct {
	Folder  folder.Folder
	Index   store.Index
	Seed    uint64
	Solver  string
	Model   func(name string) models.Resting // nil if it cannot be run again
	Workers int
}

// Pick chooses by recorded SDNN alone.
func (e Source) Pick(ctx context.Context, rows []results.Measures) ([]results.Example, error) {
	var recorded []*results.Measures
	for i, row := range rows {
		if row.Arm == results.Recorded && row.Status == results.OK {
			recorded = append(recorded, &rows[i])
		}
	}
	slices.SortStableFunc(recorded, func(a, b *results.Measures) int { return cmp.Compare(a.Value(hrv.SDNN), b.Value(hrv.SDNN)) })

	var examples []results.Example
	taken := map[int]bool{}
	for _, pick := range []struct {
		quantile float64
		why      string
	}{{0.5, "median SDNN of the cohort"}, {0.1, "low SDNN (10th percentile)"}, {0.9, "high SDNN (90th percentile)"}} {
		if i := int(pick.quantile * float64(len(recorded))); i < len(recorded) && !taken[i] {
			taken[i] = true
			examples = append(examples, results.Example{Subject: recorded[i].Subject, Condition: recorded[i].Condition, Split: recorded[i].Split, Why: pick.why})
		}
	}
	return examples, parallel.Each(ctx, e.Workers, len(examples), func(ctx context.Context, i int) error {
		return e.draw(ctx, &examples[i])
	})
}

// draw fills in an example's beats, and repeats its runs for their signals, which no unit keeps.
func (e Source) draw(ctx context.Context, example *results.Example) error {
	at := slices.IndexFunc(e.Index.Subjects, func(ref store.Ref) bool {
		return ref.Subject == example.Subject && ref.Condition == example.Condition
	})
	s, err := store.Load(e.Folder, e.Index.Subjects[at])
	if err != nil {
		return err
	}
	split := s.Splits[example.Split-1]
	example.Beats = s.Beats(split)
	for _, unit := range s.Trials {
		for _, arm := range unit.Arms {
			model := e.Model(arm.Key.Model)
			if model == nil || arm.Key.Split != example.Split || arm.Arm.Status != results.OK {
				continue
			}
			simulation := protocol.Simulation{Model: model, Obs: split.Split.Observe(model, e.Seed)}
			if model.Spec().CheckSolver(e.Solver) == nil {
				simulation.Solver = e.Solver
			}
			if signals, err := simulation.Trace(ctx, arm.Values, traceSeconds); err == nil && len(signals.T) > 0 {
				example.Traces = append(example.Traces, results.Trace{Key: arm.Key, Signals: signals})
			}
		}
	}
	return ctx.Err()
}
