package review

import (
	"context"
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

// ramp is a recording of a beat a second, with early beats at the given seconds, and
// a wave whose value is its time. Its clock starts at 100 s.
func ramp(seconds int, rate float64, early ...int) Recording {
	const origin = 100
	rr := slices.Repeat([]float64{1000}, seconds)
	for _, at := range early {
		rr[at-origin-1], rr[at-origin] = 600, 1400
	}
	read := data.Recording{Series: hrv.FromIntervals(rr), OriginS: origin}
	waves := &wave.Record{Traces: []wave.Trace{{Kind: wave.ECG, Rate: rate, Result: wave.Result{From: origin, To: float64(origin + seconds)}}}}
	waves.Samples = func(_ context.Context, visit func(int, float64, []float64)) error {
		samples := make([]float64, int(rate))
		for second := origin; second < origin+seconds; second++ {
			for i := range samples {
				samples[i] = float64(second) + float64(i)/rate
			}
			visit(0, float64(second), samples)
		}
		return nil
	}
	return Recording{Read: read, Edited: read, From: math.Inf(-1), To: math.Inf(1), Waves: waves}
}

// valueAt decodes the sample nearest to a time as the script does, and gives its own time too.
func valueAt(t trace, at float64) (time, value float64) {
	for _, p := range t.Pieces {
		if i := int(math.Round((at - p.Start) * t.Rate)); i >= 0 && 2*i < len(p.Data) {
			return p.Start + float64(i)/t.Rate, p.Low + p.Step*(float64(binary.LittleEndian.Uint16(p.Data[2*i:]))-1)
		}
	}
	return math.NaN(), math.NaN()
}

func TestAThinnedWaveKeepsItsTimes(t *testing.T) {
	traces, err := New(ramp(20, 1000)).traces(t.Context())
	if err != nil || traces[0].Rate != 250 {
		t.Fatal(traces[0].Rate, err)
	}
	for _, at := range []float64{100.01, 107.3, 119.9} {
		time, value := valueAt(traces[0], at)
		expect.Near(t, "the time of the sample that is drawn", value, time, 2e-4)
	}
}

func TestALongRecordKeepsTheWaveOfItsDoubtfulStretches(t *testing.T) {
	p := New(ramp(3*3600, 360, 7000, 10_500))
	html, err := p.HTML(t.Context(), Commands{}, "")
	if err != nil || len(html) >= 5e6 || !strings.Contains(string(html), "holds 69 min of the 3.0 h of wave") {
		t.Fatalf("%d bytes, which say %q: %v", len(html), p.aboutWaves(), err)
	}
	traces, _ := p.traces(t.Context())
	for at, held := range map[float64]bool{6997: true, 7003: true, 10_500: true, 9000: false} {
		_, value := valueAt(traces[0], at)
		if expect.Within(value, at, 0.1) != held {
			t.Errorf("at %g s the page holds %g", at, value)
		}
	}
}

func TestTheIndexPutsTheWorstFirst(t *testing.T) {
	var rows []Summary
	for name, early := range map[string][]int{"clean": nil, "worst": {120, 140}, "fair": {130}} {
		row := New(ramp(100, 250, early...)).Summary()
		row.Subject = name
		rows = append(rows, row)
	}
	listed := NewIndex(rows, nil).Table()
	if names, shares := listed.Columns[0].Texts, listed.Columns[2].Floats; !slices.Equal(names, []string{"worst", "fair", "clean"}) || !slices.Equal(shares, []float64{4, 2, 0}) {
		t.Errorf("the index lists %q, with %v%% doubtful", names, shares)
	}
}
