package predict

import (
	"context"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// mostStrangers bounds the work for a large cohort. The median of so many is steady.
const mostStrangers = 20

// DrivenScorer scores the arm driven, in which the fit to split 1 predicts split 2's
// intervals from its measured breath. Any fit predicts some of them, so beside
// each score it gives the median score of other people's fits, the strangers'.
type DrivenScorer struct {
	Folder  folder.Folder
	Workers int
	// Models has the study's models by name. One that cannot be run again is nil, and has no strangers.
	Models map[string]models.Resting
}

// peers names the fits that are set against each other.
type peers struct{ condition, model string }

// Score returns a row for each driven arm of the subjects. It loads only those whose rows show a measured breath.
func (d DrivenScorer) Score(ctx context.Context, subjects []store.Ref, rows []results.Measures) ([]results.DrivenScore, error) {
	subjects = withMeasuredBreath(subjects, rows)

	// The first pass keeps only the fitted values, so that a cohort's beats are never all in memory.
	fits := map[peers][]models.Values{}
	err := store.Each(ctx, d.Folder, d.Workers, subjects, func(p store.Person) error {
		for _, t := range p.Driven() {
			group := peers{p.Input.Condition, t.Fit.Model}
			fits[group] = append(fits[group], t.FittedValues())
		}
		return nil
	})
	if err != nil {
		return nil, err
	}

	var scores []results.DrivenScore
	scored := map[peers]int{} // so far, which is the index of the next person's own fit
	err = store.Each(ctx, d.Folder, d.Workers, subjects, func(p store.Person) error {
		for _, t := range p.Driven() {
			group := peers{p.Input.Condition, t.Fit.Model}
			shares := explainedByStrangers(d.Models[group.model], fits[group], scored[group], p.Splits[1].Split)
			scored[group]++
			scores = append(scores, results.DrivenScore{
				Subject:   p.Input.Subject,
				Condition: group.condition,
				Model:     group.model,
				Explained: float64(t.Next.Explained),
				Stranger:  stats.Median(shares),
				Strangers: len(shares),
			})
		}
		return nil
	})
	return scores, err
}

func withMeasuredBreath(subjects []store.Ref, rows []results.Measures) []store.Ref {
	type recording struct{ subject, condition string }
	measured := map[recording]bool{}
	for i := range rows {
		row := &rows[i]
		if row.Arm == results.Recorded && row.Breath.Timing == hrv.MeasuredTiming {
			measured[recording{row.Subject, row.Condition}] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(subjects), func(ref store.Ref) bool {
		return !measured[recording{ref.Subject, ref.Condition}]
	})
}

// explainedByStrangers returns the share of the split that each of the fits after the
// person's own explains. What needs no fit, such as the mean interval, stays the person's.
func explainedByStrangers(model models.Resting, fits []models.Values, own int, split protocol.Split) (shares []float64) {
	if model == nil {
		return nil
	}
	params := model.Spec().Params
	strangers := min(len(fits)-1, mostStrangers)
	for k := range strangers {
		values := slices.Clone(fits[(own+1+k)%len(fits)])
		for i, p := range params {
			if p.Derived {
				values[i] = fits[own][i]
			}
		}
		if prediction := protocol.Follow(model, values, split); prediction != nil {
			shares = append(shares, float64(prediction.Explained))
		}
	}
	return shares
}
