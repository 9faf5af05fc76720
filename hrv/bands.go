package hrv

import (
	"errors"
	"fmt"
	"math"
)

// The cycles that the valid intervals must cover for a band to have a power.
// With the usual bands they come to 200 s for VLF, 100 s for LF and 50 s for HF.
const (
	leastSlowCycles = 8   // of the upper edge of VLF or ULF, since the lower may be zero
	leastLFCycles   = 4   // of the lower edge
	leastHFCycles   = 7.5 // of the lower edge
)

func (o Options) leastVLFSeconds() float64 { return leastSlowCycles / o.VLF.High }
func (o Options) leastLFSeconds() float64  { return leastLFCycles / o.LF.Low }
func (o Options) leastHFSeconds() float64  { return leastHFCycles / o.HF.Low }

// What an estimator can resolve, in cycles over the piece of the series that it sees at once.
const (
	// slowestCycles is the slowest wave that survives when each piece loses its mean.
	slowestCycles = 0.5
	// narrowestCycles is how far a taper spreads a wave to either side.
	narrowestCycles = 2
)

const aboveNyquist = "the band lies above half the heart rate"

func tooShort(least, seconds float64) string {
	return fmt.Sprintf("needs %.4g s of valid intervals, has %.4g", least, downToTenths(seconds))
}

// downToTenths keeps a message from showing a number that falls short as equal to its limit.
func downToTenths(x float64) float64 { return math.Floor(10*x) / 10 }

// bandPower is the power in a band, or NaN and the reason why there is none.
type bandPower struct {
	value  float64 // ms²
	reason string  // for a measure that is made from value and is no number
}

func noPower(reason string) bandPower { return bandPower{math.NaN(), reason} }

func (p bandPower) isNull() bool { return math.IsNaN(p.value) }

// powerIn returns the power in b. The spectrum rests on so many valid seconds,
// and the band needs leastSeconds.
func (a *analysis) powerIn(spectrum Spectrum, b Band, seconds, leastSeconds float64) bandPower {
	o := a.options
	span := a.series.span()
	piece := o.pieceSeconds(span)
	// Waves that are too slow for a piece matter only if the series is long
	// enough to have them, and they are not detrended away.
	detrended := o.DetrendHz != 0 || o.DetrendLambda != 0
	missesSlowWaves := b.Low*piece < slowestCycles && span > 2*piece && !detrended
	tooNarrow := (b.High-b.Low)*piece < narrowestCycles
	switch {
	case seconds < leastSeconds-edgeSlack:
		return noPower(tooShort(leastSeconds, seconds))
	case b.Low >= spectrum.Limit:
		return noPower(aboveNyquist)
	case missesSlowWaves:
		return noPower(fmt.Sprintf("the spectrum is a mean over pieces of %.0f s, "+
			"which cannot show the waves under %.2g Hz that the band takes in; "+
			"%s holds the slowest waves of a long recording",
			piece, slowestCycles/piece, ULF))
	case tooNarrow:
		return noPower(fmt.Sprintf("a spectrum of %.0f s cannot resolve a band that is under %.2g Hz wide",
			piece, narrowestCycles/piece))
	}
	return bandPower{spectrum.Power(b), notFinite}
}

// sumOf adds powers. The sum is null for the reason of the first that is null.
func sumOf(powers ...bandPower) bandPower {
	sum := bandPower{reason: notFinite}
	for _, p := range powers {
		if p.isNull() {
			return p
		}
		sum.value += p.value
	}
	return sum
}

