package repeatability_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/tabletest"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatability"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

func TestEveryColumn(t *testing.T) {
	row := repeatability.Row{
		Model: "m", Parameter: "gain", Condition: "rest", N: 12, Determined: true,
		ICC: stats.Estimate{Value: 0.9, Low: 0.8, High: 0.95}, Rival: hrv.Column{Name: "rmssd_ms"}, RivalICC: 0.7, Correlation: -0.6,
		BeyondRival: stats.Estimate{Value: 0.5, Low: 0.45, High: 0.65}, BeyondBasics: stats.Estimate{Value: 0.55, Low: 0.39, High: 0.75},
	}
	tabletest.Row(t, repeatability.Table([]repeatability.Row{row}), 0,
		"model", "m", "condition", "rest", "parameter", "gain", "n", 12, "icc", 0.9, "low", 0.8, "high", 0.95, "rival", "rmssd_ms",
		"rival_icc", 0.7, "correlation", -0.6, "icc_beyond_rival", 0.5, "beyond_rival_low", 0.45, "icc_beyond_basics", 0.55,
		"beyond_basics_low", 0.39, "quotable", true, "tells_more", false)
}

func TestTellingMoreNeedsEveryCondition(t *testing.T) {
	fair, poor := stats.Estimate{Value: 1, Low: 0.4}, stats.Estimate{Value: 1, Low: 0.39}
	for i, row := range []repeatability.Row{
		{Determined: true, BeyondRival: fair, BeyondBasics: fair},
		{Determined: false, BeyondRival: fair, BeyondBasics: fair},
		{Determined: true, BeyondRival: poor, BeyondBasics: fair},
		{Determined: true, BeyondRival: fair, BeyondBasics: poor},
		{Determined: true, BeyondRival: fair, BeyondBasics: fair, Withheld: "no"},
	} {
		if row.TellsMore() != (i == 0) {
			t.Errorf("%+v", row)
		}
	}
}

// pairs gives two fits to each person. The first few people also have an RMSSD, and identify the parameter.
func pairs(first int, values ...float64) (fits []repeatability.Fit) {
	for i, x := range values {
		fit := repeatability.Fit{Subject: fmt.Sprint(i / 2), Value: x, Identifiable: i/2 < first}
		if i/2 < first {
			fit.Measures.Values = map[string]float64{hrv.RMSSD: float64(1 + i*i), hrv.MeanRR: 800}
		}
		fits = append(fits, fit)
	}
	return fits
}

func TestAnICCWorkedByHand(t *testing.T) {
	// With a zero among them no logarithms are taken. The mean squares are 32 between people and 2 within.
	row := repeatability.Assess("m", "p", pairs(0, 0, 2, 4, 6, 8, 10), plain())[0]
	expect.Close(t, "the ICC", row.ICC.Value, 15.0/17, 1e-12)
	if row.Model != "m" || row.Parameter != "p" || !math.IsNaN(row.BeyondRival.Low) || !math.IsNaN(row.BeyondBasics.Low) {
		t.Errorf("got %+v", row)
	}
	expect.Close(t, "the ICC of logarithms", repeatability.Assess("m", "p", pairs(0, 0.5, 2, 8, 32, 128, 512), plain())[0].ICC.Value, 15.0/17, 1e-12)
	expect.Close(t, "an exact repeat", repeatability.Assess("m", "p", pairs(0, 1, 1, 2, 2, 4, 4), plain())[0].ICC.Low, 1, 0)
	for _, fits := range [][]repeatability.Fit{nil, pairs(0, 1, 2, 3, 4, 5, math.NaN()), pairs(0, 1, 1, 1, 1, 1, 1)} {
		if rows := repeatability.Assess("m", "p", fits, plain()); rows != nil {
			t.Errorf("too little gives %+v", rows)
		}
	}
}

func TestARivalNeedsThreePeopleAndHalfOfTheFits(t *testing.T) {
	values := []float64{1, 2, 4, 5, 7, 9, 3, 3, 8, 6, 2, 1, 5, 5}
	for _, c := range []struct {
		first, people     int
		rival, determined bool
	}{{3, 6, true, true}, {3, 7, false, false}, {2, 4, false, true}} {
		row := repeatability.Assess("m", "p", pairs(c.first, values[:2*c.people]...), plain())[0]
		if (row.Rival.Name == hrv.RMSSD) != c.rival || row.Determined != c.determined {
			t.Errorf("%+v gives %+v", c, row)
		}
	}
}
