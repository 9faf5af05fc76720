package fit

import (
	"context"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// searchVariants matches the measures with each variant of the model in turn, and
// leaves the job set up for the best. A later one must do clearly better.
func (j *job) searchVariants(ctx context.Context) (best estimate.Result, err error) {
	variants := []models.Variant{{Values: j.obs.Start}}
	if varier, ok := j.model.(models.Varier); ok {
		variants = varier.Variants(j.obs)
	}
	var chosen models.Variant
	for i, v := range variants {
		if err := j.use(v); err != nil {
			return best, err
		}
		found, err := j.searchWidely(ctx)
		if err != nil {
			return best, err
		}
		if i > 0 {
			found.StartCost = best.StartCost
		}
		if i == 0 || !agrees(best.Score.Cost, found.Score.Cost) {
			best, chosen = found, v
		}
		if agrees(best.Score.Cost, 0) {
			break
		}
	}
	return best, j.use(chosen)
}

// use sets the job up for a variant.
func (j *job) use(v models.Variant) (err error) {
	if j.space, err = newSpace(j.spec, v.Values, j.Free); err != nil {
		return err
	}
	// A frequency that the fit moves is not held, and no longer keeps time with the breath.
	j.notes = nil
	for _, held := range v.Held {
		if slices.Contains(j.Free, held.Name) {
			v.RepeatsAfter = 0
		} else {
			j.notes = append(j.notes, held.Why)
		}
	}
	j.cost = j.cost.matching.cost(v.Values, v.RepeatsAfter)
	if v.Guess != nil {
		j.cost.Starts = append(j.cost.Starts, v.Guess)
	}
	if j.FullRuns {
		j.cost.Search = nil
	}
	return nil
}
