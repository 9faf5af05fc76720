// Package protocol is how a recording and a model are put side by side: the
// cutting of splits, the inputs derived from each, and the simulated arms.
package protocol

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// OK is the status of a split or an arm that has its values.
const OK = "ok"

// The statuses of an excluded split.
const (
	TooShort    = "too_short"
	LowCoverage = "low_coverage"
	NoSpectrum  = "no_spectrum"
	TooLong     = "too_long"
	NotSinus    = "not_sinus"
)

const (
	// leastCoverage is the share of a split that valid intervals must cover.
	leastCoverage = 0.8
	// leastReach is how far a recording must run into a later split for it to be
	// listed at all, so that a recording of 301 s has one split and no stub.
	leastReach = 0.1
)

// The lengths of a split, s: from what a spectrum needs, to what a fit can afford.
const (
	shortestSplit = 60
	longestSplit  = 3600
)

// Cut says how a recording is divided and what is derived from each part.
type Cut struct {
	Start     float64 // s
	End       float64 // s; zero means the recording's
	Length    float64 // of a split, s; zero makes one of all from Start to End
	Count     int     // the most splits to make; zero means all
	Clean     hrv.CleanOptions
	SFMin     float64 // Hz
	Breathing models.Breathing
	Measure   hrv.Options
	AnyRhythm bool // keep splits whose rhythm is not sinus
}

// Split is one stretch of a recording.
type Split struct {
	Number         int     // from 1
	Start, Length  float64 // s
	Beats          hrv.Series
	Cleaning       hrv.CleanReport
	Inputs         models.Inputs // NaN unless the status is OK
	Tick           float64       // of the recorder's clock, s; zero if none shows
	Status, Reason string
	Rhythm         hrv.Rhythm
	HF             hrv.Band
	// Breath is the mean breath, where breathing is paced or measured. Breathes says that it is paced, and the main rhythm.
	Breath   hrv.Breath
	Breathes bool
	SlowHz   float64 // of a slow regular wave in free breathing
	Warnings []hrv.Warning
}

// Splits cuts a recording. There is always a first split, if only an excluded
// one. Each is cleaned and described from its own beats alone, so that none can
// inform another's fit.
func (c Cut) Splits(recording hrv.Series) []Split {
	end := 0.0
	if n := recording.Len(); n > 0 {
		end = recording.End[n-1]
	}
	if c.End > 0 {
		end = min(end, c.End)
		recording = recording.Window(0, end)
	}
	if c.Length == 0 {
		c.Length, c.Count = max(end-c.Start, 0), 1
	}
	var splits []Split
	for k := 0; c.Count == 0 || k < c.Count; k++ {
		start := c.Start + float64(k)*c.Length
		if k > 0 && end-start < leastReach*c.Length {
			break
		}
		splits = append(splits, c.split(recording, k+1, start, end))
	}
	return splits
}

func (c Cut) split(recording hrv.Series, number int, start, end float64) Split {
	nan := math.NaN()
	s := Split{
		Number: number, Start: start, Length: c.Length, Status: OK,
		Inputs: models.Inputs{T0: nan, SF: nan, PF: nan}, HF: c.Measure.HF,
	}
	raw := clone(recording.Window(start, start+c.Length))
	s.Tick = hrv.ClockTick(raw)
	s.Beats, s.Cleaning = hrv.Clean(raw, c.Clean)
	s.Inputs.Breathing = c.Breathing.For(s.Beats)
	exclude := func(status, format string, args ...any) Split {
		s.Status, s.Reason = status, fmt.Sprintf(format, args...)
		return s
	}
	switch held := max(0, end-start); {
	case held < leastCoverage*c.Length:
		return exclude(TooShort, "the recording holds %.0f s of this %g s split, and %g%% is needed; see --split-length and --start", math.Floor(held), c.Length, 100*leastCoverage)
	case c.Length < leastCoverage*shortestSplit:
		return exclude(TooShort, "the window holds %.0f s, and a split needs about %d", math.Floor(held), shortestSplit)
	case c.Length > longestSplit:
		return exclude(TooLong, "the window holds %.0f s, and a split at most %d; give --split-length in seconds", held, longestSplit)
	}
	s.Warnings = hrv.Warnings(raw, c.Clean, c.Measure)
	var why string
	if s.Rhythm, why = hrv.RhythmOf(raw); s.Rhythm != hrv.SinusRhythm && !c.AnyRhythm {
		return exclude(NotSinus, "the rhythm is %s, and the models are of sinus rhythm: %s; --any-rhythm fits it all the same", s.Rhythm, why)
	}
	if covered := coverage(s.Beats, start) / c.Length; covered < leastCoverage {
		return exclude(LowCoverage, "valid intervals cover %.0f%% of the split, and %g%% is needed (%d missing, %d flagged)",
			math.Floor(100*covered), 100*leastCoverage, s.Cleaning.Missing, s.Beats.Invalid()-s.Cleaning.Missing)
	}
	sf, pf, err := hrv.Peaks(s.Beats, c.SFMin)
	if err != nil {
		return exclude(NoSpectrum, "sf and pf cannot be derived: %v", err)
	}
	// The thesis's rule is for adults. A band that reaches higher says where else the breathing may be.
	if o := c.Measure; o.HF.High > (hrv.Options{}).WithDefaults().HF.High {
		o.Only = []string{hrv.HFPeak}
		pf = cmp.Or(hrv.Measure(s.Beats, o).Values[hrv.HFPeak], pf)
	}
	s.Inputs.T0 = s.Beats.ValidSeconds() / float64(s.Beats.Len()-s.Beats.Invalid())
	s.Inputs.SF, s.Inputs.PF = sf, pf
	s.findBreath()
	return s
}

