package hrv_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

func TestASeriesStartsBeforeItsFirstInterval(t *testing.T) {
	nan := math.NaN()
	for want, s := range map[float64]hrv.Series{
		9.2: {End: []float64{10, 11}, RR: []float64{800, 1000}},
		8.5: {End: []float64{10, 11.5}, RR: []float64{nan, 1500}},
		0:   {End: []float64{1, 4}, RR: []float64{nan, 3000}},
		-2:  {End: []float64{-2, 1}, RR: []float64{nan, 3000}},
		10:  {End: []float64{10}, RR: []float64{nan}},
	} {
		expect.Near(t, "the start", s.Start(), want, 1e-12)
	}
	expect.Near(t, "the start of no intervals", hrv.Series{}.Start(), 0, 0)
}

func TestAWindowHoldsEveryColumnOfTheIntervalsThatEndInIt(t *testing.T) {
	s := hrv.Series{
		End: []float64{1, 2 + 1e-9, 3, 4}, RR: []float64{1001, 1002, 1003, 1004},
		Flags: []hrv.Flag{0, 1, 2, 3}, Kept: []hrv.Kept{3, 2, 1, 0},
		Systolic: []float64{121, 122, 123, 124}, Diastolic: []float64{81, 82, 83, 84}, Breath: []float64{5, 6, 7, 8},
	}
	want := hrv.Series{
		End: []float64{3}, RR: []float64{1003}, Flags: []hrv.Flag{2}, Kept: []hrv.Kept{1},
		Systolic: []float64{123}, Diastolic: []float64{83}, Breath: []float64{7},
	}
	if got := s.Window(2, 3); !reflect.DeepEqual(got, want) {
		t.Errorf("the window is %+v", got)
	}
	if n := s.Window(3, 1).Len(); n != 0 {
		t.Errorf("a window that runs backwards holds %d intervals", n)
	}
	expect.Near(t, "the valid time", s.ValidSeconds(), 1.001, 1e-12)
}

func TestAClockRoundsTheTimesAndNotTheIntervals(t *testing.T) {
	s := hrv.Series{End: []float64{10.84, 11.68, 12.52}, RR: []float64{840, 840, 840}}
	got := s.OnClock(0.1)
	timesFit := floats.EqualApprox(got.End, []float64{10.8, 11.7, 12.5}, 1e-9)
	if !timesFit || !floats.EqualApprox(got.RR, []float64{800, 900, 800}, 1e-9) {
		t.Errorf("on a clock of 10 Hz it is %+v", got)
	}
	if got := s.OnClock(0); !reflect.DeepEqual(got, s) {
		t.Errorf("on no clock it is %+v", got)
	}
}

func TestEachFlagHasItsNameAndItsCount(t *testing.T) {
	var s hrv.Series
	var names []string
	for flag := hrv.Valid; flag <= hrv.EditExcluded+1; flag++ {
		s.Flags = append(s.Flags, slices.Repeat([]hrv.Flag{flag}, int(flag))...)
		names = append(names, flag.String())
	}
	expect.Says(t, strings.Join(names, ", "), "valid, missing, labelled, out of range, ectopic, missed beat, "+
		"extra beat, long or short, flagged by edit, excluded by edit, flagged")
	want := hrv.CleanReport{
		Missing: 1, Labelled: 2, OutOfRange: 3, Ectopic: 4, MissedBeat: 5, ExtraBeat: 6, LongOrShort: 7,
		EditFlagged: 8, EditExcluded: 9,
	}
	if got := hrv.CountFlags(s); got != want || got.Flagged() != 44 {
		t.Errorf("the counts are %+v, of which %d are flagged", got, got.Flagged())
	}
}
