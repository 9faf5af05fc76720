package data

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// These are the units that Options.Unit accepts.
const (
	unitMs      = "ms"
	unitS       = "s"
	unitSamples = "samples"
	unitBPM     = "bpm"
)

const msPerMinute = 60_000

// msPerUnit has the units of time that a file may state. It is zero for any other.
var msPerUnit = map[string]float64{"ns": 1e-6, "us": 1e-3, unitMs: 1, unitS: 1000, "min": msPerMinute}

// isPossibleInterval reports whether a median in ms can be that of a heart, from a
// mouse's to one in block. A unit that is stated must give such a median.
func isPossibleInterval(ms float64) bool { return ms >= 40 && ms <= 5000 }

// guessUnit gives the unit of a median interval, or "" if that is unclear. Its ranges
// are those of people. Values under 300 are more often heart rates or samples than ms.
func guessUnit(typical float64) string {
	switch {
	case typical >= 0.25 && typical <= 3:
		return unitS
	case typical >= 300 && typical <= 3000:
		return unitMs
	}
	return ""
}

// guessMs converts a median interval to ms by its likely unit. It is zero if that is unclear.
func guessMs(typical float64) float64 { return typical * msPerUnit[guessUnit(typical)] }

// scale converts a column's values to milliseconds.
type scale struct {
	unit    string
	factor  float64 // ms in one unit
	rateHz  float64 // of samples
	guessed bool    // nothing states the unit
	remark  string  // ends the note on the unit
}

// ms converts an interval.
func (s scale) ms(x float64) float64 {
	switch {
	case s.unit == unitBPM && x > 0:
		return msPerMinute / x
	case s.unit == unitBPM || s.factor == 1:
		return x
	}
	// Rounding to picoseconds makes 1.001 s exactly 1001 ms.
	return math.Round(x*s.factor*1e9) / 1e9
}

var errCoarse = errors.New(
	"its values are whole seconds, which is too coarse for heartbeats; export them with milliseconds")

// findScale takes the unit from what is stated, or else guesses it from the median interval.
func (s seriesReader) findScale(kind string) (scale, error) {
	values := s.cells.beats.Values
	typical := positiveMedian(values)
	if kind == kindTimes {
		typical = medianStep(values)
	}
	if math.IsNaN(typical) {
		return scale{}, errNoBeats
	}
	unit, err := s.statedUnit(kind, typical)
	if err != nil {
		return scale{}, err
	}
	if unit == "" {
		return guessScale(values, kind, typical)
	}
	found, err := s.scaleOfUnit(unit, kind, typical)
	if err == nil && !isPossibleInterval(found.ms(typical)) {
		err = fmt.Errorf("its median %s is %.6g %s, which is no heartbeat; give the right %s, %s or %s",
			nameOfMedian(kind), typical, unit, option.Unit, option.Kind, option.Column)
	}
	return found, err
}

// nameOfMedian says of what the median was taken.
func nameOfMedian(kind string) string {
	if kind == kindTimes {
		return "step between beat times"
	}
	return "value"
}

// statedUnit is the unit that the options, the cells, the heading or the lines
// above the table give, in that order. It is "" if none of them does.
func (s seriesReader) statedUnit(kind string, typical float64) (string, error) {
	cells := &s.cells.beats
	if unit := cmp.Or(s.options.Unit, cells.Unit, s.beats.name.Unit); unit != "" {
		return unit, nil
	}
	if s.options.RateHz > 0 || (s.beats.countsSamples() && areWhole(cells.Values)) {
		return unitSamples, nil
	}
	if s.preamble.unit != "" && s.preamble.unit != unitBPM {
		return s.preamble.unit, nil
	}
	arePositions := kind == kindTimes && !hasWord(s.beats.name, "t", "time", "times", "timestamp")
	inSamples, err := s.preamble.impliesSamples(cells.Values, typical, arePositions)
	if inSamples {
		return unitSamples, nil
	}
	return "", err
}

