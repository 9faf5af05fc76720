package results_test

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/studytest"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

func fitted(model string) results.Source { return results.Source{Model: model, Arm: results.Fitted} }

func TestAgreementOfAKnownBias(t *testing.T) {
	v := studytest.Study(6, studytest.Biased("a", 1.02)).Validate()
	split, subject := v.BySplit.Agreement(fitted("a"), hrv.SDNN), v.BySubject.Agreement(fitted("a"), hrv.SDNN)
	expect.Close(t, "W+ by split", split.WPlus, 12*13/2, 1e-9)
	expect.Close(t, "p by split", split.P, 2.0/(1<<12), 1e-9)
	expect.Close(t, "p by subject", subject.P, 2.0/(1<<6), 1e-9)
	expect.Close(t, "Holm over the six", subject.PHolm, 6*subject.P, 1e-9)
	expect.Close(t, "Holm over the unseen", v.BySubject.Agreement(fitted("a"), hrv.SampEn).PHolm, 2*subject.P, 1e-9)
	expect.Close(t, "error", split.ErrorPct, 2, 1e-9)
	if d := split.Difference; !(0 < d.Low && d.Low < d.Value && d.Value < d.High) {
		t.Errorf("simulated less recorded is %+v", d)
	}
	if !subject.Equivalence.Equivalent || v.BySubject.Agreement(fitted("a"), hrv.MeanRR).Equivalence.Equivalent {
		t.Error("2% must be inside the margin of SDNN and outside that of mean RR")
	}
}

func TestVerdicts(t *testing.T) {
	for _, c := range []struct {
		name     string
		subjects int
		ratio    func(i int) float64
		want     results.Outcome
	}{
		{"a small bias that Wilcoxon rejects", 30, func(int) float64 { return 1.005 }, results.Reproduces},
		{"a large bias", 30, func(int) float64 { return 1.2 }, results.Differs},
		{"large errors that cancel", 30, func(i int) float64 { return 0.7 + 0.6*float64(i%2) }, results.Differs},
		{"perfect, on too few", 4, func(int) float64 { return 1 }, results.Inconclusive},
		{"bad, on too few", 4, func(int) float64 { return 2 }, results.Inconclusive},
		{"perfect, where it seldom runs", 30, func(i int) float64 { return []float64{1, math.NaN(), math.NaN()}[i%3] }, results.Differs},
	} {
		v := studytest.Study(c.subjects, studytest.Model{Name: "a", Ratio: c.ratio}).Validate()
		if got, _ := v.Verdict(fitted("a")); got.Outcome != c.want {
			t.Errorf("%s: %+v, want %s", c.name, got, c.want)
		}
	}
}

func TestASubjectsMeanUsesOnlyPairedSplits(t *testing.T) {
	nan := math.NaN()
	s := results.Sample{
		Subjects: []string{"a", "a", "b", "b", "c"},
		Values:   []float64{1, 3, nan, 5, nan},
		Recorded: []float64{2, 6, 100, 7, 1},
	}.BySubject()
	if !slices.Equal(s.Values[:2], []float64{2, 5}) || !slices.Equal(s.Recorded[:2], []float64{4, 7}) || !math.IsNaN(s.Recorded[2]) {
		t.Errorf("got %+v", s)
	}
}

func TestRankingGivesNothingForFailingOnHardSplits(t *testing.T) {
	// On the runs that survive, its median error is 1%; over all, 30%.
	shirker := studytest.Cycling("shirker", 1.01, 1.01, 1.3, math.NaN(), math.NaN())
	broken := studytest.Biased("broken", math.NaN())
	ranking := studytest.Study(30, broken, shirker, studytest.Biased("fair", 1.15), studytest.Biased("good", 1.05)).Validate().Ranking
	var order []string
	for _, s := range ranking {
		order = append(order, s.Model)
	}
	if !slices.Equal(order, []string{"good", "fair", "shirker", "broken"}) || ranking[0].Score != 1 || !ranking[0].Clear || !math.IsNaN(ranking[3].Score) {
		t.Errorf("got %+v", ranking)
	}
}

func TestForecasts(t *testing.T) {
	v := studytest.Study(20, studytest.Biased("near", 1.08), studytest.Biased("same", 1), studytest.Biased("far", 0.9)).Validate()
	for model, want := range map[string]struct {
		errorPct, coverage float64
		better, worse      bool
	}{
		"near": {100 * 0.02 / 1.1, 1, true, false},
		"same": {100 * 0.1 / 1.1, 1, false, false},
		"far":  {100 * 0.2 / 1.1, 0, false, true},
		"":     {100 * 0.1 / 1.1, 1, false, false},
	} {
		f, _ := v.Forecast(model, hrv.SDNN)
		expect.Close(t, model+" error", f.ErrorPct, want.errorPct, 1e-9)
		if f.Coverage.Value != want.coverage || f.Better() != want.better || f.Worse() != want.worse {
			t.Errorf("%q: %+v", model, f)
		}
	}
}

func TestGroupsAreComparedBySubject(t *testing.T) {
	var differing []string
	for _, g := range studytest.Study(16, studytest.Biased("a", 1)).Validate().Groups {
		if len(g.Groups) != 2 || len(g.Groups[0].Values) != 8 {
			t.Fatalf("%s has the groups %+v", g.Quantity, g.Groups)
		}
		if g.Quantity == hrv.MeanRR {
			expect.Close(t, "corrected p", g.PHolm, 5*2.0/12870, 1e-9) // five measures; 16 choose 8
		}
		if g.PHolm < 0.05 {
			differing = append(differing, g.Quantity)
		}
	}
	// sf differs as much as gain, but is not identifiable.
	if !slices.Equal(differing, []string{hrv.MeanRR, "gain"}) {
		t.Errorf("these differ: %v", differing)
	}
}

func TestAFlaggedIntervalIsNullInTheBeatsTable(t *testing.T) {
	series := hrv.FromIntervals([]float64{1000, 500})
	series.Flags = []hrv.Flag{hrv.Valid, hrv.Ectopic}
	var csv bytes.Buffer
	err := results.BeatsTable([]results.Beats{{Key: results.Key{Subject: "a", Split: 1, Arm: results.Recorded}, Series: series}}).WriteCSVRows(&csv)
	if want := "a,1,,recorded,1,1000,,,,,\na,1,,recorded,1.5,,,,ectopic,500,\n"; err != nil || csv.String() != want {
		t.Errorf("got %q (%v)", csv.String(), err)
	}
}
