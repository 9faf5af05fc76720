package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/provenance"
)

func TestARecordsTableReadsBackAsItsCohort(t *testing.T) {
	dir := t.TempDir()
	const file = `it's a "file", #1.csv`
	writeFile(t, filepath.Join(dir, file), []byte("800\n810\n"))
	table := filepath.Join(dir, provenance.TableName)
	// These are names as the reader leaves them, and each is special to it or to a spreadsheet.
	name := rapid.SampledFrom([]string{"007", "7", "=1+1", "#3", "%", "// a", "-", "-1", "NA", "mean", "total", "a,b", "a;b", `"a"`, "'a", "sep=;", "s", "ms", "Zoë", "安静"})
	level := rapid.SampledFrom([]string{"rest", "1", "none", "=a", "a,b", "ms", "é"})
	rapid.Check(t, func(rt *rapid.T) {
		record := provenance.Record{Covariates: []string{"age"}, Conditions: rapid.SliceOfNDistinct(level, 1, 3, rapid.ID).Draw(rt, "conditions")}
		subjects := rapid.SliceOfNDistinct(name, 1, 5, rapid.ID).Draw(rt, "subjects")
		slices.Sort(subjects)
		for i, subject := range subjects {
			group := level.Draw(rt, "group")
			for k, condition := range record.Conditions {
				// The first subject lacks the first condition, which must not change their order.
				if i == 0 && k == 0 && len(subjects) > 1 {
					continue
				}
				cells := map[string]string{"group": group, "age": fmt.Sprint(float64(rapid.IntRange(-5000, 5000).Draw(rt, "age")) / 1000)}
				if rapid.Bool().Draw(rt, "has a window") {
					cells["start_s"], cells["end_s"], cells["breathing"] = "1.234", "86400.000001", "4.123456-6-0"
				}
				record.Recordings = append(record.Recordings, provenance.Recording{Subject: subject, Condition: condition, Path: file, Cells: cells})
			}
		}
		if err := os.WriteFile(table, record.Table(), 0o666); err != nil {
			rt.Fatal(err)
		}
		cohort, err := data.Discover(t.Context(), []string{table}, data.Options{})
		read := provenance.Record{}
		for _, e := range cohort.Entries {
			read.Recordings = append(read.Recordings, provenance.Recording{Subject: e.Subject, Condition: e.Condition, Cells: usedCells(e, record.Covariates)})
		}
		if changes := read.ChangesSince(record); err != nil || changes != nil || !slices.Equal(cohort.Conditions, record.Conditions) {
			rt.Fatalf("%v, %v, %q, %v from:\n%s", changes, cohort.Refused, cohort.Conditions, err, record.Table())
		}
		for line := range strings.Lines(string(record.Table())) {
			if strings.HasPrefix(line, "=") || strings.Contains(line, ",=") {
				rt.Fatalf("a spreadsheet would run a formula in %s", line)
			}
		}
	})
}
