package stages

import (
	"context"
	"encoding/json"

	"github.com/hrvpipeline/hrv-pipeline/internal/lean"
	"github.com/hrvpipeline/hrv-pipeline/internal/outdir"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	report "github.com/hrvpipeline/hrv-pipeline/reports/study"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/tabulate"
)

// report writes every table and page, and then puts them all in place.
func (r *run) report(ctx context.Context) error {
	if !r.Shard.Whole() {
		return nil
	}
	if warning := r.head.Index.RepeatWarning(); warning != "" {
		r.Progress.Warn(warning)
	}
	study, validation := r.summary.Results, r.summary.Validation
	task := r.Progress.Start("reporting", len(r.head.Index.Subjects)+1)
	defer task.Done()
	return r.record.Publish(r.folder, func(batch *outdir.Batch) error {
		tables := tabulate.Writer{Dir: batch.Folder("tables"), Formats: r.Settings.Tables, Meta: tablefile.Metadata{Synthetic: study.Synthetic}}
		steps := []func(context.Context) error{
			func(ctx context.Context) error {
				defer task.Add(1)
				if err := r.writePage(ctx, batch); err != nil {
					return err
				}
				return tables.Rows(ctx, r.folder, r.head, study, validation)
			},
			func(ctx context.Context) error {
				return tables.Beats(ctx, r.folder, r.Workers, r.head.Index.Subjects, func() { task.Add(1) })
			},
		}
		return parallel.Each(ctx, r.Workers, len(steps), func(ctx context.Context, i int) error { return steps[i](ctx) })
	}, r.Progress.Warn)
}

func (r *run) writePage(ctx context.Context, batch *outdir.Batch) error {
	study, validation := r.summary.Results, r.summary.Validation
	gallery, err := r.head.Index.Splits(ctx, r.folder, r.Workers, report.Wanted(study, validation))
	if err != nil {
		return err
	}
	doc := report.PageWith(study, validation, gallery)
	doc.Figures = r.figures
	files, err := doc.Bundle("report", nil)
	if err != nil {
		return err
	}
	return batch.Write(files)
}

// summarise validates the study whose head is saved. The program itself has no use
// for the predictions' rows, which are a fifth of the memory, and leaves them in the folder.
func (r *run) summarise(ctx context.Context, study results.Study) error {
	if err := r.head.AddForecasts(ctx, r.folder, &study, !lean.Allowed(ctx)); err != nil {
		return err
	}
	if r.summary = Summarise(r.complete(study)); !lean.Allowed(ctx) {
		return nil
	}
	return r.head.ScoreForecasts(ctx, r.folder, r.summary.Results.Info, &r.summary.Validation)
}

// Open reads a finished study from its run folder. Nothing is recomputed, and the
// recordings are not needed.
func Open(ctx context.Context, dir string) (study results.Study, err error) {
	r := &run{folder: folder.Folder(dir), Study: Study{Workers: workersOr(0)}}
	if r.record, err = store.Finished(r.folder); err != nil {
		return study, err
	}
	return r.open(ctx)
}

func (r *run) open(ctx context.Context) (study results.Study, err error) {
	if r.head, study, err = r.record.Open(ctx, r.folder, r.Workers); err == nil {
		err = json.Unmarshal(r.record.Settings, &r.Settings)
	}
	return r.complete(study), err
}

// ReportOptions steer Report.
type ReportOptions struct {
	Tables  []tablefile.Format // nil means those of the run
	Figures []figure.Format    // beside SVG
	// Subjects asks for a page for each in the folder subjects, in place of the study's tables and pages.
	Subjects []string
	Workers  int
	Progress *Progress
}

// Report writes a finished study's tables and pages again, from its saved units.
// Nothing is simulated or fitted, and the recordings are not needed. While a newer
// run is unfinished, they are those of the study before it.
func Report(ctx context.Context, dir string, o ReportOptions) (Summary, error) {
	r := &run{folder: folder.Folder(dir), Study: Study{Workers: workersOr(o.Workers), Progress: o.Progress}}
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
	if r.record.Superseded() {
		r.Progress.Warn("a newer run in " + dir + " has not finished; these are the results from before it")
	}
	study, err := r.open(ctx)
	if err != nil {
		return Summary{}, err
	}
	if r.summary = Summarise(study); o.Tables != nil {
		r.Settings.Tables = o.Tables
	}
	if r.figures = o.Figures; len(o.Subjects) > 0 {
		return r.summary, resumable(r.reportSubjects(ctx, o.Subjects))
	}
	return r.summary, resumable(r.report(ctx))
}
