package protocol

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/modeltest"
)

// scripted is a random model whose runs give the listed beats in turn. An empty series fails.
type scripted struct {
	runs []hrv.Series
	next *int
}

func (m scripted) Spec() models.Spec { return models.Spec{Replicates: len(m.runs)} }

func (m scripted) Simulate(context.Context, models.Run) (models.Output, error) {
	i := *m.next
	*m.next++
	if m.runs[i].Len() == 0 {
		return models.Output{}, &models.Failure{Status: models.Unstable, Reason: fmt.Sprint("run ", i+1)}
	}
	return models.Output{Beats: m.runs[i], Silent: i == 1}, nil
}

func armOf(t *testing.T, split Split, runs ...hrv.Series) fitted.Arm {
	t.Helper()
	simulation := Simulation{Model: scripted{runs, new(int)}, Obs: models.Observation{Length: 201}, Split: split}
	simulation.Measure.Only = append([]string{hrv.NIntervals, hrv.MedianNN}, thesisNames...)
	arms, err := simulation.Arms(t.Context(), Request{})
	cohorttest.Must(t, err)
	return arms[0]
}

func TestAnArmHasTheMediansAndTheFirstBeatsOfTheRunsThatSucceed(t *testing.T) {
	var fails hrv.Series
	swing := func(n int, ms float64) hrv.Series { return cohorttest.Alternating(n, 1000, ms) }
	arm := armOf(t, Split{}, fails, swing(60, 30), swing(70, 10), fails, swing(80, 12))
	cohorttest.Equal(t, "RMSSD, the count, the first interval and the failures",
		[]float64{arm.Measures.Values[hrv.RMSSD], arm.Measures.Values[hrv.NIntervals], arm.Beats.RR[0], float64(arm.FailedReplicates)},
		[]float64{24, 60, 1030, 2})
	cohorttest.Equal(t, "the first good run is silent", arm.Silent, true)

	cohorttest.Equal(t, "half fail", armOf(t, Split{}, swing(60, 30), fails, fails, swing(60, 30)),
		fitted.Arm{Status: models.Unstable, Reason: "2 of 4 replicates failed; the first: run 2", FailedReplicates: 2})
	cohorttest.Equal(t, "the only run fails", armOf(t, Split{}, fails), fitted.Arm{Status: models.Unstable, Reason: "run 1"})

	// The k-th run has a swing of k and a mean of 1000 + k. The median k is 21 over all 41, and 16 over the first 31.
	var many []hrv.Series
	for k := range 41 {
		many = append(many, cohorttest.Alternating(60, float64(1001+k), float64(1+k)))
	}
	arm = armOf(t, Split{}, many...)
	expect.Near(t, "a measure of the thesis, over all runs", arm.Measures.Values[hrv.RMSSD], 42, 1e-9)
	expect.Near(t, "any other, over the first 31", arm.Measures.Values[hrv.MedianNN], 1016, 1e-9)
}

// unmeasured is a sine without the column of its phase.
func unmeasured(amplitude, beatsInCycle float64) hrv.Series {
	return hrv.FromIntervals(cohorttest.Sine(200, amplitude, beatsInCycle).RR)
}

func TestAnArmsBreathIsSetAgainstTheRecordedOne(t *testing.T) {
	cut := Cut{Length: 201}
	cut.Breathing = models.Breathing{Inhale: 5, Exhale: 5}
	split := cut.Splits(unmeasured(40, 10))[0]
	recorded := split.Measure(hrv.Options{})
	expect.Near(t, "the recorded rate", recorded.Values[hrv.BreathRate], 0.1, 0.001)
	expect.Near(t, "the recorded swing", recorded.Values[hrv.BreathSwing], 80, 1)
	expect.Near(t, "the LF power without the breath", recorded.Values[hrv.LFResidual], 0, 0.02*recorded.Values[hrv.LF])

	// The mean of these has an amplitude of 30, and so misses a quarter of the recorded wave.
	arm := armOf(t, split, unmeasured(20, 10), unmeasured(40, 10))
	expect.Near(t, "the swing", arm.Measures.Values[hrv.BreathSwing], 60, 1)
	expect.Near(t, "the rate", arm.Measures.Values[hrv.BreathRate], 0.1, 0.001)
	expect.Near(t, "the breath error", arm.Measures.Values[hrv.BreathError], 0.25, 0.01)

	right, wrong, other := unmeasured(40, 10), unmeasured(40, 4), unmeasured(40, 3)
	for name, c := range map[string]struct {
		runs []hrv.Series
		hz   float64
	}{
		"one of three is wrong":     {[]hrv.Series{wrong, right, right}, 0},
		"one of two is wrong":       {[]hrv.Series{wrong, right}, 0},
		"two of three are wrong":    {[]hrv.Series{right, wrong, other}, 0.25},
		"only the first three vote": {[]hrv.Series{wrong, wrong, right, right, right}, 0.25},
	} {
		expect.Near(t, name, armOf(t, split, c.runs...).WrongRhythmHz, c.hz, 0.005)
	}
}

