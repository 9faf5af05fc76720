package paperpage

// The tests of stages/reproduce hold each paper's whole page. These hold the sentences that depend on the outcome.

import (
	"math"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

func markdown(blocks ...page.Block) string {
	return string(page.Page{Blocks: blocks}.Files("page")["page.md"])
}

func TestTheFrameCountsAndColoursTheVerdicts(t *testing.T) {
	given := []string{"not checkable", "reproduced", "not reproduced", "reproduced", "partly"}
	comparison := table.Table{}.With(table.Texts("item", given), table.Texts("verdict", given))
	frame := Frame{Title: "T", Citation: "C", Seed: 7, Summary: "In sum.", Comparison: comparison}
	doc := frame.Around(page.Page{Blocks: []page.Block{page.Text("own")}})
	if doc.Title != "T" || doc.Subtitle != "C" || doc.Blocks[len(doc.Blocks)-1] != page.Text("own") {
		t.Errorf("the page is %+v", doc)
	}
	expect.Says(t, markdown(doc.Blocks...), "2 reproduced, 1 partly, 1 not reproduced, 1 not checkable.",
		"In sum.", "seed 7")
	tone := doc.Blocks[2].(page.Table).Tone
	for row, want := range []page.Tone{page.Plain, page.Good, page.Bad, page.Good, page.Warning} {
		if tone(row, 1) != want || tone(row, 0) != page.Plain {
			t.Errorf("row %d has the tones %q and %q", row, tone(row, 0), tone(row, 1))
		}
	}
	frame.Comparison = table.Table{}.With(table.Texts("verdict", []string{"partly"}))
	frame.Refused = []string{"one file is empty"}
	expect.Says(t, markdown(frame.Around(page.Page{}).Blocks...), "results: 1 partly.",
		"Recordings not used", "one file is empty")
}

func TestPrintedPValuesAreQuotedAndOursAreRounded(t *testing.T) {
	for _, c := range []struct {
		PValue
		printed, ours string
	}{
		{PValue{Printed: 0, Ours: 1e-7}, "0 *", "< 0.0001 *"},
		{PValue{Printed: 0.003, Ours: 0.31712}, "0.0030 *", "0.32"},
		{PValue{Printed: 0.5, Ours: 0.001, Bound: stats.AtMost}, "0.5000", "≤ 0.001 *"},
		{PValue{Printed: 0.09, Ours: 0.99, Bound: stats.AtLeast}, "0.0900", "≥ 0.99"},
		{PValue{Printed: 0.05, Ours: 0.0501}, "0.0500 *", "0.0501"},
		{PValue{Printed: 0.2508, Ours: math.NaN()}, "0.2508", "-"},
	} {
		if printed, ours := c.PValue.printed(), c.PValue.ours(); printed != c.printed || ours != c.ours {
			t.Errorf("%+v is shown as %q and %q", c, printed, ours)
		}
	}
}

func TestOnlyWhatFailedInTheTiltIsExplained(t *testing.T) {
	failed := Tilt{Response: TiltResponse{PressureChange: -4.2, SympatheticPct: 30}, Unstable: []string{"Ks", "Kv"}}
	expect.Says(t, strings.Join(failed.explanations(), " "), "does not fall back",
		"changed by -4.2 mmHg", "vagal branch gives 70%", "values of Ks and Kv")
	for _, sympathetic := range []float64{51, math.NaN()} {
		held := Tilt{Response: TiltResponse{FallsBack: true, SympatheticPct: sympathetic}}
		expect.Omits(t, strings.Join(held.explanations(), " "), "does not fall back", "rebound", "Repeated searches")
	}
}

func TestTheEstimatorIsBlamedOnlyWhereTheErrorsBearThatOut(t *testing.T) {
	c := Cardiorespiratory{
		Parameters: []string{"k2"}, PrintedErrors: []float64{3.8}, WorstTwoStepSeven: 10, NoisyK2Step1: 5,
		Ranking: []Sensitivity{{Name: "a"}, {Name: "b"}, {Name: "c"}}, PrintedLowOrder: []string{"c", "b"},
	}
	expect.Says(t, string(c.orderOfTheRest()), "do not fall in the order")
	c.PrintedLowOrder = []string{"b", "c"}
	expect.Says(t, string(c.orderOfTheRest()), "parameters fall in the order")
	c.WorstImprovedSeven = 0.9
	c.NoisyK2Step2 = 6
	expect.Says(t, strings.Join(c.explanations(), " "), "stops early", "noise pushes apart")
	c.WorstImprovedSeven = 1.1
	c.NoisyK2Step2 = 4
	expect.Omits(t, strings.Join(c.explanations(), " "), "stops early", "noise pushes apart")
}

func TestAPositiveExponentOfNoiseIsPointedOut(t *testing.T) {
	thresholds := IPFMThresholds{Runs: []IPFMRun{{}, {Lyapunov: 0.2}, {}}}
	expect.Says(t, string(thresholds.randomBesideChaotic()), "0.20 per beat, so a positive exponent does not show chaos.")
	thresholds.Runs[1].Lyapunov = -0.1
	expect.Says(t, string(thresholds.randomBesideChaotic()), "-0.10 per beat.")
}
