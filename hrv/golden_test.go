package hrv_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// The other tests show that the measures are right to within an estimator's error.
// Published tables need more: that they do not move at all.
func TestTheNumbersStayAsTheyAre(t *testing.T) {
	// The recordings have a slow breath, noise, pressure, and gaps of many lengths.
	recording := func(seconds float64, phase func(float64) float64, gaps ...[]int) hrv.Series {
		random := rng.New(1)
		s := without(breathing(seconds, 25, phase).OnClock(0.002), slices.Concat(gaps...)...)
		s.Breath = nil
		for i, rr := range s.RR {
			s.Systolic = append(s.Systolic, 120+(rr-900)/12+sine(2, 0.25, s.End[i])+random.Normal())
		}
		return s
	}
	steady := func(t float64) float64 { return 0.081 * t }
	shortGaps := slices.Concat([]int{0, 2, 40, 42, 50}, rows(90, 98), rows(200, 230))
	short := recording(560, wandering, shortGaps)
	long := recording(2700, steady, shortGaps, rows(300, 400), rows(800, 901), rows(1700, 2200))
	spectra := []string{hrv.VLF, hrv.LF, hrv.HF, hrv.LFPeak, hrv.HFPeak, hrv.BRSAlpha}

	var text strings.Builder
	for _, c := range []struct {
		name    string
		series  hrv.Series
		options hrv.Options
		names   []string
	}{
		{"short", short, hrv.Options{BreathHz: 0.08}, []string{"all"}},
		{"short, as Kubios", short, hrv.Kubios(), append(spectra, hrv.SDNN, hrv.DFAAlpha1, hrv.StressIndex)},
		{"short, Burg", short, hrv.Options{Spectrum: hrv.BurgMethod, DetrendHz: 0.03}, spectra},
		{"short, a low HF band", short, hrv.Options{HF: hrv.Band{Low: 0.15, High: 0.3}}, []string{hrv.HF, "baroreflex"}},
		{"long", long, hrv.Options{BreathHz: 0.08, VLF: hrv.Band{Low: 0.005, High: 0.04}},
			append(spectra, hrv.ULF, hrv.SDANN, hrv.SDNNIndex, "breath", hrv.PeakToValley)},
		{"long, Welch", long, hrv.Options{Spectrum: hrv.WelchMethod, DetrendLambda: 100}, spectra},
		{"long, Burg", long.Window(0, 1150), hrv.Options{Spectrum: hrv.BurgMethod}, spectra},
	} {
		m := measureOnly(c.series, c.options, c.names...)
		fmt.Fprintf(&text, "# %s\n", c.name)
		for _, name := range hrv.Expand(c.names...) {
			if v, ok := m.Get(name); ok {
				fmt.Fprintf(&text, "%s %.8g\n", name, v)
			} else {
				fmt.Fprintf(&text, "%s: %s\n", name, m.Reason(name))
			}
		}
	}
	expect.Golden(t, "testdata/measures.txt", text.String())
}
