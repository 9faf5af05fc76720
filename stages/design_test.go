package stages

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// fitsOf prints a study's fits and parameters, without whose they are.
func fitsOf(s results.Study, condition string, split int) string {
	var text strings.Builder
	for _, p := range s.Parameters {
		if p.Condition == condition && p.Split == split {
			fmt.Fprintln(&text, p.Model, p.Parameter, p.Value, p.Low, p.High)
		}
	}
	return text.String()
}

func TestAValueDependsOnTheBeatsAlone(t *testing.T) {
	input := people(t, 1)
	study := studyOf(t, input, "stochastic")
	want := fitsOf(mustRun(t, study).Results, "", 2)

	must(t, os.Rename(filepath.Join(input, "p00.txt"), filepath.Join(input, "other.txt")))
	later := studyOf(t, input, "stochastic")
	later.Settings.Start = 300
	if got := fitsOf(mustRun(t, later).Results, "", 1); got != want || want == "" {
		t.Errorf("split 2 gave\n%s\nand the same beats under another name, from 300 s\n%s", want, got)
	}

	table := filepath.Join(input, "design.csv")
	must(t, os.WriteFile(table, []byte("subject,condition,file,start_s,end_s\na,pre,other.txt,0,300\na,post,other.txt,300,600\n"), 0o666))
	designed := studyOf(t, table, "stochastic")
	designed.Settings.SplitLength = 0
	got := mustRun(t, designed).Results
	if fitsOf(got, "post", 1) != want || fitsOf(got, "pre", 1) == want {
		t.Error("a row's window is not its split")
	}
	if !slices.Equal(got.Conditions, []string{"pre", "post"}) || got.Reference != "pre" || len(got.Splits) != 2 || got.Splits[0].Condition != "pre" {
		t.Errorf("conditions %v against %q, in %+v", got.Conditions, got.Reference, got.Splits)
	}

	want = fmt.Sprint(got.Splits, got.Measures, got.Parameters)
	designed.Out = t.TempDir()
	for i := range 2 {
		designed.Shard = Shard{Index: i + 1, Count: 2}
		mustRun(t, designed)
	}
	merged, err := Merge(t.Context(), MergeOptions{From: []string{designed.Out}, Out: designed.Out})
	must(t, err)
	got = merged.Results
	if fmt.Sprint(got.Splits, got.Measures, got.Parameters) != want {
		t.Error("shards give other rows")
	}
}

func TestAFitThatMissesIdentifiesNothing(t *testing.T) {
	study := studyOf(t, people(t, 1), "olufsen")
	study.Settings.Splits, study.Settings.Free = 1, []string{"T0"}
	got := mustRun(t, study).Results
	if fit := got.Fits[0]; fit.Status != results.OK || fit.Adequate || !strings.Contains(fit.Why, "is off by") || got.Parameters[0].Identifiable {
		t.Errorf("%+v, with %+v", fit, got.Parameters)
	}
}
