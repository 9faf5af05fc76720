package cardiorespiratory

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

func unusual(t *testing.T) models.Values {
	v := nominal()
	if err := New().Spec().Set(v, "H0=1.2", "dV=75", "P0=100", "k1=0.7", "tau=4.13"); err != nil {
		t.Fatal(err)
	}
	return v
}

// keep returns the rows of s whose times pass the test.
func keep(s models.Signals, test func(t float64) bool) models.Signals {
	out := models.Signals{Columns: slices.Clone(s.Columns)}
	for c := range out.Columns {
		out.Columns[c].Values = nil
	}
	for i, t := range s.T {
		if test(t) {
			out.T = append(out.T, t)
			for c := range out.Columns {
				out.Columns[c].Values = append(out.Columns[c].Values, s.Columns[c].Values[i])
			}
		}
	}
	return out
}

func TestTrueValuesFitAnyPartOfTheirOwnRun(t *testing.T) {
	v := unusual(t)
	whole := simulate(t, models.Run{Values: v, Duration: 200})
	whole.Columns = append(whole.Columns, sampledLung(5, 200).Columns...)
	all := func(float64) bool { return true }
	blanked := keep(whole, all)
	shifted := keep(whole, func(t float64) bool { return t > 3 })
	for i := 100; i < 300; i++ {
		blanked.Columns[i/100-1].Values[i] = math.NaN()
	}
	for i := range shifted.T {
		shifted.T[i] += 86400.03
	}
	for name, c := range map[string]struct {
		signals           models.Signals
		stretches, values int
	}{
		"whole":            {whole, 1, 2002},
		"from the middle":  {keep(whole, func(t float64) bool { return t >= 100 }), 1, 940},
		"on another clock": {shifted, 1, 1908},
		"with a gap":       {keep(whole, func(t float64) bool { return t <= 50 || t >= 100 }), 2, 502 + 940},
		"with empty cells": {blanked, 1, 1802},
		"unevenly sampled": {keep(whole, func(t float64) bool { return int(math.Round(5*t))%3 != 1 }), 1, 1334},
	} {
		r, err := NewRecording(c.signals, InferredHistory, v[pTau])
		if err != nil {
			t.Fatal(name, err)
		}
		score := r.Score(t.Context(), v)
		rms := math.Sqrt(score.Cost / float64(c.values))
		if !(rms < 2e-5) || r.Stretches() != c.stretches || len(score.Residuals) != c.values {
			t.Errorf("%s: %d residuals of size %g in %d stretches, want %d in %d",
				name, len(score.Residuals), rms, r.Stretches(), c.values, c.stretches)
		}
		if wrong := r.Score(t.Context(), nominal()); !(wrong.Cost > 1) {
			t.Errorf("%s: other values cost only %g", name, wrong.Cost)
		}
	}
}

func TestLaterStartsRestAtTheRecordedMeans(t *testing.T) {
	flat := simulate(t, models.Run{Values: nominal()})
	for i := range flat.T {
		flat.Columns[0].Values[i], flat.Columns[1].Values[i] = 110, 1.05
	}
	objective, err := New().Objective(models.Observation{Signals: flat, Start: nominal()})
	if err != nil {
		t.Fatal(err)
	}
	for _, v := range objective.Starts[1:] {
		v[pK1], v[pK2] = 0, 0
		checkState(t, simulate(t, models.Run{Values: v, Duration: 2000}), 2000, 110, 1.05)
	}
}

func TestUnusableRecordingsAreRefused(t *testing.T) {
	whole := simulate(t, models.Run{Values: nominal(), Duration: 100})
	zero := keep(whole, func(float64) bool { return true })
	zero.Columns[0].Values[7] = 0
	late := keep(whole, func(t float64) bool { return t > 50 })
	for _, c := range []struct {
		signals models.Signals
		history History
		want    string
	}{
		{models.Signals{}, InferredHistory, "needs the signals"},
		{zero, InferredHistory, "must be positive"},
		{keep(whole, func(t float64) bool { return t > 92 }), InferredHistory, "can be scored"},
		{late, ModelHistory, "begin at 50.2 s"},
	} {
		_, err := NewRecording(c.signals, c.history, 3)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}
