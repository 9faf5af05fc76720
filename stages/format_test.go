package stages

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
)

// The folders in testdata/format were each written by a build of their format, and are never rewritten.
func TestEveryFormatVersionOpensWhole(t *testing.T) {
	for version := 1; version <= FormatVersion; version++ {
		kept, dir := fmt.Sprintf("testdata/format/v%d", version), t.TempDir()
		must(t, os.CopyFS(dir, os.DirFS(kept)))
		must(t, os.RemoveAll(filepath.Join(dir, "tables")))
		summary, err := Report(t.Context(), dir, ReportOptions{})
		must(t, err)
		if examples := summary.Results.Examples; len(examples) == 0 || len(examples[0].Beats) < 2 || len(examples[0].Traces) == 0 {
			t.Errorf("version %d lost its examples", version)
		}
		files, _ := filepath.Glob(filepath.Join(kept, "tables", "*"))
		if len(files) < 9 {
			t.Fatalf("%s has only %d tables", kept, len(files))
		}
		for _, file := range files {
			then, _, errThen := tablefile.Read(file)
			now, _, errNow := tablefile.Read(filepath.Join(dir, "tables", filepath.Base(file)))
			must(t, errThen)
			must(t, errNow)
			for _, column := range then.Columns {
				if got, _ := now.Column(column.Name); !sameColumn(column, got) {
					t.Errorf("version %d: column %s of %s changed", version, column.Name, then.Name)
				}
			}
		}
	}
}

func sameColumn(a, b table.Column) bool {
	if a.Name != b.Name || a.Kind != b.Kind || len(a.Valid) != len(b.Valid) {
		return false
	}
	for i := range a.Valid {
		nearlyEqual := expect.Within(b.Number(i), a.Number(i), 1e-9*math.Abs(a.Number(i)))
		if a.Exact(i) != b.Exact(i) && !nearlyEqual {
			return false
		}
	}
	return true
}

// format1Copy returns a copy of the format 1 folder.
func format1Copy(t *testing.T) string {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/format/v1")))
	return dir
}

func format1Units(dir string) int {
	names, _ := filepath.Glob(filepath.Join(dir, "units", "??", "*.unit"))
	return len(names)
}

func TestPruneMovesFormat1UnitsAndCountsOnlyThoseThatGo(t *testing.T) {
	dir := format1Copy(t)
	_, err := Report(t.Context(), dir, ReportOptions{})
	must(t, err)
	want := outputs(t, dir)
	// Nothing in the study refers to the units that ranked its two models' parameters.
	removed, err := Prune(t.Context(), dir, PruneOptions{})
	if err != nil || removed.Units != 2 || format1Units(dir) != 0 {
		t.Errorf("removed %+v, and left %d in the old places (%v)", removed, format1Units(dir), err)
	}
	_, err = Report(t.Context(), dir, ReportOptions{})
	must(t, err)
	sameOutputs(t, want, dir)
}

func TestARunLosesNothingOfAFormat1Folder(t *testing.T) {
	rerun := quick(t, people(t, 1))
	rerun.Out = format1Copy(t)
	before := format1Units(rerun.Out)
	must(t, os.WriteFile(filepath.Join(rerun.Out, "report.md"), []byte("my notes"), 0o666))
	mustRun(t, rerun)
	if kept, err := os.ReadFile(filepath.Join(rerun.Out, "set-aside/1/report.md")); string(kept) != "my notes" {
		t.Errorf("the edited report is lost (%v)", err)
	}
	if left := format1Units(rerun.Out); left != before {
		t.Errorf("%d of %d units are left without prune", left, before)
	}
	removed, err := Prune(t.Context(), rerun.Out, PruneOptions{})
	if err != nil || removed.Units != before || format1Units(rerun.Out) != 0 {
		t.Errorf("prune removed %+v of %d (%v)", removed, before, err)
	}
	fresh := rerun
	fresh.Out = t.TempDir()
	mustRun(t, fresh)
	sameOutputs(t, outputs(t, fresh.Out), rerun.Out)
}
