package thesis_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/adapted"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"
	"github.com/hrvpipeline/hrv-pipeline/models/olufsen"
	"github.com/hrvpipeline/hrv-pipeline/models/seidelherzel"
)

var (
	model1 = seidelherzel.New().(*thesis.Model)
	model2 = adapted.New().(*thesis.Model)
	model3 = olufsen.New().(*thesis.Model)
)

func eachModel(t *testing.T, test func(t *testing.T, m *thesis.Model)) {
	for _, m := range []*thesis.Model{model1, model2, model3} {
		t.Run(m.Spec().Name, func(t *testing.T) { test(t, m) })
	}
}

// pattern returns a paced pattern, 1 to 6, or free breathing for 0.
func pattern(n int) models.Breathing {
	b, _ := models.ParseBreathing(fmt.Sprint(n))
	return b
}

// cohort returns subjects like the thesis's: T0 from 0.65 to 1.15 s, every kind of breathing.
func cohort(m *thesis.Model, n int, duration float64) []models.Run {
	random := rand.New(rand.NewPCG(1, 2))
	runs := make([]models.Run, n)
	for i := range runs {
		in := models.Inputs{
			T0: 0.65 + 0.5*float64(i)/float64(n-1),
			SF: 0.05 + float64(0.07*random.Float64()),
			PF: 0.15 + float64(0.2*random.Float64()),
		}
		runs[i] = models.Run{
			Values:    m.Derive(in),
			Breathing: pattern((i + 1) % 7),
			Duration:  duration,
			KeepFrom:  0.7 * duration,
		}
	}
	return runs
}

// scattered returns a cohort in which each run has some parameters drawn from their fit bounds.
func scattered(m *thesis.Model, n, changed int, duration float64) []models.Run {
	random := rand.New(rand.NewPCG(3, uint64(changed)))
	params := slices.DeleteFunc(slices.Clone(m.Spec().Params), func(p models.Param) bool { return p.Setting })
	runs := cohort(m, n, duration)
	for _, run := range runs {
		for _, i := range random.Perm(len(params))[:min(changed, len(params))] {
			lo, hi := params[i].FitBounds()
			run.Values[i] = lo + float64((hi-lo)*random.Float64())
		}
	}
	return runs
}

// nominal returns a run of the nominal values with the assignments applied.
func nominal(t *testing.T, m *thesis.Model, duration float64, assignments ...string) models.Run {
	t.Helper()
	run := models.Run{Values: m.Spec().Defaults(), Breathing: pattern(2), Duration: duration, KeepFrom: 0.7 * duration}
	if err := m.Spec().Set(run.Values, assignments...); err != nil {
		t.Fatal(err)
	}
	return run
}

func simulate(t *testing.T, m *thesis.Model, run models.Run, solver string) models.Output {
	t.Helper()
	run.Solver = solver
	out, err := m.Simulate(t.Context(), run)
	if err != nil {
		t.Fatalf("%s: %v", solver, err)
	}
	return out
}
