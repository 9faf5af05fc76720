package ingest_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/stages/ingest"
)

// cases holds files in the shapes that researchers have, with made-up numbers.
const cases = "testdata/cases"

func readAll(t *testing.T, path string, o data.Options) ([]data.Entry, []data.Recording, error) {
	o = ingest.Options(o)
	cohort, err := data.Discover(t.Context(), []string{path}, o)
	var recordings []data.Recording
	for _, e := range cohort.Entries {
		r, err := e.Read(t.Context(), o)
		if err != nil {
			return nil, nil, err
		}
		recordings = append(recordings, r)
	}
	return cohort.Entries, recordings, err
}

func readOne(t *testing.T, path string) data.Recording {
	t.Helper()
	_, recordings, err := readAll(t, path, data.Options{})
	if err != nil || len(recordings) != 1 {
		t.Fatalf("%s: %d series, %v", path, len(recordings), err)
	}
	return recordings[0]
}

// summary gives the intervals, those left out, the mean and RMSSD.
func summary(s hrv.Series) []float64 {
	var sum, squares, pairs float64
	for i, rr := range s.RR {
		if s.IsValid(i) {
			sum += rr
		}
		if i > 0 && s.IsValid(i) && s.IsValid(i-1) {
			squares, pairs = squares+(rr-s.RR[i-1])*(rr-s.RR[i-1]), pairs+1
		}
	}
	return []float64{float64(s.Len()), float64(s.Invalid()), sum / float64(s.Len()-s.Invalid()), math.Sqrt(squares / pairs)}
}

func TestCases(t *testing.T) {
	content, err := os.ReadFile(filepath.Join(cases, "expected.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	runs := map[[2]string][][]string{}
	for _, row := range rows[1:] {
		runs[[2]string(row)] = append(runs[[2]string(row)], row[2:])
	}
	for run, want := range runs {
		t.Run(strings.TrimSpace(run[0]+" "+run[1]), func(t *testing.T) {
			o := map[string]data.Options{"--kind intervals": {Kind: "intervals"}, "--column P02": {Column: "P02"}}[run[1]]
			path := filepath.Join(cases, run[0])
			_, got, err := readAll(t, path, o)
			if word, refused := strings.CutPrefix(want[0][4], "refuse:"); refused {
				if err == nil || !strings.Contains(strings.ReplaceAll(err.Error(), path, ""), word) {
					t.Fatalf("error %v does not say %q", err, word)
				}
				return
			}
			if err != nil || len(got) != len(want) {
				t.Fatalf("%d series, want %d: %v", len(got), len(want), err)
			}
			for i, r := range got {
				if !slices.EqualFunc(summary(r.Series), want[i][:4], func(x float64, cell string) bool {
					y, _ := strconv.ParseFloat(cell, 64)
					return math.Abs(x-y) < 1e-4
				}) {
					t.Errorf("got %v, want %v: %q", summary(r.Series), want[i][:4], r.Notes)
				}
			}
		})
	}
}

func TestPressureOfTheCases(t *testing.T) {
	// In sparse_a the pressures have rows of their own, between the beats.
	for file, want := range map[string]float64{"pressure_a.csv": 125.9, "sparse_a.csv": 121.8, "rrprefix_a.rea": 125.2} {
		if s := readOne(t, filepath.Join(cases, file)).Series; s.Systolic == nil || s.Diastolic == nil ||
			s.Systolic[1] != want {
			t.Errorf("%s: systolic %v", file, s.Systolic)
		}
	}
}

func TestAllThatFollowsAMarkOfFibrillationIsLeftOut(t *testing.T) {
	s := readOne(t, filepath.Join(cases, "afib.atr")).Series
	first := slices.Index(s.Flags, hrv.Labelled)
	if rmssd := summary(s)[3]; first < 0 || s.Invalid() != s.Len()-first || !expect.Between(rmssd, 0, 40) {
		t.Errorf("%d of %d left out from %d on; RMSSD %g", s.Invalid(), s.Len(), first, rmssd)
	}
}

func TestAStrapsDropoutShowsInTheClockOfItsFITFile(t *testing.T) {
	s := readOne(t, filepath.Join(cases, "strap-dropout120.fit")).Series
	start := s.End[max(slices.Index(s.Flags, hrv.Missing), 1)-1]
	if end := s.End[s.Len()-1]; !expect.Within(start, 149, 1.5) || !expect.Within(end, 420, 1.5) ||
		s.Len()-s.Invalid() != 367 {
		t.Errorf("the gap starts at %g s; %d intervals end at %g s", start, s.Len()-s.Invalid(), end)
	}
}

func TestConditionsInOneFile(t *testing.T) {
	entries, _, err := readAll(t, filepath.Join(cases, "conditions_a.csv"), data.Options{})
	got := ""
	for _, e := range entries {
		got += e.Subject + " " + e.Condition + ";"
	}
	if want := "p1 supine;p1 tilt;p2 supine;p2 tilt;"; err != nil || got != want {
		t.Errorf("got %s, want %s: %v", got, want, err)
	}
}

func TestCohortCases(t *testing.T) {
	// The tables are read without their recordings.
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(filepath.Join(cases, "cohorts"))); err != nil {
		t.Fatal(err)
	}
	for i := range 6 {
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprintf("p%d.csv", i+1)), nil, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for file, want := range map[string]string{
		"cohort_merged.xlsx":     "p1 control 4-6-0 0;p2 control 4-6-0 0;p3 control 4-6-0 0;p4 treated 4-6-0 0;p5 treated 4-6-0 0;p6 treated 4-6-0 0;",
		"cohort_start_time.xlsx": "p1   120;",
		"semicolons.csv":         `p1   0;p2   0;column "diagnosis" is not used; if it is meant as group, name it so`,
		"unknown_column.csv":     `p1   0;p2   0;column "pattern" is not used; if it is meant as breathing, name it so`,
	} {
		path := filepath.Join(dir, file)
		cohort, err := data.Discover(t.Context(), []string{path}, data.Options{})
		got := ""
		for _, e := range cohort.Entries {
			breathing := ""
			if e.Breathing.Hz() > 0 {
				breathing = e.Breathing.String()
			}
			got += fmt.Sprintf("%s %s %s %g;", e.Subject, e.Group, breathing, e.StartS)
		}
		got += strings.TrimPrefix(strings.Join(cohort.Notes, ""), path+": ")
		if err != nil || got != want {
			t.Errorf("%s: %v\n got %s\nwant %s", file, err, got, want)
		}
	}
}

func TestKubiosResultFiles(t *testing.T) {
	dir := shareddata.Path(t, "reference/kubios")
	for _, n := range []string{"1", "2"} {
		export, list := readOne(t, filepath.Join(dir, "export"+n+".txt")), readOne(t, filepath.Join(dir, "sample"+n+".txt"))
		if !slices.Equal(export.Series.RR, list.Series.RR) {
			t.Errorf("export%s has %d intervals, unlike the %d that it lists: %q", n, export.Series.Len(),
				list.Series.Len(), export.Notes)
		}
	}
}