func TestUncoveredFeatures(t *testing.T) {
	beats := cohorttest.Alternating(10, 1000, 20)
	for _, c := range []struct {
		measure  string
		recorded float64
		runs     []float64
		want     []string
	}{
		{hrv.SampEn, 1.24, []float64{1}, nil},
		{hrv.SampEn, 1.26, []float64{1}, []string{"Sample entropy: 1.26 in the recording, 1.00 in the model."}},
		{hrv.DFAAlpha1, 0.81, []float64{1}, nil},
		{hrv.DFAAlpha1, 0.79, []float64{1}, []string{"DFA alpha1: 0.79 in the recording, 1.00 in the model."}},
		{hrv.VLF, 2.1, []float64{1}, []string{"Log of VLF power: 0.74 in the recording, 0.00 in the model."}},
		{hrv.LF, 2.1, []float64{1}, []string{"Log of LF power: 0.74 in the recording, 0.00 in the model."}},
		{hrv.HF, 2.1, []float64{1}, []string{"Log of HF power: 0.74 in the recording, 0.00 in the model."}},
		{hrv.HF, 1.9, []float64{1}, nil},
		{hrv.SampEn, 1.9, []float64{2, 1}, nil},
		{hrv.SampEn, 2.1, []float64{2, 1}, []string{"Sample entropy: 2.10 in the recording, 1.00 to 2.00 in 2 runs."}},
		{hrv.SampEn, 0.9, []float64{2, 3, 1}, []string{"Sample entropy: 0.90 in the recording, 1.00 to 3.00 in 3 runs."}},
	} {
		with := func(x float64) hrv.Measures { return hrv.Measures{Values: map[string]float64{c.measure: x}} }
		var measures []hrv.Measures
		for _, x := range c.runs {
			measures = append(measures, with(x))
		}
		runs := slices.Repeat([]hrv.Series{beats}, len(c.runs))
		cohorttest.Equal(t, c.measure, uncovered(beats, with(c.recorded), runs, measures), c.want)
	}

	gapped := cohorttest.WithFlag(hrv.FromIntervals([]float64{800, 810, 2000, 830, 870}), hrv.Ectopic, 2, 3)
	cohorttest.Equal(t, "the valid intervals", validIntervals(gapped), []float64{800, 810, 830, 870})
	cohorttest.Equal(t, "their differences", successiveDifferences(gapped), []float64{10, 40})
}

func TestGapsAreCountedAndBlankedWhole(t *testing.T) {
	beats := cohorttest.Alternating(20, 1000, 20)
	gapped := cohorttest.WithFlag(cohorttest.WithFlag(beats, hrv.Missing, 0, 2), hrv.Ectopic, 9, 12)
	cohorttest.Equal(t, "the gaps", gapLengths(gapped), []int{2, 3})

	starts := map[int]bool{}
	for seed := range uint64(200) {
		blanked := blank(beats, []int{3}, rng.New(seed))
		cohorttest.Equal(t, "the blanked gap", gapLengths(blanked), []int{3})
		starts[slices.IndexFunc(blanked.RR, math.IsNaN)] = true
	}
	if len(starts) != 18 || starts[-1] {
		t.Errorf("a gap of 3 in 20 starts at %v, want each of 18 places", starts)
	}
}

