package models_test

import (
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

func TestBreathingIsReadInEachForm(t *testing.T) {
	for text, want := range map[string]string{
		"": "", "5": "5-7-3", "4-6": "4-6-0", "4-4-2": "4-4-2", "4-7-8-0": "4-7-8-0", "4-0-8-1": "4-8-1",
		"6/min": "5-5-0", "0.25 Hz": "2-2-0", "Auto": "auto",
	} {
		if b, err := models.ParseBreathing(text); err != nil || b.String() != want {
			t.Errorf("%q gives %q, %v; want %q", text, b, err, want)
		}
	}
	for _, text := range []string{
		"0", "7", "0.1", "0Hz", "-1hz", "6Hz", "0.1/min", "nan/min", "4-", "4-x-8-0", "1-2-3-4-5", "4-61-8-0",
	} {
		if b, err := models.ParseBreathing(text); err == nil {
			t.Errorf("%q gives %q", text, b)
		}
	}
}

func TestAHoldKeepsTheLungsFull(t *testing.T) {
	b := models.Breathing{Inhale: 4, Hold: 7, Exhale: 8, Pause: 1}
	for at, want := range map[float64]float64{0: -1, 2: 0, 4: 1, 10.9: 1, 15: 0, 19.5: -1, 22: 0} {
		if got := b.At(at); !expect.Within(got, want, 1e-12) {
			t.Errorf("r(%g) = %g, want %g", at, got, want)
		}
	}
}
