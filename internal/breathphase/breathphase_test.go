package breathphase_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/internal/breathphase"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// sampled returns f at each second from 1 to 300.
func sampled(f func(t float64) float64) (values []float64) {
	for t := 1.0; t <= 300; t++ {
		values = append(values, f(t))
	}
	return values
}

var seconds = sampled(func(t float64) float64 { return t })

func TestThePeriodIsTheTimeOfTheBreathAroundAPhase(t *testing.T) {
	rising := func(t float64) float64 { return 0.1*t + t*t/2000 }
	timeOf := func(phase float64) float64 { return math.Sqrt(100*100+2000*phase) - 100 }
	wrapped := sampled(func(t float64) float64 { return math.Mod(rising(t), 1) })
	for _, phases := range [][]float64{sampled(rising), wrapped} {
		track := breathphase.NewTrack(seconds, phases)
		for _, at := range []float64{10.5, 100, 250.25} {
			phase, period := track.At(at)
			want := timeOf(rising(at)+0.5) - timeOf(rising(at)-0.5)
			if !(math.Abs(phase-rising(at)) < 1e-3 && math.Abs(period-want) < 0.01) {
				t.Errorf("at %g s the phase is %.3f and the period %.3f s, not %.3f and %.3f", at, phase, period, rising(at), want)
			}
		}
	}
}

func TestAGapHasNoPhaseAndTheEndsGoOn(t *testing.T) {
	phases := sampled(func(t float64) float64 { return t / 4 })
	phases[99] = math.NaN()
	track := breathphase.NewTrack(seconds, phases)
	if phase, _ := track.At(99.5); !math.IsNaN(phase) {
		t.Errorf("beside the gap the phase is %g", phase)
	}
	for _, at := range []float64{-20, 98.5, 101, 310} {
		if phase, period := track.At(at); !(math.Abs(phase-at/4) < 1e-9 && math.Abs(period-4) < 1e-9) {
			t.Errorf("at %g s the phase is %g and the period %g", at, phase, period)
		}
	}
}

func TestShareExplainedLeavesSlowWavesOut(t *testing.T) {
	// These are cosine components 12 (0.02 Hz), 60 and 150 of 300 intervals of a second.
	wave := func(slow, middle, fast float64) []float64 {
		return sampled(func(t float64) float64 {
			angle := math.Pi * (t - 0.5) / 300
			return 1000 + slow*math.Cos(12*angle) + middle*math.Cos(60*angle) + fast*math.Cos(150*angle)
		})
	}
	recorded := wave(100, 30, 40)
	for want, predicted := range map[float64][]float64{1: wave(0, 30, 40), 0.64: wave(0, 0, 40), 0: wave(100, 0, 0), -3: wave(0, -30, -40)} {
		if got := breathphase.ShareExplained(recorded, predicted); !(math.Abs(got-want) < 1e-9) {
			t.Errorf("the share is %g, not %g", got, want)
		}
	}
	if got := breathphase.ShareExplained(wave(0, 0, 0), recorded); !math.IsNaN(got) {
		t.Errorf("of constant intervals, %g is explained", got)
	}
}

func TestQualitySeesWhatIsWrongWithAChannel(t *testing.T) {
	own := func(t float64) float64 { return t/5 + 0.5*math.Sin(t/15) }
	random := rng.New(1)
	intervals := sampled(func(t float64) float64 { return 1000 + 30*math.Sin(2*math.Pi*own(t)) + 15*random.Normal() })
	for name, c := range map[string]struct {
		phase                 func(t float64) float64
		drives, loses, halves bool
	}{
		"sound":              {own, true, false, false},
		"a stranger's":       {func(t float64) float64 { return t/4 + math.Cos(t/11) }, false, false, false},
		"every other breath": {func(t float64) float64 { return own(t) / 2 }, false, false, true},
		"off for 80 s": {func(t float64) float64 {
			if t > 100 && t < 180 {
				return math.NaN()
			}
			return own(t)
		}, true, true, false},
		"one breath in eight": {func(t float64) float64 {
			eights, rest := math.Modf(own(t) / 8)
			return 7*eights + min(8*rest, 6) + max(8*rest-6, 0)/2
		}, true, true, false},
	} {
		q := breathphase.NewTrack(seconds, sampled(c.phase)).Quality(intervals)
		if q.Drives() != c.drives || q.LosesTime() != c.loses || q.HalvesRate() != c.halves {
			t.Errorf("%s: %+v", name, q)
		}
	}
}

func TestAnyPhasesGiveAQuality(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		phases := rapid.SliceOfN(rapid.SampledFrom([]float64{math.NaN(), 0, 0.3, 1, 2.5, -4}), 0, 60).Draw(t, "phases")
		times := slices.Clone(seconds[:len(phases)])
		if len(times) > 3 {
			times[3] = times[2]
		}
		track := breathphase.NewTrack(times, phases)
		q := track.Quality(sampled(func(t float64) float64 { return 800 + 20*math.Sin(t) })[:len(phases)])
		if _, period := track.At(rapid.Float64Range(-10, 70).Draw(t, "time")); period < 0 || q.Explained > 1 || !(q.Lost >= 0 && q.Lost <= 1+1e-9) {
			t.Fatalf("a period of %g, and %+v", period, q)
		}
	})
}
