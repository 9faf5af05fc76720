package hrv

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
)

// Topic says what a Warning is about.
type Topic string

// The topics of Warnings.
const (
	LimitWarning     Topic = "limit"     // an interval limit cuts into normal beats
	BreathingWarning Topic = "breathing" // the breathing peak lies above the HF band
	CleaningWarning  Topic = "cleaning"  // cleaning moves RMSSD or HF by over 10%
)

// Warning says that a setting may not suit a recording.
type Warning struct {
	Topic   Topic
	Finding string // what was seen
	Remedy  string // what to do about it, such as the option to set
}

func (w Warning) String() string { return w.Finding + "; " + w.Remedy }

// Warnings returns the ways in which the settings may not suit s, which has not
// been cleaned. There is at most one of each topic.
func Warnings(s Series, clean CleanOptions, o Options) []Warning {
	if clean.Check() != nil || o.Check() != nil {
		return nil
	}
	clean = clean.WithDefaults()
	o = o.WithDefaults()
	cleaned, report := Clean(s, clean)
	return slices.Concat(
		limitWarning(s, report, clean),
		breathingWarning(cleaned, o),
		cleaningWarning(s, cleaned, report, clean, o),
	)
}

// limitWarning looks for intervals that nothing but a limit finds fault with.
// A stray one is no reason to move a limit, so it takes one in 200, and three at least.
func limitWarning(s Series, report CleanReport, o CleanOptions) []Warning {
	least := max(3, s.Len()/200)
	if o.Mode == CleanNone || report.OutOfRange < least {
		return nil
	}
	flags, _ := classify(s, noLimits)
	var short, long []float64
	for i, v := range s.RR {
		looksNormal := flags[i] == Valid
		switch {
		case looksNormal && o.isTooShort(v):
			short = append(short, v)
		case looksNormal && o.isTooLong(v):
			long = append(long, v)
		}
	}

	// The limits that are advised leave a fifth to spare, and are round numbers.
	const finding = "%d of %d intervals look normal but are %s the limit of %g ms"
	var findings, settings []string
	if len(short) >= least {
		tens := math.Floor(0.8 / 10 * slices.Min(short))
		findings = append(findings, fmt.Sprintf(finding, len(short), s.Len(), "under", o.MinRR))
		settings = append(settings, option.MinRR.Withf("%g", max(1, 10*tens)))
	}
	if len(long) >= least {
		hundreds := math.Ceil(1.2 / 100 * slices.Max(long))
		findings = append(findings, fmt.Sprintf(finding, len(long), s.Len(), "over", o.MaxRR))
		settings = append(settings, option.MaxRR.Withf("%g", min(mostMaxRR, 100*hundreds)))
	}
	if findings == nil {
		return nil
	}
	return []Warning{{
		Topic:   LimitWarning,
		Finding: strings.Join(findings, ", and "),
		Remedy:  "if they are sinus beats, give " + strings.Join(settings, " "),
	}}
}

const (
	// peakWidth is the share of its rate by which free breathing wanders to either side.
	peakWidth = 0.06
	// peakStep is the ratio of each frequency to the last in the search for a peak.
	peakStep = 1 + peakWidth/3
)

// breathingWarning looks above the HF band for a peak that stands out more than any within it.
func breathingWarning(s Series, o Options) []Warning {
	// These keep noise, and peaks too small to change HF, from raising the warning.
	const (
		leastProminence = 4
		leastShare      = 0.25 // of the HF power
	)
	if s.Len() > 0 { // over hours the breathing has no one rate, so take the middle 20 minutes
		middle := s.End[s.Len()/2]
		s = s.Window(middle-longestBlock, middle+longestBlock)
	}
	halfHeartRate := 0.5 * float64(s.Len()-s.Invalid()) / s.ValidSeconds()
	top := clamp(halfHeartRate, defaultHF.High, maxBandHz)
	wide, err := EstimateSpectrum(s, Options{HF: Band{defaultHF.Low, top}})
	if err != nil || !s.varies() {
		return nil
	}
	hz, above := wide.mostProminent(Band{o.HF.High * peakStep, wide.Limit})
	_, within := wide.mostProminent(o.HF)
	standsOut := above > max(leastProminence, within)
	isSmall := wide.Power(around(hz, peakWidth)) < leastShare*wide.Power(o.HF)
	if !standsOut || isSmall {
		return nil
	}
	return []Warning{{
		Topic: BreathingWarning,
		Finding: fmt.Sprintf("a peak at %.2f Hz (%.0f a minute), which may be the breathing, lies above the HF band of %v Hz",
			hz, 60*hz, o.HF),
		Remedy: "if it is, give " + option.HF.With(bandForBreathing(hz, o.HF).String()),
	}}
}

