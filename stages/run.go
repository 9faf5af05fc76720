package stages

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/atomicfile"
	"github.com/hrvpipeline/hrv-pipeline/internal/outdir"
	"github.com/hrvpipeline/hrv-pipeline/internal/provenance"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/behaviour"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/roster"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// Run carries out the study, or one shard of it, reusing whatever work the run
// folder holds. A recording that cannot be read, or a run that fails, is counted
// in the results and stops nothing.
func Run(ctx context.Context, study Study) (Summary, error) {
	r, err := study.plan()
	if err != nil {
		return Summary{}, err
	}
	r.identify(ctx)
	r.head.Index.Provenance = provenance.From(ctx)
	lock, err := r.folder.Lock(ctx, r.Shard.Index, r.Shard.Count, r.enter)
	if err != nil {
		return Summary{}, resumable(err)
	}
	defer lock.Release()
	return r.through(ctx,
		stage{r.ingest, "ingest"},              // find the recordings and how to read them
		stage{r.derive, "ingest"},              // cut each into splits, and measure those
		stage{r.sensitivity, "sensitivity"},    // rank each model's parameters
		stage{r.fit, "fit_and_simulate"},       // say how each model is fitted to a split
		stage{r.simulate, "fit_and_simulate"},  // run each model on each split, before and after its fit
		stage{r.validate, "predict"},           // set the runs against the recordings
		stage{r.report, "validate_and_report"}, // write the tables and the page
	)
}

// run is a study under way. Each stage adds what the later ones need.
//
// Ingest and fit hand on a function and not their results, so that only the
// subjects being worked on are in memory, and a fit is saved with its runs.
type run struct {
	Study
	folder     folder.Folder
	record     store.Record
	entries    []data.Entry // this shard's
	contents   store.Contents
	breathing  models.Breathing
	covariates cohort.Covariates
	models     []roster.Model
	figures    []figure.Format

	read    func(ctx context.Context, use cohort.Use) error     // from ingest
	intake  cohort.Intake                                       // from derive
	head    store.Head                                          // from derive on
	fitter  func(m roster.Model, o fit.Options) protocol.Fitter // from fit
	outputs *outdir.Batch                                       // from simulate
	summary Summary                                             // from validate
}

type stage struct {
	do      func(context.Context) error
	timedAs string // its key in run.json
}

// through takes the stages in order, and times them.
func (r *run) through(ctx context.Context, stages ...stage) (Summary, error) {
	defer func() { r.outputs.Discard() }()
	since := time.Now()
	for _, s := range stages {
		if err := s.do(ctx); err != nil {
			if ctx.Err() != nil {
				r.Progress.Note("finished work is saved; the same command continues from it")
			}
			if errors.Is(err, errNothingRead) {
				err = errors.Join(err, r.record.FailAtInput(r.folder))
			}
			return Summary{}, resumable(err)
		}
		r.record.Timings.Lap(s.timedAs, &since)
	}
	r.summary.Work = r.record.Work
	if r.Shard.Whole() {
		return r.summary, resumable(r.record.Finish(r.folder, r.summary.Results.Inputs))
	}
	r.summary.Refused, r.summary.Usable = len(r.intake.Refusals)+len(r.Cohort.Refused), r.intake.Usable
	return r.summary, resumable(r.record.FinishShard(r.folder, r.Shard, r.contents.Of(r.entries), r.head.Index))
}

// identify notes what the results depend on beside the settings: what each model does, and which files are read.
func (r *run) identify(ctx context.Context) {
	r.record.Behaviour = map[string]folder.Key{}
	for _, m := range r.models {
		r.record.Behaviour[m.Spec.Name] = behaviour.Of(ctx, m.Resting)
	}
	r.record.Cohort, r.contents = store.Survey(r.Cohort.Entries, r.sources(ctx), cohort.Omitted(r.Cohort))
}

// sources lists what the study reads for each entry of the whole cohort.
func (r *run) sources(ctx context.Context) []store.Source {
	parts := map[string][]string{}
	sources := make([]store.Source, len(r.Cohort.Entries))
	for i, e := range r.Cohort.Entries {
		if parts[e.Path] == nil {
			parts[e.Path], _ = e.Files(ctx, r.Settings.Input) // its reader reports a fault
		}
		files := slices.Clone(parts[e.Path])
		if len(files) == 0 {
			files = []string{e.Path}
		}
		if edits := cmp.Or(e.Edits, r.Settings.Input.Edits); edits != "" {
			files = append(files, edits)
		}
		sources[i] = store.Source{Files: files, Covariates: r.covariates.Of(e)}
	}
	return sources
}

// enter runs as the folder is locked. From here on, its earlier results pass no check.
func (r *run) enter() error {
	r.warnOfReplacing()
	if !r.Shard.Whole() {
		return r.record.BeginShard(r.folder, r.Shard)
	}
	return cmp.Or(r.folder.Sweep(), r.record.Begin(r.folder), store.CheckOutputs(r.folder, r.Settings.Tables))
}

func (r *run) warnOfReplacing() {
	if warning := r.record.Replaces(r.folder); warning != "" {
		r.Progress.Warn(warning)
	}
}

// MarkUnfinished is for a run into dir that failed before Run could be called. If
// dir holds a finished study, that stays whole, but Open refuses it until Report has restored it.
func MarkUnfinished(ctx context.Context, dir string) error {
	f := folder.Folder(dir)
	last, err := store.Finished(f)
	if err != nil {
		return nil //nolint:nilerr // there is nothing that could pass
	}
	lock, err := f.Lock(ctx, 0, 0, func() error { return last.FailAtInput(f) })
	if err == nil {
		lock.Release()
	}
	return err
}

// resumable adds the remedy to a failure to write.
func resumable(err error) error {
	if _, ok := errors.AsType[*atomicfile.Error](err); ok {
		return fmt.Errorf("%w; free some space or fix the folder's permissions, then repeat the command: finished work is kept", err)
	}
	return err
}
