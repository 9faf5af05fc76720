package hrv_test

import (
	"bytes"
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

func ExampleMeasure() {
	beats := hrv.FromIntervals([]float64{800, 810, 790, 805, 1610, 795, 810, 800, 790})
	beats, report := hrv.Clean(beats, hrv.CleanOptions{})
	m := hrv.Measure(beats, hrv.Options{})
	rmssd, _ := m.Get(hrv.RMSSD)
	fmt.Printf("%d missed beat; RMSSD %.1f ms; LF %s\n", report.MissedBeat, rmssd, m.Reason(hrv.LF))
	// Output: 1 missed beat; RMSSD 13.8 ms; LF needs 16 valid intervals, has 8
}

func TestAShortSeriesLosesOnlyWhatItIsTooShortFor(t *testing.T) {
	for _, c := range []struct {
		seconds    float64
		has, lacks []string
	}{
		{9, []string{hrv.MeanRR, hrv.SD2}, []string{hrv.DFAAlpha1, hrv.SampEn, hrv.HF, hrv.TINN}},
		{59, []string{hrv.HF, hrv.HFPeak, hrv.DFAAlpha1}, []string{hrv.LF, hrv.LFPeak, hrv.LFOverHF, hrv.HFNorm, hrv.DFAAlpha2}},
		{119, []string{hrv.LF, hrv.LFOverHF}, []string{hrv.VLF, hrv.TotalPower}},
		{239, []string{hrv.VLF, hrv.TotalPower, hrv.DFAAlpha2}, []string{hrv.SDANN, hrv.Lyapunov}},
	} {
		m := measureAll(resting(1, c.seconds))
		for _, name := range c.has {
			value(t, m, name)
		}
		for _, name := range c.lacks {
			if !strings.HasPrefix(m.Reason(name), "needs ") {
				t.Errorf("%g s: the reason for %s is %q", c.seconds, name, m.Reason(name))
			}
		}
	}
}

func TestMissingEndsChangeNothing(t *testing.T) {
	s := resting(1, 300)
	inner := measureAll(s.Slice(1, s.Len()-1))
	s = without(s, 0, s.Len()-1)
	s.RR[0], s.RR[s.Len()-1] = math.NaN(), math.NaN()
	m := measureAll(s)
	hasValue(t, m, hrv.NMissing, 2, 0)
	for name, want := range inner.Values {
		if c, _ := hrv.ColumnOf(name); !c.Count {
			hasValue(t, m, name, want, 0)
		}
	}
}

func anySeries(t *rapid.T) hrv.Series {
	interval := rapid.OneOf(rapid.Float64Range(700, 900), rapid.Just(800.0), rapid.Float64Range(1e-3, 1e5))
	pattern := rapid.SliceOfN(interval, 0, 40).Draw(t, "pattern")
	s := without(hrv.FromIntervals(slices.Repeat(pattern, rapid.IntRange(1, 20).Draw(t, "repeats"))))
	if s.Len() == 0 {
		return s
	}
	for _, i := range rapid.SliceOfN(rapid.IntRange(0, s.Len()-1), 0, 60).Draw(t, "missing") {
		s.Flags[i], s.RR[i] = hrv.Missing, math.NaN()
	}
	if rapid.Bool().Draw(t, "pressure") {
		for _, rr := range s.RR {
			s.Systolic = append(s.Systolic, 100+math.Mod(rr, 30))
			s.Breath = append(s.Breath, float64(len(s.Breath))/5)
		}
	}
	return s
}

func TestEveryMeasureIsANumberOrHasAReason(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		detrend := rapid.SampledFrom([][2]float64{{0, 0}, {0.035, 0}, {0, 500}}).Draw(t, "detrend")
		m := hrv.Measure(anySeries(t), hrv.Options{
			Only: hrv.Names(hrv.Columns()), Spectrum: rapid.SampledFrom(methods).Draw(t, "method"),
			DetrendHz: detrend[0], DetrendLambda: detrend[1], PlainWelch: rapid.Bool().Draw(t, "plain"),
		})
		for _, c := range hrv.Columns() {
			v, ok := m.Get(c.Name)
			if reason := m.Reasons[c.Name]; ok == (reason != "") || reason == "not computed" || !numeric.Finite(v) {
				t.Fatalf("%s = %v, with the reason %q", c.Name, v, reason)
			}
			if c.Unit == "ms²" && v < 0 {
				t.Fatalf("%s = %v", c.Name, v)
			}
		}
	})
}

func TestOnlyGivesTheSameValues(t *testing.T) {
	s := without(resting(1, 1000), 50)
	all := measureAll(s)
	for _, c := range hrv.Columns() {
		one := hrv.Measure(s, hrv.Options{Only: []string{c.Name}})
		if len(one.Values)+len(one.Reasons) != 1 || one.Values[c.Name] != all.Values[c.Name] || one.Reason(c.Name) != all.Reason(c.Name) {
			t.Errorf("%s alone gives %v", c.Name, one)
		}
	}
}

