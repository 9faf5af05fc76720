package hrv_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

var methods = []hrv.Method{hrv.LombScargle, hrv.WelchMethod, hrv.BurgMethod}

func TestASineGivesHalfItsSquaredAmplitude(t *testing.T) {
	for _, method := range methods {
		worst := 0.0
		for _, seconds := range []float64{300, 1500} {
			for _, mean := range []float64{500, 800, 1000, 1150} {
				for _, hz := range []float64{0.06, 0.1, 0.13, 0.17, 0.25, 0.3, 0.37} {
					band, other, peak := hrv.LF, hrv.HF, hrv.LFPeak
					if hz > 0.15 {
						band, other, peak = hrv.HF, hrv.LF, hrv.HFPeak
					}
					t.Run(fmt.Sprint(method, seconds, mean, hz), func(t *testing.T) {
						s := beatsOf(seconds, func(t float64) float64 { return mean + sine(40, hz, t) })
						m := hrv.Measure(s, hrv.Options{Spectrum: method, Only: []string{band, other, peak}})
						hasValue(t, m, band, 800, 0.03*800)
						hasValue(t, m, other, 0, 0.03*800)
						hasValue(t, m, peak, hz, 0.001)
						worst = max(worst, math.Abs(m.Values[band]/800-1))
					})
				}
			}
		}
		t.Logf("%s: largest error %.2f%%", method, 100*worst)
	}
}

func TestTwoSinesKeepTheirPowersAndNormalisedUnitsLeaveOutVLF(t *testing.T) {
	s := beatsOf(600, func(t float64) float64 { return 900 + sine(20, 0.02, t) + sine(40, 0.1, t) + sine(20, 0.25, t) })
	for _, method := range methods {
		m := hrv.Measure(s, hrv.Options{Spectrum: method})
		hasValue(t, m, hrv.LF, 800, 24)
		hasValue(t, m, hrv.HF, 200, 6)
		hasValue(t, m, hrv.TotalPower, 1200, 36)
		hasValue(t, m, hrv.LFNorm, 80, 1)
		hasValue(t, m, hrv.HFNorm, 20, 1)
		hasValue(t, m, hrv.LFOverHF, 4, 0.15)
	}
}

func TestBandsSumToTheVariance(t *testing.T) {
	s := resting(1, 1100)
	o := hrv.Options{HF: hrv.Band{Low: 0.15, High: 1}}
	spectrum, err := hrv.EstimateSpectrum(s, o)
	if err != nil {
		t.Fatal(err)
	}
	m := hrv.Measure(s, o)
	hasValue(t, m, hrv.TotalPower, spectrum.Power(hrv.Band{Low: 0.0033, High: 1}), 1e-9)
	sd := math.Sqrt(spectrum.Power(hrv.Band{High: 1}))
	hasValue(t, m, hrv.SDNN, sd, 0.015*sd)
}

func TestPowerAboveHalfTheHeartRateIsNotCountedTwice(t *testing.T) {
	s := beatsOf(600, func(t float64) float64 { return 1500 + sine(40, 0.29, t) })
	for _, method := range methods {
		hasValue(t, hrv.Measure(s, hrv.Options{Spectrum: method}), hrv.HF, 800, 24)
	}
}

func TestBandsOfARatNeedNotTouch(t *testing.T) {
	s := beatsOf(60, func(t float64) float64 { return 170 + sine(4, 0.4, t) + sine(3, 0.85, t) + sine(2, 1.6, t) })
	s, report := hrv.Clean(s, hrv.CleanOptions{MinRR: 100, MaxRR: 300})
	if report.Flagged() > 0 {
		t.Errorf("flagged %+v", report)
	}
	for _, method := range methods {
		m := hrv.Measure(s, hrv.Options{Spectrum: method, VLF: hrv.Band{Low: 0.01, High: 0.2}, LF: hrv.Band{Low: 0.2, High: 0.7}, HF: hrv.Band{Low: 1, High: 2.5}})
		hasValue(t, m, hrv.LF, 8, 0.24)
		hasValue(t, m, hrv.HF, 2, 0.06)
		hasValue(t, m, hrv.HFPeak, 1.6, 0.01)
	}
}

