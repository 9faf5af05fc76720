package stages

import (
	"context"
	"fmt"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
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
	r.head.Index.Rankings = make([]folder.Key, len(r.models))
	task := r.Progress.Start("sensitivity", len(r.models))
	err := parallel.Each(ctx, r.Workers, len(r.models), func(ctx context.Context, i int) (err error) {
		defer task.Add(1)
		m := &r.models[i]
		key := folder.KeyOf(struct {
			Made  folder.Key
			Model roster.Model
			Seed  uint64
		}{r.madeBy(*m), *m, r.Settings.Seed})
		r.head.Index.Rankings[i] = key
		rankings[i], err = folder.Load[ranking](r.folder, key)
		if err == nil {
			return nil
		}
		selection := r.rank(ctx, m)
		rankings[i] = (ranking{selection.Rows(), selection.Free})
		if m.Unranked != nil {
			return nil
		}
		return folder.Save(r.folder, key, rankings[i])
	})
	task.Done()
	if err != nil {
		return err
	}
	for i := range r.models {
		m := &r.models[i]
		r.head.Index.Sensitivity = append(r.head.Index.Sensitivity, rankings[i].Rows...)
		if m.Unranked != nil {
			r.Progress.Warn(m.Unranked.Reason)
		} else if m.NeedsChoice() && r.Settings.Fit != NoFit {
			m.Free = rankings[i].Free
			r.Progress.Note(fmt.Sprintf("%s: fitting %s", m.Spec.Name, strings.Join(m.Free, ", ")))
		}
	}
	return nil
}

// rank marks a model that cannot be ranked, so that it stops no other.
func (r *run) rank(ctx context.Context, m *roster.Model) (selection fit.Selection) {
	fail := func(status, reason string) {
		m.Unranked = &models.Failure{Status: status, Reason: fmt.Sprintf("the parameters of %s could not be ranked: %s", m.Spec.Name, reason)}
	}
	defer func() {
		if cause := recover(); cause != nil {
			fail(protocol.Crashed, protocol.CrashReason(cause))
		}
	}()
	selection, err := fit.Select(ctx, m.Resting, fit.SelectOptions{Conditions: fit.Conditions{Set: m.Set, Seed: r.Settings.Seed, Workers: r.Workers}, Free: m.Free})
	if err != nil {
		fail(fit.Unfittable, err.Error())
	}
	return selection
}
