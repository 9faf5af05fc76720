package stages

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

// quick is a study that fits nothing.
func quick(tb testing.TB, input string) Study {
	s := studyOf(tb, input, "olufsen")
	s.Settings.Fit = NoFit
	return s
}

// saying runs a study, and returns its messages too.
func saying(tb testing.TB, s Study) (Summary, string) {
	var said strings.Builder
	s.Progress = NewProgress(&said, false)
	return mustRun(tb, s), said.String()
}

func shardOf(tb testing.TB, s Study, index int) string {
	s.Shard = Shard{Index: index, Count: 2}
	mustRun(tb, s)
	return s.Out
}

func mergeOf(t *testing.T, dirs ...string) (out string, err error) {
	out = t.TempDir()
	_, err = Merge(t.Context(), MergeOptions{From: dirs, Out: out})
	return out, err
}

func mustFail(tb testing.TB, err error, words string) {
	tb.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		tb.Errorf("got %v, want an error with %q", err, words)
	}
}

func TestShardsOfOtherFilesOrModelsDoNotMerge(t *testing.T) {
	visit1, visit2 := people(t, 4), t.TempDir()
	rewrite := func(dir string, subjects ...int) {
		for _, i := range subjects {
			person{name: fmt.Sprintf("p%02d", i), mean: 900 + float64(i), seconds: 601}.write(t, dir)
		}
	}
	rewrite(visit2, 0, 1, 2, 3)
	first := shardOf(t, quick(t, visit1), 1)
	_, err := mergeOf(t, first, shardOf(t, quick(t, visit2), 2))
	mustFail(t, err, "files of their cohorts differ")

	renamed := quick(t, visit1)
	renamed.Cohort.Entries[0].Path, renamed.Cohort.Entries[1].Path = renamed.Cohort.Entries[1].Path, renamed.Cohort.Entries[0].Path
	_, err = mergeOf(t, first, shardOf(t, renamed, 2))
	mustFail(t, err, "subjects or files")

	changed := quick(t, visit1)
	changed.Models[0] = outside{changed.Models[0], 1.01, 0, nil}
	_, err = mergeOf(t, first, shardOf(t, changed, 2))
	mustFail(t, err, "model_fingerprints.olufsen")

	// A file that is corrected in its place needs its own shard again, and no other.
	second := shardOf(t, quick(t, visit1), 2)
	for i := range 4 {
		if len(Shard{Index: 1, Count: 2}.Of(changed.Cohort.Entries[i:i+1])) == 1 {
			rewrite(visit1, i)
		}
	}
	_, err = mergeOf(t, shardOf(t, quick(t, visit1), 1), second)
	must(t, err)
	rewrite(visit1, 0, 1, 2, 3)
	_, err = mergeOf(t, shardOf(t, quick(t, visit1), 1), second)
	mustFail(t, err, "files of their cohorts differ")
}

func TestCopiesOfARecordingCountOnce(t *testing.T) {
	input := people(t, 1)
	beats, err := os.ReadFile(filepath.Join(input, "p00.txt"))
	must(t, err)
	for i := 1; i < 5; i++ {
		must(t, os.WriteFile(filepath.Join(input, fmt.Sprintf("p%02d.txt", i)), beats, 0o666))
	}
	study := studyOf(t, input, "olufsen")
	summary, said := saying(t, study)
	for _, verdict := range summary.Validation.Verdicts {
		if verdict.Subjects != 1 || verdict.Outcome == results.Reproduces {
			t.Errorf("%+v", verdict)
		}
	}
	if s := summary.Results; summary.Usable != 2 || len(s.Fits) != 2 || s.Splits[2].Status != "duplicate" || !strings.Contains(said, "8 splits are left out") {
		t.Errorf("%d splits are usable, with %d fits:\n%s", summary.Usable, len(s.Fits), said)
	}
	merged, err := mergeOf(t, shardOf(t, studyOf(t, input, "olufsen"), 1), shardOf(t, studyOf(t, input, "olufsen"), 2))
	must(t, err)
	want := outputs(t, study.Out)
	sameOutputs(t, want, merged)
	_, err = Report(t.Context(), merged, ReportOptions{})
	must(t, err)
	sameOutputs(t, want, merged)
}

func TestFinishedResultsOutliveARunThatFailsButPassNoCheck(t *testing.T) {
	study := quick(t, people(t, 2))
	mustRun(t, study)
	want := outputs(t, study.Out)
	newer := study
	newer.Settings.Seed = 2
	for name, fail := range map[string]func() error{
		"interrupted": func() error {
			ctx, stop := context.WithCancel(t.Context())
			defer stop()
			s := newer
			s.Models = []models.Resting{hooked{s.Models[0], func(r models.Run) {
				if r.Verify {
					stop()
				}
			}}}
			_, err := Run(ctx, s)
			return err
		},
		"nothing readable": func() error {
			input := people(t, 1)
			s := quick(t, input)
			s.Out = study.Out
			must(t, os.RemoveAll(input))
			_, err := Run(t.Context(), s)
			return err
		},
		"a shard is missing": func() error {
			_, err := Merge(t.Context(), MergeOptions{From: []string{shardOf(t, quick(t, people(t, 2)), 1)}, Out: study.Out})
			return err
		},
	} {
		if fail() == nil {
			t.Fatalf("%s: no error", name)
		}
		sameOutputs(t, want, study.Out)
		if _, err := Open(t.Context(), study.Out); !errors.Is(err, ErrUnfinished) {
			t.Errorf("%s: the folder opens with %v", name, err)
		}
		_, err := Prune(t.Context(), study.Out, PruneOptions{})
		mustFail(t, err, "unfinished")
		if earlier, superseded, err := OpenLastFinished(t.Context(), study.Out); err != nil || !superseded || earlier.Seed != 1 {
			t.Errorf("%s: the earlier study has seed %d, and superseded is %v (%v)", name, earlier.Seed, superseded, err)
		}

		_, err = Report(t.Context(), study.Out, ReportOptions{})
		must(t, err)
		sameOutputs(t, want, study.Out)
		// An interrupted run may be continued, and until then must pass no check.
		if _, err := Open(t.Context(), study.Out); (err == nil) == (name == "interrupted") {
			t.Errorf("%s: after Report the folder opens with %v", name, err)
		}
		if summary, said := saying(t, study); summary.Work.Computed > 0 || strings.Contains(said, "replaces") {
			t.Errorf("%s: going back gave %+v:\n%s", name, summary.Work, said)
		}
	}
	if _, said := saying(t, newer); !strings.Contains(said, "replaces a different study") || !strings.Contains(said, "seed (2 against 1)") {
		t.Error(said)
	}
}

