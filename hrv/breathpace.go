package hrv

import (
	"math"
	"slices"
)

// slowPaces are the rates that SlowPace looks for: 2.7 to 9 breaths a minute.
var slowPaces = Band{Low: 0.045, High: 0.15}

// slowestRhythm (Hz) is where rhythms end and drift begins.
const slowestRhythm = 0.04

// atRate reports whether a peak of a spectrum of s is that of breathing at hz. The
// peak of a short series, or of an unguided pace, is less exact than a guide's rate.
func atRate(s Series, peak, hz float64) bool {
	return math.Abs(peak-hz) <= max(2*rateSlack*hz, 0.5/s.ValidSeconds())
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
		band.Low = min(band.Low, hz*(1-wanderSlack))
	}
	x, _ := spectrum.summit(spectrum.span(band))
	return x * spectrum.Step, atRate(s, x*spectrum.Step, hz)
}

// HasPeakAt reports whether the spectrum of s has a peak at the breathing rate
// hz that stands out from its surroundings. It need not be the highest.
func HasPeakAt(s Series, hz float64) bool {
	// In noise, the highest of a few ordinates is ten times their median once in a hundred.
	const standsOut = 10
	beats := validBeats(s, nil)
	if beats.checkRate(hz) != nil {
		return false
	}
	o := Options{}.WithDefaults()
	o.HF.High = max(o.HF.High, 1.5*hz)
	spectrum, err := EstimateSpectrum(s, o)
	if err != nil {
		return false
	}
	x, height := spectrum.summit(spectrum.span(Band{Low: hz * (1 - wanderSlack), High: hz * (1 + wanderSlack)}))
	if !atRate(s, x*spectrum.Step, hz) {
		return false
	}
	reach := max(hz/2, 6/beats.span())
	lo, hi := spectrum.span(Band{Low: hz - reach, High: hz + reach})
	around := slices.Sorted(slices.Values(spectrum.Density[int(lo) : int(hi)+1]))
	return height > standsOut*around[len(around)/2]
}

// SlowPace returns the rate of a slow regular wave that dominates s, as slow
// breathing makes. Intervals alone cannot prove that breathing is its cause.
func SlowPace(s Series) (hz float64, ok bool) {
	const (
		leastShare   = 0.45 // of the variance, trends apart, on beats that the phase did not see
		leastOfAll   = 0.35 // of the whole variance
		fewestCycles = 5
	)
	hz, _ = MainRhythm(s, 0)
	// A breath's second harmonic can be larger than its first.
	if half, err := MeanBreath(s, hz/2); err == nil && hz/2 >= slowPaces.Low && HasPeakAt(s, hz/2) &&
		4*norm2(half.Harmonics[0]) > norm2(half.Harmonics[1]) {
		hz /= 2
	}
	beats := validBeats(s, nil)
	if !(hz >= slowPaces.Low && hz <= slowPaces.High) || beats.checkRate(hz) != nil || beats.span()*hz < fewestCycles {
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
	if beats.wave(b.Hz).heldOutShare() < leastShare || b.RMS()*b.RMS() < leastOfAll*variance {
		return 0, false
	}
	return b.Hz, true
}
