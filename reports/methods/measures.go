package methods

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// Measures says how the named measures were taken, where that depends on a setting or a choice.
func (p *Paragraph) Measures(s results.Study, names []string) {
	o := s.Measure.WithDefaults()
	has := func(name string) bool { return slices.Contains(names, name) }
	if o.DetrendLambda > 0 {
		p.Say("Before the time-domain, spectral and nonlinear measures, "+
			"the intervals were detrended by smoothness priors (lambda %g).", o.DetrendLambda)
	}
	if slices.ContainsFunc(names, isSpectral) {
		p.spectrum(o, analysed(s))
	}
	if has(hrv.ULF) {
		p.Say("ULF power, under %g Hz, came from each whole segment without detrending, and is no part of the total power.",
			o.ULFEdge())
	}
	if has(hrv.SampEn) {
		p.Say("Sample entropy (%s) had templates of 2 intervals and a tolerance of %g SD.", p.Cite(richman), o.EntropyTolerance)
	}
	switch {
	case has(hrv.DFAAlpha1) && has(hrv.DFAAlpha2):
		p.Say("Detrended fluctuation analysis (DFA; %s) had scales of %s beats for alpha1 and %s for alpha2.",
			p.Cite(peng), o.DFAShort, o.DFALong)
	case has(hrv.DFAAlpha1):
		p.Say("Detrended fluctuation analysis (DFA; %s) had scales of %s beats for alpha1.", p.Cite(peng), o.DFAShort)
	case has(hrv.DFAAlpha2):
		p.Say("Detrended fluctuation analysis (DFA; %s) had scales of %s beats for alpha2.", p.Cite(peng), o.DFALong)
	}
	hasCapacity := has(hrv.DecelerationCapacity) || has(hrv.AccelerationCapacity)
	if hasCapacity && o.CapacityLimit > 0 {
		p.Say("Changes of up to %g%% were the anchors of deceleration and acceleration capacity.", o.CapacityLimit)
	}
	if has(hrv.StressIndex) {
		p.Say("The stress index was the square root of Baevsky's index, taken on detrended intervals.")
	}
	if has(hrv.PeakToValley) {
		p.Say("Peak-to-valley respiratory sinus arrhythmia took inhalation to fill the first half of each breath, " +
			"and scored zero for a breath in which the heart did not quicken and then slow.")
	}
}

func isSpectral(measure string) bool {
	column, _ := hrv.ColumnOf(measure)
	return column.Traits.Has(hrv.Spectral)
}

func (p *Paragraph) spectrum(o hrv.Options, segments []results.Split) {
	detrending := ", without detrending"
	switch {
	case o.DetrendHz > 0:
		detrending = fmt.Sprintf(", after detrending by smoothness priors (cutoff %g Hz)", o.DetrendHz)
	case o.DetrendLambda > 0:
		detrending = "" // that has been said of all measures
	}
	p.Say("Power in the VLF (%s Hz), LF (%s Hz) and HF (%s Hz) bands came from %s%s.",
		o.VLF, o.LF, o.HF, p.estimator(o), detrending)

	var blocks []float64
	for _, segment := range segments {
		if block := o.BlockSeconds(segment.Length); block < segment.Length {
			blocks = append(blocks, block)
		}
	}
	if blocks != nil {
		p.Say("The spectrum of a long segment was the mean over blocks of %s s.", span(blocks, roughDigits))
	}
	if slices.ContainsFunc(segments, func(s results.Split) bool { return s.Missing > 0 }) {
		p.Say("For spectra alone, gaps of up to %d beats were filled with their expected values under an autoregressive "+
			"model, and the power that this loses was added back.", hrv.LongestBridge)
	}
}

// estimator names the method of the spectrum, with its settings.
func (p *Paragraph) estimator(o hrv.Options) string {
	switch o.Spectrum {
	case hrv.WelchMethod:
		overlap := "half or more"
		if o.PlainWelch {
			overlap = "half"
		}
		return fmt.Sprintf("Welch's method on the resampled intervals (Hann windows of %g s that overlap by %s)",
			o.WelchSegment, overlap)
	case hrv.BurgMethod:
		return fmt.Sprintf("Burg's method on the resampled intervals (order %d)", o.BurgOrder)
	}
	return fmt.Sprintf("the Lomb-Scargle periodogram (%s)", p.Cite(scargle))
}
