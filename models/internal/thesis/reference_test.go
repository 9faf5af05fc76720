package thesis_test

import (
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/lanes"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/reference"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"
)

func TestEverySolverAndPathMeetsTheReferenceRuns(t *testing.T) {
	eachModel(t, func(t *testing.T, m *thesis.Model) {
		points := reference.Of(m.Spec().Thesis)
		check := func(solver string, kind lanes.Kind, copies int) {
			var runs []models.Run
			for i := range copies * len(points) {
				runs = append(runs, points[i%len(points)].Run(m))
				runs[i].Solver = solver
			}
			for i, outcome := range m.SimulateBatch(lanes.With(t.Context(), kind), runs) {
				point := points[i%len(points)]
				err := outcome.Err
				if err == nil {
					err = point.Check(outcome.Output.Beats)
				}
				if err != nil {
					t.Errorf("%s on %s, T0 %g: %v", solver, kind, point.T0, err)
				}
			}
		}
		check(thesis.Plain, lanes.Portable, 1)
		for _, kind := range lanes.Available() {
			check(thesis.Fast, kind, 2) // enough runs to need the widest vector
		}
	})
}

func TestAReferenceRunNoticesAChangedParameter(t *testing.T) {
	point := reference.Of(1)[1]
	run := point.Run(model1)
	if err := model1.Spec().Set(run.Values, "kphi_p=5.85"); err != nil {
		t.Fatal(err)
	}
	if point.Check(simulate(t, model1, run, thesis.Fast).Beats) == nil {
		t.Error("a change of 1% in kphi_p passes")
	}
}
