package stages

import (
	"context"
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	report "github.com/hrvpipeline/hrv-pipeline/reports/study"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/tabulate"
)

// report writes the page and the other tables, and then puts them and the beats in place.
func (r *run) report(ctx context.Context) error {
	if !r.Shard.Whole() {
		return nil
	}
	if warning := r.head.Index.RepeatWarning(); warning != "" {
		r.Progress.Warn(warning)
	}
	for _, warning := range report.SamplingWarnings(r.summary.Results) {
		r.Progress.Warn(warning)
	}
	if err := r.writePage(ctx); err != nil {
		return err
	}
	if err := r.tables(r.summary.Results.Synthetic).Rows(ctx, r.folder, r.head, r.summary.Results, r.summary.Validation); err != nil {
		return err
	}
	if record := r.head.Index.Provenance; record != nil {
		if err := record.AddTo(r.outputs, r.Progress.Warn); err != nil {
			return err
		}
	}
	return r.record.Publish(r.folder, r.outputs, r.Progress.Warn)
}

// reportBeats begins the outputs with the table beats, and finds the splits that
// repeat another. It comes before the cohort's rows are gathered, since the garbage
// of so many beats would otherwise swell a large heap.
func (r *run) reportBeats(ctx context.Context) error {
	if !r.Shard.Whole() {
		return nil
	}
	return r.writeBeats(ctx, store.EachOnce)
}

func (r *run) writeBeats(ctx context.Context, each func(context.Context, folder.Folder, int, []store.Ref, func(store.Person) error) error) error {
	if err := r.beginOutputs(); err != nil {
		return err
	}
	refs := r.head.Index.Subjects
	task := r.Progress.Start("reporting", len(refs))
	shown := 0
	defer task.Done()
	return r.tables(false).Beats(func(do func(store.Person) error) error {
		done := 0
		return each(ctx, r.folder, r.Workers, refs, func(p store.Person) error {
			done++
			if done > shown {
				shown++
				task.Add(1)
			}
			return do(p)
		})
	})
}

func (r *run) beginOutputs() error {
	dir, err := store.Outputs(r.folder)
	r.outputs = dir.Begin()
	return err
}

func (r *run) tables(synthetic bool) tabulate.Writer {
	return tabulate.Writer{Dir: r.outputs.Folder("tables"), Formats: r.Settings.Tables, Meta: tablefile.Metadata{Synthetic: synthetic}}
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

// summarise validates the study whose head is saved.
func (r *run) summarise(ctx context.Context, study results.Study) error {
	o := r.rowOptions()
	if err := r.head.AddForecasts(ctx, r.folder, &study, o); err != nil {
		return err
	}
	r.summary = Summarise(r.complete(study))
	if o.Predictions {
		return nil
	}
	return r.head.ScoreForecasts(ctx, r.folder, r.summary.Results.Info, &r.summary.Validation)
}

// ReportOptions steer Report.
type ReportOptions struct {
	Tables  []tablefile.Format // nil means those of the run
	Figures []figure.Format    // beside SVG
	// Subjects asks for a page for each in the folder subjects, in place of the study's tables and pages.
	Subjects []string
	Workers  int
	Progress *Progress
	Compact  bool // as in OpenOptions
}

// Report writes a finished study's tables and pages again, from its saved units.
// Nothing is simulated or fitted, and the recordings are not needed. While a newer
// run is unfinished, they are those of the study before it. If that run failed at its
// input, the earlier study becomes the folder's finished one again.
func Report(ctx context.Context, dir string, o ReportOptions) (Summary, error) {
	r := &run{folder: folder.Folder(dir), Study: Study{Workers: workersOr(o.Workers), Progress: o.Progress, Compact: o.Compact}}
	if _, err := store.LastFinished(r.folder); err != nil {
		return Summary{}, err
	}
	lock, err := r.folder.Lock(ctx, 0, 0, r.folder.Sweep)
	if err != nil {
		return Summary{}, err
	}
	defer lock.Release()
	if r.record, err = store.LastFinished(r.folder); err != nil {
		return Summary{}, err
	}
	study, err := r.open(ctx)
	if err != nil {
		return Summary{}, err
	}
	r.summary = Summarise(study)
	r.figures = o.Figures
	if o.Tables != nil {
		r.Settings.Tables = o.Tables
	}
	if err := r.restore(len(o.Subjects) == 0); err != nil {
		return Summary{}, resumable(err)
	}
	defer func() { r.outputs.Discard() }()
	if len(o.Subjects) > 0 {
		return r.summary, resumable(r.reportSubjects(ctx, o.Subjects))
	}
	if err := r.writeBeats(ctx, store.Each); err != nil {
		return Summary{}, resumable(err)
	}
	return r.summary, resumable(r.report(ctx))
}

// restore makes a superseded study the folder's own again, if that is wanted and can be, and says which study is reported.
func (r *run) restore(wanted bool) (err error) {
	if !r.record.Superseded() {
		return nil
	}
	restored := false
	if wanted {
		restored, err = r.record.Restore(r.folder)
	}
	if restored {
		r.Progress.Warn(fmt.Sprintf("a newer run in %s failed at its input; the study from before it is the folder's finished one again", r.folder))
	} else {
		r.Progress.Warn(fmt.Sprintf("a newer run in %s has not finished; these are the results from before it", r.folder))
	}
	return err
}
