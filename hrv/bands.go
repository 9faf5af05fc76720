package hrv

import (
	"errors"
	"fmt"
	"math"
)

// leastSeconds is the valid time that the VLF, LF and HF bands need: 200, 100 and
// 50 s by default, and in proportion for other bands.
func (o Options) leastSeconds() (vlf, lf, hf float64) {
	return 8 / o.VLF.High, 4 / o.LF.Low, 7.5 / o.HF.Low
}

// bandPower returns the power in b, or the reason why there is none.
func bandPower(spectrum Spectrum, b Band, seconds, least float64) (float64, string) {
	switch {
	case seconds < least-edgeSlack:
		return math.NaN(), fmt.Sprintf("needs %.4g s of valid intervals, has %.4g", least, math.Floor(10*seconds)/10)
	case b.Low >= spectrum.Limit:
		return math.NaN(), "the band lies above half the heart rate"
	}
	return spectrum.Power(b), overflow
}

func (a *analysis) bands() {
	o := a.options
	spectrum, err := estimate(a.ctx, a.series, a.rr, o)
	if err != nil {
		a.null(err.Error(), VLF, LF, HF, TotalPower, LFNorm, HFNorm, LFOverHF, LFPeak, HFPeak, LnVLF, LnLF, LnHF, VLFShare, LFShare, HFShare)
		return
	}
	if a.sd <= rounding {
		clear(spectrum.Density)
	}
	seconds := a.mean * float64(a.n) / 1000
	leastVLF, leastLF, leastHF := o.leastSeconds()
	vlf, whyVLF := bandPower(spectrum, o.VLF, seconds, leastVLF)
	lf, whyLF := bandPower(spectrum, o.LF, seconds, leastLF)
	hf, whyHF := bandPower(spectrum, o.HF, seconds, leastHF)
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
