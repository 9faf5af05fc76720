package runtest

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/stages"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// fourPeople has two in each of two shards.
func fourPeople(t *testing.T) stages.Study {
	var entries []data.Entry
	for i := 0; len(entries) < 4; i++ {
		name := fmt.Sprint("s", i)
		if store.ShardOf(name, 2) == 1+len(entries)%2 {
			k := float64(len(entries))
			entries = append(entries, person(t, name, 20+k, 30+2*k))
		}
	}
	return studyOf(t, entries...)
}

func runShard(t *testing.T, s stages.Study, index, count int) stages.Summary {
	t.Helper()
	s.Shard = stages.Shard{Index: index, Count: count}
	summary, _ := run(t, s)
	return summary
}

func merge(t *testing.T, s stages.Study, from ...string) (stages.Summary, error) {
	return stages.Merge(t.Context(), stages.MergeOptions{From: from, Out: s.Out, Models: s.Models, Compact: s.Compact})
}

func TestMergedShardsGiveTheOutputsOfAnUndividedStudy(t *testing.T) {
	whole := fourPeople(t)
	whole.Cohort.Refused = []data.Omitted{{Path: "bad.txt", Reason: "it is empty"}}
	want, _ := run(t, whole)

	first, second, merged := whole, whole, whole
	first.Out, second.Out, merged.Out = t.TempDir(), t.TempDir(), t.TempDir()
	merged.Compact = true
	part := runShard(t, first, 1, 2)
	cohorttest.Equal(t, "a shard's summary", []int{part.Usable, part.Refused, len(part.Results.Fits)}, []int{4, 1, 0})
	runShard(t, second, 2, 2)
	got, err := merge(t, merged, second.Out, first.Out)
	cohorttest.Must(t, err)
	cohorttest.Equal(t, "the work", got.Work, stages.Work{Computed: 8})
	cohorttest.Equal(t, "the scores", got.Validation.Forecasts, want.Validation.Forecasts)
	cohorttest.Equal(t, "a compact study's predictions", len(got.Results.Predictions), 0)
	cohorttest.Equal(t, "the cohort", recordIn(t, merged.Out).Cohort, recordIn(t, whole.Out).Cohort)
	for _, name := range recordIn(t, whole.Out).Outputs {
		if read(t, merged.Out, name) != read(t, whole.Out, name) {
			t.Errorf("%s differs", name)
		}
	}

	_, err = merge(t, merged, first.Out)
	cohorttest.Refuses(t, err, "missing: shard 2/2")
	_, err = stages.Open(t.Context(), merged.Out)
	cohorttest.Refuses(t, err, "holds an unfinished study")
	_, err = merge(t, merged, whole.Out)
	cohorttest.Refuses(t, err, "every shard is missing")
	_, err = merge(t, merged)
	cohorttest.Refuses(t, err, "merge needs the shards' folders, and Out")

	packs, _ := filepath.Glob(filepath.Join(first.Out, "units", "*", "*.pack"))
	cohorttest.Must(t, os.Remove(packs[0]))
	_, err = merge(t, merged, first.Out, second.Out)
	cohorttest.Refuses(t, err, "shard 1/2 in ", "is missing; run that shard again")
}

