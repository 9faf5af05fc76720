package twostep

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
)

func costsOf(t *testing.T, run models.Run) (*Costs, error) {
	t.Helper()
	out, err := cr.New().Simulate(t.Context(), run)
	if err != nil {
		t.Fatal(err)
	}
	r, err := cr.NewRecording(out.Signals, cr.ModelHistory, 0)
	if err != nil {
		t.Fatal(err)
	}
	return NewCosts(r)
}

// The reference runs come from an independent implementation.
func TestReferenceRuns(t *testing.T) {
	nominal := cr.New().Spec().Defaults()
	c, err := costsOf(t, models.Run{Values: nominal})
	if err != nil {
		t.Fatal(err)
	}
	if n := len(c.amplitudes[0]); n != 101 {
		t.Fatalf("%d amplitudes, want those from 4 to 24 s", n)
	}
	expect.Close(t, "pressure's amplitude at 4 s", c.amplitudes[0][0], 7.863711, 1e-5)
	expect.Close(t, "pressure's amplitude at 14 s", c.amplitudes[0][50], 1.899996, 1e-5)
	expect.Close(t, "heart rate's amplitude at 4 s", c.amplitudes[1][0], 0.075439, 1e-5)
	expect.Close(t, "heart rate's amplitude at 14 s", c.amplitudes[1][50], 0.052805, 1e-5)

	stream, trial := rng.New(1), slices.Clone(nominal)
	for _, i := range firstFree {
		trial[i] *= 0.7 + 0.6*stream.Float64()
	}
	if c, err = costsOf(t, models.Run{Values: trial}); err != nil {
		t.Fatal(err)
	}
	expect.Close(t, "E1", c.Signal(t.Context(), nominal), 0.0194823, 1e-5)
	expect.Close(t, "E2", c.Amplitude(t.Context(), nominal), 0.126789, 1e-5)
}

func TestEnvelopesCrossInSomeTrialsAndTheCostStaysFinite(t *testing.T) {
	stream, crossed := rng.New(1), 0
	for range 100 {
		v := cr.New().Spec().Defaults()
		for i := range v {
			v[i] *= 0.7 + 0.6*stream.Float64()
		}
		c, err := costsOf(t, models.Run{Values: v})
		if err != nil {
			t.Fatal(err)
		}
		if min(slices.Min(c.amplitudes[0]), slices.Min(c.amplitudes[1])) <= 0 {
			crossed++
		}
		if e2 := c.Amplitude(t.Context(), cr.New().Spec().Defaults()); !(e2 < 1e4) {
			t.Errorf("E2 = %g", e2)
		}
	}
	if crossed != 18 {
		t.Errorf("the envelopes cross in %d trials, want 18", crossed)
	}
}

func TestTwoBreathsAreTooFew(t *testing.T) {
	if _, err := costsOf(t, models.Run{Values: cr.New().Spec().Defaults(), Duration: 11}); !errors.Is(err, ErrNoBreaths) {
		t.Errorf("got %v, want ErrNoBreaths", err)
	}
}

func TestTheSecondStepMovesOnlyTheGainsOfBreathing(t *testing.T) {
	nominal := cr.New().Spec().Defaults()
	truth := slices.Clone(nominal)
	truth[5] *= 1.1
	truth[6] *= 1.5
	c, err := costsOf(t, models.Run{Values: truth})
	if err != nil {
		t.Fatal(err)
	}
	steps, err := c.Estimate(t.Context(), nominal, func(i int) estimate.Bound {
		return estimate.Bound{Lo: 0.8 * nominal[i], Hi: 1.2 * nominal[i]}
	})
	if err != nil {
		t.Fatal(err)
	}
	first, final := steps[0].Values, steps[1].Values
	if !slices.Equal(first[:5], final[:5]) || !slices.Equal(final[7:], nominal[7:]) || first[5] == final[5] {
		t.Errorf("step 1 gives %v, and step 2 %v", first, final)
	}
	expect.Close(t, "k2, at its bound", final[6], 1.2*nominal[6], 0.01)
	expect.Near(t, "E1", steps[0].Cost, c.Signal(t.Context(), first), 0)
	expect.Near(t, "E2", steps[1].Cost, c.Amplitude(t.Context(), final), 0)
}

func TestBreathsAreDividedAtTheMeanAndAtHoles(t *testing.T) {
	// Each breath takes 4 s, with a sample every second. The second rises past the mean twice.
	volume := slices.Repeat([]float64{0, 1, 0.5, -1}, 10)
	volume[5] = -0.1
	s := models.Signals{T: floats.Span(make([]float64, 40), 0, 39), Columns: []models.Signal{
		{Name: cr.Pressure, Values: make([]float64, 40)},
		{Name: cr.HeartRate, Values: make([]float64, 40)},
		{Name: cr.LungVolume, Values: volume},
	}}
	s.Column(cr.Pressure)[2] = math.NaN()
	s.Column(cr.HeartRate)[18] = math.NaN()
	s.Column(cr.HeartRate)[19] = math.NaN()
	b, err := findBreaths(s)
	expect.Says(t, fmt.Sprint(b.runs, err),
		"[[[0 1 3] [4 5 6 7] [8 9 10 11] [12 13 14 15]] [[24 25 26 27] [28 29 30 31] [32 33 34 35]]] <nil>")
}