func TestAUsersFileIsNeverLost(t *testing.T) {
	study := quick(t, people(t, 1))
	mustRun(t, study)
	path := func(name string) string { return filepath.Join(study.Out, name) }
	must(t, os.WriteFile(path("tables/groups.csv"), []byte("mine"), 0o666))
	_, err := Report(t.Context(), study.Out, ReportOptions{Tables: tablefile.Formats()})
	mustFail(t, err, "groups.csv was not written by")
	all := study
	all.Settings.Tables = tablefile.Formats()
	_, err = Run(t.Context(), all)
	mustFail(t, err, "groups.csv was not written by")

	must(t, os.WriteFile(path("report.md"), []byte("mine"), 0o666))
	mustRun(t, study)
	for _, name := range []string{"tables/groups.csv", "set-aside/1/report.md"} {
		if got, err := os.ReadFile(path(name)); string(got) != "mine" {
			t.Errorf("%s holds %q (%v)", name, got, err)
		}
	}
}

func TestNoOldTableStaysWhenTheRecordIsLost(t *testing.T) {
	for _, lost := range [][]string{{"run.json"}, {".pipeline-output.json"}, {"run.json", ".pipeline-output.json"}} {
		study := quick(t, people(t, 1))
		mustRun(t, study)
		for _, name := range lost {
			must(t, os.Remove(filepath.Join(study.Out, name)))
		}
		study.Settings.Tables = []tablefile.Format{tablefile.CSV}
		mustRun(t, study)
		if old, _ := filepath.Glob(filepath.Join(study.Out, "tables", "*.parquet")); old != nil {
			t.Errorf("without %v, %d old tables stay", lost, len(old))
		}
	}
}

// filesIn counts the files under dir, and those of them that hold a text.
func filesIn(tb testing.TB, dir, text string) (all, holding int) {
	must(tb, filepath.WalkDir(dir, func(path string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() {
			return err
		}
		content, err := os.ReadFile(path)
		all++
		if bytes.Contains(content, []byte(text)) {
			holding++
		}
		return err
	}))
	return all, holding
}

func TestPruneLeavesNothingOfAPersonWhoWithdrew(t *testing.T) {
	input := people(t, 2)
	person{name: "withdrawn", mean: 900, seconds: 601}.write(t, input)
	study := studyOf(t, input, "olufsen")
	mustRun(t, study)
	three, _ := filesIn(t, filepath.Join(study.Out, "units"), "")

	must(t, os.Remove(filepath.Join(input, "withdrawn.txt")))
	fewer := studyOf(t, input, "olufsen")
	fewer.Out, fewer.Settings.Seed = study.Out, 2
	mustRun(t, fewer)
	want := outputs(t, study.Out)
	if _, holding := filesIn(t, study.Out, "withdrawn"); holding == 0 {
		t.Fatal("the test shows nothing")
	}
	// The person's three units, the others' four of the old seed, and the old ranking, head and forecasts.
	if pruned, err := Prune(t.Context(), study.Out, PruneOptions{}); err != nil || pruned.Units != 10 {
		t.Errorf("pruned %+v (%v)", pruned, err)
	}
	if _, holding := filesIn(t, study.Out, "withdrawn"); holding > 0 {
		t.Errorf("%d files still name the person", holding)
	}
	if two, _ := filesIn(t, filepath.Join(study.Out, "units"), ""); three-two != 1 {
		t.Errorf("%d files for three subjects, and %d for two", three, two)
	}
	if work := mustRun(t, fewer).Work; work != (Work{Reused: 4}) {
		t.Errorf("after pruning: %+v", work)
	}
	sameOutputs(t, want, study.Out)
}

func TestACheckpointOfAnotherModelIsNotUsed(t *testing.T) {
	study := studyOf(t, people(t, 1), "olufsen")
	study.Settings.Splits, study.Settings.Free = 1, []string{"T0"}
	base, dir := study.Models[0], t.TempDir()
	fitWith := func(gain float64, checkpoints string) string {
		study.Models = []models.Resting{outside{base, 1, 0, func() float64 { return gain }}}
		outcomes, err := Fit(t.Context(), study, fit.Options{CheckpointDir: checkpoints, SaveEvery: 1})
		must(t, err)
		return fmt.Sprint(outcomes[0].Fit.Cost, outcomes[0].Fit.Values)
	}
	first := fitWith(1, dir)
	if saved, _ := os.ReadDir(dir); len(saved) == 0 {
		t.Fatal("no checkpoint was saved")
	}
	if got, want := fitWith(1.05, dir), fitWith(1.05, ""); got != want || got == first {
		t.Errorf("got %s, want %s", got, want)
	}
}
