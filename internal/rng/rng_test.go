package rng

import (
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

func TestNormalsMatchTheReferenceGenerator(t *testing.T) {
	s := New(1)
	for i, want := range []float64{-0.034267, -2.500067, 0.087722} {
		if got := s.Normal(); !expect.Within(got, want, 1e-6) {
			t.Errorf("normal %d = %g, want %g", i+1, got, want)
		}
	}
}

func TestDeriveKeepsLabelsApart(t *testing.T) {
	if Derive(1, "s1", "1") == Derive(1, "s", "11") || Derive(1, "a") == Derive(2, "a") {
		t.Error("different work shares a seed")
	}
}
