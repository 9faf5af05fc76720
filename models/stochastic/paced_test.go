package stochastic

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

var slowBreath = models.Breathing{Inhale: 5, Hold: 2, Exhale: 6, Pause: 2}

// starts returns the time at which each interval starts.
func starts(beats hrv.Series) []float64 {
	return append([]float64{beats.Start()}, beats.End[:beats.Len()-1]...)
}

func TestPressureFallsWithThePatternsVolume(t *testing.T) {
	v := valuesWith(t, slices.Concat(silent, []string{"a0=0", "ka=0", "kb=0", "A=3", "loose=0"})...)
	beats := record(t, v, slowBreath, 600, 1).Beats
	var lung, pulse []float64
	for i, start := range starts(beats) {
		lung, pulse = append(lung, slowBreath.At(start)), append(pulse, beats.Systolic[i]-beats.Diastolic[i])
	}
	if r, sd := stat.Correlation(lung, pulse, nil), stat.StdDev(pulse, nil); r > -0.999 || math.Abs(sd-3) > 0.05 {
		t.Errorf("pulse pressure correlates %.4f with lung volume, and has an SD of %.2f mmHg", r, sd)
	}
}

func TestTheIntervalFallsWithFilteredInspiratoryFlow(t *testing.T) {
	v := valuesWith(t, slices.Concat(silent, []string{"a0=0", "ka=0", "gate=30", "loose=0", "inhale=0.8", "tauV=2"})...)
	beats := record(t, v, slowBreath, 600, 1).Beats
	const step, inhalation = 0.001, 4
	var withdrawn []float64
	x, now := 0.0, 0.0
	for _, start := range starts(beats) {
		for ; now < start; now += step {
			flow := 0.0
			if u := math.Mod(now, slowBreath.Period()); u < inhalation {
				flow = math.Sin(math.Pi * u / inhalation)
			}
			x += step * (flow - x) / 2
		}
		withdrawn = append(withdrawn, x)
	}
	if r, sd := stat.Correlation(withdrawn, beats.RR, nil), stat.StdDev(beats.RR, nil); r > -0.999 || math.Abs(sd-30) > 1 {
		t.Errorf("the interval correlates %.4f with the filtered flow, and has an SD of %.1f ms", r, sd)
	}
}

func TestALargeSwingLeavesTheMeanIntervalAtT0(t *testing.T) {
	for _, set := range [][]string{{"gate=120"}, {"gate=90", "A=4", "a0=12", "inhale=0.6", "loose=0.3"}} {
		for _, paced := range []models.Breathing{slowBreath, {Inhale: 4, Exhale: 6}, {Inhale: 2, Exhale: 2}} {
			beats := record(t, valuesWith(t, append(set, "slow=0", "S0=200", "swell=0")...), paced, 50_000, 1).Beats
			if mean, sd := stat.MeanStdDev(beats.RR, nil); math.Abs(mean-800) > 2 || sd < 70 {
				t.Errorf("%v, %s: the intervals are %.1f ms, with an SD of %.0f", set, paced, mean, sd)
			}
		}
	}
}

func TestTheClosedFormMeanBreathIsThatOfTheRuns(t *testing.T) {
	for _, set := range []string{"loose=0", "loose=0.1", "loose=0.4", "overtones=2", "phase=1"} {
		v := valuesWith(t, "gate=25", "A=2", "slow=5", "slowP=1", "sP=0.5", "wR=0.1", "inhale=0.8", set)
		obs := record(t, v, slowBreath, 6000, 1)
		s := evidenceOf(t, obs, true).spectrum(v)
		var miss, size [2]float64
		expected := s.harmonics(s.breath.response(&s.loop))
		for h, x := range expected {
			// The recording's rate is an estimate, so its phase at time zero is a little out.
			shift := cmplx.Rect(1, float64(h+1)*cmplx.Phase(s.mean.interval[0]/expected[0].interval))
			miss[0], size[0] = miss[0]+abs2(x.interval*shift-s.mean.interval[h]), size[0]+abs2(x.interval)
			miss[1], size[1] = miss[1]+abs2(x.pressure*shift-s.mean.pressure[h]), size[1]+abs2(x.pressure)
		}
		if interval, pressure := math.Sqrt(miss[0]/size[0]), math.Sqrt(miss[1]/size[1]); !(interval < 0.07 && pressure < 0.08) {
			t.Errorf("%s: the interval's wave is off by %.3f and pressure's by %.3f", set, interval, pressure)
		}
	}
}

func TestTheLikelihoodTellsABreathFromItsMirrorImage(t *testing.T) {
	v := valuesWith(t, "gate=60", "tauV=3", "inhale=0.6", "loose=0.03")
	obs := record(t, v, slowBreath, 300, 1)
	forwards := evidenceOf(t, obs, false).score(v).Cost
	slices.Reverse(obs.Beats.RR)
	obs.Beats = hrv.FromIntervals(obs.Beats.RR)
	if backwards := evidenceOf(t, obs, false).score(v).Cost; backwards < forwards+20 {
		t.Errorf("the recording costs %.1f, and %.1f backwards, which has the same spectrum", forwards, backwards)
	}
}

func TestTheSamplersCostIsTheSearchs(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		paced := rapid.SampledFrom([]models.Breathing{{}, slowBreath, {Inhale: 2, Exhale: 2}, {Inhale: 0.8, Exhale: 0.8}}).Draw(t, "breathing")
		e, v := evidenceOf(t, record(t, spec().Defaults(), paced, 90, 1), rapid.Bool().Draw(t, "pressure")), spec().Defaults()
		for _, p := range rapid.SliceOfN(rapid.IntRange(pS0, paramCount-1), 0, 6).Draw(t, "changed") {
			lo, hi := params[p].FitBounds()
			v[p] = rapid.SampledFrom([]float64{params[p].Min, lo, hi, (lo + hi) / 2}).Draw(t, params[p].Name)
		}
		if full, quick := e.score(v).Cost, e.scoreInto(tally{}, v).Cost; full != quick && !(math.Abs(quick/full-1) < 1e-9) {
			t.Fatalf("the cost is %g with residuals and %g without", full, quick)
		}
	})
}

func TestAPacedFitNeedsTwoBreaths(t *testing.T) {
	if _, err := New().Objective(record(t, spec().Defaults(), models.Breathing{Inhale: 20, Exhale: 20}, 60, 1)); err == nil {
		t.Error("a breath and a half were accepted")
	}
}
