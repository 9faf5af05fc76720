package stages

import (
	"context"
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/roster"
)

// ranking is one model's sensitivity, and the parameters chosen from it.
type ranking struct {
	Rows []results.Sensitivity
	Free []string
}

// sensitivity ranks each model's parameters, and chooses those to fit. No
// recording is looked at, so every shard makes the same choice.
func (r *run) sensitivity(ctx context.Context) error {
	rankings := make([]ranking, len(r.models))
	keys := make([]folder.Key, len(r.models))
	task := r.Progress.Start("sensitivity", len(r.models))
	err := parallel.Each(ctx, r.Workers, len(r.models), func(ctx context.Context, i int) (err error) {
		defer task.Add(1)
		keys[i] = r.rankingKey(r.models[i])
		rankings[i], err = r.loadOrRank(ctx, &r.models[i], keys[i])
		return err
	})
	task.Done()
	if err != nil {
		return err
	}

	r.head.Index.Rankings = keys
	for i := range r.models {
		m := &r.models[i]
		r.head.Index.Sensitivity = append(r.head.Index.Sensitivity, rankings[i].Rows...)
		switch {
		case m.Unranked != nil:
			r.Progress.Warn(m.Unranked.Reason)
		case m.NeedsChoice() && r.Settings.Fit != NoFit:
			m.Free = rankings[i].Free
			r.Progress.Note(fmt.Sprintf("for %s, the sensitivity analysis chose to fit %s", m.Spec.Name, words.And(m.Free)))
		}
	}
	return nil
}

// rankingKey is made from everything that a model's ranking depends on.
func (r *run) rankingKey(m roster.Model) folder.Key {
	return folder.KeyOf(struct {
		Code  folder.Key
		Model roster.Model
		Seed  uint64
	}{r.codeKey(m), m, r.Settings.Seed})
}

// loadOrRank reuses the saved ranking, or makes and saves one. A failure is not
// saved, so that the next run tries again.
func (r *run) loadOrRank(ctx context.Context, m *roster.Model, key folder.Key) (ranking, error) {
	if saved, err := folder.Load[ranking](r.folder, key); err == nil {
		return saved, nil
	}
	selection := r.rank(ctx, m)
	made := ranking{Rows: selection.Rows(), Free: selection.Free}
	if m.Unranked != nil {
		return made, nil //nolint:nilerr // the model is marked, and stops no other
	}
	return made, folder.Save(r.folder, key, made)
}

// rank makes a model's sensitivity analysis. If that fails or panics, it sets
// m.Unranked and returns no error, so that one model stops no other.
func (r *run) rank(ctx context.Context, m *roster.Model) fit.Selection {
	fail := func(status, cause string) {
		reason := fmt.Sprintf("the parameters of %s could not be ranked: %s", m.Spec.Name, cause)
		m.Unranked = &models.Failure{Status: status, Reason: reason}
	}
	defer func() {
		if cause := recover(); cause != nil {
			fail(protocol.Crashed, protocol.CrashReason(cause))
		}
	}()
	conditions := fit.Conditions{Set: m.Set, Seed: r.Settings.Seed, Workers: r.Workers}
	selection, err := fit.Select(ctx, m.Resting, fit.SelectOptions{Conditions: conditions, Free: m.Free})
	if err != nil {
		fail(fit.Unfittable, err.Error())
	}
	return selection
}