func TestDetrendingHalvesThePowerAtItsCutoff(t *testing.T) {
	s := beatsOf(1200, func(t float64) float64 { return 800 + t/20 + sine(20, 0.02, t) + sine(20, 0.1, t) })
	for _, method := range methods {
		m := hrv.Measure(s, hrv.Options{Spectrum: method, DetrendHz: 0.02})
		hasValue(t, m, hrv.VLF, 100, 5)
		hasValue(t, m, hrv.LF, 200, 6)
		hasValue(t, m, hrv.SDNN, value(t, hrv.Measure(s, hrv.Options{}), hrv.SDNN), 0)
	}
}

func TestGapsLeaveBandPowersUnbiased(t *testing.T) {
	bands := []string{hrv.VLF, hrv.LF, hrv.HF}
	var splits []hrv.Series
	for i := 1; i <= 54; i++ {
		s := readIntervals(t, fmt.Sprintf("data/nsr2db-rr/10min/nsr%03d.txt", i), 1000)
		splits = append(splits, s.Window(0, 300), s.Window(300, 600))
	}
	for _, method := range methods {
		o := hrv.Options{Spectrum: method, Only: bands}
		for _, gap := range []int{1, 2, 8, 30, 50} {
			random := rng.New(1)
			var ratios [3]float64
			for _, s := range splits {
				gapped := without(s)
				for gapped.Invalid()+gap <= s.Len()/5 {
					at := random.IntN(s.Len() - gap + 1)
					for k := range gap {
						gapped.Flags[at+k] = hrv.Missing
					}
				}
				whole, part := hrv.Measure(s, o), hrv.Measure(gapped, o)
				for k, band := range bands {
					ratios[k] += value(t, part, band) / value(t, whole, band) / float64(len(splits))
				}
			}
			t.Logf("%s, gaps of %d: VLF, LF and HF at %.3f of their values", method, gap, ratios)
			for k, ratio := range ratios {
				if !expect.Within(ratio, 1, 0.08) {
					t.Errorf("%s, gaps of %d: %s is %.3f of its value", method, gap, bands[k], ratio)
				}
			}
		}
	}
}

func TestASineKeepsItsPowerThroughGaps(t *testing.T) {
	s := without(beatsOf(600, func(t float64) float64 { return 800 + sine(60, 0.02, t) + sine(10, 0.3, t) }))
	random := rng.New(1)
	for s.Invalid() < s.Len()/5 {
		s.Flags[random.IntN(s.Len())] = hrv.Missing
	}
	for _, method := range methods {
		m := hrv.Measure(s, hrv.Options{Spectrum: method})
		hasValue(t, m, hrv.VLF, 1800, 60)
		hasValue(t, m, hrv.HF, 50, 4)
	}
}

func TestBandPowersAreSmoothInTheBeatTimes(t *testing.T) {
	s := resting(1, 300)
	power := func(stretch float64) float64 {
		rr := make([]float64, s.Len())
		for i, v := range s.RR {
			rr[i] = v * stretch
		}
		return value(t, hrv.Measure(hrv.FromIntervals(rr), hrv.Options{}), hrv.HF)
	}
	fine, coarse := (power(1+1e-8)-power(1-1e-8))/2e-8, (power(1+1e-5)-power(1-1e-5))/2e-5
	if !expect.Within(fine/coarse, 1, 1e-3) {
		t.Errorf("the slope is %g over a step of 1e-8 and %g over 1e-5", fine, coarse)
	}
}

func TestPeaksFollowTheFloor(t *testing.T) {
	s := beatsOf(300, func(t float64) float64 { return 900 + sine(50, 0.02, t) + sine(20, 0.09, t) + sine(15, 0.27, t) })
	for floor, want := range map[float64]float64{0: 0.02, 0.04: 0.09} {
		if sf, pf, err := hrv.Peaks(s, floor); err != nil || !expect.Within(sf, want, 5e-4) || !expect.Within(pf, 0.27, 5e-4) {
			t.Errorf("floor %g: sf %g, pf %g, %v", floor, sf, pf, err)
		}
	}
	if _, _, err := hrv.Peaks(s, 0.15); err == nil {
		t.Error("a floor at the band's top was taken")
	}
	if _, _, err := hrv.Peaks(beatsOf(300, func(float64) float64 { return 800.1 }), 0); err == nil {
		t.Error("a constant series has peaks")
	}
}

