package behaviour

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/modeltest"
)

// changed is a model whose runs and cost are altered by functions, which no key of its fields can see.
type changed struct {
	modeltest.WithCost
	run  func(models.Run, *models.Output) error
	cost func(*models.Objective) error
}

func (m changed) Simulate(ctx context.Context, run models.Run) (models.Output, error) {
	out, err := m.WithCost.Simulate(ctx, run)
	if m.run != nil {
		err = m.run(run, &out)
	}
	return out, err
}

func (m changed) Objective(obs models.Observation) (models.Objective, error) {
	objective, err := m.WithCost.Objective(obs)
	if m.cost != nil {
		err = m.cost(&objective)
	}
	return objective, err
}

func TestEveryChangeOfBehaviourChangesTheFingerprint(t *testing.T) {
	// longer lengthens the first interval of the runs that it selects.
	longer := func(selects func(models.Run) bool) changed {
		return changed{run: func(run models.Run, out *models.Output) error {
			if selects(run) {
				out.Beats.RR[0]++
			}
			return nil
		}}
	}
	inOutput := func(change func(*models.Output)) changed {
		return changed{run: func(_ models.Run, out *models.Output) error {
			change(out)
			return nil
		}}
	}
	inCost := func(change func(*models.Objective)) changed {
		return changed{cost: func(objective *models.Objective) error {
			change(objective)
			return nil
		}}
	}
	otherScore := func(context.Context, []models.Values) []models.Score { return []models.Score{{Cost: 99}} }
	seen := map[folder.Key]string{}
	for name, model := range map[string]changed{
		"nothing":         {},
		"a coarse run":    longer(func(run models.Run) bool { return run.Search }),
		"a full run":      longer(func(run models.Run) bool { return !run.Search }),
		"a fast heart":    longer(func(run models.Run) bool { return run.Values[modeltest.Mean] < 800 }),
		"a slow heart":    longer(func(run models.Run) bool { return run.Values[modeltest.Mean] > 1000 }),
		"the pressure":    inOutput(func(out *models.Output) { out.Beats.Diastolic[0]++ }),
		"a signal":        inOutput(func(out *models.Output) { out.Signals.Columns = []models.Signal{{Values: []float64{1}}} }),
		"an error":        {run: func(models.Run, *models.Output) error { return errors.New("one") }},
		"another error":   {run: func(models.Run, *models.Output) error { return errors.New("two") }},
		"a panic":         inOutput(func(*models.Output) { panic("one") }),
		"another panic":   inOutput(func(*models.Output) { panic("two") }),
		"the cost":        inCost(func(o *models.Objective) { o.Evaluate = otherScore }),
		"what is fitted":  inCost(func(o *models.Objective) { o.Free = []string{"mean"} }),
		"no cost":         {cost: func(*models.Objective) error { return errors.New("one") }},
		"another no cost": {cost: func(*models.Objective) error { return errors.New("two") }},
	} {
		key := Of(t.Context(), model)
		if other, ok := seen[key]; ok {
			t.Errorf("changing %s gives the same fingerprint as changing %s", name, other)
		}
		seen[key] = name
	}

	interrupted, cancel := context.WithCancel(t.Context())
	cancel()
	lastDigits := inOutput(func(out *models.Output) { out.Beats.RR[0] += 1e-10 })
	paced := longer(func(run models.Run) bool { return !run.Breathing.IsZero() })
	for _, key := range []folder.Key{Of(interrupted, changed{}), Of(t.Context(), lastDigits), Of(t.Context(), paced)} {
		cohorttest.Equal(t, "what counts as changed", seen[key], "nothing")
	}
}

// watched notes what a model is asked.
type watched struct {
	modeltest.WithCost
	note func(format string, args ...any)
}

func (m watched) Derive(in models.Inputs) models.Values {
	m.note("derive %g %g %g", in.T0, in.SF, in.PF)
	return m.WithCost.Derive(in)
}

func (m watched) Simulate(ctx context.Context, run models.Run) (models.Output, error) {
	m.note("run %g-%g s, breath %g+%g s, seed %d, coarse %t",
		run.KeepFrom, run.Duration, run.Breathing.Inhale, run.Breathing.Exhale, run.Seed, run.Search)
	return m.WithCost.Simulate(ctx, run)
}

func (m watched) Objective(obs models.Observation) (models.Objective, error) {
	m.note("score %v over %g s, seed %d", obs.Beats.RR[:4], obs.Length, obs.Seed)
	return m.WithCost.Objective(obs)
}

// A finished study keeps its models' fingerprints, and a merge finds the models by them. So what is asked must not drift.
func TestWhatAModelIsAskedForItsFingerprint(t *testing.T) {
	var asked []string
	model := watched{note: func(format string, args ...any) { asked = append(asked, fmt.Sprintf(format, args...)) }}
	model.Declare = func(spec *models.Spec) { spec.Breathes = true }
	Of(t.Context(), model)
	cohorttest.Equal(t, "the calls", strings.Join(asked, "\n"), `derive 1.05 0.1 0.25
run 45-90 s, breath 0+0 s, seed 1, coarse false
run 45-90 s, breath 0+0 s, seed 1, coarse true
score [1054 1045 1056 1044] over 90 s, seed 1
derive 0.72 0.07 0.2
run 45-90 s, breath 4+6 s, seed 1, coarse false
run 45-90 s, breath 4+6 s, seed 1, coarse true
score [724 715 726 714] over 90 s, seed 1`)
}
