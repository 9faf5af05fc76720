package hrv

import (
	"errors"
	"fmt"
	"math"
)

// slowCycles of its upper edge are what a band needs that reaches down to about zero.
const slowCycles = 8

// leastSeconds is the valid time that the VLF, LF and HF bands need: 200, 100 and
// 50 s by default, and in proportion for other bands.
func (o Options) leastSeconds() (vlf, lf, hf float64) {
	return slowCycles / o.VLF.High, 4 / o.LF.Low, 7.5 / o.HF.Low
}

func tooShort(least, seconds float64) string {
	return fmt.Sprintf("needs %.4g s of valid intervals, has %.4g", least, math.Floor(10*seconds)/10)
}

// bandPower returns the power in b, or the reason why there is none. The spectrum
// rests on so many valid seconds, and the band needs the least.
func (a *analysis) bandPower(spectrum Spectrum, b Band, seconds, least float64) (float64, string) {
	o := a.options
	span := a.series.End[a.series.Len()-1] - a.series.End[0]
	piece := o.pieceSeconds(span)
	// Each piece loses its mean, and with it the waves of which it holds under half a cycle.
	// That matters only if the series is long enough to have them, and they are not detrended away.
	missesSlowWaves := b.Low*piece < 0.5 && span > 2*piece && o.DetrendHz == 0 && o.DetrendLambda == 0
	// A taper spreads each wave over two cycles a piece on either side.
	tooNarrow := (b.High-b.Low)*piece < 2
	switch {
	case seconds < least-edgeSlack:
		return math.NaN(), tooShort(least, seconds)
	case b.Low >= spectrum.Limit:
		return math.NaN(), "the band lies above half the heart rate"
	case missesSlowWaves:
		return math.NaN(), fmt.Sprintf("the spectrum is a mean over pieces of %.0f s, which cannot show the waves under %.2g Hz that the band takes in; %s holds the slowest waves of a long recording",
			piece, 0.5/piece, ULF)
	case tooNarrow:
		return math.NaN(), fmt.Sprintf("a spectrum of %.0f s cannot resolve a band that is under %.2g Hz wide", piece, 2/piece)
	}
	return spectrum.Power(b), overflow
}

func (a *analysis) bands() {
	o := a.options
	spectrum, err := a.spectrumOf(a.rr)
	if err != nil {
		a.null(err.Error(), VLF, LF, HF, TotalPower, LFNorm, HFNorm, LFOverHF, LFPeak, HFPeak, LnVLF, LnLF, LnHF, VLFShare, LFShare, HFShare)
		return
	}
	if a.sd <= rounding {
		spectrum.Density = make([]float64, len(spectrum.Density))
	}
	seconds := a.mean * float64(a.n) / 1000
	leastVLF, leastLF, leastHF := o.leastSeconds()
	vlf, whyVLF := a.bandPower(spectrum, o.VLF, seconds, leastVLF)
	lf, whyLF := a.bandPower(spectrum, o.LF, seconds, leastLF)
	hf, whyHF := a.bandPower(spectrum, o.HF, seconds, leastHF)
	a.set(VLF, vlf, whyVLF)
	a.set(LF, lf, whyLF)
	a.set(HF, hf, whyHF)
	logarithm := func(name string, power float64, why string) {
		if power == 0 {
			why = noVariation
		}
		a.set(name, math.Log(power), why)
	}
	logarithm(LnVLF, vlf, whyVLF)
	logarithm(LnLF, lf, whyLF)
	logarithm(LnHF, hf, whyHF)

	whyBoth := whyHF
	if math.IsNaN(lf) {
		whyBoth = whyLF
	}
	if !math.IsNaN(vlf) {
		whyVLF = whyBoth
	}
	a.set(TotalPower, vlf+lf+hf, whyVLF)
	if !a.varies(LFNorm, HFNorm, LFOverHF, LFPeak, HFPeak, VLFShare, LFShare, HFShare) {
		return
	}
	a.set(LFNorm, 100*lf/(lf+hf), whyBoth)
	a.set(HFNorm, 100*hf/(lf+hf), whyBoth)
	a.set(LFOverHF, lf/hf, whyBoth)
	a.set(VLFShare, 100*vlf/(vlf+lf+hf), whyVLF)
	a.set(LFShare, 100*lf/(vlf+lf+hf), whyVLF)
	a.set(HFShare, 100*hf/(vlf+lf+hf), whyVLF)
	peak := func(name string, b Band, power float64, why string) {
		switch {
		case math.IsNaN(power):
			a.null(why, name)
		case o.Spectrum == BurgMethod: // so smooth that its highest point is mostly the slope of the band below
			a.set(name, spectrum.peakOrShoulder(b), "Burg's spectrum has no peak or shoulder in the band; try a higher order, or detrending")
		default:
			a.set(name, spectrum.Highest(b), why)
		}
	}
	peak(LFPeak, o.LF, lf, whyLF)
	peak(HFPeak, o.HF, hf, whyHF)
}

// Peaks returns sf and pf by the rule of Straub (2018): the highest peaks of the
// Lomb-Scargle spectrum in 0-0.15 Hz and in 0.15-0.4 Hz. A floor (Hz) above zero
// raises the lower end for sf. A peak is a local maximum; a band without one
// gives its higher edge. The error says why s has no peaks.
func Peaks(s Series, floor float64) (sf, pf float64, err error) {
	o := Options{}.WithDefaults()
	if !(floor >= 0 && floor < o.HF.Low) {
		return 0, 0, fmt.Errorf("the floor of sf must be from 0 to under %g Hz, not %g", o.HF.Low, floor)
	}
	spectrum, err := EstimateSpectrum(s, o)
	if err != nil {
		return 0, 0, fmt.Errorf("no spectrum: %w", err)
	}
	if _, _, sd := meanAndSD(s.runs()); !(sd > rounding) {
		return 0, 0, errors.New("no spectral peak: " + noVariation)
	}
	peak := func(b Band) float64 {
		if x, height := spectrum.summit(spectrum.span(b)); height > 0 {
			return x * spectrum.Step
		}
		return spectrum.Highest(b)
	}
	sf, pf = peak(Band{floor, o.HF.Low}), peak(o.HF)
	if math.IsNaN(sf + pf) {
		return 0, 0, errors.New("no spectral peak: the band lies above half the heart rate")
	}
	return sf, pf, nil
}
