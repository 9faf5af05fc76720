package fit

import (
	"bytes"
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

var toneFree = []string{"T0", "slow", "fast"}

func mustFit(t *testing.T, m models.Model, obs models.Observation, o Options) Result {
	t.Helper()
	r, err := Fit(t.Context(), m, obs, o)
	if err != nil || r.Status != results.OK {
		t.Fatalf("%v, %s: %s", err, r.Status, r.Reason)
	}
	return r
}

// same compares every bit, and takes NaN to equal NaN.
func same(a, b Result) bool { return fmt.Sprintf("%#v", a) == fmt.Sprintf("%#v", b) }

func TestEveryMethodRecoversTheTones(t *testing.T) {
	for _, method := range Methods() {
		r := mustFit(t, tones{}, toneRecording(70, 8, 0), Options{Method: method, Free: toneFree})
		for k, want := range []float64{0.8, 70, 8} {
			if p := r.Parameters[k]; !expect.Within(p.Value/want, 1, 0.05) || !expect.Between(p.Value, p.Low, p.High) {
				t.Errorf("%s: %+v, want %g", method, p, want)
			}
		}
	}
}

// Rounding to 1/128 s adds more to this recording's RMSSD than its fast tone does.
func TestTheRecordersClockIsNotTakenForVariability(t *testing.T) {
	obs := toneRecording(20, 4, 1.0/128)
	aware := mustFit(t, tones{}, obs, Options{Free: toneFree}).Values[toneFast]
	obs.Tick = 0
	blind := mustFit(t, tones{}, obs, Options{Free: toneFree}).Values[toneFast]
	if !expect.Within(aware, 4, 0.8) || !(blind >= 5.5) {
		t.Errorf("fast = %g with the clock known and %g without; it is 4", aware, blind)
	}
}

func TestUnstableRuns(t *testing.T) {
	for name, breaks := range map[string]func(models.Run) bool{
		"at the start":     func(r models.Run) bool { return r.Values[toneSlow] < 50 },
		"in full runs":     func(r models.Run) bool { return !r.Search && r.Values[toneSlow] < 72 },
		"but far from all": func(r models.Run) bool { return r.Values[toneSlow] < 65 || r.Values[toneFast] > 10 },
	} {
		r := mustFit(t, tones{breaks}, toneRecording(70, 8, 0), Options{Free: toneFree})
		expect.Near(t, name+": slow", r.Values[toneSlow], 70, 8)
		if breaks(models.Run{Values: r.Values}) || !math.IsNaN(float64(r.CostStart)) {
			t.Errorf("%s: values %v, cost at the start %v", name, r.Values, r.CostStart)
		}
	}
	for _, method := range Methods() {
		r, err := Fit(t.Context(), tones{func(models.Run) bool { return true }}, toneRecording(70, 8, 0),
			Options{Method: method, Free: toneFree})
		if err != nil || r.Status != models.Unstable || !strings.Contains(r.Reason, "it broke") || r.Values != nil {
			t.Errorf("%s, unstable everywhere: %+v, %v", method, r, err)
		}
	}
}

func TestAnOptimumThatFailsVerificationGivesWayToTheNext(t *testing.T) {
	// fast*twin is all that matters, so the optima lie along a curve.
	obs, o := toneRecording(70, 20, 0), Options{Free: []string{"T0", "slow", "fast", "twin"}}
	best := mustFit(t, tones{}, obs, o).Values[toneTwin]
	doubtful := func(r models.Run) bool { return r.Verify && math.Abs(r.Values[toneTwin]-best) < 0.02 }
	r := mustFit(t, tones{doubtful}, obs, o)
	if doubtful(models.Run{Values: r.Values, Verify: true}) || !(r.Cost <= goodCost) {
		t.Errorf("values %v at a cost of %g", r.Values, r.Cost)
	}
	r, err := Fit(t.Context(), tones{func(r models.Run) bool { return r.Verify }}, obs, o)
	if err != nil || r.Status != models.Unstable {
		t.Errorf("nothing stands verification: %+v, %v", r, err)
	}
}

func TestRecordingsThatCannotBeFitted(t *testing.T) {
	for name, beats := range map[string]hrv.Series{
		"empty":    {},
		"short":    toneRecording(70, 8, 0).Beats.Slice(0, 20),
		"constant": hrv.FromIntervals(slices.Repeat([]float64{800}, 400)),
	} {
		r, err := Fit(t.Context(), tones{}, models.Observation{Beats: beats}, Options{Free: toneFree})
		if err != nil || r.Status != Unfittable || r.Reason == "" {
			t.Errorf("%s: %+v, %v", name, r, err)
		}
	}
}

func TestBadOptionsAreErrors(t *testing.T) {
	for want, o := range map[string]Options{
		`did you mean "cmaes"`: {Method: "cma-es"},
		`did you mean "slow"`:  {Free: []string{"slo"}},
		"named twice":          {Free: []string{"slow", "slow"}},
		"describes the run":    {Free: []string{"mode"}},
		"no choice of solver":  {Solver: "dopri5"},
	} {
		_, err := Fit(t.Context(), tones{}, toneRecording(70, 8, 0), o)
		expect.Says(t, fmt.Sprint(err), want)
	}
}

func TestFlags(t *testing.T) {
	r := mustFit(t, tones{}, toneRecording(200, 20, 0), Options{Free: []string{"T0", "slow", "idle"}})
	t0, slow, idle := r.Parameters[0], r.Parameters[1], r.Parameters[2]
	idleSpansItsRange := idle.Low == 0.5 && idle.High == 2
	if t0.AtBound || !slow.AtBound || idle.Identifiable || !idleSpansItsRange {
		t.Errorf("%+v", r.Parameters)
	}
	r = mustFit(t, tones{}, toneRecording(70, 20, 0), Options{Free: []string{"T0", "slow", "fast", "twin"}})
	for k, want := range []bool{true, true, false, false} {
		if r.Parameters[k].Identifiable != want {
			t.Errorf("with only fast*twin determined: %+v", r.Parameters[k])
		}
	}
}

func TestLikelihoodIntervals(t *testing.T) {
	square := func(z float64) float64 { return z * z / 2 }
	fit := func(m likelihood) Result { return mustFit(t, m, models.Observation{}, Options{Profiles: true}) }

	r := fit(likelihood{cost: func(a, b float64) float64 { return square((a-4)/0.3) + square((b-2)/0.4) }})
	a, sum := r.Parameters[0], r.Combinations[0]
	offBy := math.Abs(a.High-4-0.3*1.645) + math.Abs(sum.Low-6+0.5*1.645)
	if !(offBy <= 0.1) || !a.Identifiable || !sum.Identifiable {
		t.Errorf("normal: %+v, %+v", a, sum)
	}
	if p := r.Profiles[0]; !expect.Within(float64(p.Costs[profileSteps/2]-p.Limit), 0, 0.3) {
		t.Errorf("the profile does not cross its limit at the interval's end: %+v", p)
	}

	r = fit(likelihood{cost: func(a, b float64) float64 { return square((math.Abs(a)-4)/0.1) + square((b-2)/0.1) }})
	a = r.Parameters[0]
	holdsBoth := a.Low <= -4 && a.High >= 4
	if !holdsBoth || a.Identifiable || !r.Parameters[1].Identifiable || !expect.Within(float64(a.Spread),
		4*math.Sqrt2, 0.01) {
		t.Errorf("two optima: %+v", r.Parameters)
	}

	r = fit(likelihood{
		cost:  func(a, b float64) float64 { return square((a + b - 6) / 0.05) },
		prior: func(_, b float64) float64 { return square((b - 2) / 0.2) },
	})
	if r.Parameters[0].Identifiable || r.Parameters[1].Identifiable || !r.Combinations[0].Identifiable {
		t.Errorf("only the sum is in the data: %+v, %+v", r.Parameters, r.Combinations)
	}
}

func TestAStoppedFitResumesToTheSameBits(t *testing.T) {
	for _, method := range []string{Auto, "nelder-mead", "cmaes"} {
		obs, o := toneRecording(70, 8, 0), Options{Method: method, Free: toneFree, MaxEvaluations: 200}
		want := mustFit(t, tones{}, obs, o)
		o.Workers = 3
		if !same(mustFit(t, tones{}, obs, o), want) {
			t.Errorf("%s depends on the workers", method)
		}
		o.Workers, o.SaveEvery = 0, 1
		o.Save = func(checkpoint []byte) error { o.Saved = checkpoint; return nil }
		for stops := 0; ; stops++ {
			ctx, cancel := context.WithCancel(t.Context())
			runs := 0
			got, err := Fit(ctx, tones{func(models.Run) bool {
				runs++
				if runs == 70 {
					cancel()
				}
				return false
			}}, obs, o)
			cancel()
			if errors.Is(err, context.Canceled) && stops < 50 {
				continue
			}
			if err != nil || stops == 0 || !same(got, want) {
				t.Errorf("%s after %d stops: %v, %+v; want %+v", method, stops, err, got, want)
			}
			break
		}
		other := toneRecording(40, 30, 0)
		if got := mustFit(t, tones{}, other, o); !same(got,
			mustFit(t, tones{}, other, Options{Method: method, Free: toneFree, MaxEvaluations: 200})) {
			t.Errorf("%s used another recording's checkpoint", method)
		}
	}
}

func TestAFailedSaveEndsTheFit(t *testing.T) {
	full := errors.New("disk full")
	_, err := Fit(t.Context(), tones{}, toneRecording(70, 8, 0), Options{
		Free:      toneFree,
		SaveEvery: 1,
		Save:      func([]byte) error { return full },
	})
	if !errors.Is(err, full) {
		t.Error(err)
	}
}

func TestResultsSurviveGobAndJSON(t *testing.T) {
	want := mustFit(t, tones{func(r models.Run) bool { return r.Values[toneSlow] < 50 }}, toneRecording(70, 8, 0),
		Options{Free: toneFree, Starts: 1, Profiles: true})
	var buffer bytes.Buffer
	var fromGob, fromJSON Result
	text, err := json.Marshal(want)
	if err = errors.Join(err, json.Unmarshal(text, &fromJSON), gob.NewEncoder(&buffer).Encode(want),
		gob.NewDecoder(&buffer).Decode(&fromGob)); err != nil {
		t.Fatal(err)
	}
	if !same(fromGob, want) || !same(fromJSON, want) || !bytes.Contains(text, []byte(`"CostStart":null`)) {
		t.Errorf("%s", text)
	}
}
