package tiltfit

import (
	"context"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
)

// extended is the tilt model with one more parameter, whose value is its cost.
type extended struct{ models.Fittable }

func (m extended) Spec() models.Spec {
	spec := m.Fittable.Spec()
	spec.Params = append(slices.Clone(spec.Params), models.Param{Name: "extra", Default: 1, Max: 10})
	return spec
}

func (extended) Objective(models.Observation) (models.Objective, error) {
	evaluate := func(_ context.Context, points []models.Values) (scores []models.Score) {
		for _, values := range points {
			scores = append(scores, models.Score{Cost: values[len(values)-1]})
		}
		return scores
	}
	return models.Objective{Evaluate: evaluate}, nil
}

func TestTheProfileVariesAParameterThatOnlyTheCallersModelHas(t *testing.T) {
	f := withGains(stepTilt(t, 750), 2, 3, 1)
	f.model = extended{f.model}
	f.Best.Values = append(f.Best.Values, 1)
	f.Best.Parameters = append(f.Best.Parameters, fitted.Parameter{Name: "extra", Value: 1, Max: 10})
	problem, err := f.profileProblem(Options{})
	if err != nil {
		t.Fatal(err)
	}
	scores := problem.Evaluate(t.Context(), [][]float64{{2, 3, 7}})
	expect.Near(t, "the cost", scores[0].Cost, 7, 0)
}
