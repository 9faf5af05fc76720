package hrv_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

func whiteNoise(n int) hrv.Series {
	random, rr := rng.New(1), make([]float64, n)
	for i := range rr {
		rr[i] = 800 + 30*random.Normal()
	}
	return hrv.FromIntervals(rr)
}

func TestRatesAndDistributionOfThreeLevels(t *testing.T) {
	m := ofIntervals(slices.Concat(slices.Repeat([]float64{600}, 30), slices.Repeat([]float64{750}, 50), slices.Repeat([]float64{1000}, 20))...)
	sd := math.Sqrt((30*155*155 + 50*5*5 + 20*245*245) / 99.0)
	for name, want := range map[string]float64{
		hrv.MeanHR: 60000.0 / 755, hrv.MinHR: 60, hrv.MaxHR: 100, hrv.MedianNN: 750, hrv.NN50: 2,
		hrv.CVNN: 100 * sd / 755,
	} {
		hasValue(t, m, name, want, 1e-9)
	}
}

func TestLogarithmsAndSharesOfThreeSines(t *testing.T) {
	m := measureAll(beatsOf(600, func(t float64) float64 { return 800 + sine(10, 0.02, t) + sine(20, 0.1, t) + sine(10, 0.25, t) }))
	for name, want := range map[string]float64{hrv.LnVLF: math.Log(50), hrv.LnLF: math.Log(200), hrv.LnHF: math.Log(50)} {
		hasValue(t, m, name, want, 0.03)
	}
	for name, want := range map[string]float64{hrv.VLFShare: 100.0 / 6, hrv.LFShare: 400.0 / 6, hrv.HFShare: 100.0 / 6} {
		hasValue(t, m, name, want, 0.5)
	}
}

func TestPatternsOfRepeatedShapes(t *testing.T) {
	for _, c := range []struct {
		shape                             []float64
		porta, guzik, pip, ials, pss, pas float64
	}{
		{[]float64{800, 810, 820, 830}, 25, 25, 50, 0.5, 25, 0},
		{[]float64{800, 810}, 50, 50, 100, 1, 100, 100},
		{[]float64{800, 810, 810}, 50, 50, 100, 1, 100, 0}, // an unchanged interval is a turn, and in no segment
	} {
		m := ofIntervals(append(slices.Repeat(c.shape, 200), 800)...)
		for name, want := range map[string]float64{hrv.Porta: c.porta, hrv.Guzik: c.guzik, hrv.IALS: c.ials, hrv.PSS: c.pss, hrv.PAS: c.pas} {
			hasValue(t, m, name, want, 1e-9)
		}
		hasValue(t, m, hrv.PIP, c.pip, 0.1)
	}
}

func TestWhiteNoiseHasItsClosedForms(t *testing.T) {
	m := hrv.Measure(whiteNoise(30000), hrv.Options{Only: hrv.Expand("fragmentation", "multiscale", hrv.SD1OverSD2)})
	// Two points in three turn, and runs of one and two changes hold 5/12 and 11/30 of them (Levene and Wolfowitz 1944).
	hasValue(t, m, hrv.PIP, 200.0/3, 1)
	hasValue(t, m, hrv.IALS, 2.0/3, 0.01)
	hasValue(t, m, hrv.PSS, 100*(5.0/12+11.0/30), 1)
	hasValue(t, m, hrv.SD1OverSD2, 1, 0.02)
	for name, scale := range map[string]float64{"mse_2": 2, "mse_3": 3, "mse_4": 4, "mse_5": 5, "mse_10": 10, "mse_20": 20} {
		hasValue(t, m, name, -math.Log(math.Erf(0.1*math.Sqrt(scale))), 0.05)
	}
}

func TestBreathMeasuresOfASine(t *testing.T) {
	for _, c := range []struct{ hz, declared float64 }{{0.1, 0.1}, {0.1, 0}, {0.2, 0}} {
		s := beatsOf(300, func(t float64) float64 { return 500 + sine(40, c.hz, t) })
		m := hrv.Measure(without(s, 100), hrv.Options{Only: hrv.Expand("breath", hrv.PeakToValley), BreathHz: c.declared,
			RecordedBreath: hrv.Breath{Hz: c.hz, Harmonics: [5]complex128{80i}}})
		if _, ok := m.Get(hrv.PeakToValley); c.hz == 0.1 {
			hasValue(t, m, hrv.PeakToValley, 79, 1) // beats miss the very top
		} else if ok {
			t.Error("peak-to-valley RSA without a breath to go by")
		}
		if c.declared > 0 {
			hasValue(t, m, hrv.BreathRate, c.hz, 1e-4)
			hasValue(t, m, hrv.BreathSwing, 80, 0.5)
			hasValue(t, m, hrv.BreathError, 0.5, 0.02)
		} else if _, ok := m.Get(hrv.BreathSwing); ok {
			t.Error("a mean breath without a rate")
		}
	}
}

