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
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/behaviour"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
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
	r.fingerprint(ctx)
	r.head.Index.Provenance = provenance.From(ctx)
	lock, err := r.folder.Lock(ctx, r.Shard.Index, r.Shard.Count, r.begin)
	if err != nil {
		return Summary{}, withResumeAdvice(err)
	}
	defer lock.Release()

	stages := []stage{
		{r.ingest, ingestTime},
		{r.sensitivity, sensitivityTime},
		{r.fitAndSimulate, fitTime},
	}
	if r.Shard.Whole() { // the rest needs every subject, so a shard leaves it to Merge
		stages = append(stages,
			stage{r.writeBeatsAndFindRepeats, fitTime},
			stage{r.predictAndValidate, predictTime},
			stage{r.report, reportTime},
		)
	}
	return r.runStages(ctx, stages...)
}

// run is a study under way. Each stage adds what the later ones need.
type run struct {
	Study
	folder     folder.Folder
	record     store.Record     // run.json
	entries    []data.Entry     // those of the cohort that fall to this shard
	contents   store.Contents   // a fingerprint of each subject's files
	breathing  models.Breathing // Settings.Breathing, parsed
	covariates cohort.Covariates
	models     []roster.Model
	figures    []figure.Format // in which figures are written, beside SVG

	intake  cohort.Intake // what ingest read and excluded
	head    store.Head    // the index of the saved units, and the results that need every subject
	outputs *outdir.Batch // the tables and pages that are not yet in place
	summary Summary       // from predictAndValidate
}

// stage is one step of a run.
type stage struct {
	do      func(context.Context) error
	timedAs string
}

// The keys of timings_s in run.json. They are part of the folder's format, so they keep their names.
const (
	ingestTime      = "ingest"
	sensitivityTime = "sensitivity"
	fitTime         = "fit_and_simulate"
	predictTime     = "predict"
	reportTime      = "validate_and_report"
)

// runStages takes the stages in order, times them, and marks the study or the shard as finished.
func (r *run) runStages(ctx context.Context, stages ...stage) (Summary, error) {
	defer func() { r.outputs.Discard() }()
	since := time.Now()
	for _, s := range stages {
		if err := s.do(ctx); err != nil {
			return Summary{}, r.stop(ctx, err)
		}
		r.record.Timings.Lap(s.timedAs, &since)
	}
	err := r.finish()
	return r.summary, withResumeAdvice(err)
}

// stop returns the error of a run that a stage's error has ended.
func (r *run) stop(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		r.Progress.Note("finished work is saved; the same command continues from it")
	}
	if errors.Is(err, errNothingRead) {
		err = errors.Join(err, r.record.FailAtInput(r.folder))
	}
	return withResumeAdvice(err)
}

func (r *run) finish() error {
	r.summary.Work = r.record.Work
	if r.Shard.Whole() {
		return r.record.Finish(r.folder, r.summary.Results.Inputs)
	}
	r.summary.Refused = len(r.intake.Refusals) + len(r.Cohort.Refused)
	r.summary.Usable = r.intake.Usable
	return r.record.FinishShard(r.folder, r.Shard, r.contents.Of(r.entries), r.head.Index)
}

// fingerprint notes what the results depend on beside the settings: what each
// model does, and what the cohort's files hold.
func (r *run) fingerprint(ctx context.Context) {
	r.record.Behaviour = map[string]folder.Key{}
	for _, m := range r.models {
		r.record.Behaviour[m.Spec.Name] = behaviour.Of(ctx, m.Resting)
	}
	r.record.Cohort, r.contents = store.Fingerprint(r.Cohort.Entries, r.sources(ctx), cohort.Omitted(r.Cohort))
}

// sources lists what the study reads for each entry of the whole cohort.
func (r *run) sources(ctx context.Context) []store.Source {
	filesOf := map[string][]string{} // by the entry's path, which many entries may share
	sources := make([]store.Source, len(r.Cohort.Entries))
	for i, e := range r.Cohort.Entries {
		if filesOf[e.Path] == nil {
			filesOf[e.Path], _ = e.Files(ctx, r.Settings.Input) // ingest reports any fault in the file
		}
		files := slices.Clone(filesOf[e.Path])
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

// begin is called as the folder is locked. It marks the folder as unfinished, so
// that its earlier results cannot be taken for this run's.
func (r *run) begin() error {
	r.warnOfReplacing()
	if !r.Shard.Whole() {
		return r.record.BeginShard(r.folder, r.Shard)
	}
	sweepErr := r.folder.Sweep() // the folder is marked even if this fails
	if err := r.record.Begin(r.folder); err != nil {
		return err
	}
	if sweepErr != nil {
		return sweepErr
	}
	return store.CheckOutputs(r.folder, r.Settings.Tables)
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
	lock, err := f.LockWhole(ctx, func() error { return last.FailAtInput(f) })
	if err == nil {
		lock.Release()
	}
	return err
}

// withResumeAdvice adds the remedy to a failure to write. Any other error is returned as it is.
func withResumeAdvice(err error) error {
	if _, ok := errors.AsType[*atomicfile.Error](err); ok {
		const advice = "free some space or fix the folder's permissions, then repeat the command: finished work is kept"
		return fmt.Errorf("%w; %s", err, advice)
	}
	return err
}