// bands computes the powers of the VLF, LF and HF bands, their shares and their peaks.
func (a *analysis) bands() {
	o := a.options
	relative := []string{LFNorm, HFNorm, LFOverHF, LFPeak, HFPeak, VLFShare, LFShare, HFShare}
	spectrum, err := a.spectrumOf(a.rr)
	if err != nil {
		a.null(err.Error(), VLF, LF, HF, TotalPower, LnVLF, LnLF, LnHF)
		a.null(err.Error(), relative...)
		return
	}
	if a.sd <= rounding { // the spectrum would show only the errors of rounding
		spectrum.Density = make([]float64, len(spectrum.Density))
	}
	seconds := a.mean * float64(a.n) / 1000
	vlf := a.powerIn(spectrum, o.VLF, seconds, o.leastVLFSeconds())
	lf := a.powerIn(spectrum, o.LF, seconds, o.leastLFSeconds())
	hf := a.powerIn(spectrum, o.HF, seconds, o.leastHFSeconds())
	total := sumOf(vlf, lf, hf)
	a.setPower(VLF, LnVLF, vlf)
	a.setPower(LF, LnLF, lf)
	a.setPower(HF, LnHF, hf)
	a.set(TotalPower, total.value, total.reason)

	if !a.requireVariation(relative...) {
		return
	}
	both := sumOf(lf, hf)
	a.set(LFNorm, 100*lf.value/both.value, both.reason)
	a.set(HFNorm, 100*hf.value/both.value, both.reason)
	a.set(LFOverHF, lf.value/hf.value, both.reason)
	a.set(VLFShare, 100*vlf.value/total.value, total.reason)
	a.set(LFShare, 100*lf.value/total.value, total.reason)
	a.set(HFShare, 100*hf.value/total.value, total.reason)
	a.setPeak(LFPeak, spectrum, o.LF, lf)
	a.setPeak(HFPeak, spectrum, o.HF, hf)
}

// setPower stores a band's power and its logarithm.
func (a *analysis) setPower(name, logName string, power bandPower) {
	a.set(name, power.value, power.reason)
	if power.value == 0 {
		a.null(noVariation, logName)
		return
	}
	a.set(logName, math.Log(power.value), power.reason)
}

// setPeak stores the frequency of a band's peak, if the band has a power.
func (a *analysis) setPeak(name string, spectrum Spectrum, b Band, power bandPower) {
	switch {
	case power.isNull():
		a.null(power.reason, name)
	case a.options.Spectrum == BurgMethod:
		// Burg's spectrum is so smooth that a band's highest point is mostly its
		// edge, on the slope of the band below.
		const noPeak = "Burg's spectrum has no peak or shoulder in the band; try a higher order, or detrending"
		a.set(name, spectrum.peakOrShoulder(b), noPeak)
	default:
		a.set(name, spectrum.Highest(b), power.reason)
	}
}

// Peaks returns the sympathetic and parasympathetic frequencies, sf and pf, by the
// rule of Straub (2018): the highest peaks of the Lomb-Scargle spectrum in
// 0-0.15 Hz and in 0.15-0.4 Hz. A floor (Hz) above zero raises the lower end for
// sf. A peak is a local maximum, and a band without one gives the edge at which
// the density is higher. The error says why s has no peaks.
func Peaks(s Series, floor float64) (sf, pf float64, err error) {
	if !(floor >= 0 && floor < defaultHF.Low) {
		return 0, 0, fmt.Errorf("the floor of sf must be from 0 to under %g Hz, not %g", defaultHF.Low, floor)
	}
	spectrum, err := EstimateSpectrum(s, Options{})
	if err != nil {
		return 0, 0, fmt.Errorf("no spectrum: %w", err)
	}
	if !s.varies() {
		return 0, 0, errors.New("no spectral peak: " + noVariation)
	}
	peakOrEdge := func(b Band) float64 {
		hz, height := spectrum.peak(b)
		if height > 0 {
			return hz
		}
		return spectrum.Highest(b)
	}
	sf = peakOrEdge(Band{floor, defaultHF.Low})
	pf = peakOrEdge(defaultHF)
	if math.IsNaN(sf) || math.IsNaN(pf) {
		return 0, 0, errors.New("no spectral peak: " + aboveNyquist)
	}
	return sf, pf, nil
}
