package hrv

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

func TestWhichStretchesAreRepaired(t *testing.T) {
	limits := CleanOptions{}.WithDefaults()
	for name, c := range map[string]struct {
		flagged []float64 // among intervals of 1000 ms
		options CleanOptions
		want    []float64 // nil if it stays flagged
	}{
		"a missed beat":            {[]float64{2100}, limits, []float64{1050, 1050}},
		"two missed beats":         {[]float64{3000}, limits, nil},
		"an extra beat":            {[]float64{300, 650}, limits, []float64{950}},
		"one odd interval":         {[]float64{1100}, limits, nil},
		"four intervals":           {[]float64{500, 500, 500, 500}, limits, []float64{1000, 1000}},
		"five intervals":           {[]float64{400, 400, 400, 400, 400}, limits, nil},
		"19% long":                 {[]float64{2380}, limits, []float64{1190, 1190}},
		"21% long":                 {[]float64{2420}, limits, nil},
		"19% short":                {[]float64{1620}, limits, []float64{810, 810}},
		"21% short":                {[]float64{1580}, limits, nil},
		"at both limits":           {[]float64{2100}, CleanOptions{MinRR: 1050, MaxRR: 1050}, []float64{1050, 1050}},
		"over the upper limit":     {[]float64{2100}, CleanOptions{MaxRR: 1049}, nil},
		"under the lower limit":    {[]float64{2100}, CleanOptions{MinRR: 1051, MaxRR: 2000}, nil},
		"an interval of no length": {[]float64{0, 2000}, limits, nil},
	} {
		s := FromIntervals(slices.Concat([]float64{1000}, c.flagged, []float64{1000}))
		s.Flags = slices.Concat([]Flag{Valid}, slices.Repeat([]Flag{Ectopic}, len(c.flagged)), []Flag{Valid})
		want, wantReplaced := s, 0
		if c.want != nil {
			want = FromIntervals(slices.Concat([]float64{1000}, c.want, []float64{1000}))
			wantReplaced = len(c.flagged)
		}
		got, replaced := correct(s, slices.Repeat([]float64{1000}, s.Len()), c.options)
		sameBeats := slices.Equal(got.RR, want.RR) && floats.EqualApprox(got.End, want.End, 1e-12)
		if !sameBeats || replaced != wantReplaced || got.Invalid() != want.Invalid() {
			t.Errorf("%s: %d are replaced, to give %+v", name, replaced, got)
		}
	}
}

func TestARepairedIntervalHasNoPressureOrPhase(t *testing.T) {
	s := FromIntervals([]float64{1000, 2000, 1000})
	s.Flags = []Flag{Valid, MissedBeat, Valid}
	s.Systolic, s.Diastolic, s.Breath = []float64{121, 122, 123}, []float64{81, 82, 83}, []float64{1, 2, 3}
	s.Kept = []Kept{KeptEnd, KeptStart, KeptEnd}
	got, _ := correct(s, []float64{1000, 1000, 1000}, CleanOptions{}.WithDefaults())
	expect.Says(t, fmt.Sprintf("%v %v %v %d", got.Systolic, got.Diastolic, got.Breath, got.Kept),
		"[121 NaN NaN 123] [81 NaN NaN 83] [1 NaN NaN 3] [2 0 0 2]")
}

func TestTheLimitsOfAnIntervalAreIncluded(t *testing.T) {
	for rr, want := range map[float64]Flag{299.99: OutOfRange, 300: Valid, 2000: Valid, 2000.01: OutOfRange} {
		if got, _ := Clean(FromIntervals([]float64{rr, rr, rr}), CleanOptions{}); got.Flags[1] != want {
			t.Errorf("an interval of %g ms is %v", rr, got.Flags[1])
		}
	}
}
