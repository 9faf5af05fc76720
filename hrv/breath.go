package hrv

import (
	"math"
	"math/cmplx"

	"github.com/hrvpipeline/hrv-pipeline/internal/circle"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// BreathHarmonics is the most harmonics in a mean breath.
const BreathHarmonics = 5

// Breath is a mean breath: the wave in the intervals that repeats with every
// breath, less their mean. The zero value means that there is none.
type Breath struct {
	Hz float64 // the mean rate of the breaths
	// Harmonics[k-1] is the complex amplitude of harmonic k, ms: the wave is the
	// real part of the sum of each times exp(2 pi i k phase). One that the beats
	// cannot resolve is zero.
	Harmonics [BreathHarmonics]complex128
	Timing    BreathTiming
}

// BreathTiming says where the phase of a mean breath came from.
type BreathTiming uint8

// The sources of a breath's phase. Only with the last does phase 0 have a meaning.
const (
	SteadyTiming   BreathTiming = iota // the time, at a fixed rate
	FollowedTiming                     // the intervals' own wave, where the pace wanders
	MeasuredTiming                     // Series.Breath
)

// IsZero reports whether there is no breath.
func (b Breath) IsZero() bool { return b.Hz == 0 }

// At returns the interval less the mean (ms) at a phase, in breaths.
func (b Breath) At(phase float64) float64 { return b.at(circle.At(phase)) }

// at sums the harmonics by Horner's rule, at the phase's point on the unit circle.
func (b *Breath) at(turn complex128) float64 {
	var sum complex128
	for k := BreathHarmonics - 1; k >= 0; k-- {
		sum = (sum + b.Harmonics[k]) * turn
	}
	return real(sum)
}

// RMS is the root mean square of the wave, ms.
func (b Breath) RMS() float64 {
	sum := 0.0
	for _, c := range b.Harmonics {
		sum += numeric.SquaredAbs(c)
	}
	return math.Sqrt(sum / 2)
}

// Swing is the longest interval of the breath less the shortest, ms.
func (b Breath) Swing() float64 {
	down := b.Scaled(-1)
	return b.At(b.crest()) + down.At(down.crest())
}

// phasePoints is how many phases are tried in a search for the wave's highest or
// lowest point. That is over twelve in each cycle of the fastest harmonic.
const phasePoints = 64

// crest returns the phase, from 0 to 1, at which the wave is highest. It finds
// the highest point of a grid, and refines it by Newton's method.
func (b Breath) crest() float64 {
	const (
		gridStep    = 1.0 / phasePoints
		newtonSteps = 4
	)
	best, height := 0.0, math.Inf(-1)
	turn := complex(1, 0)
	step := circle.At(gridStep)
	for j := range phasePoints {
		h := b.at(turn)
		if h > height {
			best, height = float64(j)*gridStep, h
		}
		turn *= step
	}
	for range newtonSteps {
		var slope, curvature float64 // by the angle, in radians
		for i, c := range b.Shifted(best).Harmonics {
			k := float64(i + 1)
			slope -= k * imag(c)
			curvature -= k * k * real(c)
		}
		if curvature < 0 {
			best -= clamp(slope/curvature/(2*math.Pi), -gridStep, gridStep)
		}
	}
	return best - math.Floor(best)
}

func clamp(x, low, high float64) float64 { return max(low, min(x, high)) }

// Sine returns the breath's own first harmonic.
func (b Breath) Sine() Breath {
	clear(b.Harmonics[1:])
	return b
}

// Scaled returns the breath with its wave multiplied by a factor.
func (b Breath) Scaled(factor float64) Breath {
	for k := range b.Harmonics {
		b.Harmonics[k] *= complex(factor, 0)
	}
	return b
}

// Shifted returns the breath whose value at any phase is b's at phase+by.
func (b Breath) Shifted(by float64) Breath {
	step := circle.At(by)
	turn := step
	for k := range b.Harmonics {
		b.Harmonics[k] *= turn
		turn *= step
	}
	return b
}

// BestShift returns the shift, from 0 to 1 breath, that brings b closest to another.
func (b Breath) BestShift(to Breath) float64 {
	// The cross-correlation of the two is a wave too, and the best shift is its crest.
	for k, c := range to.Harmonics {
		b.Harmonics[k] *= cmplx.Conj(c)
	}
	return b.crest()
}

// Aligned returns b at its best shift to another.
func (b Breath) Aligned(to Breath) Breath { return b.Shifted(b.BestShift(to)) }

// ErrorFrom returns the breath error of b: its RMS difference from the recorded
// breath at the best shift, over the recorded breath's RMS. A flat line, and so
// the zero value, scores 1. It is NaN if the recorded breath is flat or absent.
func (b Breath) ErrorFrom(recorded Breath) float64 {
	if recorded.RMS() == 0 {
		return math.NaN()
	}
	b = b.Aligned(recorded)
	for k, c := range recorded.Harmonics {
		b.Harmonics[k] -= c
	}
	return b.RMS() / recorded.RMS()
}

// AverageBreath returns the mean of several runs' breaths, each at its best
// shift to those before it. It skips zero values.
func AverageBreath(breaths []Breath) Breath {
	var sum Breath
	n := 0.0
	for _, b := range breaths {
		if b.IsZero() {
			continue
		}
		n++
		if n == 1 {
			sum = b
			continue
		}
		for k, c := range b.Aligned(sum).Harmonics {
			sum.Harmonics[k] += c
		}
		sum.Hz += b.Hz
	}
	if n == 0 {
		return sum
	}
	sum.Hz /= n
	return sum.Scaled(1 / n)
}
