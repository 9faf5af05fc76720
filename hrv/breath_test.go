package hrv_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
)

func TestMeanBreathCheckpoints(t *testing.T) {
	var breaths []hrv.Breath
	for _, c := range []struct {
		file       string
		amplitudes [5]float64
		sine       float64
	}{
		{"p01", [5]float64{131.197, 34.620, 15.873, 6.829, 3.904}, 0.2842},
		{"p02", [5]float64{106.344, 49.459, 18.025, 7.923, 5.900}, 0.4498},
		{"p03", [5]float64{88.701, 71.162, 27.888, 16.874, 7.409}, 0.6633},
	} {
		r, err := data.ReadFile(t.Context(), shareddata.Path(t, "data/paced-breathing/paced/"+c.file+".csv"), data.Options{})
		if err != nil {
			t.Fatal(err)
		}
		b, err := hrv.MeanBreathAt(r.Series, 1.0/15)
		if err != nil {
			t.Fatal(err)
		}
		for k, want := range c.amplitudes {
			if got := cmplx.Abs(b.Harmonics[k]); !(math.Abs(got-want) < 0.002) {
				t.Errorf("%s: harmonic %d is %.4f ms, want %g", c.file, k+1, got, want)
			}
		}
		if got := b.Sine().ErrorFrom(b); !(math.Abs(got-c.sine) < 1e-4) {
			t.Errorf("%s: its sine scores %.5f, want %g", c.file, got, c.sine)
		}
		breaths = append(breaths, b)
	}
	if got := breaths[1].ErrorFrom(breaths[0]); !(math.Abs(got-0.276) < 1e-3) {
		t.Errorf("p02 scores %.4f for p01, want 0.276", got)
	}
}

var skewedBreath = hrv.Breath{Hz: 0.08, Harmonics: [5]complex128{100, 30 + 30i, -15i}}

// breathing returns beats whose intervals, at their ends, are 900 ms plus the
// skewed breath at the phase, plus noise. It keeps the true phase.
func breathing(seconds, noise float64, phase func(t float64) float64) hrv.Series {
	random := rand.New(rand.NewPCG(1, 2))
	var s hrv.Series
	for t := 0.0; t < seconds; {
		rr, level := 900.0, 900+noise*random.NormFloat64()
		for range 20 {
			rr = level + skewedBreath.At(phase(t+rr/1000))
		}
		t += rr / 1000
		s.End, s.RR, s.Breath = append(s.End, t), append(s.RR, rr), append(s.Breath, phase(t))
	}
	return s
}

func wandering(t float64) float64 { return 0.08*t + 0.35*math.Sin(t/33) }

func TestMeanBreathFindsItsPhase(t *testing.T) {
	for name, c := range map[string]struct {
		phase    func(float64) float64
		noise    float64
		timing   hrv.BreathTiming
		hz, miss float64
	}{
		"a guide that runs 3% fast":    {func(t float64) float64 { return 0.0824 * t }, 0, hrv.SteadyTiming, 0.0824, 0.002},
		"a guide, in noise":            {func(t float64) float64 { return 0.08 * t }, 40, hrv.SteadyTiming, 0.08, 0.15},
		"no guide":                     {wandering, 20, hrv.FollowedTiming, 0.08, 0.12},
		"a pace that wanders a little": {func(t float64) float64 { return 0.08*t + 0.15*math.Sin(t/20) }, 10, hrv.FollowedTiming, 0.08, 0.1},
		"a belt":                       {wandering, 0, hrv.MeasuredTiming, 0.08, 1e-6},
	} {
		s := breathing(300, c.noise, c.phase)
		if c.timing != hrv.MeasuredTiming {
			s.Breath = nil
		}
		b, err := hrv.MeanBreath(s.Window(0, 300), 0.08)
		if miss := b.ErrorFrom(skewedBreath); err != nil || b.Timing != c.timing || !(miss < c.miss) || !expect.Within(b.Hz/c.hz, 1, 0.015) {
			t.Errorf("%s: timing %d, %.4f Hz, error %.3f, %v", name, b.Timing, b.Hz, miss, err)
		}
	}
}

func TestNoiseHasNoBreath(t *testing.T) {
	const runs = 100
	peaks := 0
	for seed := range uint64(runs) {
		random := rand.New(rand.NewPCG(seed, 0))
		rr, x := make([]float64, 330), 0.0
		for i := range rr {
			x = float64(seed%4)*0.3*x + 30*random.NormFloat64()
			rr[i] = 900 + x
		}
		s := hrv.FromIntervals(rr)
		b, err := hrv.MeanBreath(s, 0.1)
		if _, paced := hrv.SlowPace(s); err != nil || b.Timing != hrv.SteadyTiming || paced {
			t.Errorf("seed %d: timing %d, slow pace %v, %v", seed, b.Timing, paced, err)
		}
		if hrv.HasPeakAt(s, 0.1) {
			peaks++
		}
	}
	if peaks > runs/20 {
		t.Errorf("%d of %d runs of noise have a peak", peaks, runs)
	}
}

