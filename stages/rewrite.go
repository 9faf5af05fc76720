package stages

import (
	"context"
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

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
	r := &run{
		Study:   Study{Workers: workersOrAll(o.Workers), Progress: o.Progress, Compact: o.Compact},
		folder:  folder.Folder(dir),
		figures: o.Figures,
	}
	// Locking writes to the folder, so first see that it holds a study.
	if _, err := store.LastFinished(r.folder); err != nil {
		return Summary{}, err
	}
	lock, err := r.folder.LockWhole(ctx, r.folder.Sweep)
	if err != nil {
		return Summary{}, err
	}
	defer lock.Release()
	r.record, err = store.LastFinished(r.folder) // again, as another run may have ended meanwhile
	if err != nil {
		return Summary{}, err
	}
	study, err := r.open(ctx)
	if err != nil {
		return Summary{}, err
	}
	r.summary = Summarise(study)
	if o.Tables != nil {
		r.Settings.Tables = o.Tables
	}

	wholeStudy := len(o.Subjects) == 0
	if err := r.restoreIfSuperseded(wholeStudy); err != nil {
		return Summary{}, withResumeAdvice(err)
	}
	defer func() { r.outputs.Discard() }()
	if !wholeStudy {
		return r.summary, withResumeAdvice(r.reportSubjects(ctx, o.Subjects))
	}
	if err := r.writeBeats(ctx, store.Each); err != nil {
		return Summary{}, withResumeAdvice(err)
	}
	return r.summary, withResumeAdvice(r.report(ctx))
}

// restoreIfSuperseded warns if a newer run has begun in the folder. If mayRestore is set and
// that run failed at its input, it makes the earlier study the folder's own again.
func (r *run) restoreIfSuperseded(mayRestore bool) (err error) {
	if !r.record.Superseded() {
		return nil
	}
	restored := false
	if mayRestore {
		restored, err = r.record.Restore(r.folder)
	}
	outcome := "has not finished; these are the results from before it"
	if restored {
		outcome = "failed at its input; the study from before it is the folder's finished one again"
	}
	r.Progress.Warn(fmt.Sprintf("a newer run in %s %s", r.folder, outcome))
	return err
}
