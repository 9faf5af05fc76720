package stages

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
)

// The folders in testdata/format were written by releases, and are never rewritten.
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
		if a.Exact(i) != b.Exact(i) && !near(a.Number(i), b.Number(i)) {
			return false
		}
	}
	return true
}

func near(x, y float64) bool { return math.Abs(x-y) <= 1e-9*math.Abs(x) }

func TestFormat1Migrates(t *testing.T) {
	oldUnits := func(dir string) []string {
		names, _ := filepath.Glob(filepath.Join(dir, "units", "??", "*.unit"))
		return names
	}
	pruned, rerun := t.TempDir(), quick(t, people(t, 1))
	for _, dir := range []string{pruned, rerun.Out} {
		must(t, os.CopyFS(dir, os.DirFS("testdata/format/v1")))
	}
	_, err := Report(t.Context(), pruned, ReportOptions{})
	must(t, err)
	want := outputs(t, pruned)
	_, err = Prune(t.Context(), pruned, PruneOptions{})
	must(t, err)
	_, err = Report(t.Context(), pruned, ReportOptions{})
	must(t, err)
	sameOutputs(t, want, pruned)

	mustRun(t, rerun)
	fresh := rerun
	fresh.Out = t.TempDir()
	mustRun(t, fresh)
	sameOutputs(t, outputs(t, fresh.Out), rerun.Out)
	if left := append(oldUnits(pruned), oldUnits(rerun.Out)...); left != nil {
		t.Errorf("left %v", left)
	}
}
