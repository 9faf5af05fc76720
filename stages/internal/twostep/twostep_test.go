package twostep

import (
	"errors"
	"math"
	"slices"
	"testing"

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

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got/want-1) < 1e-5) {
		t.Errorf("%s = %.7g, want %.7g", what, got, want)
	}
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
	near(t, "pressure's amplitude at 4 s", c.amplitudes[0][0], 7.863711)
	near(t, "pressure's amplitude at 14 s", c.amplitudes[0][50], 1.899996)
	near(t, "heart rate's amplitude at 4 s", c.amplitudes[1][0], 0.075439)
	near(t, "heart rate's amplitude at 14 s", c.amplitudes[1][50], 0.052805)

	stream, trial := rng.New(1), slices.Clone(nominal)
	for _, i := range firstFree {
		trial[i] *= 0.7 + 0.6*stream.Float64()
	}
	if c, err = costsOf(t, models.Run{Values: trial}); err != nil {
		t.Fatal(err)
	}
	near(t, "E1", c.Signal(t.Context(), nominal), 0.0194823)
	near(t, "E2", c.Amplitude(t.Context(), nominal), 0.126789)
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