// fakeSlurm puts two scripts in the place of Slurm's programs, and returns their folder. Its sbatch notes
// its arguments in the file calls, and numbers the jobs from 11. Its squeue prints the variable QUEUE.
func fakeSlurm(t *testing.T) string {
	if runtime.GOOS == "windows" {
		t.Skip("needs sh")
	}
	dir := t.TempDir()
	for name, script := range map[string]string{
		"sbatch": `echo "$@" >> "$PATH/calls"; case "$*" in *hrv-shard*) echo "11;big";; *) echo "12;big";; esac`,
		"squeue": `echo "$QUEUE"`,
	} {
		cohorttest.Must(t, os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"+script+"\n"), 0o700))
	}
	t.Setenv("PATH", dir)
	return dir
}

func TestOnlyMissingShardsAreSubmitted(t *testing.T) {
	slurmDir := fakeSlurm(t)
	s := fourPeople(t)
	s.Settings.Fit = stages.NoFit
	o := stages.SubmitOptions{Shards: 2, Run: []string{"pipeline", "run"}, Merge: []string{"pipeline", "merge"}}
	// planned reads like "hrv-shard [1 2] of 2, hrv-merge [] of 0".
	planned := func() string {
		t.Helper()
		dry := o
		dry.DryRun = true
		submission, err := stages.Submit(t.Context(), s, dry)
		cohorttest.Must(t, err)
		cohorttest.Equal(t, "it is finished", submission.Finished, submission.Jobs == nil)
		var jobs []string
		for _, job := range submission.Jobs {
			jobs = append(jobs, fmt.Sprintf("%s %v of %d", job.Name, job.Shards, job.Of))
		}
		return strings.Join(jobs, ", ")
	}
	const mergeAlone = "hrv-merge [] of 0"
	cohorttest.Equal(t, "at first", planned(), "hrv-shard [1 2] of 2, "+mergeAlone)

	submission, err := stages.Submit(t.Context(), s, o)
	cohorttest.Equal(t, "the submission", []any{submission.IDs, submission.Cluster, submission.Finished, err},
		[]any{[]string{"11", "12"}, "big", false, nil})
	expect.Says(t, read(t, slurmDir, "calls"), "--array=1-2\n", "--dependency=afterany:11 --clusters=big\n")
	t.Setenv("QUEUE", "11 12")
	_, err = stages.Submit(t.Context(), s, o)
	cohorttest.Refuses(t, err, "still queued or running", "add Wait, or end it with: scancel --clusters=big 11 12")
	t.Setenv("QUEUE", "")
	waiting := o
	waiting.Wait = true
	submission, err = stages.Submit(t.Context(), s, waiting)
	cohorttest.Refuses(t, err, "the jobs ended without finishing the study")
	cohorttest.Equal(t, "it is finished", submission.Finished, false)

	runShard(t, s, 1, 2)
	cohorttest.Equal(t, "after one shard", planned(), "hrv-shard [2] of 2, "+mergeAlone)
	runShard(t, s, 2, 2)
	cohorttest.Equal(t, "after both", planned(), mergeAlone)
	_, err = merge(t, s, s.Out)
	cohorttest.Must(t, err)
	_, err = stages.Prune(t.Context(), s.Out, stages.PruneOptions{})
	cohorttest.Must(t, err)
	cohorttest.Equal(t, "after the merge", planned(), "")
	cohorttest.Must(t, os.Remove(filepath.Join(s.Out, "report.md")))
	cohorttest.Equal(t, "after an output is lost", planned(), mergeAlone)

	// One person's file changes, and only that shard runs again. The other's record follows the new cohort.
	s.Cohort.Entries[0] = person(t, s.Cohort.Entries[0].Subject, 40, 50)
	cohorttest.Equal(t, "after a change", planned(), "hrv-shard [1] of 2, "+mergeAlone)
	_, err = stages.Submit(t.Context(), s, o)
	cohorttest.Must(t, err)
	_, err = merge(t, s, s.Out)
	cohorttest.Refuses(t, err, "missing: shard 1/2")
	runShard(t, s, 1, 2)
	_, err = merge(t, s, s.Out)
	cohorttest.Must(t, err)

	s.Settings.Seed = 2
	cohorttest.Equal(t, "after a new seed", planned(), "hrv-shard [1 2] of 2, "+mergeAlone)
}

func TestEmptyShardsNeedNoJobAndAnUndividedRunReplacesShards(t *testing.T) {
	fakeSlurm(t)
	s := studyOf(t, person(t, "ann", 20, 30))
	s.Settings.Fit = stages.NoFit
	o := stages.SubmitOptions{Shards: 3, Run: []string{"pipeline", "run"}, Merge: []string{"pipeline", "merge"}}
	submission, err := stages.Submit(t.Context(), s, o)
	cohorttest.Must(t, err)
	own := store.ShardOf("ann", 3)
	cohorttest.Equal(t, "the shards to run", submission.Jobs[0].Shards, []int{own})
	runShard(t, s, own, 3)
	summary, err := merge(t, s, s.Out)
	cohorttest.Equal(t, "the merge", []any{summary.Usable, err}, []any{2, nil})

	runShard(t, s, 1, 1) // a new division sets the old one aside
	_, err = merge(t, s, s.Out)
	cohorttest.Must(t, err)
	records, _ := filepath.Glob(filepath.Join(s.Out, "shards", "*"))
	cohorttest.Equal(t, "the shards' records", len(records), 1)
	run(t, s)
	_, err = merge(t, s, s.Out)
	cohorttest.Refuses(t, err, "every shard is missing")

	o.Shards = 0
	_, err = stages.Submit(t.Context(), s, o)
	cohorttest.Refuses(t, err, "100000")
	o.Shards, o.Merge = 1, o.Merge[:1]
	_, err = stages.Submit(t.Context(), s, o)
	cohorttest.Refuses(t, err, "lacks a command line")
}

func TestAMergeCountsACopyOnce(t *testing.T) {
	s := studyOf(t, person(t, "ann", 20, 30), person(t, "copy", 20, 30))
	s.Settings.Fit = stages.NoFit
	runShard(t, s, 1, 1)
	content := recordIn(t, s.Out).Cohort.Content
	summary, err := merge(t, s, s.Out)
	cohorttest.Equal(t, "the usable splits, and the content that was read",
		[]any{summary.Usable, recordIn(t, s.Out).Cohort.Content, err}, []any{2, content, nil})
}
