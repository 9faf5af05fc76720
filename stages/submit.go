package stages

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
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
	Wait       bool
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
	p, err := study.plan()
	if err != nil {
		return Submission{}, err
	}
	if err := setting.Number("shards", &o.Shards, "").Within(1, MaxShards).Check(); err != nil {
		return Submission{}, &SettingsError{err}
	}
	if len(o.Run) < 2 || len(o.Merge) < 2 {
		return Submission{}, errors.New("SubmitOptions lacks a command line")
	}
	if err := p.folder.CheckWritable(); err != nil {
		return Submission{}, err
	}
	if !o.DryRun {
		if err := p.awaitEarlierJobs(ctx, o.Wait); err != nil {
			return Submission{}, err
		}
	}
	wanted := p.wanted(ctx)
	left, err := wanted.Remaining(ctx, p.folder, o.Shards, p.Workers)
	if err != nil || left.Nothing() {
		return Submission{Finished: err == nil}, err
	}
	p.Progress.Note(fmt.Sprintf("%d of %s to run, then the merge", len(left.Shards), words.Count(o.Shards, "shard")))
	p.warnOfReplacing()
	var s Submission
	s.Jobs, err = p.slurmJobs(o, left.Shards)
	if err != nil || o.DryRun {
		return s, err
	}
	if err := wanted.Prepare(ctx, p.folder, o.Shards, left); err != nil {
		return s, resumable(err)
	}
	if err := cmp.Or(store.CheckOutputs(p.folder, p.Settings.Tables), os.MkdirAll(p.folder.Path(slurmDir), 0o777)); err != nil {
		return s, err
	}
	ids, err := p.queue(ctx, &s)
	if err != nil || !o.Wait {
		return s, err
	}
	if err := slurm.Wait(ctx, ids); err != nil {
		p.Progress.Note("the jobs go on; to stop them: " + scancel(ids))
		return s, err
	}
	if _, err := store.Finished(p.folder); err != nil {
		return s, fmt.Errorf("the jobs ended without finishing the study; the logs in %s say why, and submitting again does what is missing", p.folder.Path(slurmDir))
	}
	s.Finished = true
	return s, nil
}

func (p *run) awaitEarlierJobs(ctx context.Context, wait bool) error {
	var ids []string
	if err := p.folder.ReadJSON(jobsFile, &ids); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	active, err := slurm.Active(ctx, ids)
	if err != nil || len(active) == 0 {
		return err
	}
	if !wait {
		return fmt.Errorf("an earlier submission to %s is still queued or running, so nothing was submitted; add --wait, or end it with: %s", p.folder, scancel(active))
	}
	p.Progress.Note("waiting for the earlier jobs " + strings.Join(active, " "))
	return slurm.Wait(ctx, active)
}

func (p *run) slurmJobs(o SubmitOptions, shards []int) ([]slurm.Job, error) {
	here, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	logs, err := filepath.Abs(p.folder.Path(slurmDir))
	if err != nil {
		return nil, err
	}
	merge := slurm.Job{Resources: o.Resources, Name: "hrv-merge", Dir: here, LogDir: logs, Command: o.Merge}
	if len(shards) == 0 {
		return []slurm.Job{merge}, nil
	}
	array := merge
	array.Name, array.Command, array.Shards, array.Of = "hrv-shard", o.Run, shards, o.Shards
	merge.After = "ARRAY_JOB_ID"
	return []slurm.Job{array, merge}, nil
}

// queue returns the jobs' ids as package slurm takes them, with their cluster.
func (p *run) queue(ctx context.Context, s *Submission) (ids []string, err error) {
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
		p.Progress.Note(fmt.Sprintf("submitted %s as job %s", s.Jobs[i].Name, strings.Replace(id, ";", " on the cluster ", 1)))
		if err := p.folder.WriteJSON(jobsFile, ids); err != nil {
			return ids, err
		}
	}
	return ids, nil
}

// scancel returns the command that ends the jobs of one submission.
func scancel(ids []string) string {
	words := []string{"scancel"}
	if _, cluster, named := strings.Cut(ids[0], ";"); named {
		words = append(words, "--clusters="+cluster)
	}
	for _, id := range ids {
		number, _, _ := strings.Cut(id, ";")
		words = append(words, number)
	}
	return strings.Join(words, " ")
}

func (p *run) wanted(ctx context.Context) store.Wanted {
	p.identify(ctx)
	return store.Wanted{
		Record: p.record, Contents: p.contents, Index: p.head.Index, Entries: p.Cohort.Entries,
		Subject: func(ctx context.Context, e data.Entry) store.Subject {
			recording, refusal := p.reader().Read(ctx, e)
			subject, _ := p.subject(e, recording, refusal) // its row of inputs holds any refusal
			return subject
		},
	}
}
