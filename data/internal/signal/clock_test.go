package signal

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

// Each row's value is its true time in ms, so the error of every sample's time can be read off.
func TestTheClockIsFittedPieceByPiece(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	delays := make([]float64, 10_000)
	for i := range delays {
		delays[i] = 0.01 * random.ExpFloat64()
	}
	const period, packet = 0.004, 25
	arrival := func(row int) float64 { return period*float64(row/packet*packet) + delays[row/packet] }
	exact := func(row int) float64 { return period * float64(row) }
	lostPackets := func(row int) bool { return row/packet%97 == 50 }
	for name, c := range map[string]struct {
		stamp  func(row int) float64
		isLost func(row int) bool
		doubts int
	}{
		"single rows lost":      {exact, func(int) bool { return random.IntN(30) == 0 }, 0},
		"steps of 15.6 ms":      {func(row int) float64 { return math.Floor(64*exact(row)) / 64 }, lostPackets, 0},
		"whole seconds":         {func(row int) float64 { return math.Floor(exact(row)) }, func(row int) bool { return row > 30_100 && row < 31_000 }, 0},
		"arrival":               {arrival, lostPackets, 0},
		"timed back from it":    {func(row int) float64 { return arrival(row) + period*float64(row%packet) }, lostPackets, 0},
		"a stall that recovers": {func(row int) float64 { return max(arrival(row), min(101.5, math.Floor(exact(row)/100)*1e3)) }, nil, 0},
		"half the rate":         {exact, func(row int) bool { return row > 40_000 && row%2 == 1 }, 1},
	} {
		var text strings.Builder
		text.WriteString("time,ecg\n")
		rows := 0
		for row := range 60_000 {
			if c.isLost == nil || !c.isLost(row) {
				fmt.Fprintf(&text, "%.4f,%.0f\n", c.stamp(row), 1000*exact(row))
				rows++
			}
		}
		f, err := tableOf(text.String())
		got, _, err := readAll(f, err)
		if err != nil || len(f.Doubts) != c.doubts || !expect.Within(f.Channels[1].Rate*period, 1, 2e-4) {
			t.Fatalf("%s: %+v: %v", name, f, err)
		}
		// Between samples that follow each other, no time may be lost.
		kept, times, values := 0, got[1].t, got[1].x
		for i := 1; i < len(times); i++ {
			step := (values[i] - values[i-1]) / 1000
			if math.IsNaN(step) {
				continue
			}
			kept++
			if measured := times[i] - times[i-1]; measured < 1.5*period && step > 1.5*period || !expect.Within(measured, step, period+step/2) {
				t.Fatalf("%s: %g s pass at %g s, but the times step by %g", name, step, values[i]/1000, measured)
			}
		}
		if 10*kept < 9*rows {
			t.Errorf("%s: %d of %d rows are kept", name, kept, rows)
		}
	}
}

func TestAClockThatHidesLossesIsNotTrusted(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var text strings.Builder
	text.WriteString("time,ecg\n")
	// Single rows are lost in ever greater numbers, under a jitter of several periods.
	for row := range 40_000 {
		if random.Float64() > 0.03*math.Abs(math.Sin(float64(row)/3000)) {
			fmt.Fprintf(&text, "%.3f,1\n", 0.004*float64(row/20*20)+0.04*rand.New(rand.NewPCG(uint64(row/20), 1)).Float64())
		}
	}
	if f, err := tableOf(text.String()); err == nil && f.Doubts == nil {
		t.Errorf("no word of the lost rows: %+v", f)
	} else if err != nil && !strings.Contains(err.Error(), "clock") {
		t.Error(err)
	}
}
