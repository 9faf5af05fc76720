package protocol

import (
	"context"
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// alternating has intervals of 1000 ms plus and minus swing in turn.
func alternating(n int, swing float64) hrv.Series {
	rr := make([]float64, n)
	for i := range rr {
		rr[i] = 1000 + swing*float64(1-2*(i%2))
	}
	return hrv.FromIntervals(rr)
}

func withMissing(s hrv.Series, from, to int) hrv.Series {
	s.Flags = make([]hrv.Flag, s.Len())
	for i := from; i < to; i++ {
		s.Flags[i], s.RR[i] = hrv.Missing, math.NaN()
	}
	return s
}

func TestSplitsOfARecording(t *testing.T) {
	for name, c := range map[string]struct {
		series hrv.Series
		start  float64
		count  int
		want   []string
	}{
		"five minutes":       {alternating(302, 10), 0, 2, []string{OK}},
		"ten minutes":        {alternating(600, 10), 0, 2, []string{OK, OK}},
		"a short second":     {alternating(538, 10), 0, 2, []string{OK, results.TooShort}},
		"just long enough":   {alternating(540, 10), 0, 2, []string{OK, OK}},
		"all of them":        {alternating(900, 10), 0, 0, []string{OK, OK, OK}},
		"start past the end": {alternating(600, 10), 700, 2, []string{results.TooShort}},
		"80% valid":          {withMissing(alternating(600, 10), 100, 160), 0, 2, []string{OK, OK}},
		"under 80% valid":    {withMissing(alternating(600, 10), 100, 162), 0, 2, []string{results.LowCoverage, OK}},
		"constant":           {alternating(300, 0), 0, 2, []string{results.NoSpectrum}},
		"empty":              {hrv.Series{}, 0, 2, []string{results.TooShort}},
	} {
		var got []string
		for _, s := range (Cut{Options: stretch.Options{Start: c.start, Clean: hrv.CleanOptions{Mode: hrv.CleanNone}}, Length: 300, Count: c.count}).Splits(c.series) {
			got = append(got, s.Status)
			if ok := s.Status == OK; ok != (s.Reason == "") || ok != (math.Abs(s.Inputs.T0-1) < 1e-9) {
				t.Errorf("%s: %s, %q, T0 %g", name, s.Status, s.Reason, s.Inputs.T0)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

func TestSplitOneIgnoresWhatFollowsIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		noise := rng.New(rapid.Uint64().Draw(t, "seed"))
		rr := make([]float64, 700)
		for i := range rr {
			rr[i] = math.Round(900 + 20*noise.Normal())
		}
		cut := Cut{Length: 300, Count: 2}
		before := cut.Splits(hrv.FromIntervals(rr))[0]
		for i := before.Beats.Len(); i < len(rr); i++ {
			rr[i] += 400 * noise.Float64()
		}
		if after := cut.Splits(hrv.FromIntervals(rr))[0]; !reflect.DeepEqual(before, after) {
			t.Fatal("split 1 changed with split 2")
		}
	})
}

func TestBlankRemovesAsManyAsTheRecordingLacks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		gaps := rapid.SliceOfN(rapid.IntRange(1, 30), 0, 8).Draw(t, "gaps")
		s := alternating(rapid.IntRange(1, 300).Draw(t, "n"), 10)
		lacks := 0
		for _, g := range gaps {
			lacks += g
		}
		got := blank(s, gaps, rng.New(rapid.Uint64().Draw(t, "seed")))
		if got.Invalid() != min(lacks, s.Len()) || len(gapLengths(got)) > len(gaps) || slices.ContainsFunc(s.RR, math.IsNaN) {
			t.Fatalf("blanked %d of %d in %v, for %v", got.Invalid(), s.Len(), gapLengths(got), gaps)
		}
	})
}

// dice alternates by a random swing of 0 to 100 ms, and fails with the chance in its one parameter.
type dice struct{}

func (dice) Spec() models.Spec { return models.Spec{Replicates: 401, WarmUp: 10} }

func (dice) Simulate(_ context.Context, run models.Run) (models.Output, error) {
	stream := rng.New(run.Seed)
	if stream.Float64() < run.Values[0] {
		return models.Output{}, &models.Failure{Status: models.Unstable, Reason: "bad luck"}
	}
	return models.Output{Beats: alternating(int(run.Duration), 100*stream.Float64())}, nil
}

func TestArmsAreMediansOfReplicatesOnTheClock(t *testing.T) {
	obs := models.Observation{Beats: withMissing(alternating(300, 10), 5, 9), Length: 300, Tick: 1.0 / 128, Seed: 1}
	arms, err := Simulation{Model: dice{}, Obs: obs}.Arms(t.Context(),
		Request{Values: models.Values{0.2}, OffClock: true}, Request{Values: models.Values{0}}, Request{Values: models.Values{0.7}})
	if err != nil {
		t.Fatal(err)
	}
	if rmssd, _ := arms[0].Measures.Get(hrv.RMSSD); !expect.Within(rmssd, 100, 12) || arms[0].FailedReplicates < 55 || arms[0].FailedReplicates > 105 {
		t.Errorf("median RMSSD %g with %d failed; want about 100 and 80", rmssd, arms[0].FailedReplicates)
	}
	beats := arms[1].Beats
	if beats.Len() != 300 || beats.Invalid() != 4 || slices.ContainsFunc(beats.End, func(t float64) bool { return math.Mod(t*128, 1) != 0 }) {
		t.Errorf("kept %d intervals, %d blank, ending at %v...", beats.Len(), beats.Invalid(), beats.End[:3])
	}
	if arms[2].Status != models.Unstable {
		t.Errorf("an arm with most replicates failed has status %s", arms[2].Status)
	}
}
