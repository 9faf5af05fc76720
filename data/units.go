package data

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

// isStatedInterval reports whether a median in ms can be that of a heart, from
// a mouse's to one in block. A unit is guessed only in a narrower range.
func isStatedInterval(ms float64) bool { return ms >= 40 && ms <= 5000 }

// guessUnit gives the unit of a median interval, or nothing. Values under 300
// are more often heart rates or samples than milliseconds.
func guessUnit(typical float64) string {
	switch {
	case typical >= 0.25 && typical <= 3:
		return "s"
	case typical >= 300 && typical <= 3000:
		return "ms"
	}
	return ""
}

// lengthens reports whether rising values are a few intervals that happen to
// grow: they stay in a narrow range, by steps that are no heartbeats.
func lengthens(values []float64) bool {
	typical := positiveMedian(values)
	step := medianStep(values)
	narrow := !slices.ContainsFunc(values, func(x float64) bool { return x < typical/1.5 || x > 1.5*typical })
	return narrow && guessUnit(typical) != "" && (guessUnit(step) == "" || isWhole(values) && step < 5)
}

// kindOf tells intervals from beat times. Even times are a paced heart's if the
// column is alone, but beside others they are a signal's clock.
func kindOf(cells *grid.Column, c *column, alone bool, o Options) (string, error) {
	values := cells.Values
	named := c.role == roleInterval
	switch {
	case o.Kind != "":
		return o.Kind, nil
	case c.name.Foreign && o.Unit == "":
		return "", fmt.Errorf("%w: %s has the unit of something else", errNoBeatColumn, c.label)
	case swings(values) && !rises(values):
		return "", waveform("a column that swings about zero, like a sampled signal")
	case cells.Clock && named && !rises(values):
		return kindIntervals, nil
	case !cells.Clock && (!rises(values) || o.Unit == "bpm" || o.FirstValue != ""):
		return kindIntervals, checkIntervals(values, c, alone, o)
	}
	step := medianStep(values)
	switch {
	case named && (len(values) < 20 || step < 0.05*values[0]):
		return kindIntervals, nil
	case named:
		return "", fmt.Errorf("%s is named as intervals but rises like beat times; if it holds those, give --kind times", c.label)
	case c.role != roleTime && !cells.Clock && lengthens(values):
		return kindIntervals, checkIntervals(values, c, alone, o)
	case len(values) > 20 && isEven(values) && (!alone || guessUnit(step) == "") || isCounter(values):
		return "", fmt.Errorf("%s rises in equal steps of %.6g, like a row count or the clock of a sampled signal; if these are the times of a paced heart, give --kind times", c.label, step)
	}
	if why := unlikeHeartbeats(steps(values[:min(len(values), 2000)]), true); why != "" {
		return "", fmt.Errorf("the steps of %s %s; if they are beat times all the same, give --kind times", c.label, why)
	}
	return kindTimes, nil
}

// checkNotSampled sends to the detector values that no heading calls intervals, if the
// file says which signal they are, or they are a wave of many samples to the cycle.
func checkNotSampled(values []float64, c *column, stated statedUnit, o Options) error {
	const hours = 10_000 // values; no test signal of intervals is as long
	if o.Kind != "" || o.Unit != "" || c.role == roleInterval || rises(values) {
		return nil
	}
	hasRate := stated.named || o.RateHz > 0
	kind, _, labelled := kindOfLabel(stated.label)
	switch {
	case hasRate && stated.label != "" && (!labelled || kind == wave.Breathing):
		return waveform("a signal labelled " + grid.Quote(stated.label))
	case stated.named && isSampledWave(values), (hasRate || len(values) > hours) && isOversampled(values):
		return waveform("a column that rises and falls like a sampled signal")
	}
	return nil
}

// checkIntervals demands of values that no heading calls intervals that they behave so.
func checkIntervals(values []float64, c *column, alone bool, o Options) error {
	const insist = "if they are intervals all the same, give --kind intervals"
	switch {
	case c.role == roleInterval:
		return nil
	case c.role == roleTime && len(values) > 1 && (wanders(values) || len(values) < shortestJudged):
		return fmt.Errorf("the times in %s do not rise; %s", c.label, insist)
	case c.role == roleTime && len(values) > 1:
		return fmt.Errorf("the times in %s often stand still or go back, so they are not those of beats", c.label)
	case o.Unit == "" && isSampledWave(values):
		return fmt.Errorf("the values of %s rise and fall like a sampled signal; %w; %s", c.label, errLikeWave, insist)
	}
	if why := unlikeHeartbeats(values, alone && c.name.Text == "" || o.Unit != ""); why != "" {
		return fmt.Errorf("%w: the values of %s %s; %s", errNoBeatColumn, c.label, why, insist)
	}
	return nil
}

