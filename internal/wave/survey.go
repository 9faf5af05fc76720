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
	surveyWindows = 6
	surveyRate    = 500 // Hz, to which it is thinned; enough for a mouse's ECG
	// A status, a trigger or a rate changes a few times a second at most, and the coarsest wave far more often.
	fewestChanges = 5 // a second
)

// Survey collects the first windows in which a signal keeps changing.
type Survey struct {
	rate    float64 // Hz, after thinning
	thinner thinner
	window  []float64
	lively  []float64
}

// NewSurvey returns a survey of a signal sampled at rate Hz.
func NewSurvey(rate float64) *Survey {
	factor := max(1, int(min(rate, highestRate)/surveyRate))
	return &Survey{rate: min(rate, highestRate) / float64(factor), thinner: thinner{factor: factor}}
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
	// A slow signal cannot change more often than it is sampled.
	if changes > 0 && changes >= min(fewestChanges/s.rate, 0.25)*float64(len(s.window)) {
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

// Sharpness was 0.19 or more in 31 real ECG leads, those of MIT-BIH among them, and at most 0.08
// in five real pressures and pulse waves. A label is overruled only by a value well beyond the limit between.
const smoothest, ecgLike, sharpest = 0.06, 0.13, 0.4

// LooksLikeECG tells an ECG from a pulse wave, which has next to no power above 10 Hz.
func (c Content) LooksLikeECG() bool { return c.Sharpness > ecgLike }

// Contradicts reports whether the signal is plainly not of the kind that a label gives it.
func (c Content) Contradicts(kind Kind) bool {
	if kind == ECG {
		return c.rate >= kinds[ECG].lowest && c.roughness < smoothest
	}
	return kind == Pulse && c.Sharpness > sharpest
}

// Content ends the survey.
func (s *Survey) Content() Content {
	s.endWindow()
	c := Content{Lively: len(s.lively) > 0, rate: s.rate}
	if !c.Lively || s.rate < kinds[Pulse].lowest {
		return c
	}
	b := block{rate: s.rate, x: s.lively}
	b.mend()
	c.samples, c.FastPeriod = s.lively, b.fastPeriod()
	if b.rate >= kinds[ECG].lowest {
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

// sharpness is the median over windows, so that an artefact has no say.
func (b *block) sharpness() (ofBursts, ofAll float64) {
	fast := filter(nil, b.clean, b.highPass(10, q2), b.lowPass(25, q2))
	slow := filter(nil, b.clean, b.highPass(1, q2), b.lowPass(10, q2))
	floats.Mul(fast, fast)
	var ratios, rough []float64
	slowWindows := cells(slow, b.samples(surveyWindow/2))
	for i, window := range cells(fast, b.samples(surveyWindow/2)) {
		// Steady noise is taken out: its mean square is 2.2 times its median square.
		bursts := floats.Sum(window) - 2.2*float64(len(window))*numeric.NearestQuantile(slices.Clone(window), 0.5)
		if power := floats.Dot(slowWindows[i], slowWindows[i]); power > 0 {
			ratios, rough = append(ratios, math.Sqrt(max(bursts, 0)/power)), append(rough, math.Sqrt(floats.Sum(window)/power))
		}
	}
	return numeric.NearestQuantile(ratios, 0.5), numeric.NearestQuantile(rough, 0.5)
}

// The periods (s) of the hearts that need a faster detector: from a shrew's to a rabbit's.
const shortestPeriod, longestFastPeriod = 0.06, 0.3

// fastPeriod is the period of a fast heart, or zero. It is sought in the wave and
// then in its bursts, which are broader, and so repeat better in an uneven rhythm.
func (b *block) fastPeriod() float64 {
	x := filter(nil, b.clean, b.lowPass(30, q4a), b.lowPass(30, q4b))
	period := b.commonPeriod(filter(nil, x, b.highPass(0.7, q4a), b.highPass(0.7, q4b)))
	const finest = 240 // Hz; a fast heart's bursts need about this rate
	if period > 0 || b.rate < finest {
		return period
	}
	x = filter(x, b.clean, b.highPass(15, q4a), b.highPass(15, q4b))
	for _, half := range [...]float64{0.015, 0.035} { // s, for a mouse and for a rabbit
		bursts := movingRMS(nil, x, b.samples(half), math.Inf(-1))
		if sorted := slices.Clone(bursts); period > 0 || numeric.NearestQuantile(sorted, 0.95) < 3*numeric.NearestQuantile(sorted, 0.25) {
			break
		}
		floats.AddConst(-floats.Sum(bursts)/float64(len(bursts)), bursts)
		period = b.commonPeriod(bursts)
	}
	return period
}

// commonPeriod is the period that most windows of x show by their autocorrelation, if that is a fast heart's.
func (b *block) commonPeriod(x []float64) float64 {
	var periods []float64
	windows := cells(x, b.samples(surveyWindow/2))
	for _, window := range windows {
		if period := b.firstPeriod(window); period >= shortestPeriod && period < longestFastPeriod {
			periods = append(periods, period)
		}
	}
	if 2*len(periods) <= len(windows) {
		return 0
	}
	return numeric.NearestQuantile(periods, 0.5)
}

// firstPeriod is the shortest lag (s) at which x repeats about as well as at any, or zero.
// A T wave or a dicrotic wave gives a peak too, but a lower one than the whole beat does.
func (b *block) firstPeriod(x []float64) float64 {
	const longest, repeats, nearlyBest = 1.5, 0.55, 0.9
	correlation := make([]float64, min(b.samples(longest), len(x)/2))
	for lag := range correlation {
		early, late := x[:len(x)-lag], x[lag:]
		correlation[lag] = floats.Dot(early, late) / math.Sqrt(floats.Dot(early, early)*floats.Dot(late, late))
	}
	trough := slices.IndexFunc(correlation, func(r float64) bool { return r < 0 })
	if trough < 0 {
		return 0
	}
	least := max(repeats, nearlyBest*floats.Max(correlation[trough:]))
	for lag := trough; lag+1 < len(correlation); lag++ {
		if correlation[lag] >= least && correlation[lag] > correlation[lag+1] {
			return vertex(correlation, lag) / b.rate
		}
	}
	return 0
}

// thinner averages each run of so many samples into one.
type thinner struct {
	factor, taken, present int
	sum                    float64
}

// add takes a sample, and returns the mean if it ends a run. That is NaN if half of the run is lost.
func (t *thinner) add(v float64) (mean float64, ok bool) {
	if !math.IsNaN(v) {
		t.sum += v
		t.present++
	}
	t.taken++
	if t.taken < t.factor {
		return 0, false
	}
	mean = math.NaN()
	if 2*t.present > t.factor {
		mean = t.sum / float64(t.present)
	}
	*t = thinner{factor: t.factor}
	return mean, true
}
