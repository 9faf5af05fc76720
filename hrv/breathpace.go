package hrv

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// slowPaces are the rates that SlowPace looks for: 2.7 to 9 breaths a minute.
var slowPaces = Band{Low: 0.045, High: 0.15}

// slowestRhythm (Hz) is where rhythms end and drift begins: the usual foot of the LF band.
const slowestRhythm = 0.04

// isAtRate reports whether a peak of a spectrum of s is that of breathing at hz.
// The peak of an unguided pace is less exact than a guide's rate, so it has
// twice the slack. That of a short series may be off by half a cycle in its length.
func isAtRate(s Series, peak, hz float64) bool {
	slack := max(2*rateSlack*hz, 0.5/s.ValidSeconds())
	return math.Abs(peak-hz) <= slack
}

// MainRhythm returns the frequency of the highest peak in the spectrum of s,
// drift apart, and whether that is the breathing rate hz. It is NaN if s has no
// spectrum or no peak.
func MainRhythm(s Series, hz float64) (peak float64, atBreathing bool) {
	spectrum, err := EstimateSpectrum(s, Options{})
	if err != nil {
		return math.NaN(), false
	}
	band := Band{Low: slowestRhythm, High: spectrum.Limit}
	if hz > 0 {
		band.Low = min(band.Low, around(hz, wanderSlack).Low)
	}
	peak, _ = spectrum.peak(band)
	return peak, isAtRate(s, peak, hz)
}

// HasPeakAt reports whether the spectrum of s has a peak at the breathing rate
// hz that stands out from its surroundings. It need not be the highest.
func HasPeakAt(s Series, hz float64) bool {
	const (
		// In noise, the highest of a few ordinates is ten times their median once in a hundred.
		leastOverMedian = 10
		// The surroundings reach this share of hz to either side,
		surroundingShare = 0.5
		// and at least this many cycles in the series' length, so that the peak itself is a small part of them.
		surroundingCycles = 6
	)
	beats := validBeats(s, nil)
	if beats.checkRate(hz) != nil {
		return false
	}
	o := Options{HF: defaultHF}
	o.HF.High = max(o.HF.High, (1+surroundingShare)*hz)
	spectrum, err := EstimateSpectrum(s, o)
	if err != nil {
		return false
	}
	peak, height := spectrum.peak(around(hz, wanderSlack))
	if !isAtRate(s, peak, hz) {
		return false
	}
	reach := max(surroundingShare*hz, surroundingCycles/beats.span())
	lo, hi := spectrum.steps(Band{Low: hz - reach, High: hz + reach})
	surroundings := slices.Clone(spectrum.Density[int(lo) : int(hi)+1])
	return height > leastOverMedian*numeric.NearestQuantile(surroundings, 0.5)
}

// SlowPace returns the rate of a slow regular wave that dominates s, as slow
// breathing makes. Intervals alone cannot prove that breathing is its cause.
func SlowPace(s Series) (hz float64, ok bool) {
	// These guard against taking the irregular Mayer waves of free breathing for a
	// pace. They were chosen with the recordings of docs/results/pace.md in view.
	const (
		leastHeldOutShare = 0.45 // of the detrended variance, on beats that the phase did not see
		leastWholeShare   = 0.35 // of the whole variance
		leastCycles       = 5
	)
	hz, _ = MainRhythm(s, 0)
	if isSecondHarmonic(s, hz) {
		hz /= 2
	}
	beats := validBeats(s, nil)
	isSlow := hz >= slowPaces.Low && hz <= slowPaces.High
	if !isSlow || beats.checkRate(hz) != nil || beats.span()*hz < leastCycles {
		return 0, false
	}
	s.Breath = nil
	b, err := MeanBreath(s, hz)
	if err != nil {
		return 0, false
	}
	variance := 0.0
	for _, y := range beats.y {
		variance += y * y / float64(len(beats.y))
	}
	tooIrregular := beats.waveAt(b.Hz).heldOutShare() < leastHeldOutShare
	tooSmall := b.RMS()*b.RMS() < leastWholeShare*variance
	if tooIrregular || tooSmall {
		return 0, false
	}
	return b.Hz, true
}

// isSecondHarmonic reports whether the peak at hz belongs to a slow pace of half
// that rate, whose second harmonic can be larger than its first. The first must
// then make a peak of its own, and have over half of the second's amplitude.
func isSecondHarmonic(s Series, hz float64) bool {
	half := hz / 2
	if !(half >= slowPaces.Low) || !HasPeakAt(s, half) {
		return false
	}
	b, err := MeanBreath(s, half)
	return err == nil && 4*numeric.SquaredAbs(b.Harmonics[0]) > numeric.SquaredAbs(b.Harmonics[1])
}
