// Package wavetest generates signals with known beats, and scores detections, for tests.
package wavetest

import (
	"math"
	"math/rand/v2"
)

// Bump is a Gaussian wave: its time from the beat (s), height (mV) and SD (s).
type Bump struct{ At, Height, Width float64 }

// Shapes of a beat. The waves after 0.15 s move with the square root of the interval before.
var (
	Normal = []Bump{
		{-0.17, 0.15, 0.022},  // P
		{-0.028, -0.1, 0.008}, // Q
		{0, 1, 0.01},          // R
		{0.028, -0.25, 0.009}, // S
		{0.28, 0.3, 0.05},     // T
	}
	Ventricular = []Bump{{0, -1.4, 0.03}, {0.06, 0.3, 0.025}, {0.3, 0.6, 0.06}}
	// Arterial is in mmHg above the diastolic, with a dicrotic wave.
	Arterial = []Bump{{0.25, 40, 0.055}, {0.4, 14, 0.06}, {0.58, 11, 0.05}}
)

// Beat is a shape at a time (s).
type Beat struct {
	T     float64
	Shape []Bump
}

// Rhythm returns beats from 0.5 s until nearly the given time. next gives beat
// i's shape and the interval that follows it, which is then varied by 3%.
func Rhythm(seconds float64, next func(i int) ([]Bump, float64)) (beats []Beat) {
	random := rand.New(rand.NewPCG(1, 2))
	for t := 0.5; t < seconds-0.7; {
		shape, interval := next(len(beats))
		beats = append(beats, Beat{t, shape})
		t += interval * (1 + 0.03*math.Sin(1.5*t) + 0.01*random.NormFloat64())
	}
	return beats
}

// Steady returns beats of one shape.
func Steady(seconds, interval float64, shape []Bump) []Beat {
	return Rhythm(seconds, func(int) ([]Bump, float64) { return shape, interval })
}

// Sample draws beats at rate Hz, with white noise of the given SD.
func Sample(beats []Beat, seconds, rate, noise float64) []float64 {
	random := rand.New(rand.NewPCG(3, 4))
	x := make([]float64, int(seconds*rate))
	for i := range x {
		x[i] = noise * random.NormFloat64()
	}
	for k, beat := range beats {
		stretch := 1.0
		if k > 0 {
			stretch = math.Sqrt(min(beat.T-beats[k-1].T, 1.8))
		}
		for _, b := range beat.Shape {
			if b.At > 0.15 {
				b.At *= stretch
				b.Width *= min(stretch, 1)
			}
			centre := beat.T + b.At
			from := max(int((centre-5*b.Width)*rate), 0)
			to := min(int((centre+5*b.Width)*rate)+1, len(x))
			for i := from; i < to; i++ {
				z := (float64(i)/rate - centre) / b.Width
				x[i] += b.Height * math.Exp(-z*z/2)
			}
		}
	}
	return x
}

// Times lists the beats' times.
func Times(beats []Beat) (times []float64) {
	for _, b := range beats {
		times = append(times, b.T)
	}
	return times
}

// Match pairs true and found times, both in order, that lie within 150 ms, as
// ANSI/AAMI EC57 does. It returns the indexes of each pair.
func Match(truth, found []float64) (pairs [][2]int) {
	const window = 0.15 // s
	for i, j := 0, 0; i < len(truth) && j < len(found); {
		late := found[j] - truth[i]
		switch {
		case late < -window:
			j++
		case late > window:
			i++
		default:
			pairs = append(pairs, [2]int{i, j})
			i++
			j++
		}
	}
	return pairs
}
