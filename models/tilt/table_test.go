package tilt

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

func TestGravityFollowsItsFormula(t *testing.T) {
	clip := func(x float64) float64 { return min(max(x, 0), 1) }
	base := values(t)
	rapid.Check(t, func(t *rapid.T) {
		draw := func(name string, lo, hi float64) float64 { return rapid.Float64Range(lo, hi).Draw(t, name) }
		v := append(models.Values{}, base...)
		v[pT0], v[pRamp], v[pAmax] = draw("t0", 0, 100), draw("ramp", 0.1, 60), draw("amax", 0, 90)
		v[pT1], v[pRamp1] = v[pT0]+v[pRamp]+draw("upright", 0, 100), draw("ramp1", 0.1, 60)
		at := draw("t", 0, 350)
		want := math.Sin(v[pAmax] * math.Pi / 180 * (clip((at-v[pT0])/v[pRamp]) - clip((at-v[pT1])/v[pRamp1])))
		if got := Gravity(v)(at); !(math.Abs(got-want) < 1e-9) {
			t.Fatalf("g(%g) = %g, want %g", at, got, want)
		}
	})
}

func TestALoweredSubjectReturnsToRest(t *testing.T) {
	up := simulate(t, New(), models.Run{Values: values(t, "neck=18"), Duration: 150}).Beats
	lowered := simulate(t, New(), models.Run{Values: values(t, "neck=18", "t1=150", "ramp1=0"), Duration: 400}).Beats
	if !reflect.DeepEqual(up.RR, lowered.RR[:up.Len()]) {
		t.Error("the lowering changes the beats before it")
	}
	last := lowered.Len() - 1
	expect.Near(t, "the last interval", lowered.RR[last], 1000/1.1, 1)
	expect.Near(t, "the last systolic pressure", lowered.Systolic[last], 129.6, 0.5)
}

func TestTheNeckTurnsAFallInPressureIntoARise(t *testing.T) {
	change := func(assignments ...string) float64 {
		pressure := simulate(t, New(), models.Run{
			Values: values(t, assignments...),
			Trace:  300,
		}).Signals.Column(TracePressure)
		return stat.Mean(pressure[24000:], nil) - stat.Mean(pressure[3000:6000], nil)
	}
	expect.Near(t, "the change without the column", change(), 86.3-91.5, 0.5)
	if rise := change("neck=18"); !(rise > 1 && rise < 18) {
		t.Errorf("with the column, mean pressure changes by %.1f mmHg", rise)
	}
}

func TestASearchLowersTheTableOnTime(t *testing.T) {
	v := values(t, "neck=18", "t1=120")
	objective, err := New().Objective(models.Observation{
		Beats: simulate(t, New(), models.Run{Values: v, Duration: 180}).Beats,
		Start: v,
	})
	if err != nil {
		t.Fatal(err)
	}
	expect.Near(t, "E while searching", objective.Search(t.Context(), objective.Starts)[0].Cost, 0, 0.05)
}

func TestTheTableIsNotLoweredBeforeItIsUp(t *testing.T) {
	_, err := New().Simulate(t.Context(), models.Run{Values: values(t, "t1=62")})
	if err == nil || !strings.Contains(err.Error(), "t0 + ramp = 65 s") {
		t.Errorf("got %v", err)
	}
}

func TestTheElevenValuesOfTheFirstReleasesStillRun(t *testing.T) {
	short := simulate(t, New(), models.Run{
		Values:   models.Values{3, 0.5, 2, 2.5, 10, 1.5, 1.1, 5230, 60, 5, 70},
		Duration: 80,
	})
	if !reflect.DeepEqual(short, simulate(t, New(), models.Run{Values: values(t), Duration: 80})) {
		t.Error("they give other beats than the defaults")
	}
}