func TestTheAlphaIndexIsTheRatioOfIntervalToPressure(t *testing.T) {
	// Intervals follow the pressure with 8 ms/mmHg, beside some noise of their own.
	withNoise := func(ms float64) hrv.Series {
		stream := rng.New(1)
		var rr, systolic []float64
		for range 300 {
			change := 3 * stream.Normal()
			systolic = append(systolic, 120+change)
			rr = append(rr, 1000+8*change+ms*stream.Normal())
		}
		beats := hrv.FromIntervals(rr)
		beats.Systolic = systolic
		return beats
	}
	alpha := AlphaIndex(withNoise(4), hrv.Options{})
	low, high := float64(alpha.Low), float64(alpha.High)
	expect.Near(t, "the index", alpha.Value, 8, 0.4)
	expect.Close(t, "the geometric middle of the interval", math.Sqrt(low*high), alpha.Value, 1e-9)

	logs, _ := jackknifeLogAlpha(withNoise(4), hrv.Options{Only: []string{hrv.BRSAlpha}})
	mean, squares := 0.0, 0.0
	for _, x := range logs {
		mean += x / 10
	}
	for _, x := range logs {
		squares += (x - mean) * (x - mean)
	}
	const t95With9 = 1.833113
	expect.Close(t, "the half width", math.Log(high/alpha.Value), t95With9*math.Sqrt(0.9*squares), 1e-6)

	if AlphaIndex(cohorttest.Alternating(300, 1000, 20), hrv.Options{}) != nil {
		t.Error("beats without pressure have an alpha index")
	}
}

func TestTheTolerancesOfTheMoments(t *testing.T) {
	// One interval in five is long by 50 ms. Such a two-point law has a skew of 1.5 and an excess kurtosis
	// of 0.25. Its changes are 0, +50 and -50 in the ratio 3:1:1, with no skew and an excess kurtosis of -0.5.
	spiky := hrv.FromIntervals(slices.Repeat([]float64{1000, 1000, 1050, 1000, 1000}, 400))
	got := uncovered(spiky, hrv.Measures{}, []hrv.Series{cohorttest.Alternating(2001, 1000, 20)}, []hrv.Measures{{}})
	cohorttest.Equal(t, "the features", len(got), 3)
	expect.Says(t, strings.Join(got, "\n"), "Skew of the intervals: 1.50 in the recording",
		"Heavy tails of the intervals (excess kurtosis): 0.25 in the recording, -2.00 in the model.",
		"Heavy tails of the beat-to-beat changes (excess kurtosis): -0.50 in the recording, -2.00 in the model.")

	var tolerances []float64
	for _, f := range features[:4] {
		tolerances = append(tolerances, f.tolerance)
	}
	cohorttest.Equal(t, "the tolerances of skew and kurtosis", tolerances, []float64{0.4, 0.8, 0.4, 0.8})
}

func TestATraceRepeatsTheFirstReplicate(t *testing.T) {
	var runs []models.Run
	model := modeltest.Alternating{
		Declare: func(spec *models.Spec) { spec.Replicates, spec.Breathes = 10, true },
		Before: func(run models.Run) error {
			runs = append(runs, run)
			return nil
		},
	}
	pace := models.Breathing{Inhale: 4, Exhale: 6}
	s := Simulation{Model: model, Solver: "euler", Obs: models.Observation{Length: 60, Inputs: models.Inputs{Breathing: pace}}}
	values := model.Spec().Defaults()
	_, err := s.Arms(t.Context(), Request{Values: values})
	cohorttest.Must(t, err)
	seeds := map[uint64]bool{}
	for _, run := range runs {
		seeds[run.Seed] = true
	}
	cohorttest.Equal(t, "the runs and their seeds", []int{len(runs), len(seeds)}, []int{10, 10})
	_, err = s.Trace(t.Context(), values, 20)
	cohorttest.Equal(t, "the trace's run", []any{runs[10], err}, []any{
		models.Run{Values: values, Breathing: pace, Duration: 70, KeepFrom: 10, Solver: "euler", Seed: runs[0].Seed, Trace: 20}, nil})
}