// bandForBreathing returns an HF band from a third of the rate hz to a quarter above
// it, in whole twentieths of a hertz. It starts no lower than the present band.
func bandForBreathing(hz float64, present Band) Band {
	const stepsPerHz = 20
	low := math.Floor(stepsPerHz*hz/3) / stepsPerHz
	high := math.Ceil(stepsPerHz*1.25*hz) / stepsPerHz
	return Band{max(present.Low, low), min(maxBandHz, high)}
}

// mostProminent returns the frequency in b around which the density is the greatest
// multiple of that on either side, and the multiple. Without one it returns zeros.
func (s Spectrum) mostProminent(b Band) (hz, prominence float64) {
	const sideEnd = 4 * peakWidth
	meanDensity := func(b Band) float64 { return s.Power(b) / (min(b.High, s.Limit) - b.Low) }
	for f := b.Low * peakStep; f < b.High; f *= peakStep {
		// A peak needs an upper side below half the heart rate, where alternating beats put their power.
		hasUpperSide := f*(1+2*peakWidth) < s.Limit
		if !hasUpperSide {
			break
		}
		peak := around(f, peakWidth)
		below := meanDensity(Band{f * (1 - sideEnd), f * (1 - peakWidth)})
		above := meanDensity(Band{f * (1 + peakWidth), f * (1 + sideEnd)})
		ratio := meanDensity(peak) / max(below, above)
		if ratio > prominence {
			hz, prominence = s.Highest(peak), ratio
		}
	}
	if hz < b.Low || hz > b.High {
		return 0, 0
	}
	return hz, prominence
}

// cleaningWarning says how much the measures rest on what was flagged by timing
// alone. The file's own labels and the limits are not in doubt, so their intervals
// are left out on both sides of the comparison.
func cleaningWarning(s, cleaned Series, report CleanReport, clean CleanOptions, o Options) []Warning {
	const mostChange = 0.1 // as a share of the measure
	if report.Flagged() == report.Labelled+report.OutOfRange {
		return nil
	}
	uncleaned := s
	uncleaned.Flags, _ = classify(s, clean)
	for i, flag := range uncleaned.Flags {
		if flag.byTiming() && s.IsValid(i) {
			uncleaned.Flags[i] = Valid
		}
	}
	o.Only = []string{RMSSD, HF}
	before := Measure(uncleaned, o)
	after := Measure(cleaned, o)
	var moves []string
	for _, name := range o.Only {
		from, had := before.Get(name)
		to, has := after.Get(name)
		if had && has && math.Abs(to-from) > mostChange*from {
			c := columnByName[name]
			moves = append(moves, fmt.Sprintf("%s from %.1f to %.1f %s", c.Label, from, to, c.Unit))
		}
	}
	if moves == nil {
		return nil
	}
	byTiming := report.Missing + report.Flagged() - uncleaned.Invalid()
	return []Warning{{
		Topic: CleaningWarning,
		Finding: fmt.Sprintf("cleaning %d of %d intervals, which their timing marks as artefacts, moves %s",
			byTiming, s.Len(), words.And(moves)),
		Remedy: "that is right if they are ectopic or misplaced beats, which pipeline beats lets you check, " +
			"and where you can keep those that are normal",
	}}
}