func TestTheCapacityLimitChoosesTheAnchors(t *testing.T) {
	s := hrv.FromIntervals(slices.Concat([]float64{900, 900}, slices.Repeat([]float64{800, 800, 900, 900}, 30)))
	hasValue(t, measureAll(s), hrv.DecelerationAnchors, 0, 0)
	m := hrv.Measure(s, hrv.Options{Only: hrv.Expand("anchors", hrv.DecelerationCapacity), CapacityLimit: 20})
	hasValue(t, m, hrv.DecelerationAnchors, 30, 0)
	hasValue(t, m, hrv.AccelerationAnchors, 30, 0)
	hasValue(t, m, hrv.DecelerationCapacity, 50, 1e-9)
}

func TestCoherenceIsTheShareThatFollowsPressure(t *testing.T) {
	for _, share := range []float64{0, 0.5, 1} {
		s, random := whiteNoise(8000), rng.New(2)
		for _, rr := range s.RR {
			s.Systolic = append(s.Systolic, 120+math.Sqrt(share)*(rr-800)/10+math.Sqrt(1-share)*3*random.Normal())
		}
		m := hrv.Measure(without(s, 50), hrv.Options{Only: hrv.Expand("baroreflex")})
		hasValue(t, m, hrv.BRSCoherenceLF, share, 0.04)
		hasValue(t, m, hrv.BRSCoherenceHF, share, 0.04)
	}
	s := hrv.FromIntervals(slices.Repeat([]float64{800, 810, 820}, 7))
	s.Systolic = slices.Repeat([]float64{120, 122, 124}, 7)
	m := measureAll(s)
	hasValue(t, m, hrv.BRSSequences, 7, 0)
	if !strings.HasPrefix(m.Reason(hrv.BRSCoherenceLF), "needs 4") {
		t.Errorf("coherence of 17 s: %v", m.Values[hrv.BRSCoherenceLF])
	}
}

func TestDetrendingByLambdaHasItsGain(t *testing.T) {
	for _, hz := range []float64{0.01, 0.0355, 0.1} {
		s := beatsOf(3000, func(t float64) float64 { return 800 + sine(20, hz, t) })
		rough := 500 * 500 * math.Pow(2*math.Sin(math.Pi*hz/4), 4)
		m := hrv.Measure(without(s, 500, 501), hrv.Options{DetrendLambda: 500})
		hasValue(t, m, hrv.SDNN, 20/math.Sqrt2*rough/(1+rough), 0.1)
		hasValue(t, m, hrv.MeanRR, value(t, hrv.Measure(without(s, 500, 501), hrv.Options{}), hrv.MeanRR), 1e-9)
	}
}

func TestBurgsPeakIsNeverTheEdge(t *testing.T) {
	for seed := range uint64(20) {
		random, drift := rng.New(seed), 0.0
		s := beatsOf(300, func(t float64) float64 {
			drift = 0.97*drift + 12*random.Normal()
			return 850 + drift + sine(14, 0.11, t) + sine(10, 0.27, t) + 4*random.Normal()
		})
		hasValue(t, hrv.Measure(s, hrv.Options{Spectrum: hrv.BurgMethod}), hrv.LFPeak, 0.11, 0.025)
	}
}

func TestAFewSurvivingPairsGiveNoMeasure(t *testing.T) {
	s := without(resting(1, 600))
	for i := 12; i < s.Len(); i += 2 {
		s.Flags[i] = hrv.Ectopic
	}
	if m := measureAll(s); !strings.HasSuffix(m.Reason(hrv.RMSSD), "valid intervals, has 11") || m.Reason(hrv.SDNN) != "" {
		t.Errorf("RMSSD %v, %s", m.Values[hrv.RMSSD], m.Reason(hrv.RMSSD))
	}
}

func TestNoDimensionExceedsItsEmbedding(t *testing.T) {
	nulls := 0
	for n := 600; n < 1500; n += 100 {
		m := hrv.Measure(whiteNoise(n), hrv.Options{Only: hrv.Expand("attractor")})
		if max(m.Values[hrv.CorrelationDimension], m.Values[hrv.InformationDimension]) > 4 {
			t.Errorf("%d intervals: %v", n, m.Values)
		}
		nulls += len(m.Reasons)
	}
	if nulls == 0 {
		t.Error("no estimate exceeded the embedding, so nothing was tested")
	}
}