// scale converts a column's values.
type scale struct {
	unit   string
	factor float64 // ms in one unit
	caveat string  // for the note
	rateHz float64 // of samples
	// inferred is set if nothing states the unit.
	inferred bool
}

// ms converts an interval.
func (s scale) ms(x float64) float64 {
	switch {
	case s.unit == "bpm" && x > 0:
		return 60000 / x
	case s.factor == 1:
		return x
	}
	// Rounding to picoseconds makes 1.001 s exactly 1001 ms.
	return math.Round(x*s.factor*1e9) / 1e9
}

var msPerUnit = map[string]float64{"ns": 1e-6, "us": 1e-3, "ms": 1, "s": 1000, "min": 60000, "bpm": 1}

// findScale takes the unit from --unit, the cells, the heading or the lines above, or guesses it from the median.
func findScale(cells *grid.Column, c *column, kind string, stated statedUnit, o Options) (scale, error) {
	typical := positiveMedian(cells.Values)
	what := "value"
	if kind == kindTimes {
		typical = medianStep(cells.Values)
		what = "step between beat times"
	}
	if math.IsNaN(typical) {
		return scale{}, errNoBeats
	}
	s := scale{unit: cmp.Or(o.Unit, cells.Unit, c.name.Unit), rateHz: cmp.Or(o.RateHz, c.name.RateHz, stated.rateHz())}
	whole := isWhole(cells.Values)
	switch {
	case s.unit != "":
	case o.RateHz > 0 || whole && c.countsSamples():
		s.unit = "samples"
	case stated.unit != "" && stated.unit != "bpm":
		s.unit = stated.unit
	default:
		if samples, err := stated.countsSamples(cells.Values, typical, kind == kindTimes && !hasWord(c.name, "t", "time", "times", "timestamp")); err != nil {
			return s, err
		} else if !samples {
			return guessScale(cells, kind, typical, what)
		}
		s.unit = "samples"
	}
	s.factor = msPerUnit[s.unit]
	switch {
	case s.unit == "samples" && s.rateHz == 0:
		return s, errors.New("it counts samples; give their rate in Hz with --rate")
	case s.unit == "samples" && c.name.RateHz != 0 && c.name.RateHz != s.rateHz:
		return s, fmt.Errorf("%s states %g Hz, which contradicts --rate %g", c.label, c.name.RateHz, s.rateHz)
	case s.unit == "samples":
		s.factor = 1000 / s.rateHz
		s.caveat = fmt.Sprintf(" at %g Hz", s.rateHz)
		if s.rateHz == stated.rateHz() {
			s.caveat += ", as the file states"
		}
	case s.unit == "s" && o.Unit == "" && whole && kind == kindTimes:
		return s, errCoarse
	case s.unit == "bpm" && (o.Unit == "" || kind == kindTimes):
		return s, errors.New("it holds heart rates, which devices usually average; if each is the rate of one beat, give --unit bpm")
	case s.unit == "ms" && cells.Open && o.Decimal == "" && typical < 3:
		s.factor = 1000
		s.caveat = ", with a thousands mark"
	}
	if ms := s.ms(typical); !isStatedInterval(ms) {
		return s, fmt.Errorf("its median %s is %.6g %s, which is no heartbeat; give the right --unit, --kind or --column", what, typical, s.unit)
	}
	return s, nil
}

var errCoarse = errors.New("its values are whole seconds, which is too coarse for heartbeats; export them with milliseconds")

func guessScale(cells *grid.Column, kind string, typical float64, what string) (scale, error) {
	unit := guessUnit(typical)
	for _, fine := range [...]string{"us", "ns"} {
		if kind == kindTimes && guessUnit(typical*msPerUnit[fine]) == "ms" {
			unit = fine
		}
	}
	s := scale{unit: unit, factor: msPerUnit[unit], caveat: " (unit inferred from the median)", inferred: true}
	// No count of samples is as large as the milliseconds since 1970.
	sinceEpoch := positiveMedian(cells.Values) > 1e11
	// Under this, steps of whole numbers are as likely samples at 360 or 500 Hz.
	const leastWholeStep = 550
	switch whole := isWhole(cells.Values); {
	case unit == "" && kind == kindTimes && typical < 0.05:
		return s, waveform(fmt.Sprintf("timed in steps of %.3g, like a sampled signal", typical))
	case unit == "" || whole && kind == kindTimes && unit == "ms" && typical < leastWholeStep && !sinceEpoch:
		return s, fmt.Errorf("its median %s is %.6g, which does not settle the unit; give --unit ms, s or bpm, or --unit samples with --rate", what, typical)
	case whole && unit == "s" && (kind == kindTimes || slices.ContainsFunc(cells.Values, func(x float64) bool { return math.Abs(x-typical) > 0 })):
		return s, errCoarse
	case whole && kind == kindTimes && !sinceEpoch:
		s.caveat = " (unit inferred; for sample numbers give --unit samples and --rate)"
	}
	return s, nil
}