// scaleOfUnit gives the factor for a stated unit, and refuses a unit that cannot give beats.
func (s seriesReader) scaleOfUnit(unit, kind string, typical float64) (scale, error) {
	cells, o := &s.cells.beats, s.options
	headingHz := s.beats.name.RateHz
	found := scale{unit: unit, factor: msPerUnit[unit], rateHz: cmp.Or(o.RateHz, headingHz, s.preamble.rateHz())}
	switch unit {
	case unitSamples:
		if found.rateHz == 0 {
			return found, fmt.Errorf("it counts samples; give their rate in Hz with %s", option.Rate)
		}
		if headingHz != 0 && headingHz != found.rateHz {
			return found, fmt.Errorf("%s states %g Hz, which contradicts %s",
				s.beats.label, headingHz, option.Rate.Withf("%g", found.rateHz))
		}
		found.factor = 1000 / found.rateHz
		found.remark = fmt.Sprintf(" at %g Hz", found.rateHz)
		if found.rateHz == s.preamble.rateHz() {
			found.remark += ", as the file states"
		}
	case unitS:
		if o.Unit == "" && kind == kindTimes && areWhole(cells.Values) {
			return found, errCoarse
		}
	case unitBPM:
		if o.Unit == "" || kind == kindTimes {
			return found, fmt.Errorf("it holds heart rates, which devices usually average; "+
				"if each is the rate of one beat, give %s", option.Unit.With(unitBPM))
		}
	case unitMs:
		// Every value is written like "1,114". As 1.114 ms it would be no interval.
		if cells.Open && o.Decimal == "" && typical < 3 {
			found.factor = 1000
			found.remark = ", with a thousands mark"
		}
	}
	return found, nil
}

// guessScale infers the unit from the median interval, which no single dropout can move.
func guessScale(values []float64, kind string, typical float64) (scale, error) {
	if kind == kindTimes {
		return guessScaleOfTimes(values, typical)
	}
	unit := guessUnit(typical)
	if unit == "" {
		return scale{}, errUnclearUnit(kind, typical)
	}
	// A list of nothing but ones is a test signal, and is exact.
	varies := func(x float64) bool { return isNumber(x) && x != typical }
	if unit == unitS && areWhole(values) && slices.ContainsFunc(values, varies) {
		return scale{}, errCoarse
	}
	return guessedScale(unit), nil
}

func guessScaleOfTimes(times []float64, step float64) (scale, error) {
	const (
		// Whole steps under leastWholeMs are as likely to be samples at 360 or 500 Hz.
		leastWholeMs = 550
		// No count of samples is as large as the milliseconds since 1970.
		leastUnixTime = 1e11
	)
	unit := guessUnit(step)
	for _, fine := range []string{"us", "ns"} {
		if guessUnit(step*msPerUnit[fine]) == unitMs {
			unit = fine
		}
	}
	whole := areWhole(times)
	isUnixTime := positiveMedian(times) > leastUnixTime
	mayBeSamples := whole && !isUnixTime
	switch {
	case step < sampleStepS:
		return scale{}, errSampled(fmt.Sprintf("timed in steps of %.3g, like a sampled signal", step))
	case unit == "", mayBeSamples && unit == unitMs && step < leastWholeMs:
		return scale{}, errUnclearUnit(kindTimes, step)
	case whole && unit == unitS:
		return scale{}, errCoarse
	}
	found := guessedScale(unit)
	if mayBeSamples {
		found.remark = fmt.Sprintf(" (unit inferred; for sample numbers give %s and %s)",
			option.Unit.With(unitSamples), option.Rate)
	}
	return found, nil
}

func guessedScale(unit string) scale {
	return scale{unit: unit, factor: msPerUnit[unit], guessed: true, remark: " (unit inferred from the median)"}
}

func errUnclearUnit(kind string, typical float64) error {
	return fmt.Errorf("its median %s is %.6g, which does not settle the unit; give %s, s or bpm, or %s with %s",
		nameOfMedian(kind), typical, option.Unit.With(unitMs), option.Unit.With(unitSamples), option.Rate)
}
