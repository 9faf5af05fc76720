package data

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/wfdb"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
)

func (r expectedRow) check(t *testing.T, file, column string, got, tolerance float64) {
	t.Helper()
	if want := r.number(column); !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: %s is %v, want %v", file, column, got, want)
	}
}

func TestDeviceExports(t *testing.T) {
	dir, rows := expected(t, "devices")
	for _, row := range rows {
		file := row["file"]
		r, err := ReadFile(t.Context(), filepath.Join(dir, file), Options{})
		if row["n_intervals"] == "" {
			continue // sampled signals
		}
		must(t, err)
		checkSeries(t, r)
		rr := withoutNaN(r.Series.RR)
		row.check(t, file, "n_intervals", float64(len(rr)), 0)
		row.check(t, file, "sum_s", floats.Sum(rr)/1000, 0.00051)
		row.check(t, file, "mean_ms", stat.Mean(rr, nil), 0.0051)
		row.check(t, file, "min_ms", floats.Min(rr), 0.5)
		row.check(t, file, "max_ms", floats.Max(rr), 0.5)
		if hasGaps := len(rr) < r.Series.Len(); hasGaps != (r.Format == Empatica) {
			t.Errorf("%s: %d missing intervals", file, r.Series.Len()-len(rr))
		}
	}
}

func TestWFDBSets(t *testing.T) {
	for _, set := range []string{"fantasia", "nsr2db-wfdb", "prcp", "mimicdb", "mitdb"} {
		dir, rows := expected(t, set)
		for _, row := range rows {
			file := filepath.Join(dir, row["record"]+"."+row["annotator"])
			row.check(t, file, "n_annotations", float64(len(annotationsOf(t, file))), 0)
			r, err := ReadFile(t.Context(), filepath.Join(dir, row["record"]), Options{Annotator: row["annotator"]})
			if row["duration_s"] == "" {
				wantError(t, err, "fewer than two beats")
				continue
			}
			must(t, err)
			checkSeries(t, r)
			var nn []float64
			for i, rr := range r.Series.Window(0, 600).RR {
				if r.Series.IsValid(i) {
					nn = append(nn, rr)
				}
			}
			row.check(t, file, "n_normal_beats", float64(strings.Count(r.Labels, "N")), 0)
			row.check(t, file, "first_beat_sample", r.OriginS*row.number("fs_hz"), 1e-6)
			row.check(t, file, "duration_s", r.Series.End[r.Series.Len()-1], 0.00051)
			row.check(t, file, "n_nn_first_600s", float64(len(nn)), 0)
			row.check(t, file, "mean_nn_ms_first_600s", stat.Mean(nn, nil), 0.00051)
		}
	}
}

func annotationsOf(t *testing.T, path string) (all []wfdb.Annotation) {
	content, err := os.ReadFile(path)
	must(t, err)
	_, err = wfdb.Read(string(content), func(a wfdb.Annotation) error { all = append(all, a); return nil })
	must(t, err)
	return all
}

func TestWFDBAgreesWithRdann(t *testing.T) {
	for _, file := range []string{"mitdb/100.atr", "prcp/12726.anI"} {
		listing, err := os.ReadFile(shareddata.Path(t, "data/"+file+".rdann.txt"))
		must(t, err)
		want := strings.Split(strings.TrimSpace(string(listing)), "\n")
		all := annotationsOf(t, shareddata.Path(t, "data/"+file))
		if len(all) != len(want) {
			t.Fatalf("%s: %d annotations, want %d", file, len(all), len(want))
		}
		for i, a := range all {
			// The first field is the sample again, as a time.
			got := strings.Fields(fmt.Sprintf("%d %c %d %d %d %s", a.Sample, a.Symbol(), a.Sub, a.Channel, a.Item, a.Aux))
			if !slices.Equal(got, strings.Fields(want[i])[1:]) {
				t.Fatalf("%s: got %q, want %q", file, got, want[i])
			}
		}
	}
}

