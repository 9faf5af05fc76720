package tabulate

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

func TestTablesThatAreWrittenInPartsAreTheWholeTables(t *testing.T) {
	f := folder.Folder(t.TempDir())
	var s results.Study
	for i := range rowsAtOnce + 5 {
		x := float64(i)
		key := results.Key{Subject: fmt.Sprint("s", i), Split: 1 + i%2, Model: "m", Arm: results.Fitted}
		values := hrv.Measures{Values: map[string]float64{hrv.RMSSD: x, hrv.NIntervals: x + 1}}
		s.Measures = append(s.Measures, results.Measures{Key: key, Status: results.OK, Values: values, Silent: i%3 == 0})
		s.Fits = append(s.Fits, results.Fit{Subject: key.Subject, Cost: x})
		s.Parameters = append(s.Parameters, results.Parameter{Subject: key.Subject, Value: x, Low: x - 1, High: x + 2, RHat: 1.01})
		s.Predictions = append(s.Predictions, results.Prediction{Subject: key.Subject, Predicted: x, Low: x - 3, High: x + 4})
	}
	s.Models = []models.Spec{{Name: "m", CanFallSilent: true}}
	s.Inputs = []results.Input{{Subject: "s0"}}
	// Only the first row has one measure, and only the last row, in another part, has a second.
	s.Measures[0].Values.Values[hrv.ULF] = 7
	s.Measures[rowsAtOnce+4].Values.Values[hrv.BRSAlpha] = 8
	head := store.Head{Predictions: s.Predictions}
	_, err := head.Save(f)
	cohorttest.Must(t, err)

	w := Writer{Dir: t.TempDir(), Formats: []tablefile.Format{tablefile.CSV}}
	validation := results.Study{}.Validate()
	validation.People = []results.Person{{Subject: "s0"}}
	cohorttest.Must(t, w.Rows(t.Context(), f, head, s, validation))
	for _, whole := range slices.Concat(s.Tables(), validation.Tables()) {
		want, err := tablefile.Encode(whole, tablefile.CSV, w.Meta)
		cohorttest.Must(t, err)
		got, err := os.ReadFile(filepath.Join(w.Dir, whole.Name+".csv"))
		if err != nil || !bytes.Equal(got, want) {
			t.Errorf("the table %s differs from the whole one (%v)", whole.Name, err)
		}
	}
	cohorttest.Find(t, cohorttest.ReadTable(t, w.Dir, "parameters"), "subject=s1004").Has("value=1004", "low=1003", "high=1006")
	cohorttest.Find(t, cohorttest.ReadTable(t, w.Dir, "measures"), "subject=s1004").Has("rmssd_ms=1004", hrv.BRSAlpha+"=8", hrv.ULF+"=")
}

func TestOneSyntheticSubjectMarksAllTheBeats(t *testing.T) {
	person := func(name string, synthetic bool) (p store.Person) {
		p.Input.Subject = name
		p.Synthetic = synthetic
		p.Splits = []store.Split{{Split: protocol.Split{Number: 1, Beats: cohorttest.Alternating(2, 1000, 20)}}}
		return p
	}
	for _, synthetic := range []bool{false, true} {
		w := Writer{Dir: t.TempDir(), Formats: []tablefile.Format{tablefile.Parquet}}
		cohorttest.Must(t, w.Beats(func(do func(store.Person) error) error {
			return errors.Join(do(person("ann", false)), do(person("bob", synthetic)))
		}))
		beats, meta, err := tablefile.Read(filepath.Join(w.Dir, "beats.parquet"))
		cohorttest.Must(t, err)
		cohorttest.Equal(t, "the mark", meta.Synthetic, synthetic)
		cohorttest.Equal(t, "the subjects", cohorttest.Cells(t, beats, "subject"), []string{"ann", "ann", "bob", "bob"})
		cohorttest.Equal(t, "the intervals", cohorttest.Cells(t, beats, "rr_ms"), []string{"1020", "980", "1020", "980"})
	}
}
