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

// DrivenScorer scores the arm driven, beside what other people's fits predict of the same intervals.
type DrivenScorer struct {
	Folder  folder.Folder
	Workers int
	Model   func(name string) models.Resting // nil if it cannot be run again
}

// peers names the fits that are set against each other.
type peers struct{ condition, model string }

// Score returns a row for each driven arm of the subjects. It loads only those whose rows show a measured breath.
func (d DrivenScorer) Score(ctx context.Context, subjects []store.Ref, rows []results.Measures) ([]results.DrivenScore, error) {
	measured := map[[2]string]bool{}
	for i := range rows {
		if row := &rows[i]; row.Arm == results.Recorded && row.Breath.Timing == hrv.MeasuredTiming {
			measured[[2]string{row.Subject, row.Condition}] = true
		}
	}
	subjects = slices.DeleteFunc(slices.Clone(subjects), func(ref store.Ref) bool { return !measured[[2]string{ref.Subject, ref.Condition}] })

	// The first pass keeps only the fitted values, so that a cohort's beats are never all in memory.
	fits := map[peers][]models.Values{}
	byName := map[string]models.Resting{}
	err := store.Each(ctx, d.Folder, d.Workers, subjects, func(p store.Person) error {
		for _, t := range p.Driven() {
			group := peers{p.Input.Condition, t.Fit.Model}
			if fits[group] == nil {
				byName[group.model] = d.Model(group.model)
			}
			fits[group] = append(fits[group], t.FittedValues())
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	var scores []results.DrivenScore
	places := map[peers]int{}
	err = store.Each(ctx, d.Folder, d.Workers, subjects, func(p store.Person) error {
		for _, t := range p.Driven() {
			group := peers{p.Input.Condition, t.Fit.Model}
			shares := strangers(byName[group.model], fits[group], places[group], p.Splits[1].Split)
			places[group]++
			scores = append(scores, results.DrivenScore{
				Subject: p.Input.Subject, Condition: group.condition, Model: group.model,
				Explained: float64(t.Next.Explained), Stranger: stats.Median(shares), Strangers: len(shares),
			})
		}
		return nil
	})
	return scores, err
}

// strangers returns the share of the split that each of the fits after the person's own explains.
// What needs no fit, such as the mean interval, stays the person's.
func strangers(model models.Resting, fits []models.Values, own int, split protocol.Split) (shares []float64) {
	if model == nil {
		return nil
	}
	params := model.Spec().Params
	for k := 1; k <= min(len(fits)-1, mostStrangers); k++ {
		v := slices.Clone(fits[(own+k)%len(fits)])
		for i, p := range params {
			if p.Derived {
				v[i] = fits[own][i]
			}
		}
		if prediction := protocol.Follow(model, v, split); prediction != nil {
			shares = append(shares, float64(prediction.Explained))
		}
	}
	return shares
}
