package stages

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/atomicfile"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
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
	folder    folder.Folder
	record    store.Record
	entries   []data.Entry // this shard's
	breathing models.Breathing
	models    []roster.Model

	read    func(ctx context.Context, use cohort.Use) error     // from ingest
	intake  cohort.Intake                                       // from derive
	head    store.Head                                          // from derive on
	fitter  func(m roster.Model, o fit.Options) protocol.Fitter // from fit
	summary Summary                                             // from validate
}

type stage struct {
	do      func(context.Context) error
	timedAs string // its key in run.json
}

// through takes the stages in order, and times them.
func (r *run) through(ctx context.Context, stages ...stage) (Summary, error) {
	since := time.Now()
	for _, s := range stages {
		if err := s.do(ctx); err != nil {
			if ctx.Err() != nil {
				r.Progress.Note("finished work is saved; the same command continues from it")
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
	return r.summary, resumable(r.record.FinishShard(r.folder, r.Shard, r.wholeCohort(), r.head.Index))
}

// enter runs as the folder is locked. A shard marks the folder here, where no
// other shard can be doing so.
func (r *run) enter() error {
	if r.Shard.Whole() {
		return r.folder.Sweep()
	}
	return r.record.BeginShard(r.folder, r.Shard)
}

// resumable adds the remedy to a failure to write.
func resumable(err error) error {
	if _, ok := errors.AsType[*atomicfile.Error](err); ok {
		return fmt.Errorf("%w; free some space or fix the folder's permissions, then repeat the command: finished work is kept", err)
	}
	return err
}