// Half of the intervals lie in one bin, the median is 775 ms, and the range 200 ms.
func TestTheStressIndexIgnoresADriftingRate(t *testing.T) {
	for _, driftPerBeat := range []float64{0, 0.2} {
		rr := slices.Repeat([]float64{775, 875, 775, 675}, 250)
		for i := range rr {
			rr[i] += driftPerBeat * (float64(i) - 499.5)
		}
		// The trend bends a little towards the first and last beats, which widens the range.
		hasValue(t, ofIntervals(rr...), hrv.StressIndex, math.Sqrt(50/(2*0.775*0.2)), 0.7)
	}
}

func TestPeakToValleyScoresOnlyWhatFollowsTheBreath(t *testing.T) {
	const breathHz = 0.2
	for _, c := range []struct{ waveHz, want, tolerance float64 }{
		{breathHz, 78, 2},
		{0.07, 0, 0}, // a slower wave spans 70 ms within some breaths, but never turns twice in one
	} {
		s := beatsOf(300, func(t float64) float64 { return 500 - sine(40, c.waveHz, t) })
		for _, end := range s.End {
			s.Breath = append(s.Breath, breathHz*end)
		}
		hasValue(t, hrv.Measure(s, hrv.Options{Only: []string{hrv.PeakToValley}}), hrv.PeakToValley, c.want, c.tolerance)
	}
}

// Every segment of this wave is six changes long, so none is short, however it is cut.
func TestLostBeatsDoNotFragmentASmoothRhythm(t *testing.T) {
	random := rng.New(1)
	var lost []int
	for i := 1; i < 3000; i++ {
		if random.Float64() < 0.1 {
			lost = append(lost, i-1, i)
		}
	}
	wave := slices.Repeat([]float64{800, 810, 820, 830, 840, 850, 860, 850, 840, 830, 820, 810}, 250)
	o := hrv.Options{Only: hrv.Expand("fragmentation")}
	m := hrv.Measure(without(hrv.FromIntervals(wave), lost...), o)
	hasValue(t, m, hrv.PSS, 0, 0.3)
	hasValue(t, m, hrv.IALS, 1.0/6, 0.02)
	noise := hrv.Measure(without(whiteNoise(3000), lost...), o)
	hasValue(t, noise, hrv.PSS, 100*(5.0/12+11.0/30), 4)
	hasValue(t, noise, hrv.PAS, hrv.Measure(whiteNoise(3000), o).Values[hrv.PAS], 4)
}

// A day with a wave of 12 hours, one of an hour, and one in the VLF band.
func TestTheSlowestWavesOfADayAreULFAndNoOtherBandPretendsToHoldThem(t *testing.T) {
	day := beatsOf(86400, func(t float64) float64 {
		return 900 + sine(200, 1.0/43200, t) + sine(100, 1.0/3600, t) + sine(40, 0.02, t)
	})
	const ulf, vlf = (200*200 + 100*100) / 2, 40 * 40 / 2
	names := []string{hrv.ULF, hrv.VLF, hrv.TotalPower, hrv.HF}
	m := hrv.Measure(day, hrv.Options{Only: names})
	hasValue(t, m, hrv.ULF, ulf, 0.01*ulf)
	hasValue(t, m, hrv.TotalPower, vlf, 0.15*vlf)
	var lost []int
	for i := 30000; i < 30600; i++ {
		lost = append(lost, i, 2*i)
	}
	hasValue(t, hrv.Measure(without(day, lost...), hrv.Options{Only: names}), hrv.ULF, ulf, 0.03*ulf)

	for _, o := range []hrv.Options{
		{VLF: hrv.Band{High: 0.0033}},
		{VLF: hrv.Band{High: 0.04}},
		{VLF: hrv.Band{High: 0.0033}, DetrendHz: 0.035},
		{Spectrum: hrv.WelchMethod, WelchSegment: 64},
	} {
		o.Only = names
		m := hrv.Measure(day.Window(0, 7200), o)
		_, hasVLF := m.Get(hrv.VLF)
		_, hasTotal := m.Get(hrv.TotalPower)
		_, hasHF := m.Get(hrv.HF)
		if hasVLF || hasTotal || !hasHF || !strings.Contains(m.Reason(hrv.VLF), "cannot") {
			t.Errorf("%+v gives %+v", o, m)
		}
	}
	short := hrv.Measure(day.Window(0, 300), hrv.Options{Only: names, VLF: hrv.Band{High: 0.04}})
	if _, hasVLF := short.Get(hrv.VLF); !hasVLF || !strings.Contains(short.Reason(hrv.ULF), "needs 2424 s") {
		t.Errorf("five minutes give %+v", short)
	}
}
