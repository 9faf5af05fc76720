package stages

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/atomicfile"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	report "github.com/hrvpipeline/hrv-pipeline/reports/study"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// report writes every table and page. The beats are most of the bytes, so they are
// streamed from the units while the rest is made.
func (r *run) report(ctx context.Context) error {
	if !r.Shard.Whole() {
		return nil
	}
	study, validation, formats := r.summary.Results, r.summary.Validation, r.Settings.Tables
	task := r.Progress.Start("reporting", len(r.head.Index.Subjects)+1)
	defer task.Done()
	layout := results.BeatsTable(nil)
	var names []string
	for _, format := range formats {
		names = append(names, "tables/"+layout.Name+"."+string(format))
	}
	if err := r.record.Claim(r.folder, names); err != nil {
		return err
	}
	beats, err := tablefile.Create(r.folder.Path("tables"), layout, formats, tablefile.Metadata{Synthetic: study.Synthetic})
	if err != nil {
		return err
	}
	defer beats.Discard()

	steps := []func(context.Context) error{
		func(ctx context.Context) error {
			defer task.Add(1)
			files, err := report.Page(study, validation).Bundle("report", formats, append(study.Tables(), validation.Tables()...)...)
			if err == nil {
				err = r.record.Claim(r.folder, slices.Collect(maps.Keys(files)))
			}
			for name, content := range files {
				if err = cmp.Or(err, ctx.Err()); err == nil {
					err = atomicfile.Write(r.folder.Path(name), content)
				}
			}
			return err
		},
		func(ctx context.Context) error {
			return store.Each(ctx, r.folder, r.Workers, r.head.Index.Subjects, func(p store.Person) error {
				defer task.Add(1)
				var series []results.Beats
				for _, split := range p.Splits {
					series = append(series, p.Beats(split)...)
				}
				return beats.Append(results.BeatsTable(series))
			})
		},
	}
	if err := parallel.Each(ctx, r.Workers, len(steps), func(ctx context.Context, i int) error { return steps[i](ctx) }); err != nil {
		return err
	}
	return beats.Close()
}

// Open reads a finished study from its run folder. Nothing is recomputed, and the
// recordings are not needed.
func Open(ctx context.Context, dir string) (results.Study, error) {
	return (&run{folder: folder.Folder(dir), Study: Study{Workers: workersOr(0)}}).open(ctx)
}

func (r *run) open(ctx context.Context) (study results.Study, err error) {
	if r.record, r.head, study, err = store.Open(ctx, r.folder, r.Workers); err == nil {
		err = json.Unmarshal(r.record.Settings, &r.Settings)
	}
	return r.complete(study), err
}

// ReportOptions steer Report.
type ReportOptions struct {
	Tables   []tablefile.Format // nil means those of the run
	Workers  int
	Progress *Progress
}

// Report writes a finished study's tables and pages again, from its saved units.
// Nothing is simulated or fitted, and the recordings are not needed.
func Report(ctx context.Context, dir string, o ReportOptions) (Summary, error) {
	r := &run{folder: folder.Folder(dir), Study: Study{Workers: workersOr(o.Workers), Progress: o.Progress}}
	if _, err := store.Finished(r.folder); err != nil {
		return Summary{}, err
	}
	lock, err := r.folder.Lock(ctx, 0, 0, r.folder.Sweep)
	if err != nil {
		return Summary{}, err
	}
	defer lock.Release()
	study, err := r.open(ctx)
	if err != nil {
		return Summary{}, err
	}
	if r.summary = Summarise(study); o.Tables != nil {
		r.Settings.Tables = o.Tables
	}
	return r.summary, resumable(r.report(ctx))
}
