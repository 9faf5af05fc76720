package wave

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// A survey looks at the first lively part of a signal, before any label is
// trusted: is it a wave at all, of which kind, and how fast does it repeat?

const (
	surveyWindow  = 8.0 // s
	surveyWindows = 6   // that are collected
	surveyRate    = 500 // Hz, to which it is thinned; enough for a mouse's ECG
	// A status, a trigger or a rate changes a few times a second at most, and the coarsest wave far more often.
	fewestChanges = 5 // a second
)

// Survey collects the first windows in which a signal keeps changing.
type Survey struct {
	rate    float64 // Hz, after thinning
	thinner thinner
	window  []float64 // the one in hand
	lively  []float64 // the windows that were kept, end to end
}

// NewSurvey returns a survey of a signal sampled at rate Hz.
func NewSurvey(rate float64) *Survey {
	rate = min(rate, highestRate)
	factor := max(1, int(rate/surveyRate))
	return &Survey{rate: rate / float64(factor), thinner: thinner{factor: factor}}
}

// Add takes the next samples, and reports whether more are wanted.
func (s *Survey) Add(samples []float64) (more bool) {
	for _, v := range samples {
		if s.isFull() {
			break
		}
		if mean, ok := s.thinner.add(v); ok {
			s.window = append(s.window, mean)
		}
		if float64(len(s.window)) >= surveyWindow*s.rate {
			s.endWindow()
		}
	}
	return !s.isFull()
}

func (s *Survey) isFull() bool {
	return float64(len(s.lively)) >= surveyWindows*surveyWindow*s.rate
}

// endWindow keeps the window in hand if its value changes often enough.
func (s *Survey) endWindow() {
	changes, last := 0.0, math.NaN()
	for _, v := range s.window {
		if math.Abs(v-last) > 0 {
			changes++
		}
		if !math.IsNaN(v) {
			last = v
		}
	}
	// A slow signal cannot change more often than it is sampled, so a quarter of its samples are enough.
	leastShare := min(fewestChanges/s.rate, 0.25)
	if changes > 0 && changes >= leastShare*float64(len(s.window)) {
		s.lively = append(s.lively, s.window...)
	}
	s.window = s.window[:0]
}

// Content is what a survey found.
type Content struct {
	// Lively is false for a signal that is flat, absent, or moves in rare steps.
	Lively bool
	// FastPeriod is the period (s) of a wave that repeats more than 200 times a minute, or zero.
	FastPeriod float64
	// Sharpness is the size of the bursts at 10-25 Hz over that of the wave at 1-10 Hz.
	// It is zero if the rate is too low for an ECG.
	Sharpness float64

	roughness float64 // Sharpness with steady noise, or bursts so close that they pass for it, left in
	rate      float64
	samples   []float64
}

// Sharpness was 0.19 or more in 31 real ECG leads, those of MIT-BIH among them, and at
// most 0.08 in five real pressures and pulse waves. The limit of ecgLike lies between. A
// label is overruled only by a value well beyond it.
const smoothestECG, ecgLike, sharpestPulse = 0.06, 0.13, 0.4

// LooksLikeECG tells an ECG from a pulse wave, which has next to no power above 10 Hz.
func (c Content) LooksLikeECG() bool { return c.Sharpness > ecgLike }

// Contradicts reports whether the signal is plainly not of the kind that a label gives it.
func (c Content) Contradicts(kind Kind) bool {
	if kind == ECG {
		return c.rate >= kinds[ECG].lowestRate && c.roughness < smoothestECG
	}
	return kind == Pulse && c.Sharpness > sharpestPulse
}

// Content ends the survey.
func (s *Survey) Content() Content {
	s.endWindow()
	c := Content{Lively: len(s.lively) > 0, rate: s.rate}
	if !c.Lively || s.rate < kinds[Pulse].lowestRate {
		return c
	}
	b := block{rate: s.rate, x: s.lively}
	b.bridgeGaps()
	c.samples = s.lively
	c.FastPeriod = b.fastPeriod()
	if b.rate >= kinds[ECG].lowestRate {
		b.rate /= Speed(ECG, b.rate, c.FastPeriod)
		c.Sharpness, c.roughness = b.sharpness()
	}
	// A person's fast pulse with a large dicrotic wave repeats nearly as well at half its period.
	const shortestHalfPulse = 0.2 // s
	if !c.LooksLikeECG() && c.FastPeriod > shortestHalfPulse {
		c.FastPeriod = 0
	}
	return c
}

// Trial returns what a detector finds in the surveyed samples.
func (c Content) Trial(kind Kind) Result {
	d, err := NewDetector(kind, c.rate, c.FastPeriod)
	if err != nil {
		return Result{}
	}
	d.Add(0, c.samples)
	return d.Finish()
}

// surveyCells cuts x into halves of the survey's windows.
func (b *block) surveyCells(x []float64) [][]float64 { return cells(x, b.samples(surveyWindow/2)) }

// sharpness returns the RMS of the fast band over that of the slow band: for its bursts
// alone, and for all of it. Each is the median over cells, so that an artefact has no say.
func (b *block) sharpness() (ofBursts, ofAll float64) {
	const (
		lowHz, middleHz, highHz = 1, 10, 25
		// The mean square of normal noise is this many times its median square.
		meanOverMedian = 2.2
	)
	slowCells := b.surveyCells(b.bandPass(nil, b.clean, lowHz, middleHz))
	fastSquares := b.bandPass(nil, b.clean, middleHz, highHz)
	floats.Mul(fastSquares, fastSquares)
	var burstRatios, allRatios []float64
	for i, squares := range b.surveyCells(fastSquares) {
		slow := floats.Dot(slowCells[i], slowCells[i])
		if !(slow > 0) {
			continue
		}
		fast := floats.Sum(squares)
		steadyNoise := meanOverMedian * float64(len(squares)) * numeric.NearestMedian(slices.Clone(squares))
		bursts := max(fast-steadyNoise, 0)
		burstRatios = append(burstRatios, math.Sqrt(bursts/slow))
		allRatios = append(allRatios, math.Sqrt(fast/slow))
	}
	return numeric.NearestMedian(burstRatios), numeric.NearestMedian(allRatios)
}