func TestAGapTooLongToBridgeCountsForNothing(t *testing.T) {
	s := without(beatsOf(1100, func(t float64) float64 { return 800 + sine(40, 0.1, t) + sine(20, 0.3, t) }))
	for i := range 250 {
		s.Flags[500+i] = hrv.Missing
	}
	for _, method := range methods {
		m := hrv.Measure(s, hrv.Options{Spectrum: method})
		hasValue(t, m, hrv.LF, 800, 24)
		hasValue(t, m, hrv.HF, 200, 6)
	}
}

func TestDayAndNightCountByTheirTime(t *testing.T) {
	s := beatsOf(14400, func(t float64) float64 {
		if t < 7200 {
			return 600 + sine(10, 0.3, t)
		}
		return 1100 + sine(50, 0.3, t)
	})
	for _, method := range methods {
		hasValue(t, hrv.Measure(s, hrv.Options{Spectrum: method, Only: []string{hrv.HF}}), hrv.HF, (50+1250)/2, 20)
	}
}

func TestPowerAndHighestOfAHandMadeSpectrum(t *testing.T) {
	s := hrv.Spectrum{Step: 0.1, Density: []float64{2, 4, 16, 4, 0, 9, 25, 25, 0}, Limit: 0.75}
	if got := s.Frequencies(); len(got) != 9 || !expect.Within(got[3], 0.3, 1e-12) {
		t.Errorf("the frequencies are %v", got)
	}
	for _, c := range []struct{ low, high, power, highest float64 }{
		{0, 0.1, 0.3, 0.1},
		{-1, 0.05, 0.125, 0.05},
		{0.1, 0.3, 2, 0.2},
		{0.25, 0.4, 0.55, 0.25},
		{0.15, 0.6, 4, 0.6},
		{0.6, 2, 3.4375, 0.65}, // it ends at the limit, and the peak lies between two equal values
	} {
		b := hrv.Band{Low: c.low, High: c.high}
		expect.Near(t, "the power in "+b.String(), s.Power(b), c.power, 1e-9)
		expect.Near(t, "the highest in "+b.String(), s.Highest(b), c.highest, 1e-9)
	}
	beyond := hrv.Band{Low: 0.76, High: 1}
	if s.Power(beyond) != 0 || !math.IsNaN(s.Highest(beyond)) {
		t.Error("there is power beyond the limit")
	}
}

// A Hann window gives two thirds of a sine's power to its own bin, and a sixth to each neighbour.
func TestWelchsSpectrumOfAnEvenSine(t *testing.T) {
	x := make([]float64, 100)
	for i := range x {
		x[i] = 7 + sine(6, 1, float64(i)/4)
	}
	s, err := hrv.Welch(x, 4, 16)
	want := []float64{0, 0, 0, 12, 48, 12, 0, 0, 0} // 18 ms² in bins of 0.25 Hz
	if err != nil || s.Step != 0.25 || s.Limit != 2 || !floats.EqualApprox(s.Density, want, 1e-9) {
		t.Errorf("%+v, %v", s, err)
	}
	// Of two values, the window leaves the second alone.
	if s, err := hrv.Welch([]float64{1, 5}, 0.5, 16); err != nil || !floats.EqualApprox(s.Density, []float64{8, 8}, 1e-9) {
		t.Errorf("two values give %+v, %v", s, err)
	}
	_, tooShort := hrv.Welch(x, 4, 1)
	_, noRate := hrv.Welch(x, 0, 16)
	if tooShort == nil || noRate == nil {
		t.Errorf("one sample gives %v, and no rate %v", tooShort, noRate)
	}
}

// One row of five seconds, and five seconds that a caller has left out, are bridged as five missing rows are.
func TestAGapIsBridgedHoweverItIsWritten(t *testing.T) {
	s := without(resting(1, 300), rows(100, 105)...)
	want := value(t, hrv.Measure(s, hrv.Options{}), hrv.HF)
	oneRow := hrv.Series{End: slices.Concat(s.End[:100], s.End[104:]), RR: slices.Concat(s.RR[:100], s.RR[104:])}
	noRow := hrv.Series{End: slices.Concat(s.End[:100], s.End[105:]), RR: slices.Concat(s.RR[:100], s.RR[105:])}
	hasValue(t, hrv.Measure(without(oneRow, 100), hrv.Options{}), hrv.HF, want, 1e-9)
	hasValue(t, hrv.Measure(noRow, hrv.Options{}), hrv.HF, want, 1e-9)
}
