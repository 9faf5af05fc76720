package wave

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave/wavetest"
)

func TestTiming(t *testing.T) {
	notched := []wavetest.Bump{{At: -0.02, Height: 0.8, Width: 0.01}, {At: 0.02, Height: 0.8, Width: 0.01}}
	for _, c := range []struct {
		name        string
		shape       []wavetest.Bump
		rate, noise float64
		hasPeak     bool
	}{
		{"clean", wavetest.Normal, 250, 0.001, true},
		{"noisy", wavetest.Normal, 250, 0.03, true},
		{"inverted", scaled(wavetest.Normal, -1), 250, 0.03, true},
		{"slow clock", wavetest.Normal, 100, 0.01, true},
		{"fast clock", wavetest.Normal, 2048, 0.05, true},
		{"two equal peaks", notched, 250, 0.02, false},
	} {
		beats := wavetest.Steady(400, 0.8, c.shape)
		x := wavetest.Sample(beats, 400, c.rate, c.noise)
		for i := range x {
			s := 2 * math.Pi * float64(i) / c.rate
			x[i] = x[i]*(1+0.15*math.Sin(0.25*s)) + 10*c.noise*math.Sin(0.3*s) + 2*c.noise*math.Sin(49.9*s)
		}
		r := read(t, ECG, x, c.rate)
		if len(r.Events) != len(beats) || len(r.Gaps) > 0 {
			t.Fatalf("%s: %d of %d beats, gaps %v", c.name, len(r.Events), len(beats), r.Gaps)
		}
		square, worst := 0.0, 0.0
		for i, e := range r.Events {
			square += 1e6 * (e.T - beats[i].T) * (e.T - beats[i].T)
			if i > 0 {
				worst = max(worst, 1000*math.Abs(e.T-r.Events[i-1].T-beats[i].T+beats[i-1].T))
			}
		}
		rms := math.Sqrt(square / float64(len(beats)))
		t.Logf("%s: %.2f ms RMS, worst interval %.2f ms", c.name, rms, worst)
		if c.hasPeak && !expect.Between(rms, 0, 1) || !expect.Between(worst, 0, 3) {
			t.Errorf("%s: times are %.2f ms RMS off, and one interval %.2f ms", c.name, rms, worst)
		}
	}
}

func TestVentricularBeatsAreKnownByShape(t *testing.T) {
	for name, beats := range map[string][]wavetest.Beat{
		"bigeminy":     every(2, wavetest.Ventricular),
		"atrial beats": every(5, wavetest.Normal),
		"on time": wavetest.Rhythm(length, func(i int) ([]wavetest.Bump, float64) {
			if i%9 == 4 {
				return wavetest.Ventricular, 0.8
			}
			return wavetest.Normal, 0.8
		}),
	} {
		r := read(t, ECG, wavetest.Sample(beats, length, 250, 0.02), 250)
		if len(r.Events) != len(beats) {
			t.Fatalf("%s: %d of %d beats", name, len(r.Events), len(beats))
		}
		for i, e := range r.Events {
			if want := len(beats[i].Shape) == len(wavetest.Ventricular); e.Ventricular != want {
				t.Errorf("%s: the beat at %.1f s is ventricular: %t", name, e.T, e.Ventricular)
			}
		}
	}
}

func TestSpoiltStretchesBecomeGaps(t *testing.T) {
	const rate = 250
	random := rand.New(rand.NewPCG(1, 1))
	beats := wavetest.Steady(length, 0.8, wavetest.Normal)
	for _, c := range []struct {
		reason   Reason
		from, to float64
		value    func() float64
	}{
		{Absent, 60, 75, math.NaN},
		{Flat, 20, 21, func() float64 { return 0.2 }},
		{Flat, 0, 130, func() float64 { return 0 }},
		{Saturated, 100, 104, func() float64 { return 5 }},
		{Noisy, 60, 100, random.NormFloat64},
		{Noisy, 30, 33, random.NormFloat64},
		{Noisy, 120, 160, func() float64 { return random.NormFloat64() / 100 }},
	} {
		x := wavetest.Sample(beats, length, rate, 0.01)
		for i := int(c.from * rate); i < int(c.to*rate); i++ {
			x[i] = c.value()
		}
		r := read(t, ECG, x, rate)
		truth := slices.DeleteFunc(wavetest.Times(beats), func(t float64) bool { return t > c.from && t < c.to })
		found := len(wavetest.Match(truth, times(r)))
		if lost := r.Lost(c.reason); found < len(r.Events) || found < len(truth)-4 || !expect.Within(lost, c.to-c.from, 3) || lost == 0 {
			t.Errorf("%s from %g to %g s: %d true beats of %d among %d; gaps %v", c.reason, c.from, c.to, found, len(truth), len(r.Events), r.Gaps)
		}
	}
}

