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

// simulate sets each model against each usable split: it fits the model, runs it
// before and after, and saves the outcome and its beats.
func (r *run) simulate(ctx context.Context) error {
	name := "fitting"
	if r.Settings.Fit == NoFit {
		name = "simulating"
	}
	task := r.Progress.Start(name, r.intake.Usable*len(r.models))
	work, err := store.Complete(ctx, r.folder, r.Workers, r.head.Index.Subjects, r.jobs, func() { task.Add(1) })
	task.Done()
	if err != nil {
		return err
	}
	r.record.Work = work
	message := fmt.Sprintf("computed %s and reused %d (a unit is one model on one split)", words.Count(work.Computed, "unit"), work.Reused)
	if work.Resumed > 0 {
		message += fmt.Sprintf("; %s went on from a checkpoint", words.Count(work.Resumed, "fit"))
	}
	r.Progress.Note(message)
	if work.Damaged > 0 {
		r.Progress.Warn(fmt.Sprintf("redid %s that failed the checksum", words.Count(work.Damaged, "damaged unit")))
	}
	return r.reportBeats(ctx)
}

func (r *run) trial(m roster.Model, split store.Split) protocol.Trial {
	t := protocol.NewTrial(m.Resting, split.Split, split.Measures, r.Settings.Seed, m.Set)
	t.Solver = m.Solver
	t.Measure = r.Settings.Measure
	return t
}

// recipe is everything that a saved trial depends on.
type recipe struct {
	Made     folder.Key
	Settings [][2]string
	Model    roster.Model
	Key      results.Key
	Split    store.Split
	Obs      models.Observation
	Next     protocol.Split // which the fit predicts from its breath
}

func (r *run) jobs(subject store.Subject) (jobs []store.Job) {
	settings := r.Settings.Declared().Keyed()
	for _, split := range subject.Splits {
		if !split.Usable() {
			continue
		}
		next := predictedFrom(split, subject)
		for _, m := range r.models {
			t := r.trial(m, split)
			key := results.Key{Subject: subject.Input.Subject, Condition: subject.Input.Condition, Split: split.Split.Number, Model: m.Spec.Name}
			sharer, _ := m.Resting.(store.LaneSharer)
			jobs = append(jobs, store.Job{
				Sharer: sharer,
				Key:    folder.KeyOf(recipe{r.madeBy(m), settings, m, key, split, t.Obs, next}),
				Make: func(ctx context.Context, checkpoint []byte, save func([]byte) error) (store.Trial, error) {
					p, err := t.Run(ctx, r.fitter(m, fit.Options{Saved: checkpoint, Save: save}))
					if err != nil {
						err = fmt.Errorf("fitting %s to split %d of %s: %w", key.Model, key.Split, key.Subject, err)
					}
					unit := store.NewTrial(key, p, t.Obs.Start)
					if p.Fit.Driven {
						unit.Next = protocol.Follow(m.Resting, p.Fit.Values, next)
					}
					return unit, err
				},
			})
		}
	}
	return jobs
}

// predictedFrom returns split 2 for split 1, if it has a measured breath. Otherwise it returns no split.
func predictedFrom(split store.Split, subject store.Subject) protocol.Split {
	if split.Split.Number != 1 || len(subject.Splits) < 2 || subject.Splits[1].Split.Beats.Breath == nil {
		return protocol.Split{}
	}
	return subject.Splits[1].Split
}

// madeBy stands for the code behind a model's results: this very program, and what the model does in it.
func (r *run) madeBy(m roster.Model) folder.Key {
	return folder.KeyOf([2]string{r.record.Build.ID, string(r.record.Behaviour[m.Spec.Name])})
}
