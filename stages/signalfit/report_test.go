package signalfit

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/signalpage"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/reporttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/twostep"
)

// madeUp has 40 samples, 4 s apart but for one gap. Pressure alternates 5 mmHg about its mean, and
// is missed by 1. Heart rate alternates 6 bpm about its mean, and is missed by rateError.
func madeUp(rateError float64) Outcome {
	times := floats.Span(make([]float64, 40), 10, 166)
	floats.AddConst(20, times[5:])
	alternating := func(name string, mean, swing float64) models.Signal {
		return models.Signal{Name: name, Values: slices.Repeat([]float64{mean - swing, mean + swing}, 20)}
	}
	return Outcome{
		recording: Recording{Path: "a.csv", History: cr.RecordedHistory, Lung: "a belt", Notes: []string{"a note"}},
		stretches: 2,
		scored: models.Signals{T: times, Columns: []models.Signal{
			alternating(cr.Pressure, 95, 5), alternating(cr.HeartRate, 1.1, 0.1), alternating(cr.LungVolume, 0, 0.25),
		}},
		modelled: models.Signals{T: times, Columns: []models.Signal{
			alternating(cr.Pressure, 95, 4), alternating(cr.HeartRate, 1.1, 0.1-rateError/60),
		}},
	}
}

func TestTheTablesOfAKnownOutcome(t *testing.T) {
	expect.Says(t, reporttest.Tables(madeUp(3).Tables()...),
		"| t_s | pressure_mmhg | hr_per_s | lung_volume_l | fitted_pressure_mmhg | fitted_hr_per_s |\n| 10 | 90 | 1 | -0.25 | 91 | 1.05 |",
		"| signal | unit | rms_error | r_squared |\n| pressure | mmHg | 1 | 0.96 |\n| heart rate | bpm | 3 | 0.75 |")
}

func TestAFitMustExplainHalfOfEachSignalsVariance(t *testing.T) {
	for explained, want := range map[float64]bool{0.51: true, 0.49: false} {
		o := madeUp(6 * math.Sqrt(1-explained))
		text, follows := o.Verdict()
		tone := o.Page().Blocks[0].(page.Callout).Tone
		if follows != want || (tone == page.Good) != want {
			t.Errorf("%s The tone is %q.", text, tone)
		}
		expect.Says(t, text, fmt.Sprintf("explains %.0f%%", 100*explained))
	}
	constant := signalpage.Signal{Recorded: make([]float64, 20), Fitted: slices.Repeat([]float64{1}, 20)}
	if text, follows := verdictOn(constant); follows || !strings.Contains(text, "does not vary") {
		t.Error(text)
	}
}

// With 900 samples the limit is 0.05 + 3/30. Errors of 1 and then b, some lags apart, correlate by b/(1 + b²).
func TestErrorsAreNoiseWhileTheirCorrelationIsSmall(t *testing.T) {
	for _, c := range []struct {
		lag     int
		b       float64
		isNoise bool
	}{{1, 0.15, true}, {1, 0.16, false}, {10, -0.16, false}, {11, 1, true}} {
		s := signalpage.Signal{Recorded: make([]float64, 900), Fitted: make([]float64, 900)}
		s.Fitted[0] = 1
		s.Fitted[c.lag] = c.b
		if leavesNoise(s) != c.isNoise {
			t.Errorf("%+v is judged wrongly", c)
		}
	}
}

func TestThePageOfAKnownTwoStepOutcome(t *testing.T) {
	o := madeUp(3)
	o.start = nominal()
	first, final := nominal(), nominal()
	first[5] = 0.5
	_, final[5] = cr.New().Spec().Params[5].FitBounds()
	o.steps = []twostep.Step{
		{Values: first, Cost: 0.25, Evaluations: 30, Stop: "a"},
		{Values: final, Cost: 0.125, Evaluations: 20, Stop: "b"},
	}
	text := reporttest.Blocks(o.Page().Blocks...)
	expect.Says(t, text,
		"| parameter | unit | nominal | after_step_1 | value | at_bound |", "| dV | mL | 50 | 50 | 50 | false |",
		fmt.Sprintf("| 0.4 | 0.5 | %g | true |", final[5]),
		"| step | cost | evaluations | stop |\n| 1 | 0.25 | 30 | a |\n| 2 | 0.125 | 20 | b |",
		"Time fitted 10 to 186 s", "Unbroken stretches 2", "first seconds of each stretch", "a belt", "- a note",
		"recorded, X: [10 14 18 22 26 50 50 54 58 62 66 70], Y: [60 72 60 72 60 NaN 72 60 72 60 72 60]")
	expect.Golden(t, "testdata/page.txt", text)

	o.recording.History = cr.ModelHistory
	clear(o.scored.Column(cr.LungVolume))
	floats.Scale(0.6, o.scored.T)
	text = reporttest.Blocks(o.Page().Blocks...)
	expect.Says(t, text, "its own initial state")
	expect.Omits(t, text, "lung volume (L)", "enlarged")
}

func TestAnotherModelStartsFromItsOwnStateAndHasNoTwoStepFit(t *testing.T) {
	o := madeUp(3)
	o.recording.Model = raised{cr.New()}
	blocks := o.Page().Blocks
	expect.Says(t, reporttest.Blocks(blocks[len(blocks)-2]), "its own initial state")
	_, err := FitTwoStep(t.Context(), o.recording, nominal())
	expect.Says(t, fmt.Sprint(err), "is made for the cardiorespiratory model")
}

func TestBothEstimatorsFollowASimulation(t *testing.T) {
	truth := nominal()
	truth[0] = 1.5
	content := csv(t, models.Run{Values: truth}, "t_s,pressure_mmhg,hr_per_s", plainRow)
	out, err := FitTwoStep(t.Context(), mustRead(t, content, ReadOptions{}), nominal())
	if err != nil {
		t.Fatal(err)
	}
	expect.Close(t, "H0", out.steps[1].Values[0], 1.5, 0.05)
	if text, follows := out.Verdict(); !follows {
		t.Error(text)
	}
	if r := fitted(t, content, ReadOptions{}).Result; !r.Adequate {
		t.Error(r.Why)
	}
	expect.Says(t, fitted(t, content, ReadOptions{Lung: LungNone, History: cr.RecordedHistory}).Result.Why,
		"does not follow")
}
