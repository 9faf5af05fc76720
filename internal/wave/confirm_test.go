package wave

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave/wavetest"
)

func TestSecondWavesAreNoBeats(t *testing.T) {
	pulse := func(delay, height float64) []wavetest.Bump {
		return []wavetest.Bump{{At: 0.06, Height: 1, Width: 0.06}, {At: 0.06 + delay, Height: height, Width: 0.06}}
	}
	// An ectopic beat as early and as blunt as a T wave, which has a T wave of its own.
	earlyBigeminy := wavetest.Rhythm(length, func(i int) ([]wavetest.Bump, float64) {
		return [][]wavetest.Bump{wavetest.Normal, wavetest.Ventricular}[i%2], []float64{0.36, 1.1}[i%2]
	})
	for name, c := range map[string]struct {
		kind  Kind
		beats []wavetest.Beat
	}{
		"a T wave of three times the R": {ECG, wavetest.Steady(length, 0.9, with(wavetest.Normal, 4, wavetest.Bump{At: 0.28, Height: 3, Width: 0.035}))},
		"early bigeminy":                {ECG, earlyBigeminy},
		"a large dicrotic wave":         {Pulse, wavetest.Steady(length, 0.9, pulse(0.33, 0.8))},
		"one halfway":                   {Pulse, wavetest.Steady(length, 0.64, pulse(0.415, 0.7))},
		"a fast pulse with none":        {Pulse, wavetest.Steady(length, 0.4, pulse(0.3, 0))},
	} {
		r := read(t, c.kind, wavetest.Sample(c.beats, length, 250, 0.01), 250)
		if n := len(wavetest.Match(wavetest.Times(c.beats), times(r))); n != len(c.beats) || n != len(r.Events) {
			t.Errorf("%s: %d of %d beats among %d", name, n, len(c.beats), len(r.Events))
		}
	}
}

func TestAScannersSpikesAreSubtracted(t *testing.T) {
	beats := wavetest.Steady(length, 0.85, wavetest.Normal)
	var spikes []wavetest.Beat
	for at := 0.2; at < length; at += 0.593 {
		spikes = append(spikes, wavetest.Beat{T: at, Shape: []wavetest.Bump{{At: -0.008, Height: 3, Width: 0.007}, {At: 0.008, Height: -3, Width: 0.007}}})
	}
	x := wavetest.Sample(beats, length, 250, 0.01)
	floats.Add(x, wavetest.Sample(spikes, length, 250, 0))
	r := read(t, ECG, x, 250)
	if len(r.Events) != len(beats) || 2*r.Doubted(Uncovered) < len(beats) || !floats.EqualFunc(times(r), wavetest.Times(beats), func(a, b float64) bool { return math.Abs(a-b) < 0.003 }) {
		t.Errorf("%d beats for %d, of which %d are marked; gaps %v", len(r.Events), len(beats), r.Doubted(Uncovered), r.Gaps)
	}
}

// In complete heart block the P waves drift through the paced beats, and must not be taken for the heart.
func TestAPacedHeartIsNotSubtracted(t *testing.T) {
	var paced []wavetest.Beat
	for at := 0.5; at < length-1; at += 0.857 {
		paced = append(paced, wavetest.Beat{T: at, Shape: wavetest.Normal[1:]})
	}
	x := wavetest.Sample(paced, length, 250, 0.01)
	floats.Add(x, wavetest.Sample(wavetest.Steady(length, 0.7, []wavetest.Bump{{Height: 0.15, Width: 0.014}}), length, 250, 0))
	r := read(t, ECG, x, 250)
	if n := len(wavetest.Match(wavetest.Times(paced), times(r))); n != len(paced) || len(r.Events) != n || r.Doubted(Uncovered) > 0 || 2*r.Doubted(KeepsTime) < n {
		t.Errorf("%d of %d beats among %d, of which %d keep time", n, len(paced), len(r.Events), r.Doubted(KeepsTime))
	}
}

