package fit

import (
	"context"
	"slices"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

const (
	// lanes is the batch that fills a Batcher's vectors. It is fixed, so that fits
	// do not depend on the processor.
	lanes = 8
	// splitLength (s) is the stretch measured where no recording sets one.
	splitLength = 300
	// mostReplicates bounds the runs that score one point of a random model.
	mostReplicates = 8
)

// runner simulates a model in one way at many points.
type runner struct {
	model models.Model
	run   models.Run // all but the values and the seed
	// seeds are the same at every point, so that a random model's outputs vary smoothly.
	seeds []uint64
	// verified is how many of the first points have their runs verified.
	verified int
}

// newRunner keeps length seconds after a resting model's warm-up, and the whole
// of any other model's own run.
func newRunner(model models.Model, run models.Run, length float64) runner {
	spec := model.Spec()
	if spec.FitsTo == models.RestingBeats {
		run.KeepFrom = spec.WarmUp
		run.Duration = spec.WarmUp + length
	}
	r := runner{model: model, run: run}
	replicates := min(max(spec.Replicates, 1), mostReplicates)
	for i := range replicates {
		r.seeds = append(r.seeds, rng.Derive(run.Seed, "fit", "replicate", strconv.Itoa(i)))
	}
	return r
}

// searching returns r with short and coarse runs allowed.
func (r runner) searching() runner {
	r.run.Search = true
	return r
}

// kept returns the beats after the warm-up.
func (r runner) kept(out models.Output) hrv.Series {
	return out.Beats.Window(r.run.KeepFrom, r.run.Duration)
}

// outputs returns, for each point, the mean over its replicates of what read
// takes from a run. A point has none if a run fails or read returns nil.
func (r runner) outputs(ctx context.Context, points []models.Values, read func(models.Output) []float64) [][]float64 {
	const heldAtOnce = 2 * lanes // points whose runs are in memory together
	rows := make([][]float64, 0, len(points))
	for chunk := range slices.Chunk(points, heldAtOnce) {
		runs := make([]models.Run, 0, len(chunk)*len(r.seeds))
		for i, v := range chunk {
			for _, seed := range r.seeds {
				run := r.run
				run.Values = v
				run.Seed = seed
				run.Verify = len(rows)+i < r.verified
				runs = append(runs, run)
			}
		}
		outcomes := models.SimulateAll(ctx, r.model, runs)
		for replicates := range slices.Chunk(outcomes, len(r.seeds)) {
			rows = append(rows, meanOver(replicates, read))
		}
	}
	return rows
}

// meanOver is the mean of what read takes from each replicate, or nil if any of them fails.
func meanOver(replicates []models.Outcome, read func(models.Output) []float64) []float64 {
	var mean []float64
	for _, outcome := range replicates {
		if outcome.Err != nil {
			return nil
		}
		row := read(outcome.Output)
		if mean == nil {
			mean = make([]float64, len(row))
		}
		if row == nil || len(row) != len(mean) {
			return nil
		}
		for k, x := range row {
			mean[k] += x / float64(len(replicates))
		}
	}
	return mean
}

// firstFailure returns the error of the first run at v that fails, or nil.
func (r runner) firstFailure(ctx context.Context, v models.Values) error {
	for _, seed := range r.seeds {
		r.run.Values = v
		r.run.Seed = seed
		r.run.Verify = true
		if _, err := r.model.Simulate(ctx, r.run); err != nil {
			return err
		}
	}
	return nil
}