func TestThePaceIsFoundAndChecked(t *testing.T) {
	s := breathing(200, 30, func(t float64) float64 { return 0.08 * t })
	if hz, ok := hrv.SlowPace(s); !ok || !expect.Within(hz, 0.08, 0.001) {
		t.Errorf("slow pace %g, %v", hz, ok)
	}
	for hz, want := range map[float64]bool{0.08: true, 0.1: false, 0.06: false, 0.3: false} {
		if _, main := hrv.MainRhythm(s, hz); main != want || hrv.HasPeakAt(s, hz) != want {
			t.Errorf("at %g Hz: main rhythm %v, peak %v, want %v", hz, main, hrv.HasPeakAt(s, hz), want)
		}
	}
}

func TestBreathsAreComparedAtTheBestShift(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		shift, factor := rapid.Float64Range(-3, 3).Draw(t, "shift"), rapid.Float64Range(0.1, 3).Draw(t, "factor")
		b := skewedBreath.Shifted(shift).Scaled(factor)
		if got := b.ErrorFrom(skewedBreath); !(math.Abs(got-math.Abs(factor-1)) < 1e-6) {
			t.Errorf("error %g", got)
		}
		if got := hrv.AverageBreath([]hrv.Breath{{}, skewedBreath, b}).Swing() / skewedBreath.Swing(); !(math.Abs(got-(1+factor)/2) < 1e-6) {
			t.Errorf("the average swings %g times as far", got)
		}
	})
	if swing, flat := skewedBreath.Sine().Swing(), (hrv.Breath{}).ErrorFrom(skewedBreath); !expect.Within(swing, 200, 1e-9) || flat != 1 {
		t.Errorf("a sine of 100 ms swings by %g, and a flat line scores %g", swing, flat)
	}
}

func TestAnySeriesGivesABreathOrAReason(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := hrv.FromIntervals(rapid.SliceOfN(rapid.SampledFrom([]float64{1e-3, 300, 800, 800, 800, 5000}), 0, 300).Draw(t, "rr"))
		hz := rapid.SampledFrom([]float64{0, math.NaN(), 0.01, 0.1, 0.3, 2}).Draw(t, "hz")
		if b, err := hrv.MeanBreath(s, hz); (err != nil) != b.IsZero() || math.IsNaN(b.Swing()) {
			t.Errorf("%v, %v", b, err)
		}
		hrv.SlowPace(s)
		hrv.HasPeakAt(s, hz)
	})
}

func TestWhatAMeanBreathNeeds(t *testing.T) {
	seconds := func(n int) hrv.Series { return repeating(n, 1000) }
	var twoPhasesOnly []int // of a breath of ten beats
	for i := range 100 {
		if i%10 > 1 {
			twoPhasesOnly = append(twoPhasesOnly, i)
		}
	}
	for _, c := range []struct {
		series hrv.Series
		hz     float64
		want   string
	}{
		{seconds(20), 0, "needs a breathing rate, or measured breathing"},
		{seconds(20), 0.1, ""},
		{seconds(19), 0.1, "needs valid intervals over 2 breaths, has 1.9"},
		{seconds(50), 0.47, ""},
		{seconds(50), 0.48, "needs over two beats a breath, has 2.1"},
		{without(seconds(200), rows(10, 190)...), 0.1, ""},
		{without(seconds(202), rows(10, 192)...), 0.1, "needs valid intervals over a tenth of the time"},
		{without(seconds(100), twoPhasesOnly...), 0.1, "needs valid intervals at every phase of the breath"},
	} {
		if _, err := hrv.MeanBreathAt(c.series, c.hz); errorText(err) != c.want {
			t.Errorf("%d intervals at %g Hz give %v, want %q", c.series.Len(), c.hz, err, c.want)
		}
	}
}

func TestAMeasuredPhaseServesIfHalfOfTheIntervalsHaveIt(t *testing.T) {
	for unknown, want := range map[int]hrv.BreathTiming{50: hrv.MeasuredTiming, 51: hrv.SteadyTiming} {
		s := breathing(100, 0, func(t float64) float64 { return 0.08 * t }).Slice(0, 100)
		copy(s.Breath[20:], slices.Repeat([]float64{math.NaN()}, unknown))
		b, err := hrv.MeanBreath(s, 0.08)
		if err != nil || b.Timing != want || !expect.Within(b.Hz, 0.08, 1e-5) {
			t.Errorf("with %d unknown: %+v, %v", unknown, b, err)
		}
	}
}