// A heart that hardly varies keeps to a grid for many beats, and is no scanner.
func TestASteadyHeartIsNotSubtracted(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 1))
		var beats []wavetest.Beat
		interval, depth := 0.3+0.03*float64(seed), 0.002+0.01*random.Float64()
		for at := 0.5; at < 79; at += interval * (1 + depth*math.Sin(1.5*at) + depth/3*random.NormFloat64()) {
			beats = append(beats, wavetest.Beat{T: at, Shape: wavetest.Normal[1 : 4+seed%2]}) // half have no T wave
		}
		if r := read(t, ECG, wavetest.Sample(beats, 80, 250, 0.02), 250); len(r.Events) != len(beats) || r.Doubted(Uncovered) > 0 {
			t.Errorf("at %.2f s: %d beats for %d, and %d under spikes", interval, len(r.Events), len(beats), r.Doubted(Uncovered))
		}
	}
}

func TestAFastHeartIsSlowedDown(t *testing.T) {
	const rate, speed, seconds = 1000.0, 8.0, 20.0 // a mouse's 100 ms
	beats := wavetest.Steady(seconds*speed, 0.8, wavetest.Normal)
	x := wavetest.Sample(beats, seconds*speed, rate/speed, 0.02)
	c := contentOf(x, rate)
	if !(math.Abs(c.FastPeriod-0.1) < 0.003) || !c.LooksLikeECG() {
		t.Fatalf("a period of %g s and a sharpness of %g", c.FastPeriod, c.Sharpness)
	}
	want := wavetest.Times(beats)
	floats.Scale(1/speed, want)
	if got := times(c.Trial(ECG)); !floats.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 0.002 }) {
		t.Errorf("%d beats for %d", len(got), len(want))
	}
	for _, s := range strains() {
		if period := contentOf(wavetest.Sample(s.beats, 60, 250, 0.01), 250).FastPeriod; period > 0 && period < 0.25 {
			t.Errorf("%s is taken for a heart of %g s", s.name, period)
		}
	}
}

func TestACuffsCalibrationIsAGap(t *testing.T) {
	const rate = 200
	// The pulses of a finger cuff ride on a pressure that runs down between them.
	beats := wavetest.Rhythm(length, func(i int) ([]wavetest.Bump, float64) {
		return wavetest.Arterial, []float64{0.85, 2}[i%150/149] // with one pause
	})
	for name, plateau := range map[string]func(since, pulse float64) float64{
		"a small pulse on one step": func(_, pulse float64) float64 { return 91 + pulse/4 },
		"three steps":               func(since, pulse float64) float64 { return 85 + 12*math.Floor(since/0.85) + pulse/100 },
	} {
		x := wavetest.Sample(beats, length, rate, 0.1)
		from, to := beats[60].T+0.2, beats[63].T+0.2
		for i, pulse := range x {
			x[i] = 75 + pulse
			if at := float64(i) / rate; at > from && at < to {
				x[i] = plateau(at-from, pulse)
			}
		}
		r := read(t, Pressure, x, rate)
		for _, e := range r.Events {
			if !(math.Abs(e.Systolic-116) < 3 && math.Abs(e.Diastolic-75) < 3) {
				t.Errorf("%s: a pulse of %.0f/%.0f at %.1f s", name, e.Systolic, e.Diastolic, e.T)
			}
		}
		if lost := r.Lost(Calibration); !expect.Between(lost, 2, 4) || len(r.Events) < len(beats)-5 {
			t.Errorf("%s: %d of %d pulses; gaps %v", name, len(r.Events), len(beats), r.Gaps)
		}
	}
}

func TestShallowBreathsAreAGapAndAHeldBreathIsNot(t *testing.T) {
	const rate, period = 25, 4
	random := rand.New(rand.NewPCG(1, 1))
	for depth, want := range map[float64]float64{0.15: 3 * period, 0: 0} {
		x := make([]float64, 300*rate)
		for i := range x {
			at := float64(i) / rate
			x[i] = 1 - math.Cos(2*math.Pi*at/period)
			if at > 100 && at < 100+2*period {
				x[i] *= depth
			}
			x[i] += 0.03*math.Sin(7*at) + random.NormFloat64()/100
		}
		if r := read(t, Breathing, x, rate); !(math.Abs(r.Lost(Shallow)-want) < 1) {
			t.Errorf("at a depth of %g the gaps are %v", depth, r.Gaps)
		}
	}
}
