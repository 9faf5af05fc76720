package ingest_test

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages/ingest"
)

func TestTheBeatsTableReadsBack(t *testing.T) {
	recorded := hrv.FromIntervals([]float64{812.5, 400.25, 1200, 790, 805.125, 820})
	recorded.Flags = []hrv.Flag{hrv.Valid, hrv.Ectopic, hrv.Valid, hrv.Valid, hrv.Valid, hrv.Valid}
	subjects := []string{"-x, \"y\"", "007", "Max"}
	var beats []results.Beats
	for _, subject := range subjects {
		beats = append(beats,
			results.Beats{Key: results.Key{Subject: subject, Split: 1, Arm: "recorded"}, Series: recorded.Slice(0, 3)},
			results.Beats{Key: results.Key{Subject: subject, Split: 1, Model: "olufsen", Arm: "fitted"}, Series: hrv.FromIntervals([]float64{900, 910, 905})},
			results.Beats{Key: results.Key{Subject: subject, Split: 2, Arm: "recorded"}, Series: recorded.Slice(3, 6)})
	}
	dir := t.TempDir()
	if err := tablefile.Write(dir, results.BeatsTable(beats), []tablefile.Format{tablefile.Parquet, tablefile.CSV}, tablefile.Metadata{Synthetic: true}); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"beats.parquet", "beats.csv"} {
		o := ingest.Options(data.Options{})
		cohort, err := data.Discover(t.Context(), []string{filepath.Join(dir, name)}, o)
		if err != nil || len(cohort.Entries) != len(subjects) {
			t.Fatalf("%s: %+v, %v", name, cohort, err)
		}
		for i, e := range cohort.Entries {
			r, err := e.Read(t.Context(), o)
			if err != nil || e.Subject != subjects[i] || !e.Synthetic || !slices.Equal(r.Series.RR, recorded.RR) ||
				r.Series.Invalid() != 1 || r.Series.IsValid(1) {
				t.Errorf("%s, subject %q: %+v, %v", name, e.Subject, r, err)
			}
		}
	}
}