func TestTheSteadyRateIsExactWithinFivePerCent(t *testing.T) {
	for hz, want := range map[float64]float64{0.0955: 0.0955, 0.1013: 0.1013, 0.1045: 0.1045, 0.1054: 0.105, 0.0946: 0.095} {
		s := without(breathing(200, 0, func(t float64) float64 { return hz * t }), 7)
		s.Breath = nil
		phases, err := hrv.BreathPhases(s, 0.1)
		if err != nil || !math.IsNaN(phases[7]) {
			t.Fatalf("at %g Hz: %v, %v", hz, phases, err)
		}
		expect.Near(t, "the rate", phases[100]/s.End[100], want, 2e-6)
	}
}

func TestWhichWavesAreASlowPace(t *testing.T) {
	// The harmonics have these amplitudes (ms), over noise of 10 ms.
	wave := func(seconds, hz, first, second, drift float64) hrv.Series {
		random := rng.New(1)
		return beatsOf(seconds, func(t float64) float64 {
			return 800 + sine(first, hz, t) + sine(second, 2*hz, t) + sine(drift, 0.01, t) + 10*random.Normal()
		})
	}
	for name, c := range map[string]struct {
		series hrv.Series
		want   float64 // zero for none
	}{
		"the slowest":                     {wave(300, 0.047, 50, 0, 0), 0.047},
		"too slow":                        {wave(300, 0.043, 50, 0, 0), 0},
		"the fastest":                     {wave(300, 0.148, 50, 0, 0), 0.148},
		"too fast":                        {wave(300, 0.152, 50, 0, 0), 0},
		"over five cycles":                {wave(54, 0.1, 50, 0, 0), 0.1},
		"under five cycles":               {wave(48, 0.1, 50, 0, 0), 0},
		"a larger second harmonic":        {wave(300, 0.06, 30, 50, 0), 0.06},
		"a much larger second harmonic":   {wave(300, 0.06, 20, 50, 0), 0.12},
		"a first harmonic that is drift":  {wave(300, 0.04, 30, 50, 0), 0.08},
		"40% of the variance, with drift": {wave(300, 0.1, 50, 0, 59), 0.1},
		"30% of the variance, with drift": {wave(300, 0.1, 50, 0, 75), 0},
		"60% of the variance, with noise": {wave(900, 0.1, 17.5, 0, 0), 0.1},
		"40% of the variance, with noise": {wave(900, 0.1, 11.5, 0, 0), 0},
	} {
		if hz, ok := hrv.SlowPace(c.series); ok != (c.want > 0) || !expect.Within(hz, c.want, 0.001) {
			t.Errorf("%s: %g Hz, %t", name, hz, ok)
		}
	}
}

func TestAPeakIsAtARateWithinATenthOfIt(t *testing.T) {
	for _, c := range []struct {
		seconds, peak, hz float64
		want              bool
	}{
		{300, 0.109, 0.1, true}, {300, 0.111, 0.1, false}, {300, 0.091, 0.1, true}, {300, 0.089, 0.1, false},
		{300, 0.5, 0.5, true},  // above the usual HF band
		{35, 0.112, 0.1, true}, // within half a cycle of a short series
		{35, 0.118, 0.1, false},
	} {
		s := beatsOf(c.seconds, func(t float64) float64 { return 600 + sine(30, c.peak, t) })
		if got := hrv.HasPeakAt(s, c.hz); got != c.want {
			t.Errorf("%+v: the peak is found: %t", c, got)
		}
	}
	// The main rhythm is sought above the drift, unless the breathing itself is slower.
	s := beatsOf(600, func(t float64) float64 { return 800 + sine(60, 0.03, t) + sine(30, 0.05, t) })
	for hz, want := range map[float64]float64{0: 0.05, 0.1: 0.05, 0.035: 0.03} {
		peak, _ := hrv.MainRhythm(s, hz)
		expect.Near(t, "the main rhythm", peak, want, 5e-4)
	}
}

func TestTheAverageBreathHasTheAverageRate(t *testing.T) {
	b := hrv.AverageBreath([]hrv.Breath{{Hz: 0.1, Harmonics: [5]complex128{30}}, {Hz: 0.2, Harmonics: [5]complex128{50i}}})
	expect.Near(t, "the rate", b.Hz, 0.15, 1e-12)
	expect.Near(t, "the RMS", b.RMS(), 40/math.Sqrt2, 1e-9)
	if none := hrv.AverageBreath(nil); none != (hrv.Breath{}) {
		t.Errorf("no breaths average to %+v", none)
	}
}
