package stages

import (
	"context"
	"errors"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/roster"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

var errNothingRead = errors.New("no recording could be read")

// derive cuts each recording into splits, takes the models' inputs and the measures from each, and saves them.
func (r *run) derive(ctx context.Context) error {
	refs := make([]store.Ref, len(r.entries))
	intakes := make([]cohort.Intake, len(r.entries))
	if err := r.read(ctx, func(_ context.Context, i int, recording data.Recording, refusal error) (err error) {
		subject, refusal := r.subject(r.entries[i], recording, refusal)
		intakes[i] = cohort.IntakeOf(subject, refusal)
		refs[i] = store.Ref{Subject: subject.Input.Subject, Condition: subject.Input.Condition}
		refs[i].Key, err = store.SaveByContent(r.folder, subject)
		return err
	}); err != nil {
		return err
	}
	for _, in := range intakes {
		r.intake.Add(in)
	}
	r.intake.Tell(r.Progress, slices.ContainsFunc(r.models, func(m roster.Model) bool { return protocol.TakesSF(m.Resting) }))
	r.head.Index.Subjects = refs
	switch {
	case !r.Shard.Whole():
		return nil
	case r.intake.Read == 0:
		return errNothingRead
	}
	return store.RemoveShardFiles(r.folder, func(Shard) bool { return true })
}

// subject is an entry's recording, cut and measured. Its error is the reason why there is none.
func (r *run) subject(entry data.Entry, recording data.Recording, refusal error) (store.Subject, error) {
	var splits []protocol.Split
	if refusal == nil {
		var err error
		if splits, err = r.cut().SplitsOf(entry, recording); err != nil {
			refusal = &data.FileError{Path: entry.Path, Err: err}
		}
	}
	subject := store.Subject{Input: cohort.Input(entry, recording, refusal), Synthetic: recording.Synthetic}
	subject.Input.Covariates = r.covariates.Of(entry)
	for _, split := range splits {
		subject.Splits = append(subject.Splits, store.Split{Split: split, Measures: split.Measure(r.Settings.Measure)})
	}
	return subject, refusal
}

func (r *run) cut() protocol.Cut {
	s := r.Settings
	return protocol.Cut{
		Options: stretch.Options{Start: s.Start, Origin: s.Origin, Breathing: r.breathing, Clean: s.Clean, Measure: s.Measure},
		Length:  s.SplitLength, Count: s.Splits, SFMin: s.SFMin, AnyRhythm: s.AnyRhythm,
	}
}
