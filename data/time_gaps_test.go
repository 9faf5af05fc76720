package data

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
)

func TestMissingValuesKeepTheirPlace(t *testing.T) {
	for _, cell := range []string{"NaN", "nan", "NA", "n/a", "#N/A", "#DIV/0!", `""`, "0", "-1", "Inf"} {
		r, err := readText(t, "800\n800\n"+cell+"\n800\n", Options{})
		must(t, err)
		wantValues(t, cell, r.Series.RR, []float64{800, 800, nan, 800}, 0)
		wantValues(t, cell, r.Series.End, []float64{0.8, 1.6, 2.4, 3.2}, 1e-9)
		checkSeries(t, r)
		wantNote(t, r.Notes, "1 interval(s) with no positive value")
	}
}

func TestGaps(t *testing.T) {
	for _, c := range []struct {
		name, content string
		rr, end       []float64
		origin        float64
	}{
		{"missing at both ends", "NaN\n800\n800\nNaN\n", []float64{nan, 800, 800, nan}, []float64{0.8, 1.6, 2.4, 3.2}, 0},
		{"a jump in time", "t,rr\n10.8,800\n11.6,800\n14.9,800\n15.7,800\n",
			[]float64{800, 800, nan, nan, nan, 800, 800}, []float64{0.8, 1.6, 2.4333, 3.2667, 4.1, 4.9, 5.7}, 10},
		{"a short gap still counts", "t,rr\n0.8,800\n1.6,800\n2.7,800\n3.5,800\n", []float64{800, 800, nan, 800, 800},
			[]float64{0.8, 1.6, 1.9, 2.7, 3.5}, 0},
		{"a missing value with a time", "t,rr\n0.8,800\n1.7,NA\n2.5,800\n", []float64{800, nan, 800},
			[]float64{0.8, 1.7, 2.5}, 0},
		{"a missing time", "t,rr\n,800\n11.6,800\n,810\n13.21,800\n", []float64{800, 800, 810, 800},
			[]float64{0.8, 1.6, 2.41, 3.21}, 10},
		{"a missing beat time", "5\n5.8\nNA\n7.5\n8.3\n9.1\n", []float64{800, nan, nan, 800, 800},
			[]float64{0.8, 1.65, 2.5, 3.3, 4.1}, 5},
		{"spreadsheet days", "time,rr\n45000.00001,864\n45000.00002,864\n45000.00003,864\n45000.00005,864\n",
			[]float64{864, 864, 864, nan, 864}, []float64{0.864, 1.728, 2.592, 3.456, 4.32}, 45000 * 86400},
	} {
		t.Run(c.name, func(t *testing.T) {
			r, err := readText(t, c.content, Options{})
			must(t, err)
			checkSeries(t, r)
			wantValues(t, "intervals", r.Series.RR, c.rr, 0)
			wantValues(t, "times and origin", append(r.Series.End, r.OriginS), append(c.end, c.origin), 1e-4)
		})
	}
}

func TestResampledIntervalsAreRefused(t *testing.T) {
	for _, step := range []float64{0.25, 1} {
		text := "time,rr\n"
		for i := range 100 {
			text += fmt.Sprintf("%g,%.1f\n", float64(i)*step, 800+30*math.Sin(float64(i)))
		}
		_, err := readText(t, text, Options{})
		wantError(t, err, "resampled")
	}
}

// Rows that are neighbours in the series must have been neighbouring beats.
func TestRemovedRowsBreakAdjacency(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		rr := rapid.SliceOfN(rapid.IntRange(700, 1000), 30, 80).Draw(rt, "rr")
		removed := rapid.SliceOfN(rapid.IntRange(1, len(rr)-2), 0, 12).Draw(rt, "removed")
		text, end := "t_s,rr_ms\n", 0
		var want []bool // whether each kept row follows the one before
		for i, ms := range rr {
			end += ms
			if !slices.Contains(removed, i) {
				text += fmt.Sprintf("%.3f,%d\n", float64(end)/1000, ms)
				want = append(want, !slices.Contains(removed, i-1))
			}
		}
		r, err := readText(t, text, Options{})
		var got []bool
		for i := range r.Series.RR {
			if r.Series.IsValid(i) {
				got = append(got, i == 0 || r.Series.IsValid(i-1))
			}
		}
		if err != nil || !slices.Equal(got, want) {
			rt.Fatalf("%q: %v\n got %v\nwant %v", text, err, got, want)
		}
	})
}

// A phone that stamps beats to the second, or takes them in once a second, loses none.
func TestCoarseTimesInventNoGaps(t *testing.T) {
	for seed := range uint64(300) {
		random := rng.New(seed)
		mean, period := 400+1000*random.Float64(), []float64{1, 0.99}[seed%2]
		text, end := "time,rr\n", 0.0
		for range 300 {
			ms := math.Round(mean + 25*random.Normal())
			end += ms / 1000
			text += fmt.Sprintf("%.2f,%g\n", math.Ceil(end/period)*period, ms)
		}
		if r, err := readText(t, text, Options{}); err != nil || r.Series.Flags != nil {
			t.Errorf("mean %.0f ms, period %g s: %v, %q", mean, period, err, r.Notes)
		}
	}
}

// Arrival times jitter by a second or more. Rows cut from real exports must show as one gap, in its place.
func TestDropoutsInArrivalTimes(t *testing.T) {
	for file, headings := range map[string]int{"polar-h10-csv/sample_data_ibi.csv": 0, "polar-sensor-logger/Polar_Sense_PPI.txt": 1} {
		content, err := os.ReadFile(shareddata.Path(t, "data/devices/"+file))
		must(t, err)
		rows := strings.SplitAfter(string(content), "\n")
		for _, lost := range []int{3, 10, 60} {
			for at := 20; at < 350; at += 23 {
				r, err := readText(t, strings.Join(slices.Concat(rows[:headings+at], rows[headings+at+lost:]), ""), Options{})
				must(t, err)
				first, count := slices.Index(r.Series.Flags, hrv.Missing), 0
				for _, flag := range r.Series.Flags {
					if flag == hrv.Missing {
						count++
					}
				}
				if first != at || !expect.Within(float64(count-lost), 0, 1+0.2*float64(lost)) {
					t.Errorf("%s without %d rows at %d: %d missing from %d", file, lost, at, count, first)
				}
			}
		}
	}
}