// coverage is the time after start (s) that valid intervals cover.
func coverage(s hrv.Series, start float64) float64 {
	seconds := s.ValidSeconds()
	if s.Len() > 0 && s.IsValid(0) {
		seconds -= max(0, start-(s.End[0]-s.RR[0]/1000))
	}
	return seconds
}

// clone lets a long recording be freed while its splits live. It drops flags
// that say nothing, so that a split is the same whatever lies outside it.
func clone(s hrv.Series) hrv.Series {
	c := hrv.Series{End: slices.Clone(s.End), RR: slices.Clone(s.RR)}
	if s.Invalid() > 0 {
		c.Flags = slices.Clone(s.Flags)
	}
	if slices.ContainsFunc(s.Kept, func(k hrv.Kept) bool { return k != 0 }) {
		c.Kept = slices.Clone(s.Kept)
	}
	known := func(x float64) bool { return !math.IsNaN(x) }
	if slices.ContainsFunc(s.Systolic, known) {
		c.Systolic = slices.Clone(s.Systolic)
	}
	if slices.ContainsFunc(s.Diastolic, known) {
		c.Diastolic = slices.Clone(s.Diastolic)
	}
	if slices.ContainsFunc(s.Breath, known) {
		c.Breath = slices.Clone(s.Breath)
	}
	return c
}

// Observe returns the split as a model's fit sees it. Its Start values are the
// derived arm's, and may lie outside the model's range.
func (s Split) Observe(model models.Resting, seed uint64) models.Observation {
	return models.Observation{
		Beats: s.Beats, Inputs: s.Inputs, Length: s.Length, Tick: s.Tick, HF: s.HF,
		Start: model.Derive(s.Inputs),
		Seed:  rng.Derive(seed, rng.Label(s.Beats.RR), model.Spec().Name),
	}
}

// Declared declares the settings of a cut, bound to the given fields.
func Declared(start, length, sfMin *float64) setting.List {
	return setting.List{
		setting.Number("start", start, "begin the first stretch `S` seconds into the recording").Within(0, data.MaxDays*86400).Unkeyed(),
		setting.Number("split-length", length, "make each stretch `S` seconds long; whole takes a recording, or its window, as one").Within(shortestSplit, longestSplit).Spelt("whole").Unkeyed(),
		setting.Number("sf-min", sfMin, "Models 1 to 3: take the sympathetic rhythm's frequency (sf) from the highest slow peak at or above `HZ`; 0.04 keeps it in the LF band").Within(0, 0.149).Unkeyed(),
	}
}

// Explain gives the reason why the split is excluded, with whatever may mend that.
func (s Split) Explain() string {
	text := s.Reason
	for _, w := range s.Warnings {
		if w.Topic == hrv.LimitWarning {
			text += "; " + w.String()
		}
	}
	return text
}

// TakesSF reports whether the low spectral peak has any effect on the model's values.
func TakesSF(model models.Resting) bool {
	return !slices.Equal(model.Derive(models.Inputs{T0: 1, SF: 0.05, PF: 0.25}), model.Derive(models.Inputs{T0: 1, SF: 0.1, PF: 0.25}))
}
