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

// ingest reads this shard's recordings, cuts each into splits, measures those and saves them.
// The files are read anew on every run, which is how a change in one is noticed.
func (r *run) ingest(ctx context.Context) error {
	r.tellOmitted()
	r.head.Omitted = cohort.Omitted(r.Cohort)

	refs := make([]store.Ref, len(r.entries))
	intakes := make([]cohort.Intake, len(r.entries))
	save := func(_ context.Context, i int, recording data.Recording, refusal error) error {
		subject, refusal := r.cutAndMeasure(r.entries[i], recording, refusal)
		intakes[i] = cohort.IntakeOf(subject, refusal)
		key, err := store.SaveByContent(r.folder, subject)
		refs[i] = store.Ref{Subject: subject.Input.Subject, Condition: subject.Input.Condition, Key: key}
		return err
	}
	if err := r.reader().Each(ctx, r.entries, save); err != nil {
		return err
	}
	r.head.Index.Subjects = refs

	for _, intake := range intakes {
		r.intake.Add(intake)
	}
	someTakeSF := slices.ContainsFunc(r.models, func(m roster.Model) bool { return protocol.TakesSF(m.Resting) })
	r.intake.Tell(r.Progress, someTakeSF)

	if !r.Shard.Whole() {
		return nil // a shard may well have no recording
	}
	if r.intake.Read == 0 {
		return errNothingRead
	}
	// An undivided run takes the place of any shards that ran in the folder.
	return store.RemoveShardFiles(r.folder, func(Shard) bool { return true })
}

func (r *run) reader() cohort.Reader {
	return cohort.Reader{Input: r.Settings.Input, Workers: r.Workers, Progress: r.Progress}
}

// tellOmitted says what was left out in finding the cohort.
func (r *run) tellOmitted() {
	notes := slices.Clone(r.Cohort.Notes)
	for _, omitted := range r.Cohort.Skipped {
		notes = append(notes, "skipped "+omitted.String())
	}
	cohort.TellFirst(r.Progress.Note, notes, "inputs")

	var refusals []string
	for _, omitted := range r.Cohort.Refused {
		refusals = append(refusals, "refused "+omitted.String())
	}
	cohort.TellFirst(r.Progress.Warn, refusals, "inputs")
}

// cutAndMeasure returns an entry's splits with their measures. If the recording was
// refused, before or here, the subject has only its row of inputs, and the error says why.
func (r *run) cutAndMeasure(entry data.Entry, recording data.Recording, refusal error) (store.Subject, error) {
	var splits []protocol.Split
	if refusal == nil {
		var err error
		splits, err = r.cut().SplitsOf(entry, recording)
		if err != nil {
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
		Options: stretch.Options{
			Start:     s.Start,
			Origin:    s.Origin,
			Breathing: r.breathing,
			Clean:     s.Clean,
			Measure:   s.Measure,
		},
		Length:    s.SplitLength,
		Count:     s.Splits,
		SFMin:     s.SFMin,
		AnyRhythm: s.AnyRhythm,
	}
}
