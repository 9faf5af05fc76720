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
	segments := analysed(s)
	has := func(wanted ...string) bool {
		return slices.ContainsFunc(wanted, func(name string) bool { return slices.Contains(names, name) })
	}
	spectral := slices.ContainsFunc(names, func(name string) bool {
		column, _ := hrv.ColumnOf(name)
		return column.Traits.Has(hrv.Spectral)
	})
	if o.DetrendLambda > 0 {
		p.Say("Before the time-domain, spectral and nonlinear measures, the intervals were detrended by smoothness priors (lambda %g).", o.DetrendLambda)
	}
	if spectral {
		p.spectrum(o, segments)
	}
	if has(hrv.ULF) {
		p.Say("ULF power, under %g Hz, came from each whole segment without detrending, and is no part of the total power.", o.ULFEdge())
	}
	if has(hrv.SampEn) {
		p.Say("Sample entropy (%s) had templates of 2 intervals and a tolerance of %g SD.", p.Cite(richman), o.EntropyTolerance)
	}
	switch {
	case has(hrv.DFAAlpha1) && has(hrv.DFAAlpha2):
		p.Say("DFA (%s) had scales of %s beats for alpha1 and %s for alpha2.", p.Cite(peng), o.DFAShort, o.DFALong)
	case has(hrv.DFAAlpha1):
		p.Say("DFA alpha1 (%s) had scales of %s beats.", p.Cite(peng), o.DFAShort)
	case has(hrv.DFAAlpha2):
		p.Say("DFA alpha2 (%s) had scales of %s beats.", p.Cite(peng), o.DFALong)
	}
	if has(hrv.DecelerationCapacity, hrv.AccelerationCapacity) && o.CapacityLimit > 0 {
		p.Say("Changes of up to %g%% were the anchors of deceleration and acceleration capacity.", o.CapacityLimit)
	}
	if has(hrv.StressIndex) {
		p.Say("The stress index is the square root of Baevsky's, on detrended intervals.")
	}
	if has(hrv.PeakToValley) {
		p.Say("Peak-to-valley RSA took inhalation to fill the first half of each breath, and scored zero for a breath in which the heart did not quicken and then slow.")
	}
}

func (p *Paragraph) spectrum(o hrv.Options, segments []results.Split) {
	var estimator string
	switch {
	case o.Spectrum == hrv.WelchMethod && o.PlainWelch:
		estimator = fmt.Sprintf("Welch's method on the resampled intervals (Hann windows of %g s that overlap by half)", o.WelchSegment)
	case o.Spectrum == hrv.WelchMethod:
		estimator = fmt.Sprintf("Welch's method on the resampled intervals (Hann windows of %g s that overlap by half or more)", o.WelchSegment)
	case o.Spectrum == hrv.BurgMethod:
		estimator = fmt.Sprintf("Burg's method on the resampled intervals (order %d)", o.BurgOrder)
	default:
		estimator = fmt.Sprintf("the Lomb-Scargle periodogram (%s)", p.Cite(scargle))
	}
	detrending := ", without detrending"
	if o.DetrendHz > 0 {
		detrending = fmt.Sprintf(", after detrending by smoothness priors (cutoff %g Hz)", o.DetrendHz)
	} else if o.DetrendLambda > 0 {
		detrending = ""
	}
	p.Say("Power in the VLF (%s Hz), LF (%s Hz) and HF (%s Hz) bands came from %s%s.", o.VLF, o.LF, o.HF, estimator, detrending)
	var blocks []float64
	for _, segment := range segments {
		if block := o.BlockSeconds(segment.Length); block < segment.Length {
			blocks = append(blocks, block)
		}
	}
	if blocks != nil {
		p.Say("The spectrum of a long segment was the mean over blocks of %s s.", span(blocks, 3))
	}
	if slices.ContainsFunc(segments, func(s results.Split) bool { return s.Missing > 0 }) {
		p.Say("For spectra alone, gaps of up to %d beats were filled with their expected values under an autoregressive model, and the power that this loses was added back.", hrv.LongestBridge)
	}
}