func TestPressuresAndPulses(t *testing.T) {
	const rate = 125
	beats := wavetest.Steady(length, 0.9, wavetest.Arterial)
	x := wavetest.Sample(beats, length, rate, 0.1)
	inverted := make([]float64, len(x))
	for i := range x {
		x[i] += 75
		inverted[i] = -x[i]
	}
	r := read(t, Pressure, x, rate)
	if n := len(read(t, Pulse, inverted, rate).Events); len(r.Events) != len(beats) || n != len(beats) {
		t.Fatalf("%d pulses of pressure and %d of light, for %d", len(r.Events), n, len(beats))
	}
	for i, e := range r.Events[:len(beats)-1] {
		cycle := x[int(beats[i].T*rate):int(beats[i+1].T*rate)]
		if !expect.Within(e.Systolic, slices.Max(cycle), 0.5) || !expect.Within(e.Diastolic, 75, 0.5) || !expect.Within(e.Mean, stat.Mean(cycle, nil), 0.5) {
			t.Errorf("pulse %d: %+v, but its highest value is %.1f", i, e, slices.Max(cycle))
		}
	}
}

func TestBreaths(t *testing.T) {
	const rate, seconds = 50, 900
	random := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct{ period, pause, ripple float64 }{{4, 0, 0.03}, {1.25, 0, 0}, {15, 0, 0.05}, {10, 0.3, 0}} {
		x := make([]float64, rate*seconds)
		for i := range x {
			at := float64(i) / rate
			phase := min(math.Mod(at/c.period+0.5, 1)/(1-c.pause), 1)
			x[i] = -math.Cos(2*math.Pi*phase) + c.ripple*math.Sin(7.5*at) + at/200 + random.NormFloat64()/100
		}
		r := read(t, Breathing, x, rate)
		if want := seconds / c.period; !expect.Within(float64(len(r.Events)), want, 1) {
			t.Errorf("%+v: %d breaths, want %g", c, len(r.Events), want)
		}
		for at := 20.0; at < seconds-20; at++ {
			if off := math.Remainder(r.Phase(at)-at/c.period-0.5, 1); !(math.Abs(off) < 0.05) {
				t.Fatalf("%+v: the phase at %g s is off by %.2f", c, at, off)
			}
		}
	}
	if r := read(t, Breathing, noises(rate)["white"], rate); len(r.Events) > 0 {
		t.Errorf("%d breaths in white noise", len(r.Events))
	}
}

func contentOf(x []float64, rate float64) Content {
	s := NewSurvey(rate)
	s.Add(x)
	return s.Content()
}

func TestIsECG(t *testing.T) {
	for want, shape := range map[bool][]wavetest.Bump{true: wavetest.Normal, false: wavetest.Arterial} {
		if contentOf(wavetest.Sample(wavetest.Steady(30, 0.8, shape), 30, 200, 0.01), 200).LooksLikeECG() != want {
			t.Errorf("an ECG: %t", !want)
		}
	}
}

// However a signal is cut, scaled and spoilt, events and gaps are in order and apart.
func TestAnySignalGivesAnOrderlyResult(t *testing.T) {
	ecg := wavetest.Sample(wavetest.Steady(100, 0.7, wavetest.Normal), 100, 100, 0.02)
	rapid.Check(t, func(t *rapid.T) {
		kind := Kind(rapid.IntRange(0, 3).Draw(t, "kind"))
		x := slices.Clone(ecg[:len(ecg)-rapid.IntRange(0, len(ecg)).Draw(t, "cut")])
		for range rapid.IntRange(0, 3).Draw(t, "spoilt") {
			from := rapid.IntRange(0, len(x)).Draw(t, "from")
			value := rapid.SampledFrom([]float64{0, 9, 1e99, -1e300, math.NaN(), math.Inf(1)}).Draw(t, "value")
			for i := range x[from:min(from+rapid.IntRange(1, 3000).Draw(t, "n"), len(x))] {
				x[from+i] = value
			}
		}
		whole, _ := NewDetector(kind, 100, 0)
		pieces, _ := NewDetector(kind, 100, 0)
		whole.Add(0, x)
		n := rapid.IntRange(1, 5000).Draw(t, "piece")
		for from := 0; from < len(x); from += n {
			pieces.Add(float64(from)/100, x[from:min(from+n, len(x))])
		}
		r, again := whole.Finish(), pieces.Finish()
		if !slices.Equal(times(r), times(again)) || !slices.Equal(r.Gaps, again.Gaps) {
			t.Fatal("the size of the pieces matters")
		}
		for i, e := range r.Events {
			if i > 0 && !(e.T > r.Events[i-1].T) || len(Between(r.Gaps, e.T, e.T)) > 0 {
				t.Fatalf("event %d at %g s is out of order, or in one of %v", i, e.T, r.Gaps)
			}
		}
		for i, g := range r.Gaps {
			if !(g.To > g.From) || i > 0 && g.From < r.Gaps[i-1].To {
				t.Fatalf("gaps %v", r.Gaps)
			}
		}
	})
}

func BenchmarkHalfHour(b *testing.B) {
	x := wavetest.Sample(wavetest.Steady(1800, 0.8, wavetest.Normal), 1800, 360, 0.03)
	for b.Loop() {
		read(b, ECG, x, 360)
	}
}
