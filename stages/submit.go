package stages

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
	"github.com/hrvpipeline/hrv-pipeline/stages/slurm"
)

// SubmitOptions say how a study is run as Slurm jobs.
type SubmitOptions struct {
	Shards    int
	Resources slurm.Resources
	// Run and Merge are the command lines that run the study and join its shards,
	// each starting with the program and its subcommand.
	Run, Merge []string
	DryRun     bool // plan the jobs, and write and submit nothing
	Wait       bool // return only when the jobs have ended
}

// Submission is what Submit queued.
type Submission struct {
	Jobs    []slurm.Job // none if nothing was left to do
	IDs     []string
	Cluster string // that took the jobs, where a site has several
	// Finished says that the folder now holds the finished study.
	Finished bool
}

const (
	slurmDir = "slurm"
	jobsFile = slurmDir + "/jobs.json"
)

// Submit queues a job array for the shards that the run folder lacks, and a job
// that merges them.
func Submit(ctx context.Context, study Study, o SubmitOptions) (Submission, error) {
	r, err := study.plan()
	if err != nil {
		return Submission{}, err
	}
	if err := o.check(); err != nil {
		return Submission{}, err
	}
	if err := r.folder.CheckWritable(); err != nil {
		return Submission{}, err
	}
	if !o.DryRun {
		if err := r.awaitEarlierJobs(ctx, o.Wait); err != nil {
			return Submission{}, err
		}
	}

	batch := r.batch(ctx)
	left, err := batch.Remaining(ctx, r.folder, o.Shards, r.Workers)
	if err != nil {
		return Submission{}, err
	}
	if left.Nothing() {
		return Submission{Finished: true}, nil
	}
	r.Progress.Note(fmt.Sprintf("there %s %d of %s to run, and then the merge",
		words.Verb(len(left.Shards), "is", "are"), len(left.Shards), words.Count(o.Shards, "shard")))
	r.warnOfReplacing()

	var s Submission
	s.Jobs, err = r.slurmJobs(o, left.Shards)
	if err != nil || o.DryRun {
		return s, err
	}
	if err := batch.Prepare(ctx, r.folder, o.Shards, left); err != nil {
		return s, withResumeAdvice(err)
	}
	if err := os.MkdirAll(r.folder.Path(slurmDir), 0o777); err != nil {
		return s, err
	}
	if err := store.CheckOutputs(r.folder, r.Settings.Tables); err != nil {
		return s, err
	}
	ids, err := r.queue(ctx, &s)
	if err != nil || !o.Wait {
		return s, err
	}
	err = r.awaitStudy(ctx, ids)
	s.Finished = err == nil
	return s, err
}

func (o SubmitOptions) check() error {
	if err := setting.Number("shards", &o.Shards, "").Within(1, MaxShards).Check(); err != nil {
		return &SettingsError{err}
	}
	const programAndSubcommand = 2
	if len(o.Run) < programAndSubcommand || len(o.Merge) < programAndSubcommand {
		return errors.New("SubmitOptions lacks a command line")
	}
	return nil
}

// awaitStudy waits for the jobs, and reports whether they finished the study.
func (r *run) awaitStudy(ctx context.Context, ids []string) error {
	if err := slurm.Wait(ctx, ids); err != nil {
		r.Progress.Note("the jobs go on, and this command stops them: " + scancel(ids))
		return err
	}
	if _, err := store.Finished(r.folder); err != nil {
		return fmt.Errorf("the jobs ended without finishing the study; "+
			"the logs in %s say why, and submitting again does what is missing", r.folder.Path(slurmDir))
	}
	return nil
}

// awaitEarlierJobs keeps two submissions out of one folder. If jobs of an earlier
// one are still active, it waits for them, or fails unless wait is set.
func (r *run) awaitEarlierJobs(ctx context.Context, wait bool) error {
	var ids []string
	err := r.folder.ReadJSON(jobsFile, &ids)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	active, err := slurm.Active(ctx, ids)
	if err != nil || len(active) == 0 {
		return err
	}
	if !wait {
		return fmt.Errorf("an earlier submission to %s is still queued or running, so nothing was submitted; "+
			"add %s, or end it with: %s", r.folder, option.Wait, scancel(active))
	}
	r.Progress.Note("waiting for the earlier jobs " + strings.Join(active, " "))
	return slurm.Wait(ctx, active)
}

// slurmJobs returns the array of the given shards, if there are any, and then the merge.
func (r *run) slurmJobs(o SubmitOptions, shards []int) ([]slurm.Job, error) {
	here, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	logs, err := filepath.Abs(r.folder.Path(slurmDir))
	if err != nil {
		return nil, err
	}
	merge := slurm.Job{Resources: o.Resources, Name: "hrv-merge", Dir: here, LogDir: logs, Command: o.Merge}
	if len(shards) == 0 {
		return []slurm.Job{merge}, nil
	}
	array := slurm.Job{Resources: o.Resources, Name: "hrv-shard", Dir: here, LogDir: logs, Command: o.Run}
	array.Shards = shards
	array.Of = o.Shards
	merge.After = "ARRAY_JOB_ID" // a dry run shows this, and queue puts the real id in its place
	return []slurm.Job{array, merge}, nil
}

// queue submits the jobs, each to follow the one before. It returns their ids as
// package slurm takes them, with their cluster.
func (r *run) queue(ctx context.Context, s *Submission) (ids []string, err error) {
	for i := range s.Jobs {
		if i > 0 {
			s.Jobs[i].After = ids[i-1]
		}
		id, err := slurm.Submit(ctx, s.Jobs[i])
		if err != nil && i > 0 {
			return ids, fmt.Errorf("%w; the array %s is queued, so submit again when it has ended", err, s.IDs[0])
		}
		if err != nil {
			return ids, err
		}
		number, cluster, _ := strings.Cut(id, ";")
		ids = append(ids, id)
		s.IDs = append(s.IDs, number)
		s.Cluster = cluster
		inWords := strings.Replace(id, ";", " on the cluster ", 1)
		r.Progress.Note(fmt.Sprintf("submitted %s as job %s", s.Jobs[i].Name, inWords))
		if err := r.folder.WriteJSON(jobsFile, ids); err != nil {
			return ids, err
		}
	}
	return ids, nil
}

// scancel returns the command that ends the jobs of one submission.
func scancel(ids []string) string {
	command := []string{"scancel"}
	if _, cluster, named := strings.Cut(ids[0], ";"); named {
		command = append(command, "--clusters="+cluster)
	}
	for _, id := range ids {
		number, _, _ := strings.Cut(id, ";")
		command = append(command, number)
	}
	return strings.Join(command, " ")
}

// batch describes the study to package store, which compares it with what the folder holds.
func (r *run) batch(ctx context.Context) store.Batch {
	r.fingerprint(ctx)
	return store.Batch{
		Record:   r.record,
		Contents: r.contents,
		Index:    r.head.Index,
		Entries:  r.Cohort.Entries,
		Subject: func(ctx context.Context, e data.Entry) store.Subject {
			recording, refusal := r.reader().Read(ctx, e)
			subject, _ := r.cutAndMeasure(e, recording, refusal) // its row of inputs holds any refusal
			return subject
		},
	}
}
