package tilt

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

func simulate(t *testing.T, m models.Model, run models.Run) models.Output {
	t.Helper()
	out, err := m.Simulate(t.Context(), run)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func objectiveOf(t *testing.T, beats hrv.Series, onset float64) (models.Objective, models.Observation) {
	t.Helper()
	obs, _, err := Observe(beats, onset, PaperBeats, values(t))
	if err != nil {
		t.Fatal(err)
	}
	objective, err := New().Objective(obs)
	if err != nil {
		t.Fatal(err)
	}
	return objective, obs
}

func TestTrueValuesFitTheirOwnBeats(t *testing.T) {
	// The onset is not a whole number of beats, nor within a minute of the start.
	beats := simulate(t, New(), models.Run{Values: values(t, "t0=100.4")}).Beats
	objective, obs := objectiveOf(t, beats, 100.4)
	if obs.Beats.Len() != 200 || !expect.Between(obs.Start[pT0], 59, 60) {
		t.Fatalf("%d intervals, with the onset at %g s", obs.Beats.Len(), obs.Start[pT0])
	}
	expect.Near(t, "I0", obs.Start[pI0], 1.1, 1e-4)
	noReflex := slices.Clone(obs.Start)
	noReflex[pKs], noReflex[pKv] = 0, 0
	full := objective.Evaluate(t.Context(), []models.Values{obs.Start, noReflex})
	rough := objective.Search(t.Context(), []models.Values{obs.Start})
	expect.Near(t, "E", full[0].Cost, 0, 0.01)
	expect.Near(t, "E while searching", rough[0].Cost, 0, 0.02)

	constant := 0.0
	for _, rr := range obs.Beats.RR {
		constant += math.Abs(60*obs.Start[pI0]-60000/rr) / 200
	}
	expect.Near(t, "E without a reflex", full[1].Cost, constant, 1e-6)
}

func TestFlaggedIntervalsKeepTheirPlaceAndAreNotScored(t *testing.T) {
	beats := simulate(t, New(), models.Run{Values: values(t)}).Beats
	beats.Flags = make([]hrv.Flag, beats.Len())
	beats.Flags[0], beats.RR[0] = hrv.Missing, math.NaN()
	beats.Flags[30], beats.RR[30] = hrv.Ectopic, 400
	beats.Flags[70], beats.RR[70] = hrv.Missing, math.NaN()
	objective, obs := objectiveOf(t, beats, 60)
	score := objective.Evaluate(t.Context(), objective.Starts)[0]
	expect.Near(t, "E", score.Cost, 0, 0.01)
	if len(score.Residuals) != 198 || obs.Beats.Len() != 200 {
		t.Errorf("%d residuals of %d intervals, want 198 of 200", len(score.Residuals), obs.Beats.Len())
	}
}

func TestUnusableRecordingsAreRefused(t *testing.T) {
	steady := func(rr float64, n int) hrv.Series { return hrv.FromIntervals(slices.Repeat([]float64{rr}, n)) }
	holed := steady(1000, 300)
	holed.Flags = make([]hrv.Flag, 300)
	for i := 90; i < 200; i++ {
		holed.Flags[i] = hrv.Missing
	}
	for _, c := range []struct {
		beats hrv.Series
		onset float64
		want  string
	}{
		{hrv.Series{}, 60, "no beats"},
		{steady(1000, 300), 400, "outside the recording"},
		{steady(1000, 300), math.NaN(), "outside the recording"},
		{steady(1000, 300), 5, "has 5 usable intervals"},
		{steady(1000, 70), 60, "10.0 s of usable beats"},
		{steady(2000, 300), 60, "30.0 bpm"},
		{holed, 60, "cover 21%"},
	} {
		_, _, err := Observe(c.beats, c.onset, PaperBeats, values(t))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}

func TestASharedStartUpChangesNothing(t *testing.T) {
	shared := New()
	run := models.Run{Values: values(t, referenceSets[1]...), Duration: 80, Trace: 5}
	simulate(t, shared, models.Run{Values: values(t, "I0=1.3"), Duration: 90})
	if !reflect.DeepEqual(simulate(t, shared, run), simulate(t, New(), run)) {
		t.Error("a run depends on the one before it")
	}
}

func TestTraceSharesAddUpToTheHeartRate(t *testing.T) {
	out := simulate(t, New(), models.Run{Values: values(t), Trace: 240})
	s := out.Signals
	expect.Near(t, "first time", s.T[0], 60, 1e-9)
	expect.Near(t, "last time", s.T[len(s.T)-1], 300, 1e-9)
	for i := range s.T {
		sum := 66 + s.Column(TraceVagal)[i] + s.Column(TraceSympathetic)[i]
		if !(math.Abs(sum-s.Column(TraceHeartRate)[i]) < 0.01) {
			t.Fatalf("at %g s the shares give %g bpm and the rate is %g", s.T[i], sum, s.Column(TraceHeartRate)[i])
		}
	}
	expect.Near(t, "vagal share 8 s after the onset", s.Column(TraceVagal)[800], 9.1, 0.3)
	expect.Near(t, "end of beat 200", out.Beats.End[199], 161.47, 0.15)
	expect.Near(t, "supine systolic", out.Beats.Systolic[50], 129.6, 0.5)
	expect.Near(t, "supine diastolic", out.Beats.Diastolic[50], 73.5, 0.5)
}

func TestRunsThatCannotBeMade(t *testing.T) {
	_, err := New().Simulate(t.Context(), models.Run{
		Values: values(t, "Vtot=4000", "amax=90", "ramp=0", "Ks=0", "Kv=0"),
	})
	if failure, ok := errors.AsType[*models.Failure](err); !ok || failure.Status != models.OutOfRange {
		t.Errorf("a collapse gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = New().Simulate(ctx, models.Run{Values: values(t), Solver: cellSolver})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gave %v", err)
	}
	for _, run := range []models.Run{{Solver: "dopri5"}, {Duration: -1}, {Duration: math.NaN()}} {
		run.Values = values(t)
		if _, err := New().Simulate(t.Context(), run); err == nil {
			t.Errorf("%+v was accepted", run)
		}
	}
}
