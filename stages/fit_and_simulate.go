package stages

import (
	"context"
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/roster"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// fitAndSimulate sets each model against each usable split. It fits the model, runs
// it before and after the fit, and saves the outcome with its beats as one unit.
func (r *run) fitAndSimulate(ctx context.Context) error {
	activity := "fitting"
	if r.Settings.Fit == NoFit {
		activity = "simulating"
	}
	task := r.Progress.Start(activity, r.intake.Usable*len(r.models))
	work, err := store.MakeTrials(ctx, r.folder, r.Workers, r.head.Index.Subjects, r.jobs, func() { task.Add(1) })
	task.Done()
	if err != nil {
		return err
	}
	r.record.Work = work
	r.tellWork(work)
	return nil
}

func (r *run) tellWork(work Work) {
	message := fmt.Sprintf("computed %s and reused %d (a unit is one model on one split)",
		words.Count(work.Computed, "unit"), work.Reused)
	if work.Resumed > 0 {
		message += fmt.Sprintf("; %s went on from a checkpoint", words.Count(work.Resumed, "fit"))
	}
	r.Progress.Note(message)
	if work.Damaged > 0 {
		r.Progress.Warn(fmt.Sprintf("%s failed the checksum, so that work was done again",
			words.Count(work.Damaged, "damaged unit")))
	}
}

// jobs lists a subject's trials, by usable split and then by model.
func (r *run) jobs(subject store.Subject) []store.Job {
	var jobs []store.Job
	for _, split := range subject.Splits {
		if !split.Usable() {
			continue
		}
		for _, m := range r.models {
			jobs = append(jobs, r.job(subject, split, m))
		}
	}
	return jobs
}

// trialInputs is everything that a saved trial depends on. Its key names the trial in the folder.
type trialInputs struct {
	Code     folder.Key
	Settings [][2]string
	Model    roster.Model
	Key      results.Key
	Split    store.Split
	Obs      models.Observation
	Next     protocol.Split // the split that the fit predicts from its measured breath
}

func (r *run) job(subject store.Subject, split store.Split, m roster.Model) store.Job {
	trial := r.trial(m, split)
	next := nextSplitWithBreath(subject, split)
	key := results.Key{
		Subject:   subject.Input.Subject,
		Condition: subject.Input.Condition,
		Split:     split.Split.Number,
		Model:     m.Spec.Name,
	}
	inputs := trialInputs{
		Code:     r.codeKey(m),
		Settings: r.Settings.Declared().Keyed(),
		Model:    m,
		Key:      key,
		Split:    split,
		Obs:      trial.Obs,
		Next:     next,
	}
	compute := func(ctx context.Context, checkpoint []byte, save func([]byte) error) (store.Trial, error) {
		outcome, err := trial.Run(ctx, r.fitter(m, fit.Options{Saved: checkpoint, Save: save}))
		if err != nil {
			return store.Trial{}, fmt.Errorf("fitting %s to split %d of %s: %w", key.Model, key.Split, key.Subject, err)
		}
		unit := store.NewTrial(key, outcome, trial.Obs.Start)
		if outcome.Fit.Driven {
			unit.Next = protocol.Follow(m.Resting, outcome.Fit.Values, next)
		}
		return unit, nil
	}
	sharer, _ := m.Resting.(store.LaneSharer)
	return store.Job{Key: folder.KeyOf(inputs), Make: compute, Sharer: sharer}
}

func (r *run) trial(m roster.Model, split store.Split) protocol.Trial {
	t := protocol.NewTrial(m.Resting, split.Split, split.Measures, r.Settings.Seed, m.Set)
	t.Solver = m.Solver
	t.Measure = r.Settings.Measure
	return t
}

// fitter returns the function that fits a model to a split, or nil if the study fits
// nothing. It completes the caller's options with the study's settings.
func (r *run) fitter(m roster.Model, o fit.Options) protocol.Fitter {
	if r.Settings.Fit == NoFit {
		return nil
	}
	o.Method = r.Settings.Fit
	o.Starts = r.Settings.Starts
	o.Free = m.Free
	o.Solver = m.Solver
	return func(ctx context.Context, obs models.Observation) (fit.Result, error) {
		if m.Unranked != nil && m.NeedsChoice() { // so there is no list of parameters to fit
			return protocol.FailedFit(m.Unranked.Status, m.Unranked.Reason), nil
		}
		return fit.Fit(ctx, m.Resting, obs, o)
	}
}

// nextSplitWithBreath returns split 2, if the given split is split 1 and split 2 has
// a measured breath. Otherwise it returns the zero Split.
func nextSplitWithBreath(subject store.Subject, split store.Split) protocol.Split {
	if split.Split.Number != 1 || len(subject.Splits) < 2 {
		return protocol.Split{}
	}
	second := subject.Splits[1].Split
	if second.Beats.Breath == nil {
		return protocol.Split{}
	}
	return second
}

// codeKey stands for the code behind a model's results: this very build, and what the model does in it.
func (r *run) codeKey(m roster.Model) folder.Key {
	return folder.KeyOf([2]string{r.record.Build.ID, string(r.record.Behaviour[m.Spec.Name])})
}
