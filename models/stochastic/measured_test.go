package stochastic

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/breathphase"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/stochastic/internal/periodogram"
)

// sweep is the phase of a breath whose rate swings between 6 and 24 a minute.
func sweep(t float64) float64 { return 0.25*t + 0.15*20*math.Sin(t/20) }

// recordDriven simulates 300 s under the sweep.
func recordDriven(t *testing.T, v models.Values, seed uint64) models.Observation {
	t.Helper()
	times := floats.Span(make([]float64, 1000), 0, 400)
	phases := make([]float64, 1000)
	for i, at := range times {
		phases[i] = sweep(at)
	}
	drive := models.Signals{T: times, Columns: []models.Signal{{Name: models.BreathPhase, Values: phases}}}
	out, err := New().Simulate(t.Context(), models.Run{Values: v, Drive: drive, Duration: 340, Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	beats := out.Beats.Window(40, 340)
	inputs := models.Inputs{T0: stat.Mean(beats.RR, nil) / 1000}
	return models.Observation{Beats: beats, Inputs: inputs, Length: 300, Start: New().Derive(inputs), Seed: seed}
}

func follow(t *testing.T, v models.Values, beats hrv.Series) []float64 {
	t.Helper()
	predicted, err := New().Follow(v, models.Breathing{}, beats)
	if err != nil || len(predicted) != beats.Len() {
		t.Fatalf("%d intervals for %d: %v", len(predicted), beats.Len(), err)
	}
	return predicted
}

func TestWithoutTheLoopAPredictionIsTheBreathsDepthAndPhase(t *testing.T) {
	v := valuesWith(t, "a0=0", "ka=0", "tauV=0", "loose=0", "gate=10", "shift=0.5")
	beats := hrv.FromIntervals(slices.Repeat([]float64{800}, 250))
	for _, end := range beats.End {
		beats.Breath = append(beats.Breath, end/10)
	}
	for i, got := range follow(t, v, beats) {
		const depth = 0.3 + 0.7*10/5
		want := 800 - 10*depth*math.Sqrt2*math.Sin(2*math.Pi*(0.8*float64(i)+0.5)/10)
		if !(math.Abs(got-want) < 1e-6) {
			t.Fatalf("interval %d is %.4f ms, not %.4f", i, got, want)
		}
	}
}

func TestARunWithoutNoiseIsItsOwnPrediction(t *testing.T) {
	v := valuesWith(t, slices.Concat(silent, []string{"gate=25", "A=2", "phase=0.5", "loose=0", "shift=0.2"})...)
	beats := recordDriven(t, v, 1).Beats
	if share := breathphase.ShareExplained(beats.RR, follow(t, v, beats)); !(share > 0.998) {
		t.Errorf("the prediction explains %.4f of the run", share)
	}
}

func TestTheLikelihoodTakesOutWhatAPredictionGives(t *testing.T) {
	for _, set := range [][]string{nil, {"shift=0.3", "loose=0.4"}, {"A=3", "phase=1", "a0=12", "shift=-0.2"}} {
		v := valuesWith(t, set...)
		obs := recordDriven(t, v, 1)
		s := recordingOf(t, obs, false).spectrum(v)
		predicted := follow(t, v, obs.Beats)
		exact := periodogram.Of(predicted, nil, predicted, 0).Driven
		var miss, size float64
		for k := 1; k < s.n; k++ {
			_, response := s.driven(k)
			miss += math.Pow(real(response*s.powers.Driven[k].Drive)-exact[k].Coefficient, 2)
			size += exact[k].Coefficient * exact[k].Coefficient
		}
		if !(miss < 0.03*size) {
			t.Errorf("%v: they differ by %.3f of the prediction's variance", set, miss/size)
		}
	}
}

func TestAMeasuredBreathsTimingIsFoundThroughGaps(t *testing.T) {
	for _, pressure := range []bool{false, true} {
		v := valuesWith(t, "shift=0.3", "A=2", "phase=2")
		obs := recordDriven(t, v, 2)
		obs.Beats.Flags = make([]hrv.Flag, obs.Beats.Len())
		for i := 10; i < obs.Beats.Len(); i += 17 {
			obs.Beats.Flags[i], obs.Beats.RR[i] = hrv.Ectopic, 300
		}
		for i := 100; i < 120; i++ {
			obs.Beats.Breath[i] = math.NaN()
		}
		e := recordingOf(t, obs, pressure)
		truth := e.score(v).Cost
		if quick := e.costOnly(v).Cost; !(math.Abs(quick/truth-1) < 1e-9) {
			t.Errorf("the cost is %g with residuals and %g without", truth, quick)
		}
		for _, shift := range []float64{0.1, 0.5} {
			v[pShift] = shift
			if cost := e.score(v).Cost; !(cost > truth+2) {
				t.Errorf("with pressure %v, a shift of %g s costs %.1f, and the true one %.1f",
					pressure, shift, cost, truth)
			}
		}
	}
}

func TestABreathThatExplainsNothingIsLeftOut(t *testing.T) {
	obs := recordDriven(t, spec().Defaults(), 1)
	obs.Beats.Systolic = nil
	if o := objective(t, obs); !slices.Contains(o.Free, "shift") || !slices.Contains(o.Free, "ka") {
		t.Errorf("with the person's own breath, the fit frees %v", o.Free)
	}
	for i, end := range obs.Beats.End {
		obs.Beats.Breath[i] = sweep(end+63) + 0.3*math.Sin(end/3)
	}
	stranger := objective(t, obs)
	obs.Beats.Breath = nil
	without := objective(t, obs)
	at := []models.Values{obs.Start}
	a := stranger.Evaluate(t.Context(), at)[0].Cost
	b := without.Evaluate(t.Context(), at)[0].Cost
	if a != b || !slices.Equal(stranger.Free, without.Free) {
		t.Errorf("a stranger's breath gives a cost of %g for %v, and none %g for %v", a, stranger.Free, b, without.Free)
	}
	if slices.Contains(without.Free, "ka") || slices.Contains(without.Free, "A") {
		t.Errorf("from the intervals alone, the fit frees %v", without.Free)
	}
}

func TestFollowNeedsABreathAndAStableLoop(t *testing.T) {
	beats := recordDriven(t, spec().Defaults(), 1).Beats
	if _, err := New().Follow(valuesWith(t, "kb=400"), models.Breathing{}, beats); err == nil {
		t.Error("an unstable loop gave a prediction")
	}
	_, err := New().Follow(spec().Defaults(), models.Breathing{}, hrv.FromIntervals(beats.RR))
	if err == nil {
		t.Error("beats without a breath gave a prediction")
	}
}