func TestMeasuresSurviveJSONAndGob(t *testing.T) {
	m := measureAll(resting(1, 100))
	var fromJSON, fromGob hrv.Measures
	var buffer bytes.Buffer
	text, err := json.Marshal(m)
	err = errors.Join(err, json.Unmarshal(text, &fromJSON), gob.NewEncoder(&buffer).Encode(m), gob.NewDecoder(&buffer).Decode(&fromGob))
	if err != nil || !reflect.DeepEqual(m, fromJSON) || !reflect.DeepEqual(m, fromGob) {
		t.Errorf("%v\n%v\n%v\n%v", err, m, fromJSON, fromGob)
	}
}

func TestMedianNeedsHalfOfTheValues(t *testing.T) {
	m := hrv.Median([]hrv.Measures{ofIntervals(1), ofIntervals(2), ofIntervals(3, 3), ofIntervals(3, 4, 5)})
	hasValue(t, m, hrv.MeanRR, 2.5, 0)
	hasValue(t, m, hrv.NIntervals, 2, 0)
	if !strings.HasPrefix(m.Reason(hrv.SDNN), "needs 3") {
		t.Errorf("SDNN of one series in four: %v", m)
	}
}

func TestBadOptionsGiveNoNumbers(t *testing.T) {
	o := hrv.Options{BurgOrder: -1}
	m := hrv.Measure(resting(1, 100), o)
	if len(m.Values) > 0 {
		t.Errorf("the values are %v", m.Values)
	}
	hasReason(t, m, hrv.MeanRR, o.Check().Error())
}

func TestMeanTakesTheSeriesThatHaveAValue(t *testing.T) {
	m := hrv.Mean([]hrv.Measures{ofIntervals(600), ofIntervals(700, 800, 900), ofIntervals(1000, 1300, 1600)})
	hasValue(t, m, hrv.MeanRR, 900, 1e-9)
	hasValue(t, m, hrv.SDNN, 200, 1e-9)
	hasReason(t, m, hrv.LF, "not computed")
	hasValue(t, hrv.Mean([]hrv.Measures{ofIntervals(600)}), hrv.MeanRR, 600, 0)
}

func TestMeasuringStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := hrv.MeasureContext(ctx, resting(1, 100), hrv.Options{}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestClockTick(t *testing.T) {
	s := resting(1, 300)
	for _, rate := range []float64{64, 125, 128, 250, 256, 360, 1000} {
		exact := s.OnClock(1 / rate)
		rounded := slices.Clone(exact.RR)
		for i, v := range rounded {
			rounded[i] = math.Round(v)
		}
		for name, written := range map[string]hrv.Series{"exact": exact, "rounded intervals": hrv.FromIntervals(rounded), "rounded times": exact.OnClock(0.001)} {
			if tick := hrv.ClockTick(written); tick != 1/rate {
				t.Errorf("%g Hz, %s: found %g Hz", rate, name, 1/tick)
			}
		}
	}
	if tick := hrv.ClockTick(s.OnClock(1.0 / 175)); tick != 1.0/175 {
		t.Errorf("175 Hz: found %g Hz", 1/tick)
	}
	for _, none := range []hrv.Series{s, {}, hrv.FromIntervals(slices.Repeat([]float64{800}, 99))} {
		if tick := hrv.ClockTick(none); tick != 0 {
			t.Errorf("found %g Hz where no clock shows", 1/tick)
		}
	}
}

func TestWhatShowsAClock(t *testing.T) {
	onClock := func(hz float64) []float64 { return resting(1, 300).OnClock(1 / hz).RR[:200] }
	written := func(decimals float64, rr []float64) []float64 {
		scale := math.Pow(10, decimals)
		for i, v := range rr {
			rr[i] = math.Round(v*scale) / scale
		}
		return rr
	}
	moved := func(n int, rr []float64) []float64 {
		floats.AddConst(math.Pi/2, rr[:n])
		return rr
	}
	for name, c := range map[string]struct {
		rr []float64
		hz float64 // zero for no clock
	}{
		"one in twenty off the grid":        {moved(10, onClock(128)), 128},
		"more off the grid":                 {moved(11, onClock(128)), 0},
		"a usual rate, to one decimal":      {written(1, onClock(128)), 128},
		"an unusual rate, to three":         {written(3, onClock(175)), 175},
		"an unusual rate, to two":           {written(2, onClock(175)), 0},
		"the slowest rate":                  {written(4, onClock(21)), 21},
		"two whole values that fit 128 Hz":  {[]float64{797, 805}, 1000},
		"five whole values that fit 128 Hz": {[]float64{789, 797, 805, 813, 820}, 128},
	} {
		tick := hrv.ClockTick(hrv.FromIntervals(c.rr))
		if (c.hz == 0) != (tick == 0) || c.hz > 0 && tick != 1/c.hz {
			t.Errorf("%s: a clock of %g Hz, want %g", name, 1/tick, c.hz)
		}
	}
}

func TestPackingChangesNoMeasure(t *testing.T) {
	m := measureAll(resting(1, 100))
	packed := m.Pack()
	if packed.Values != nil {
		t.Error("packing has kept the map")
	}
	hasReason(t, packed, hrv.SDANN, m.Reason(hrv.SDANN))
	if !reflect.DeepEqual(packed.Unpack(), m) || !reflect.DeepEqual(hrv.Median([]hrv.Measures{packed}), hrv.Median([]hrv.Measures{m})) {
		t.Errorf("%v became %v", m, packed.Unpack())
	}
}
