// Package cohorttest makes up people and their recordings, for tests of what a study concludes.
// It uses none of the models that a study fits. It also has series whose measures are
// known in closed form (series.go), and the means to look at a table's cells (tables.go).
package cohorttest

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// Person is what makes one person's intervals.
type Person struct {
	MeanRR     float64 // ms
	BreathHz   float64
	Arrhythmia float64 // the amplitude of the breath's wave, ms
	// Mayer, Drift and Jitter are the sizes (ms) of a noisy wave at 0.1 Hz, of a slow drift and of white noise.
	Mayer, Drift, Jitter float64
}

// Draw returns a healthy adult at rest.
func Draw(stream *rng.Stream) Person {
	logNormal := func(median, spread float64) float64 { return median * math.Exp(spread*stream.Normal()) }
	return Person{
		MeanRR:     logNormal(880, 0.08),
		BreathHz:   logNormal(0.3, 0.06),
		Arrhythmia: logNormal(25, 0.3),
		Mayer:      logNormal(18, 0.3),
		Drift:      logNormal(25, 0.3),
		Jitter:     logNormal(6, 0.2),
	}
}

// Write saves so many seconds of the person's intervals. Each beat is lost with the
// given chance, and its two intervals with it.
func (p Person) Write(tb testing.TB, path string, stream *rng.Stream, seconds, lostBeats float64) {
	tb.Helper()
	const mayerHz, mayerDamping, driftMemory = 0.1, 0.9, 0.98
	var text strings.Builder
	text.WriteString("t_s,rr_ms\n")
	var mayer, earlier float64
	phase := stream.Float64()
	drift := stream.Normal()
	lastLost := false
	for t := -60.0; t < seconds; { // the first minute lets the Mayer wave grow
		step := p.MeanRR / 1000
		phase += p.BreathHz * step * (1 + 0.15*stream.Normal())
		// The Mayer wave is an autoregression of order 2, and the drift one of order 1.
		feedback := 2 * mayerDamping * math.Cos(2*math.Pi*mayerHz*step)
		mayer, earlier = feedback*mayer-mayerDamping*mayerDamping*earlier+0.3*stream.Normal(), mayer
		drift = driftMemory*drift + math.Sqrt(1-driftMemory*driftMemory)*stream.Normal()
		breath := math.Sin(2 * math.Pi * phase)
		rr := math.Round(p.MeanRR + p.Arrhythmia*breath + p.Mayer*mayer + p.Drift*drift + p.Jitter*stream.Normal())
		lost := stream.Float64() < lostBeats
		t += rr / 1000
		if t > 0 && !lost && !lastLost {
			fmt.Fprintf(&text, "%.3f,%g\n", t, rr)
		}
		lastLost = lost
	}
	if err := os.WriteFile(path, []byte(text.String()), 0o666); err != nil {
		tb.Fatal(err)
	}
}

// Shuffled returns the numbers under n in a random order.
func Shuffled(stream *rng.Stream, n int) []int {
	order := make([]int, n)
	for i := range order {
		j := int(stream.Float64() * float64(i+1))
		order[i], order[j] = order[j], i
	}
	return order
}
