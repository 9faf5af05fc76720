package stochastic

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

var slowBreath = models.Breathing{Inhale: 5, Hold: 2, Exhale: 6, Pause: 2}

func TestPressureFallsWithThePatternsVolume(t *testing.T) {
	v := valuesWith(t, slices.Concat(silent, []string{"a0=0", "ka=0", "kb=0", "A=1.25", "loose=0", "overtones=1"})...)
	beats := record(t, v, slowBreath, 600, 1).Beats
	var lung, pulse []float64
	for i, start := range startsOf(beats) {
		lung, pulse = append(lung, slowBreath.At(start)), append(pulse, beats.Systolic[i]-beats.Diastolic[i])
	}
	// A breath of 15 s is 2.4 times as deep as one of 5 s.
	r := stat.Correlation(lung, pulse, nil)
	sd := stat.StdDev(pulse, nil)
	if !(r < -0.999 && math.Abs(sd-3) < 0.05) {
		t.Errorf("pulse pressure correlates %.4f with lung volume, and has an SD of %.2f mmHg", r, sd)
	}
}

func TestTheIntervalFallsWithFilteredInspiratoryFlow(t *testing.T) {
	v := valuesWith(t, slices.Concat(silent, []string{
		"a0=0", "ka=0", "gate=10", "loose=0", "inhale=0.8", "tauV=2", "overtones=1",
	})...)
	beats := record(t, v, slowBreath, 600, 1).Beats
	const inhalation, depth = 4, 2.4
	// The amplitude of the half sine's first harmonic.
	share := inhalation / slowBreath.Period()
	first := 4 * share / math.Pi * math.Cos(math.Pi*share) / (1 - 4*share*share)
	var withdrawn []float64
	x := 0.0
	c := math.Exp(-0.8 / 2)
	for _, start := range startsOf(beats) {
		flow := 0.0
		if u := math.Mod(start, slowBreath.Period()); u < inhalation {
			flow = math.Sin(math.Pi*u/inhalation) * math.Sqrt2 / first
		}
		x = c*x + (1-c)*depth*flow
		withdrawn = append(withdrawn, x)
	}
	const settled = 20 // beats
	_, slope := stat.LinearRegression(withdrawn[settled:], beats.RR[settled:], nil, false)
	r := stat.Correlation(withdrawn[settled:], beats.RR[settled:], nil)
	if !(r < -0.999 && math.Abs(slope+10) < 0.1) {
		t.Errorf("the interval correlates %.4f with the filtered flow, and has a slope of %.2f ms", r, slope)
	}
}

// The figures are those of an independent sketch of the same equations.
func TestTheSwingAtEachRate(t *testing.T) {
	standard := rsa12(spec().Defaults())
	if !(math.Abs(standard-23.50) < 0.005) {
		t.Errorf("rsa12 is %.3f ms", standard)
	}
	v := valuesWith(t, slices.Concat(silent, []string{"gate=25", "loose=0"})...)
	for perMinute, want := range map[float64]float64{4: 2.08, 6: 2.46, 8: 1.78, 20: 0.56} {
		paced := models.SineBreathing(perMinute / 60)
		closed := rsa(v, paced) / standard
		run := stat.StdDev(record(t, v, paced, 3000, 1).Beats.RR, nil) / standard
		if !(math.Abs(closed-want) < 0.005 && math.Abs(run/want-1) < 0.04) {
			t.Errorf("at %g a minute the swing is %.3f times rsa12, and %.3f in a run, not %g",
				perMinute, closed, run, want)
		}
	}
}

func TestALargeSwingLeavesTheMeanIntervalAtT0(t *testing.T) {
	for _, set := range [][]string{{"ka=5"}, {"A=2", "a0=12", "inhale=0.6", "loose=0.3"}} {
		for _, paced := range []models.Breathing{slowBreath, {Inhale: 4, Exhale: 6}, {Inhale: 2, Exhale: 2}} {
			v := valuesWith(t, append(set, "slow=0", "S0=200", "swell=0", "burst=0")...)
			for range 5 {
				v[pGate] *= 80 / rsa(v, paced)
			}
			beats := record(t, v, paced, 50_000, 1).Beats
			if mean, sd := stat.MeanStdDev(beats.RR, nil); !expect.Within(mean, 800, 2) || !(sd >= 65) {
				t.Errorf("%v, %s: the intervals are %.1f ms, with an SD of %.0f", set, paced, mean, sd)
			}
		}
	}
}

