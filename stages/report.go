package stages

import (
	"context"

	report "github.com/hrvpipeline/hrv-pipeline/reports/study"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/tabulate"
)

// report writes the page and every table but beats, and then puts them and the beats in place.
func (r *run) report(ctx context.Context) error {
	study := r.summary.Results
	if warning := r.head.Index.RepeatWarning(); warning != "" {
		r.Progress.Warn(warning)
	}
	for _, warning := range report.SamplingWarnings(study) {
		r.Progress.Warn(warning)
	}
	if err := r.writePage(ctx); err != nil {
		return err
	}
	if err := r.tables(study.Synthetic).Rows(ctx, r.folder, r.head, study, r.summary.Validation); err != nil {
		return err
	}
	if record := r.head.Index.Provenance; record != nil {
		if err := record.AddTo(r.outputs, r.Progress.Warn); err != nil {
			return err
		}
	}
	return r.record.Publish(r.folder, r.outputs, r.Progress.Warn)
}

// writeBeatsAndFindRepeats writes the table beats, and in the same pass finds the
// splits that repeat another. It comes before the cohort's rows are gathered,
// since the garbage of so many beats would otherwise swell a large heap.
func (r *run) writeBeatsAndFindRepeats(ctx context.Context) error {
	return r.writeBeats(ctx, store.EachFindingRepeats)
}

// subjectLoader is store.Each or store.EachFindingRepeats.
type subjectLoader func(context.Context, folder.Folder, int, []store.Ref, func(store.Person) error) error

// writeBeats begins the outputs with the table beats.
func (r *run) writeBeats(ctx context.Context, each subjectLoader) error {
	if err := r.beginOutputs(); err != nil {
		return err
	}
	refs := r.head.Index.Subjects
	task := r.Progress.Start("reporting", len(refs))
	defer task.Done()
	// The writer starts again if it meets a synthetic subject, and the progress must count nobody twice.
	shown := 0
	onePass := func(write func(store.Person) error) error {
		done := 0
		return each(ctx, r.folder, r.Workers, refs, func(p store.Person) error {
			done++
			if done > shown {
				shown++
				task.Add(1)
			}
			return write(p)
		})
	}
	return r.tables(false).Beats(onePass)
}

func (r *run) beginOutputs() error {
	dir, err := store.Outputs(r.folder)
	r.outputs = dir.Begin()
	return err
}

func (r *run) tables(synthetic bool) tabulate.Writer {
	return tabulate.Writer{
		Dir:     r.outputs.Folder("tables"),
		Formats: r.Settings.Tables,
		Meta:    tablefile.Metadata{Synthetic: synthetic},
	}
}

func (r *run) writePage(ctx context.Context) error {
	study := r.summary.Results
	validation := r.summary.Validation
	gallery, err := r.head.Index.Splits(ctx, r.folder, r.Workers, report.Wanted(study, validation))
	if err != nil {
		return err
	}
	doc := report.PageWith(study, validation, gallery)
	doc.Figures = r.figures
	doc.WarnOfMissingLetters(r.Progress.Warn)
	files, err := doc.Bundle("report", nil)
	if err != nil {
		return err
	}
	return r.outputs.Write(files)
}
