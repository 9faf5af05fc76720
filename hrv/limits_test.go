package hrv_test

import (
	"fmt"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// uneven returns n intervals whose changes are all anchors, and whose templates recur.
func uneven(n int) hrv.Series { return repeating(n, 800, 810, 830, 820, 790, 805, 815) }

func TestEachMeasureNeedsItsLeastNumberOfIntervals(t *testing.T) {
	const pairs = "pairs of neighbouring valid intervals"
	for _, c := range []struct {
		least  int
		reason string // for one fewer
		names  []string
	}{
		{1, "needs 1 valid interval, has 0", []string{hrv.MeanRR, hrv.MeanHR, hrv.MedianNN}},
		{3, "needs 3 valid intervals, has 2", []string{hrv.SDNN, hrv.CVNN}},
		{3, "needs 2 " + pairs + ", has 1", []string{
			hrv.RMSSD, hrv.SDSD, hrv.SD1, hrv.SD2, hrv.PNN50, hrv.PNN20, hrv.NN50, hrv.SD1OverSD2,
		}},
		{5, "needs 5 neighbouring valid intervals", []string{hrv.MinHR, hrv.MaxHR}},
		{31, "needs 30 " + pairs + ", has 29", hrv.Expand("asymmetry", "fragmentation")},
		{48, "needs 3 boxes of 16 neighbouring valid intervals, has 2", []string{hrv.DFAAlpha1}},
		{52, "needs 50 templates of three neighbouring valid intervals, has 49", []string{hrv.SampEn, hrv.ApEn}},
		{100, "needs 100 valid intervals, has 99", []string{hrv.TINN, hrv.TriangularIndex, hrv.StressIndex}},
		{104, "needs 50 templates of three means of 2 valid intervals, has 49", []string{"mse_2"}},
		{192, "needs 3 boxes of 64 neighbouring valid intervals, has 2", []string{hrv.DFAAlpha2}},
	} {
		enough := measureOnly(uneven(c.least), hrv.Options{}, c.names...)
		tooFew := measureOnly(uneven(c.least-1), hrv.Options{}, c.names...)
		for _, name := range c.names {
			hasReason(t, enough, name, "")
			hasReason(t, tooFew, name, c.reason)
		}
	}
}

func TestEachBandNeedsItsLeastTime(t *testing.T) {
	const vlf, lf, hf = 200, 100, 50 // s
	for name, least := range map[string]int{
		hrv.VLF: vlf, hrv.LnVLF: vlf, hrv.TotalPower: vlf, hrv.VLFShare: vlf, hrv.LFShare: vlf, hrv.HFShare: vlf,
		hrv.LF: lf, hrv.LnLF: lf, hrv.LFPeak: lf, hrv.LFNorm: lf, hrv.HFNorm: lf, hrv.LFOverHF: lf,
		hrv.HF: hf, hrv.LnHF: hf, hrv.HFPeak: hf,
		hrv.BRSAlphaLF: lf, hrv.BRSAlpha: lf, hrv.BRSAlphaHF: hf, hrv.LFResidual: lf,
	} {
		s := repeating(least, 1000, 1020, 990, 1005, 985) // a second each, on average
		s.Systolic = repeating(least, 120, 122, 119, 121, 118).RR
		o := hrv.Options{BreathHz: 0.3}
		hasReason(t, measureOnly(s, o, name), name, "")
		s.RR[0] -= 50
		hasReason(t, measureOnly(s, o, name), name, fmt.Sprintf("needs %d s of valid intervals, has %d.9", least, least-1))
	}
}

func TestWhatASpectrumNeeds(t *testing.T) {
	slow := func(n int) hrv.Series { return repeating(n, 3000, 3100, 3300, 3200) }
	long := repeating(1300, 1000, 1020, 990, 1005, 985)
	welch := hrv.Options{Spectrum: hrv.WelchMethod, WelchSegment: 100}
	withVLF := func(o hrv.Options, low, high float64) hrv.Options {
		o.VLF = hrv.Band{Low: low, High: high}
		return o
	}
	detrended := welch
	detrended.DetrendLambda = 500
	const slowWaves = "the spectrum is a mean over pieces of 100 s, which cannot show the waves under 0.005 Hz " +
		"that the band takes in; ulf_ms2 holds the slowest waves of a long recording"
	for _, c := range []struct {
		series       hrv.Series
		options      hrv.Options
		name, reason string
	}{
		{slow(16), hrv.Options{}, hrv.HF, ""},
		{slow(15), hrv.Options{}, hrv.HF, "needs 16 valid intervals, has 15"},
		{repeating(20, 3300, 3400), hrv.Options{}, hrv.HF, "the band lies above half the heart rate"},
		{without(long.Slice(0, 200), rows(50, 149)...), hrv.Options{}, hrv.HF, ""},
		{without(long.Slice(0, 200), rows(50, 152)...), hrv.Options{}, hrv.HF,
			"needs valid intervals over half of the time, has 49%"},
		{slow(16), hrv.Options{Spectrum: hrv.BurgMethod, BurgOrder: 47}, hrv.HF, ""},
		{slow(16), hrv.Options{Spectrum: hrv.BurgMethod, BurgOrder: 48}, hrv.HF,
			"no stretch is long enough for a burg spectrum"},
		{without(long, rows(210, 1299)...), hrv.Options{}, hrv.HF, ""},
		{without(long, rows(190, 1299)...), hrv.Options{}, hrv.HF,
			"needs a block of 433 s with 200 s of valid intervals, which cover half of their span; try windows"},
		{long, withVLF(welch, 0.0051, 0.04), hrv.VLF, ""},
		{long, withVLF(welch, 0.0049, 0.04), hrv.VLF, slowWaves},
		{long, withVLF(detrended, 0.0049, 0.04), hrv.VLF, ""},
		{long.Slice(0, 200), withVLF(welch, 0, 0.04), hrv.VLF, ""},
		{long.Slice(0, 205), withVLF(welch, 0, 0.04), hrv.VLF, slowWaves},
		{long, withVLF(welch, 0.019, 0.04), hrv.VLF, ""},
		{long, withVLF(welch, 0.021, 0.04), hrv.VLF, "a spectrum of 100 s cannot resolve a band that is under 0.02 Hz wide"},
		{long.Slice(0, 800), withVLF(hrv.Options{}, 0.01, 0.04), hrv.ULF, ""},
		{long.Slice(0, 795), withVLF(hrv.Options{}, 0.01, 0.04), hrv.ULF, "needs 800 s of valid intervals, has 795"},
		{without(long, rows(100, 745)...), withVLF(hrv.Options{}, 0.02, 0.04), hrv.ULF, ""},
		{without(long, rows(100, 755)...), withVLF(hrv.Options{}, 0.02, 0.04), hrv.ULF,
			"needs valid intervals over half of the time, has 49%"},
	} {
		hasReason(t, measureOnly(c.series, c.options, c.name), c.name, c.reason)
	}
}

func TestPairsMustStandForTheSeries(t *testing.T) {
	// Of n rows, the first few are valid, and every other one after them has the flag.
	sparse := func(n, pairs int, flag hrv.Flag) hrv.Series {
		s := without(uneven(n))
		for i := pairs + 1; i < n; i += 2 {
			s.Flags[i] = flag
		}
		return s
	}
	for _, c := range []struct {
		n     int
		flag  hrv.Flag
		least int
	}{
		{21, hrv.Ectopic, 10},  // half of the pairs
		{200, hrv.Ectopic, 30}, // plenty
		{500, hrv.Ectopic, 50}, // a tenth of the rows
		{500, hrv.Missing, 30}, // of those that were recorded
	} {
		hasReason(t, hrv.Measure(sparse(c.n, c.least, c.flag), hrv.Options{}), hrv.RMSSD, "")
		hasReason(t, hrv.Measure(sparse(c.n, c.least-1, c.flag), hrv.Options{}), hrv.RMSSD,
			fmt.Sprintf("needs %d pairs of neighbouring valid intervals, has %d", c.least, c.least-1))
	}
}

func TestWhatTheOtherMeasuresNeed(t *testing.T) {
	seconds := repeating(900, 990, 1010)
	withPressure := func(n int) hrv.Series {
		s := repeating(n, 990, 1000, 1010)
		s.Systolic = repeating(n, 120, 122, 124).RR
		return s
	}
	withBreath := func(n int) hrv.Series { // of four beats
		s := repeating(n, 950, 1000, 1050, 1000)
		for i := range n {
			s.Breath = append(s.Breath, (float64(i)+0.5)/4)
		}
		return s
	}
	for _, c := range []struct {
		series       hrv.Series
		name, reason string
	}{
		{without(seconds, rows(0, 60)...), hrv.SDANN, ""},
		{without(seconds, rows(0, 62)...), hrv.SDANN, "needs 3 five-minute segments that are 80% valid, has 2"},
		{repeating(42, 810, 800), hrv.DecelerationCapacity, ""},
		{repeating(41, 810, 800), hrv.DecelerationCapacity, "needs 20 anchor intervals, has 19"},
		{repeating(50, 800, 840), hrv.DecelerationCapacity, ""},
		{repeating(50, 800, 841), hrv.DecelerationCapacity, "needs 20 anchor intervals, has 0"},
		{repeating(50, 800, 841), hrv.AccelerationCapacity, ""}, // the fall is under 5% of the longer interval
		{without(uneven(39), 19), hrv.PSS, ""},
		{without(uneven(38), 19), hrv.PSS, "needs 30 changes that are not near a gap, has 29"},
		{repeating(50, 600, 1000), hrv.SD1OverSD2, "SD2 is zero"},
		{withPressure(9), hrv.BRSSequence, ""},
		{withPressure(8), hrv.BRSSequence, "needs 3 baroreflex sequences, has 2"},
		{withPressure(128), hrv.BRSCoherenceLF, ""},
		{withPressure(124), hrv.BRSCoherenceLF, "needs 4 overlapping segments of 62.5 s with systolic pressure, has 3"},
		{withPressure(15), hrv.BRSCoherenceHF, "with systolic pressure, needs 16 valid intervals, has 15"},
		{withPressure(15), hrv.BRSAlpha, "with systolic pressure, needs 16 valid intervals, has 15"},
		{withBreath(19), hrv.PeakToValley, ""},
		{withBreath(18), hrv.PeakToValley, "needs 3 breaths of valid intervals, has 2"},
		{whiteNoise(503), hrv.Lyapunov, ""},
		{whiteNoise(502), hrv.Lyapunov, "needs 500 stretches of 4 neighbouring values that vary, has 499"},
		{whiteNoise(499), hrv.Lyapunov, "needs 500 valid intervals, has 499"},
	} {
		hasReason(t, measureOnly(c.series, hrv.Options{}, c.name), c.name, c.reason)
	}
}

func TestAConstantSeriesHasNoShapeToMeasure(t *testing.T) {
	m := measureAll(repeating(600, 800.1))
	for _, name := range []string{hrv.SDNN, hrv.RMSSD, hrv.LF, hrv.TotalPower, hrv.PAS} {
		hasValue(t, m, name, 0, 1e-9)
	}
	for _, name := range hrv.Expand(
		"asymmetry", "attractor", hrv.IALS, hrv.LnVLF, hrv.LnLF, hrv.LnHF, hrv.LFNorm, hrv.HFPeak, hrv.HFShare,
		hrv.SampEn, hrv.ApEn, "mse_2", hrv.DFAAlpha1, hrv.StressIndex,
	) {
		hasReason(t, m, name, "the intervals do not vary")
	}
	for _, c := range hrv.Columns() {
		if c.Pressure {
			hasReason(t, m, c.Name, "there is no systolic pressure")
		}
	}
}
