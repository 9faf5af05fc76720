// Package cohorttest makes up people and their recordings, for tests of what a study concludes.
// It uses none of the models that a study fits.
package cohorttest

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// Person is what makes one person's intervals. The sizes are in ms.
type Person struct {
	MeanRR, BreathHz                 float64
	Arrhythmia, Mayer, Drift, Jitter float64 // the breath's amplitude, and three standard deviations
}

// Draw returns a healthy adult at rest.
func Draw(stream *rng.Stream) Person {
	about := func(usual, spread float64) float64 { return usual * math.Exp(spread*stream.Normal()) }
	return Person{
		MeanRR: about(880, 0.08), BreathHz: about(0.3, 0.06),
		Arrhythmia: about(25, 0.3), Mayer: about(18, 0.3), Drift: about(25, 0.3), Jitter: about(6, 0.2),
	}
}

// Write saves so many seconds of the person's intervals. Each beat is lost with the given chance, and its two intervals with it.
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
		mayer, earlier = 2*mayerDamping*math.Cos(2*math.Pi*mayerHz*step)*mayer-mayerDamping*mayerDamping*earlier+0.3*stream.Normal(), mayer
		drift = driftMemory*drift + math.Sqrt(1-driftMemory*driftMemory)*stream.Normal()
		rr := math.Round(p.MeanRR + p.Arrhythmia*math.Sin(2*math.Pi*phase) + p.Mayer*mayer + p.Drift*drift + p.Jitter*stream.Normal())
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
