package protocol

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// adequacyLimits are the measures that every fit aims at, with the error (%) past which it
// has missed them. Each is about that by which two five-minute stretches of one person differ.
var adequacyLimits = []struct {
	measure string
	mostPct float64
}{
	{hrv.MeanRR, 2},
	{hrv.SDNN, 10},
	{hrv.RMSSD, 10},
}

// mostBreathError is the limit for the shape of a paced breath. It is about the
// error of the best plain sine on real slow breathing, which a model should beat.
const mostBreathError = 0.5

// inadequacies lists what keeps the fit from being adequate. A fit is adequate if the
// recording is in sinus rhythm, the fitted arm is within adequacyLimits of it, and,
// under paced breathing, both follow the pace.
func (t Trial) inadequacies(ctx context.Context, p fitted.Patient) []string {
	if p.Fit.Status != OK {
		return []string{"the fit failed"}
	}
	var reasons []string
	if t.Split.Rhythm != hrv.SinusRhythm {
		reasons = append(reasons, fmt.Sprintf("the recording's rhythm is %s, and the model's sinus", t.Split.Rhythm))
	}
	recorded, arm := t.withoutDetrending(ctx, p)
	return slices.Concat(reasons, missedMeasures(recorded, arm.Measures), t.Split.missedBreathing(arm))
}

// withoutDetrending returns the recorded measures and the fitted arm as the fit saw
// them. A fit aims at the beats as they are, even where detrended measures are reported.
func (t Trial) withoutDetrending(ctx context.Context, p fitted.Patient) (hrv.Measures, fitted.Arm) {
	if t.Measure.DetrendLambda <= 0 {
		return p.Recorded.Measures, p.Fitted
	}
	t.Measure.DetrendLambda = 0
	t.Features = false
	arms, err := t.Arms(ctx, Request{Values: p.Fit.Values, Driven: p.Fit.Driven})
	if err != nil { // the run is interrupted, which Run reports
		return p.Recorded.Measures, p.Fitted
	}
	return t.Split.Measure(t.Measure), arms[0]
}

func missedMeasures(recorded, simulated hrv.Measures) (reasons []string) {
	for _, limit := range adequacyLimits {
		want, _ := recorded.Get(limit.measure)
		got, _ := simulated.Get(limit.measure)
		errorPct := 100 * (got/want - 1)
		within := math.Abs(errorPct) <= limit.mostPct // false for NaN
		if !within {
			column, _ := hrv.ColumnOf(limit.measure)
			reasons = append(reasons, fmt.Sprintf("%s is off by %+.0f%%", column.Label, errorPct))
		}
	}
	return reasons
}

// missedBreathing lists how an arm misses the split's breathing, and any doubt about that breathing itself.
func (s Split) missedBreathing(arm fitted.Arm) (reasons []string) {
	if arm.WrongRhythmHz > 0 {
		reasons = append(reasons,
			fmt.Sprintf("its main rhythm is at %.3g Hz, and the breathing at %.3g", arm.WrongRhythmHz, s.Breath.Hz))
	}
	breathError, _ := arm.Measures.Get(hrv.BreathError)
	if s.Breathes && breathError > mostBreathError {
		reasons = append(reasons, fmt.Sprintf("its breath error is %.2f", breathError))
	}
	for _, w := range s.Warnings {
		paceContradicted := w.Topic == stretch.NoPeakWarning
		breathingAboveHF := w.Topic == hrv.BreathingWarning && s.Breath.IsZero()
		if paceContradicted || breathingAboveHF {
			reasons = append(reasons, w.String())
		}
	}
	return reasons
}
