package hrv_test

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
)

// readIntervals reads a public file of one number a line, and scales it to ms.
func readIntervals(tb testing.TB, name string, scale float64) hrv.Series {
	tb.Helper()
	text, err := os.ReadFile(shareddata.Path(tb, name))
	if err != nil {
		tb.Fatal(err)
	}
	var rr []float64
	for _, field := range strings.Fields(string(text)) {
		v, err := strconv.ParseFloat(field, 64)
		if err != nil {
			tb.Fatal(err)
		}
		rr = append(rr, v*scale)
	}
	return hrv.FromIntervals(rr)
}

func TestMeasuresAgreeWithNeuroKitAndSciPy(t *testing.T) {
	file, err := os.Open(shareddata.Path(t, "reference/hrv-nsr2db-10min.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil || len(rows) != 55 {
		t.Fatalf("%d rows, %v", len(rows), err)
	}
	worst := map[string]float64{}
	for _, row := range rows[1:] {
		s := readIntervals(t, "data/nsr2db-rr/10min/"+row[0]+".txt", 1000)
		m := hrv.Measure(s, hrv.Options{})
		for i, name := range rows[0][1:] {
			want, _ := strconv.ParseFloat(row[i+1], 64)
			got, ok := m.Get(name)
			miss, allowed := math.Abs(got/want-1), 1e-6+5e-7/want
			switch name {
			case hrv.LF, hrv.HF:
				allowed = 0.02
			case hrv.LFPeak, hrv.HFPeak:
				miss, allowed = math.Abs(got-want), 0.001
			}
			if !ok || !expect.Between(miss, 0, allowed) {
				t.Errorf("%s: %s = %v, want %v", row[0], name, got, want)
			}
			worst[name] = max(worst[name], miss)
		}
		if tick := hrv.ClockTick(s); tick != 1.0/128 {
			t.Errorf("%s: a clock of %g Hz, want 128", row[0], 1/tick)
		}
	}
	t.Log("largest differences:", worst)
}

func BenchmarkMeasure(b *testing.B) {
	s := readIntervals(b, "data/nsr2db-rr/10min/nsr002.txt", 1000).Window(0, 300)
	six := hrv.Names(hrv.ThesisColumns())
	fit := append(six[:6:6], hrv.LF, hrv.HF)
	for _, c := range []struct {
		name   string
		series hrv.Series
		only   []string
	}{{"six", s, six}, {"six and bands", s, fit}, {"six and bands with gaps", without(s, 40, 41, 150, 151, 300), fit}, {"study", s, nil}} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				hrv.Measure(c.series, hrv.Options{Only: c.only})
			}
		})
	}
}
