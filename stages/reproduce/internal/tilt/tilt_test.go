package tilt

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
	"github.com/hrvpipeline/hrv-pipeline/stages/tiltfit"
)

func TestNominalResponse(t *testing.T) {
	r, err := nominalResponse(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	expect.Near(t, "the blood that pools", r.change(tilt.TraceLowerBody), 715, 5)
	expect.Near(t, "the rise in heart rate", r.change(tilt.TraceHeartRate), 14.33, 0.3)
	rebounds := r.rebounds()
	if len(rebounds) < 2 || !expect.Within(r.T[rebounds[1]], 76, 1) {
		t.Errorf("the rate rebounds at beats %v", rebounds)
	}
}

func TestCorrelationVerdictFollowsTheFits(t *testing.T) {
	patients, _, err := syntheticPatients(t.Context(), 1)
	if err != nil {
		t.Fatal(err)
	}
	const kv = 3
	for _, c := range []struct {
		slope, scatter float64
		synthetic      bool
		want           paper.Verdict
	}{
		{1, 1, false, paper.Reproduced},
		{1, 32, false, paper.Partly},
		{-1, 1, false, paper.NotReproduced},
		{1, 1, true, paper.NotCheckable},
	} {
		var study tiltfit.Study
		for i, p := range patients {
			v := tilt.New().Spec().Defaults()
			v[kv] = c.slope*p.SDNN() + c.scatter*float64(i%3-1)
			p.Synthetic, p.Path = c.synthetic, fmt.Sprint(i)
			study.Fits = append(study.Fits, tiltfit.Fitted{
				Patient: p,
				Best:    fitted.Result{Status: results.OK, Values: v},
			})
		}
		run := outcome{cohort: study.Report()}
		if got := run.correlationClaim(); got.Verdict != c.want {
			t.Errorf("%+v gives %+v", c, got)
		}
	}
}

func TestEachVerdictNamesItsSource(t *testing.T) {
	nominal, err := nominalResponse(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for want, truths := range map[string][]models.Values{"your recordings": nil, "synthetic patients": {nil}} {
		result := paper.Result{Comparisons: outcome{response: nominal, truths: truths}.comparisons()}
		column, ok := result.Comparison().Column("source")
		if !ok || len(result.Comparisons) != 8 {
			t.Fatalf("%d verdicts, in the columns %v", len(result.Comparisons), result.Comparison().Names())
		}
		for i, c := range result.Comparisons {
			ofFits := strings.Contains(c.Item, "fit") || strings.Contains(c.Item, "Kv")
			source := "the nominal simulation"
			if ofFits {
				source = want
			}
			if got := column.Exact(i); got != source {
				t.Errorf("%q is said to come from %s", c.Item, got)
			}
		}
	}
}
