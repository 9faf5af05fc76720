package protocol

import (
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// OK is the status of a split or an arm that has its values.
const OK = results.OK

// leastShareListed is the share of a later split that a recording must hold for it to
// be listed at all, so that a recording of 301 s has one split and no stub.
const leastShareListed = 0.1

// The lengths of a split, s: from what a spectrum needs, to what a fit can afford.
const (
	shortestSplit = 60
	longestSplit  = 3600
)

// leastPF (Hz) divides sf from pf, as in the thesis. It is the usual border of the LF and HF bands.
const leastPF = 0.15

// Cut says how a recording is divided and what is derived from each part.
type Cut struct {
	stretch.Options
	Length    float64 // of a split, s; zero makes one of the whole window
	Count     int     // the most splits to make; zero means all
	SFMin     float64 // the least frequency that is taken for sf, Hz
	AnyRhythm bool    // keep splits whose rhythm is not sinus
}

// Split is a stretch with the inputs that the resting models take from it. They
// are NaN unless its status is OK.
type Split stretch.Stretch

// Splits cuts beats that come from no file.
func (c Cut) Splits(beats hrv.Series) []Split {
	splits, _ := c.SplitsOf(data.Entry{}, data.Recording{Series: beats}) // only a file's clock or edits can be at fault
	return splits
}

// SplitsOf cuts an entry's recording. There is always a first split, if only an
// excluded one, and it carries the warnings about the whole window.
func (c Cut) SplitsOf(entry data.Entry, read data.Recording) ([]Split, error) {
	recording, err := c.Open(entry, read)
	if err != nil {
		return nil, err
	}
	if c.Length == 0 {
		c.Length = max(recording.End-recording.Start, 0)
		c.Count = 1
	}
	var splits []Split
	for k := 0; c.Count == 0 || k < c.Count; k++ {
		start := recording.Start + float64(k)*c.Length
		held := max(0, recording.End-start) // the seconds that the window has left
		if k > 0 && held < leastShareListed*c.Length {
			break
		}
		split := c.split(recording.Clean(start, c.Length), held)
		split.Number = k + 1
		splits = append(splits, split)
	}
	splits[0].Warnings = slices.Concat(recording.Warnings, splits[0].Warnings)
	return splits, nil
}

// split judges whether the models can be run on a stretch, of which the recording holds so many seconds.
func (c Cut) split(cleaned stretch.Cleaned, held float64) Split {
	const leastPct = 100 * stretch.LeastCoverage
	s := Split(cleaned.Stretch)
	switch {
	case held < stretch.LeastCoverage*c.Length:
		return s.excluded(results.TooShort,
			"the recording holds %.0f s of this %g s split, and %g%% is needed; see %s and %s",
			math.Floor(held), c.Length, leastPct, option.SplitLength, option.Start)
	case c.Length < stretch.LeastCoverage*shortestSplit:
		return s.excluded(results.TooShort,
			"the window holds %.0f s, and a split needs about %d", math.Floor(held), shortestSplit)
	case c.Length > longestSplit:
		return s.excluded(results.TooLong,
			"the window holds %.0f s, and a split at most %d; give %s in seconds", held, longestSplit, option.SplitLength)
	}

	diagnosed := cleaned.Diagnose()
	s = Split(diagnosed)
	rhythm, notSinus := diagnosed.Warning(stretch.RhythmWarning)
	if notSinus && !c.AnyRhythm {
		return s.excluded(results.NotSinus,
			"%s; the models are of sinus rhythm, but %s fits it all the same", rhythm.Finding, option.AnyRhythm)
	}
	if coverage, sparse := diagnosed.Warning(stretch.SparseWarning); sparse {
		return s.excluded(results.LowCoverage, "%s, and %g%% is needed", coverage.Finding, leastPct)
	}
	if err := s.deriveInputs(c.SFMin, c.Measure); err != nil {
		return s.excluded(results.NoSpectrum, "sf and pf cannot be derived: %v", err)
	}
	return s
}

// excluded returns the split as one that is left out. It keeps only the warnings
// about the limits of an interval, since other limits might let it in.
func (s Split) excluded(status, format string, args ...any) Split {
	s.Status = status
	s.Reason = fmt.Sprintf(format, args...)
	s.Breath = hrv.Breath{}
	s.Breathes = false
	s.SlowHz = 0
	s.Warnings = slices.DeleteFunc(s.Warnings, func(w hrv.Warning) bool { return w.Topic != hrv.LimitWarning })
	return s
}

// deriveInputs takes the mean interval and the two spectral peaks, as the thesis does.
// Where more is known of the breathing, pf is taken from that.
func (s *Split) deriveInputs(sfMin float64, o hrv.Options) error {
	sf, pf, err := hrv.Peaks(s.Beats, sfMin)
	if err != nil {
		return err
	}
	usualHF := hrv.Options{}.WithDefaults().HF
	switch {
	case s.Breath.Timing == hrv.MeasuredTiming && s.Breath.Hz >= leastPF:
		pf = s.Breath.Hz
	case o.HF.High > usualHF.High:
		// The thesis's rule is for adults. A band that reaches higher says where else the breathing may be.
		o.Only = []string{hrv.HFPeak}
		if peak, ok := hrv.Measure(s.Beats, o).Get(hrv.HFPeak); ok {
			pf = peak
		}
	}
	validIntervals := s.Beats.Len() - s.Beats.Invalid()
	s.Inputs.T0 = s.Beats.ValidSeconds() / float64(validIntervals)
	s.Inputs.SF = sf
	s.Inputs.PF = pf
	return nil
}

// Observe returns the split as a model's fit sees it. Its Start values are the
// derived arm's, and may lie outside the model's range. Its seed comes from the
// intervals and not from the subject's name, so renaming a file changes no number.
func (s Split) Observe(model models.Resting, seed uint64) models.Observation {
	return models.Observation{
		Beats:  s.Beats,
		Inputs: s.Inputs,
		Length: s.Length,
		Tick:   s.Tick,
		HF:     s.HF,
		Start:  model.Derive(s.Inputs),
		Seed:   rng.Derive(seed, rng.Label(s.Beats.RR), model.Spec().Name),
	}
}

// Declared declares the settings of a cut, bound to the given fields.
func Declared(start, length, sfMin *float64) setting.List {
	const highestSFMin = 0.149 // just under leastPF
	return setting.List{
		setting.Number("start", start, "begin the first stretch `S` seconds into the recording").
			Within(0, data.MaxDays*86400).Unkeyed(),
		setting.Number("split-length", length,
			"make each stretch `S` seconds long; whole takes a recording, or its window, as one").
			Within(shortestSplit, longestSplit).Spelt("whole").Unkeyed(),
		setting.Number("sf-min", sfMin,
			"Models 1 to 3: take the sympathetic rhythm's frequency (sf) from the highest slow peak "+
				"at or above `HZ`; 0.04 keeps it in the LF band").
			Within(0, highestSFMin).Unkeyed(),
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
	slower := model.Derive(models.Inputs{T0: 1, SF: 0.05, PF: 0.25})
	faster := model.Derive(models.Inputs{T0: 1, SF: 0.1, PF: 0.25})
	return !slices.Equal(slower, faster)
}

// Measure returns the recorded measures: those of every study, and those that
// the split's pressure or breath allows. An excluded split has only its counts.
func (s Split) Measure(o hrv.Options) hrv.Measures {
	if s.Status != OK {
		o.Only = []string{hrv.NIntervals, hrv.NMissing}
		return hrv.Measure(s.Beats, o)
	}
	hasPressure := s.Beats.Systolic != nil
	if len(o.Only) == 0 || hasPressure {
		o.Only = hrv.Names(hrv.StudyColumns())
	}
	if hasPressure {
		o.Only = append(o.Only, hrv.Expand("baroreflex")...)
	}
	if s.Breath.IsZero() {
		return hrv.Measure(s.Beats, o)
	}
	o.Only = append(slices.Clip(o.Only), hrv.LFResidual)
	o.BreathHz = s.Inputs.Breathing.Hz()
	m := hrv.Measure(s.Beats, o)
	addBreathMeasures(m, s.Breath)
	return m
}
