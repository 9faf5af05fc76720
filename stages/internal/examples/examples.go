// Package examples picks the splits that a report draws, and gathers their beats and signals.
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
	Folder folder.Folder
	Index  store.Index
	Seed   uint64
	Solver string
	// Models has the study's models by name. One that cannot be run again is nil, and gets no signals.
	Models  map[string]models.Resting
	Workers int
}

// picks are the places of the examples among the cohort's splits, in the order of their SDNN.
var picks = []struct {
	quantile float64
	why      string
}{
	{0.5, "median SDNN of the cohort"},
	{0.1, "low SDNN (10th percentile)"},
	{0.9, "high SDNN (90th percentile)"},
}

// Pick returns up to three examples. It chooses by recorded SDNN alone, so that they cannot flatter a model.
func (s Source) Pick(ctx context.Context, rows []results.Measures) ([]results.Example, error) {
	examples := choose(rows)
	err := parallel.Each(ctx, s.Workers, len(examples), func(ctx context.Context, i int) error {
		return s.fill(ctx, &examples[i])
	})
	return examples, err
}

func choose(rows []results.Measures) (examples []results.Example) {
	var recorded []*results.Measures
	for i, row := range rows {
		if row.Arm == results.Recorded && row.Status == results.OK {
			recorded = append(recorded, &rows[i])
		}
	}
	if recorded == nil {
		return nil
	}
	slices.SortStableFunc(recorded, func(a, b *results.Measures) int {
		return cmp.Compare(a.Value(hrv.SDNN), b.Value(hrv.SDNN))
	})
	taken := map[int]bool{} // in a small cohort, two picks may fall on one split
	for _, pick := range picks {
		rank := int(pick.quantile * float64(len(recorded)))
		if taken[rank] {
			continue
		}
		taken[rank] = true
		row := recorded[rank]
		examples = append(examples,
			results.Example{Subject: row.Subject, Condition: row.Condition, Split: row.Split, Why: pick.why})
	}
	return examples
}

// fill loads an example's beats, and repeats its runs for their signals, which no unit keeps.
func (s Source) fill(ctx context.Context, example *results.Example) error {
	at := slices.IndexFunc(s.Index.Subjects, func(ref store.Ref) bool {
		return ref.Subject == example.Subject && ref.Condition == example.Condition
	})
	person, err := store.Load(s.Folder, s.Index.Subjects[at])
	if err != nil {
		return err
	}
	split := person.Splits[example.Split-1]
	example.Beats = person.Beats(split)
	for _, arm := range person.ArmsThatRan(split) {
		signals := s.signals(ctx, split.Split, arm)
		if len(signals.T) > 0 {
			example.Traces = append(example.Traces, results.Trace{Key: arm.Key, Signals: signals})
		}
	}
	return ctx.Err()
}

// signals repeats an arm's run. It gives none if the model has none, or cannot be run again.
func (s Source) signals(ctx context.Context, split protocol.Split, arm store.Arm) models.Signals {
	model := s.Models[arm.Key.Model]
	if model == nil {
		return models.Signals{}
	}
	simulation := protocol.Simulation{Model: model, Obs: split.Observe(model, s.Seed)}
	if model.Spec().CheckSolver(s.Solver) == nil {
		simulation.Solver = s.Solver
	}
	signals, err := simulation.Trace(ctx, arm.Values, traceSeconds)
	if err != nil {
		return models.Signals{}
	}
	return signals
}
