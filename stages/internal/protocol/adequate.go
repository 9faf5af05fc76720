package protocol

import (
	"context"
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// targets are what every fit aims at, with the error (%) past which it has missed
// them: about that by which two five-minute stretches of one person differ.
var targets = []struct {
	measure string
	mostPct float64
}{{hrv.MeanRR, 2}, {hrv.SDNN, 10}, {hrv.RMSSD, 10}}

// mostBreathError is about that of the best plain sine on real slow breathing.
const mostBreathError = 0.5

// misses lists what keeps the fit from being adequate.
func (t Trial) misses(ctx context.Context, p fitted.Patient) (misses []string) {
	if p.Fit.Status != OK {
		return []string{"the fit failed"}
	}
	if t.Split.Rhythm != hrv.SinusRhythm {
		misses = append(misses, fmt.Sprintf("the recording's rhythm is %s, and the model's sinus", t.Split.Rhythm))
	}
	if t.Measure.DetrendLambda > 0 {
		// A fit aims at the beats as they are, whatever is reported.
		t.Measure.DetrendLambda, t.Features = 0, false
		if arms, err := t.Arms(ctx, Request{Values: p.Fit.Values, Driven: p.Fit.Driven}); err == nil {
			p.Recorded.Measures, p.Fitted = t.Split.Measure(t.Measure), arms[0]
		}
	}
	for _, target := range targets {
		want, _ := p.Recorded.Measures.Get(target.measure)
		got, _ := p.Fitted.Measures.Get(target.measure)
		if off := 100 * (got/want - 1); !(math.Abs(off) <= target.mostPct) {
			column, _ := hrv.ColumnOf(target.measure)
			misses = append(misses, fmt.Sprintf("%s is off by %+.0f%%", column.Label, off))
		}
	}
	if hz := p.Fitted.WrongRhythmHz; hz > 0 {
		misses = append(misses, fmt.Sprintf("its main rhythm is at %.3g Hz, and the breathing at %.3g", hz, t.Split.Breath.Hz))
	}
	if e, _ := p.Fitted.Measures.Get(hrv.BreathError); t.Split.Breathes && e > mostBreathError {
		misses = append(misses, fmt.Sprintf("its breath error is %.2f", e))
	}
	for _, w := range t.Split.Warnings {
		if w.Topic == stretch.NoPeakWarning || w.Topic == hrv.BreathingWarning && t.Split.Breath.IsZero() {
			misses = append(misses, w.String())
		}
	}
	return misses
}
