package hrv

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv/internal/spectral"
)

const noPressure = "there is no systolic pressure"

// withPressure returns the intervals, with NaN for each that has no systolic pressure.
func (s Series) withPressure() []float64 {
	paired := slices.Clone(s.RR)
	for i, p := range s.Systolic {
		if math.IsNaN(p) {
			paired[i] = math.NaN()
		}
	}
	return paired
}

// coherence computes the share of the intervals' power in each band that follows
// systolic pressure linearly: the squared coherence, weighted by that power.
// Unrelated series give about one over the number of segments.
func (a *analysis) coherence() {
	const leastSegments = 4
	s := a.series
	o := a.options
	names := []string{BRSCoherenceLF, BRSCoherenceHF}
	if s.Systolic == nil {
		a.null(noPressure, names...)
		return
	}
	pressure, err := gather(s, s.Systolic)
	if err != nil {
		a.null("with systolic pressure, "+err.Error(), names...)
		return
	}
	rr, _ := gather(s, s.withPressure()) // the same rows
	pressure.Bridge()
	rr.Bridge()
	seconds := 2.5 / o.LF.Low
	part, whole, segments := spectral.Explained(&pressure, &rr, max(o.HF.High, 0.4), seconds)
	if !a.has(segments, leastSegments, fmt.Sprintf("overlapping segments of %.3g s with systolic pressure", seconds), names...) || !a.varies(names...) {
		return
	}
	for i, b := range [2]Band{o.LF, o.HF} {
		power := func(d spectral.Density) float64 { return Spectrum{d.Step, d.Values, 0.5 / rr.Spacing}.Power(b) }
		a.set(names[i], power(part)/power(whole), "systolic pressure does not vary in the band")
	}
}

// alphaIndex computes sqrt(power of RR / power of systolic pressure) in the LF and
// HF bands, over the intervals that have both (Pagani et al. 1988).
func (a *analysis) alphaIndex() {
	s, o := a.series, a.options
	if s.Systolic == nil {
		a.null(noPressure, BRSAlphaLF, BRSAlphaHF, BRSAlpha)
		return
	}
	seconds := secondsWith(s, s.Systolic)
	var spectra [2]Spectrum
	for i, column := range [2][]float64{s.withPressure(), s.Systolic} {
		var err error
		if spectra[i], err = a.spectrumOf(column); err != nil {
			a.null("with systolic pressure, "+err.Error(), BRSAlphaLF, BRSAlphaHF, BRSAlpha)
			return
		}
	}
	alpha := func(name string, b Band, least float64) float64 {
		rr, why := a.bandPower(spectra[0], b, seconds, least)
		pressure := spectra[1].Power(b)
		if !math.IsNaN(rr) && pressure < rounding*rounding {
			rr = math.NaN()
			why = "systolic pressure does not vary"
		}
		v := math.Sqrt(rr / pressure)
		a.set(name, v, why)
		if math.IsNaN(v) {
			a.null(why, BRSAlpha)
		}
		return v
	}
	_, leastLF, leastHF := o.leastSeconds()
	if mean := (alpha(BRSAlphaHF, o.HF, leastHF) + alpha(BRSAlphaLF, o.LF, leastLF)) / 2; !math.IsNaN(mean) {
		a.set(BRSAlpha, mean, overflow)
	}
}

// sequences averages the slope of RR on systolic pressure over the stretches of
// three or more beats in which both rise, or both fall (Bertinieri et al. 1985).
func (a *analysis) sequences() {
	const (
		leastPressureStep = 1 // mmHg
		leastIntervalStep = 5 // ms
		leastCorrelation  = 0.85
	)
	s := a.series
	if s.Systolic == nil {
		a.null(noPressure, BRSSequence, BRSSequences)
		return
	}
	together := func(i int) int {
		if i == s.Len() || !s.IsValid(i) || !s.IsValid(i-1) {
			return 0
		}
		dp := s.Systolic[i] - s.Systolic[i-1]
		dr := s.RR[i] - s.RR[i-1]
		switch {
		case dp >= leastPressureStep-rounding && dr >= leastIntervalStep-rounding:
			return 1
		case -dp >= leastPressureStep-rounding && -dr >= leastIntervalStep-rounding:
			return -1
		}
		return 0
	}
	sum, found := 0.0, 0
	start, current := 0, 0
	for i := 1; i <= s.Len(); i++ {
		next := together(i)
		if next == current {
			continue
		}
		if p, rr := s.Systolic[start:i], s.RR[start:i]; current != 0 && len(p) >= 3 && stat.Correlation(p, rr, nil) >= leastCorrelation {
			_, slope := stat.LinearRegression(p, rr, nil, false)
			sum, found = sum+slope, found+1
		}
		start, current = i-1, next
	}
	a.Values[BRSSequences] = float64(found)
	if a.has(found, 3, "baroreflex sequences", BRSSequence) {
		a.set(BRSSequence, sum/float64(found), overflow)
	}
}