func TestTheClosedFormMeanBreathIsThatOfTheRuns(t *testing.T) {
	for _, set := range []string{"loose=0", "loose=0.1", "loose=0.4", "overtones=1", "phase=1"} {
		v := valuesWith(t, "gate=8", "A=1", "slow=5", "slowP=1", "sP=0.5", "wR=0.1", "inhale=0.8", set)
		obs := record(t, v, slowBreath, 6000, 1)
		s := recordingOf(t, obs, true).spectrum(v)
		var miss, size [2]float64
		var w workspace
		pressures, intervals := s.breath.response(&s.loop)
		expected := s.harmonics(&pressures, &intervals, s.harmonicTransfers(&w), &w)
		for h, x := range expected {
			// The recording's rate is an estimate, so its phase at time zero is a little out.
			shift := cmplx.Rect(1, float64(h+1)*cmplx.Phase(s.mean.interval[0]/expected[0].interval))
			miss[0], size[0] = miss[0]+numeric.SquaredAbs(x.interval*shift-s.mean.interval[h]), size[0]+numeric.SquaredAbs(x.interval)
			miss[1], size[1] = miss[1]+numeric.SquaredAbs(x.pressure*shift-s.mean.pressure[h]), size[1]+numeric.SquaredAbs(x.pressure)
		}
		interval := math.Sqrt(miss[0] / size[0])
		pressure := math.Sqrt(miss[1] / size[1])
		if !(interval < 0.07 && pressure < 0.08) {
			t.Errorf("%s: the interval's wave is off by %.3f and pressure's by %.3f", set, interval, pressure)
		}
	}
}

func TestTheLikelihoodTellsABreathFromItsMirrorImage(t *testing.T) {
	v := valuesWith(t, "gate=60", "tauV=3", "inhale=0.6", "loose=0.03")
	obs := record(t, v, slowBreath, 300, 1)
	forwards := recordingOf(t, obs, false).score(v).Cost
	slices.Reverse(obs.Beats.RR)
	obs.Beats = hrv.FromIntervals(obs.Beats.RR)
	if backwards := recordingOf(t, obs, false).score(v).Cost; !(backwards >= forwards+20) {
		t.Errorf("the recording costs %.1f, and %.1f backwards, which has the same spectrum", forwards, backwards)
	}
}

func TestTheSamplersCostIsTheSearchs(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		paced := rapid.SampledFrom([]models.Breathing{
			{},
			slowBreath,
			{Inhale: 2, Exhale: 2},
			{Inhale: 0.8, Exhale: 0.8},
		}).Draw(t, "breathing")
		e := recordingOf(t, record(t, spec().Defaults(), paced, 90, 1), rapid.Bool().Draw(t, "pressure"))
		v := spec().Defaults()
		for _, p := range rapid.SliceOfN(rapid.IntRange(pS0, paramCount-1), 0, 6).Draw(t, "changed") {
			lo, hi := params[p].FitBounds()
			v[p] = rapid.SampledFrom([]float64{params[p].Min, lo, hi, (lo + hi) / 2}).Draw(t, params[p].Name)
		}
		full := e.score(v).Cost
		quick := e.costOnly(v).Cost
		if full != quick && !(math.Abs(quick/full-1) < 1e-9) {
			t.Fatalf("the cost is %g with residuals and %g without", full, quick)
		}
	})
}

func TestAPacedFitNeedsTwoBreaths(t *testing.T) {
	_, err := New().Objective(record(t, spec().Defaults(), models.Breathing{Inhale: 20, Exhale: 20}, 60, 1))
	if err == nil {
		t.Error("a breath and a half were accepted")
	}
}