// Diastolic pressure runs down for as long as the heart waits, so it must fall
// with the interval before its row, and not with its row's own.
func TestPulsePressuresLieInTheIntervalTheyStart(t *testing.T) {
	r, err := ReadFile(t.Context(), shareddata.Path(t, "data/prcp/12726.wabp"), Options{})
	must(t, err)
	var before, own, change []float64
	rr, diastolic := steps(r.Series.RR), steps(r.Series.Diastolic)
	for i := 1; i < len(rr); i++ {
		if math.Abs(rr[i-1])+math.Abs(rr[i]) < 300 && !math.IsNaN(diastolic[i]) {
			before, own, change = append(before, rr[i-1]), append(own, rr[i]), append(change, diastolic[i])
		}
	}
	if a, b := stat.Correlation(before, change, nil), stat.Correlation(own, change, nil); !(a < -0.3 && b > 0) {
		t.Errorf("correlation %.2f with the interval before, %.2f with its own", a, b)
	}
}

func TestTextSets(t *testing.T) {
	for set, name := range map[string]func(expectedRow) string{
		"cves":                func(r expectedRow) string { return r["protocol"] + "/" + r["subject"] + ".csv" },
		"meditation-excerpts": func(r expectedRow) string { return r["subject"] + ".txt" },
		"nsr2db-rr":           func(r expectedRow) string { return "10min/" + r["record"] + ".txt" },
	} {
		dir, rows := expected(t, set)
		for _, row := range rows {
			r, err := ReadFile(t.Context(), filepath.Join(dir, name(row)), Options{})
			must(t, err)
			row.check(t, name(row), "n_intervals", float64(r.Series.Len()), 0)
			row.check(t, name(row), "mean_rr_ms", stat.Mean(r.Series.RR, nil), 0.0051)
			row.check(t, name(row), "sdrr_ms", stat.StdDev(r.Series.RR, nil), 0.0051)
			if set == "cves" {
				systolic := withoutNaN(r.Series.Systolic)
				row.check(t, name(row), "n_missing_sbp", float64(r.Series.Len()-len(systolic)), 0)
				row.check(t, name(row), "mean_sbp_mmhg", stat.Mean(systolic, nil), 0.06)
			}
		}
	}
}

func TestFullRecordsOpenWithAStartTime(t *testing.T) {
	dir, rows := expected(t, "nsr2db-rr")
	for _, row := range rows {
		// nsr040 and nsr047 start within the first second.
		if name := row["record"]; slices.Contains([]string{"nsr001", "nsr040", "nsr047", "nsr052"}, name) {
			r, err := ReadFile(t.Context(), filepath.Join(dir, "full", name+"_rr_secs.txt.gz"), Options{})
			must(t, err)
			row.check(t, name, "full_lines", float64(r.Series.Len()+1), 0)
			row.check(t, name, "full_sum_s", r.OriginS+r.Series.End[r.Series.Len()-1], 0.00051)
		}
	}
	text, err := ReadFile(t.Context(), filepath.Join(dir, "full", "nsr001_rr_secs.txt.gz"), Options{})
	must(t, err)
	annotated, err := ReadFile(t.Context(), shareddata.Path(t, "data/nsr2db-wfdb/nsr001.ecg"), Options{})
	must(t, err)
	if !slices.Equal(text.Series.RR, annotated.Series.RR) || text.OriginS != annotated.OriginS {
		t.Error("nsr001 as text differs from nsr001 as WFDB")
	}
}

func TestPublicFolders(t *testing.T) {
	for folder, want := range map[string][2]int{
		"fantasia": {10, 0}, "nsr2db-wfdb": {3, 0}, "nsr2db-rr/10min": {54, 0}, "cves": {86, 0}, "cves/sit-stand": {62, 0},
		"meditation-excerpts": {26, 0}, "prcp": {1, 0}, "mitdb": {1, 0}, "devices": {12, 0}, "mimicdb": {0, 1},
	} {
		cohort, _ := Discover(t.Context(), []string{shareddata.Path(t, "data/"+folder)}, Options{})
		if got := [2]int{len(cohort.Entries), len(cohort.Refused)}; got != want {
			t.Errorf("%s: %v entries and refusals, want %v: %v", folder, got, want, cohort.Refused)
		}
	}
}
