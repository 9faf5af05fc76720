package stochastic

import (
	"context"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

// valuesWith returns the defaults after assignments such as "a0=3".
func valuesWith(t testing.TB, assignments ...string) models.Values {
	t.Helper()
	v := spec().Defaults()
	if err := spec().Set(v, assignments...); err != nil {
		t.Fatal(err)
	}
	return v
}

// record simulates a recording of the given seconds, after the warm-up.
func record(t rapid.TB, v models.Values, paced models.Breathing, seconds float64, seed uint64) models.Observation {
	t.Helper()
	warmUp := spec().WarmUp
	out, err := New().Simulate(context.Background(), models.Run{
		Values:    v,
		Breathing: paced,
		Duration:  warmUp + seconds,
		Seed:      seed,
	})
	if err != nil {
		t.Fatal(err)
	}
	beats := out.Beats.Window(warmUp, warmUp+seconds)
	inputs := models.Inputs{T0: stat.Mean(beats.RR, nil) / 1000, Breathing: paced}
	return models.Observation{Beats: beats, Inputs: inputs, Length: seconds, Start: New().Derive(inputs), Seed: seed}
}

func recordingOf(t rapid.TB, obs models.Observation, pressure bool) *recording {
	t.Helper()
	if !pressure {
		obs.Beats.Systolic = nil
	}
	e, err := newRecording(obs)
	if err != nil {
		t.Fatal(err)
	}
	return e
}
