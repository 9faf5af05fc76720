//go:build unix

package e2e

import (
	"archive/zip"
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Each release's folder.zip is its run of the default models on two demo subjects, less the pages.
func TestReleasedFoldersOpenWhole(t *testing.T) {
	if *recordAs != "" {
		record(t, "folder.zip", smallFolder(t))
	}
	for _, release := range releases(t) {
		t.Run(filepath.Base(release), func(t *testing.T) {
			packed, err := zip.OpenReader(filepath.Join(release, "folder.zip"))
			must(t, err)
			defer packed.Close()
			dir := t.TempDir()
			must(t, os.CopyFS(dir, packed))
			released := tablesIn(t, dir)
			if len(released) < 15 {
				t.Fatalf("the folder has only %d tables", len(released))
			}
			must(t, os.RemoveAll(filepath.Join(dir, "tables")))
			pipeline(t, dir, "report .")
			rewritten := tablesIn(t, dir)
			for _, then := range released {
				if i := slices.IndexFunc(rewritten, func(now table.Table) bool { return now.Name == then.Name }); i < 0 {
					t.Errorf("table %s is lost", then.Name)
				} else {
					holdsColumns(t, rewritten[i], then)
				}
			}
			if info, err := os.Stat(filepath.Join(dir, "report.html")); err != nil || info.Size() == 0 {
				t.Errorf("no report was written (%v)", err)
			}
		})
	}
}

func holdsColumns(t *testing.T, now, then table.Table) {
	if then.Name == "groups" {
		now, then = measureRows(now), measureRows(then)
	}
	for _, want := range then.Columns {
		got, _ := now.Column(want.Name)
		if got.Name != want.Name || got.Kind != want.Kind || len(got.Valid) != len(want.Valid) {
			t.Errorf("%s.%s is lost, or has another type or length", then.Name, want.Name)
			continue
		}
		for i := range want.Valid {
			// Statistics are computed anew, and their last digits depend on the processor.
			near := math.Abs(got.Number(i)-want.Number(i)) <= 1e-9*math.Abs(want.Number(i))
			if got.Exact(i) != want.Exact(i) && !near {
				t.Errorf("%s.%s, row %d, is %q, and was %q", then.Name, want.Name, i+1, got.Exact(i), want.Exact(i))
				break
			}
		}
	}
}

func smallFolder(t *testing.T) []byte {
	dir := t.TempDir()
	pipeline(t, dir, "demo --out .")
	const cohort = "subject,file,group,breathing,synthetic\nsynthetic01,synthetic01.csv,a,1,true\nsynthetic05,synthetic05.csv,b,5,true\n"
	must(t, os.WriteFile(filepath.Join(dir, "two.csv"), []byte(cohort), 0o644))
	pipeline(t, dir, "run two.csv --tables parquet --out folder")
	for _, name := range []string{"figures", "report.html", "report.md", ".locks"} {
		must(t, os.RemoveAll(filepath.Join(dir, "folder", name)))
	}
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	must(t, w.AddFS(os.DirFS(filepath.Join(dir, "folder"))))
	must(t, w.Close())
	return packed.Bytes()
}

// measureRows drops the rows of parameters, which follow those of measures. Release
// 3677835 tested only the identifiable fits, which selects on the value and was wrong.
func measureRows(groups table.Table) table.Table {
	model, _ := groups.Column("model")
	if n := slices.Index(model.Valid, true); n > 0 {
		groups.Columns = slices.Clone(groups.Columns)
		for i := range groups.Columns {
			groups.Columns[i].Valid = groups.Columns[i].Valid[:n]
		}
	}
	return groups
}
