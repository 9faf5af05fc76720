package hrv

import (
	"fmt"
	"math"
	"slices"
	"strings"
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
	Finding string
	Remedy  string // names the flag that mends it
}

func (w Warning) String() string { return w.Finding + "; " + w.Remedy }

// Warnings returns the ways in which the settings may not suit s, which has not
// been cleaned. There is at most one of each topic.
func Warnings(s Series, clean CleanOptions, o Options) []Warning {
	if clean.Check() != nil || o.Check() != nil {
		return nil
	}
	clean, o = clean.WithDefaults(), o.WithDefaults()
	cleaned, report := Clean(s, clean)
	var warnings []Warning
	if least := max(3, s.Len()/200); report.OutOfRange >= least && clean.Mode != CleanNone {
		warnings = limitWarning(s, clean, least)
	}
	warnings = append(warnings, breathingWarning(cleaned, o)...)
	if report.Flagged() > report.Labelled+report.OutOfRange {
		warnings = append(warnings, cleaningWarning(s, cleaned, report, clean, o)...)
	}
	return warnings
}

// limitWarning looks for at least so many intervals that nothing but a limit finds fault with.
func limitWarning(s Series, o CleanOptions, least int) []Warning {
	flags, _ := classify(s, CleanOptions{MaxRR: math.Inf(1)})
	var short, long []float64
	for i, v := range s.RR {
		switch {
		case flags[i] != Valid:
		case v < o.MinRR-rounding:
			short = append(short, v)
		case v > o.MaxRR+rounding:
			long = append(long, v)
		}
	}
	var findings, remedies []string
	if len(short) >= least {
		findings = append(findings, fmt.Sprintf("%d of %d intervals look normal but are under the limit of %g ms", len(short), s.Len(), o.MinRR))
		remedies = append(remedies, fmt.Sprintf("--min-rr %g", max(1, 10*math.Floor(0.08*slices.Min(short)))))
	}
	if len(long) >= least {
		findings = append(findings, fmt.Sprintf("%d of %d intervals look normal but are over the limit of %g ms", len(long), s.Len(), o.MaxRR))
		remedies = append(remedies, fmt.Sprintf("--max-rr %g", min(longestLimit, 100*math.Ceil(0.012*slices.Max(long)))))
	}
	if findings == nil {
		return nil
	}
	return []Warning{{LimitWarning, strings.Join(findings, ", and "), "if they are sinus beats, give " + strings.Join(remedies, " ")}}
}

// breathingWarning looks above the HF band for a peak that stands out more than any within it.
func breathingWarning(s Series, o Options) []Warning {
	const (
		leastProminence = 4
		leastShare      = 0.25 // of the HF power
	)
	if s.Len() > 0 { // over hours the breathing has no one rate
		middle := s.End[s.Len()/2]
		s = s.Window(middle-longestBlock, middle+longestBlock)
	}
	band := o.HF
	wide, err := EstimateSpectrum(s, Options{HF: Band{0.15, min(maxBandHz, max(0.4, 0.5*float64(s.Len()-s.Invalid())/s.ValidSeconds()))}})
	if _, _, sd := meanAndSD(s.runs()); err != nil || !(sd > rounding) {
		return nil
	}
	hz, prominence := wide.standingOut(Band{band.High * (1 + peakWidth/3), wide.Limit})
	_, within := wide.standingOut(band)
	if !(prominence > max(leastProminence, within)) || wide.Power(around(hz, peakWidth)) < leastShare*wide.Power(band) {
		return nil
	}
	band = Band{max(band.Low, math.Floor(20*hz/3)/20), min(maxBandHz, math.Ceil(20*1.25*hz)/20)}
	return []Warning{{BreathingWarning,
		fmt.Sprintf("a peak at %.2f Hz (%.0f a minute), which may be the breathing, lies above the HF band of %v Hz", hz, 60*hz, o.HF),
		fmt.Sprintf("if it is, give --hf %v", band)}}
}

// peakWidth is the share of its rate by which free breathing wanders.
const peakWidth = 0.06

func around(hz, share float64) Band { return Band{hz * (1 - share), hz * (1 + share)} }

// standingOut returns the frequency in b around which the density is the greatest
// multiple of that on either side, and the multiple.
func (s Spectrum) standingOut(b Band) (hz, prominence float64) {
	density := func(b Band) float64 { return s.Power(b) / (min(b.High, s.Limit) - b.Low) }
	// A peak needs a side below half the heart rate, where alternating beats put theirs.
	for f := b.Low * (1 + peakWidth/3); f < b.High && f*(1+2*peakWidth) < s.Limit; f *= 1 + peakWidth/3 {
		sides := max(density(Band{f * (1 - 4*peakWidth), f * (1 - peakWidth)}), density(Band{f * (1 + peakWidth), f * (1 + 4*peakWidth)}))
		if ratio := density(around(f, peakWidth)) / sides; ratio > prominence {
			hz = s.Highest(around(f, peakWidth))
			prominence = ratio
		}
	}
	if hz < b.Low || hz > b.High {
		return 0, 0
	}
	return hz, prominence
}

// cleaningWarning says how much the measures rest on what was flagged by timing alone. The
// file's own labels and the limits are not in doubt, so both sides leave their intervals out.
func cleaningWarning(s, cleaned Series, report CleanReport, clean CleanOptions, o Options) []Warning {
	const most = 0.1
	o.Only = []string{RMSSD, HF}
	trusting := s
	trusting.Flags, _ = classify(s, clean)
	for i, flag := range trusting.Flags {
		if byTiming := flag >= Ectopic && flag <= LongOrShort && s.IsValid(i); byTiming {
			trusting.Flags[i] = Valid
		}
	}
	doubtful := report.Missing + report.Flagged() - trusting.Invalid()
	before := Measure(trusting, o)
	after := Measure(cleaned, o)
	var moves []string
	for _, name := range o.Only {
		from, had := before.Get(name)
		if to, has := after.Get(name); had && has && math.Abs(to-from) > most*from {
			c := columnByName[name]
			moves = append(moves, fmt.Sprintf("%s from %.1f to %.1f %s", c.Label, from, to, c.Unit))
		}
	}
	if moves == nil {
		return nil
	}
	return []Warning{{CleaningWarning,
		fmt.Sprintf("cleaning %d of %d intervals, which their timing marks as artefacts, moves %s", doubtful, s.Len(), strings.Join(moves, " and ")),
		"that is right if they are ectopic or misplaced beats, which pipeline beats lets you check, and where you can keep those that are normal"}}
}
