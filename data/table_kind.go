package data

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// A column of beats holds either intervals, which stay in one range, or beat times,
// which rise. It may also turn out to hold neither, such as the samples of an ECG.

// findKind returns kindIntervals or kindTimes.
func (s seriesReader) findKind() (string, error) {
	cells, o := &s.cells.beats, s.options
	values := cells.Values
	switch {
	case o.Kind != "":
		return o.Kind, nil
	case s.beats.name.Foreign && o.Unit == "":
		return "", fmt.Errorf("%w: %s has the unit of something else", errNoBeatColumn, s.beats.label)
	case swingsAboutZero(values) && !rises(values):
		return "", errSampled("a column that swings about zero, like a sampled signal")
	case cells.Clock && s.beats.role == roleInterval && !rises(values):
		return kindIntervals, nil // durations, such as 0:00:00.812
	case cells.Clock:
		return s.kindOfRising()
	case !rises(values) || o.Unit == unitBPM || o.FirstValue != "":
		return kindIntervals, s.checkIntervals()
	}
	return s.kindOfRising()
}

// kindOfRising judges values that rise, or that are written as times of day.
func (s seriesReader) kindOfRising() (string, error) {
	c, values := s.beats, s.cells.beats.Values
	step := medianStep(values)
	asTimes := option.Kind.With(kindTimes)
	if c.role == roleInterval {
		const gentleRamp = 0.05 // of the first interval, for each beat
		if len(values) < fewestJudged || step < gentleRamp*values[0] {
			return kindIntervals, nil
		}
		return "", fmt.Errorf("%s is named as intervals but rises like beat times; if it holds those, give %s",
			c.label, asTimes)
	}
	if c.role != roleTime && !s.cells.beats.Clock && areLengtheningIntervals(values) {
		return kindIntervals, s.checkIntervals()
	}
	// Even times are a paced heart's if the column is alone. Beside others they are a signal's clock.
	mayBePaced := s.isAlone() && guessUnit(step) != ""
	isEvenClock := len(values) > fewestJudged && risesEvenly(values) && !mayBePaced
	if isEvenClock || isCounter(values) {
		return "", fmt.Errorf("%s rises in equal steps of %.6g, like a row count or the clock of a sampled signal; "+
			"if these are the times of a paced heart, give %s", c.label, step, asTimes)
	}
	if why := whyNotHeartbeats(steps(firstN(values, mostJudged)), true); why != "" {
		return "", fmt.Errorf("the steps of %s %s; if they are beat times all the same, give %s", c.label, why, asTimes)
	}
	return kindTimes, nil
}

// areLengtheningIntervals reports whether rising values are a few intervals that happen
// to grow. They then stay in a narrow range, and their steps are too small for heartbeats.
func areLengtheningIntervals(values []float64) bool {
	const (
		narrow    = 1.5 // the factor by which a value may differ from the median
		smallStep = 5   // whole steps under this are milliseconds, though they could pass for seconds
	)
	typical := positiveMedian(values)
	leavesRange := slices.ContainsFunc(values, func(x float64) bool { return x < typical/narrow || x > narrow*typical })
	if leavesRange || guessUnit(typical) == "" {
		return false
	}
	step := medianStep(values)
	return guessUnit(step) == "" || (areWhole(values) && step < smallStep)
}

// checkNotSampled returns ErrWaveform for values that nothing calls intervals, if
// the file names them as another signal or they have many samples to each cycle.
func (s seriesReader) checkNotSampled() error {
	const longestTestSignal = 10_000 // values; a shorter smooth curve may be a test of HRV software
	values, o := s.cells.beats.Values, s.options
	if o.Kind != "" || o.Unit != "" || s.beats.role == roleInterval || rises(values) {
		return nil
	}
	hasRate := s.preamble.namesRate || o.RateHz > 0
	label := s.preamble.signalLabel
	if hasRate && label != "" && !namesHeartWave(label) {
		return errSampled("a signal labelled " + grid.Quote(label))
	}
	isHeartWave := s.preamble.namesRate && isSampledWave(values)
	mayBeSlowWave := hasRate || len(values) > longestTestSignal
	if isHeartWave || (mayBeSlowWave && isOversampled(values)) {
		return errSampled("a column that rises and falls like a sampled signal")
	}
	return nil
}

// checkIntervals demands that values behave like intervals, unless their heading calls them so.
func (s seriesReader) checkIntervals() error {
	c, values, o := s.beats, s.cells.beats.Values, s.options
	if c.role == roleInterval {
		return nil
	}
	insist := fmt.Sprintf("if they are intervals all the same, give %s", option.Kind.With(kindIntervals))
	if c.role == roleTime && len(values) > 1 {
		if wanders(values) || len(values) < fewestJudged {
			return fmt.Errorf("the times in %s do not rise; %s", c.label, insist)
		}
		return fmt.Errorf("the times in %s often stand still or go back, so they are not those of beats", c.label)
	}
	if o.Unit == "" && isSampledWave(values) {
		return fmt.Errorf("the values of %s rise and fall like a sampled signal; %w; %s",
			c.label, needsRateError{}, insist)
	}
	isBareList := s.isAlone() && !c.hasHeading()
	if why := whyNotHeartbeats(values, isBareList || o.Unit != ""); why != "" {
		return fmt.Errorf("%w: the values of %s %s; %s", errNoBeatColumn, c.label, why, insist)
	}
	return nil
}

// needsRateError marks a bare column whose shape alone says that it is a signal.
type needsRateError struct{}

func (needsRateError) Error() string {
	return fmt.Sprintf("to detect the beats in it, give its %s", option.Rate)
}
