package study

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/studytest"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

func TestReservations(t *testing.T) {
	r := worked()
	for want, v := range map[string]results.Verdict{
		"": {Runs: 100, Inadequate: 10},
		"had no adequate fit in 11 of 100 splits":                     {Runs: 100, Inadequate: 11},
		"failed in 1 of 100 runs":                                     {Runs: 100, Inadequate: 11, Failed: 1},
		"had the main rhythm at the wrong frequency in 1 of 7 splits": {Breath: results.BreathScore{N: 9, Failed: 2, WrongRhythm: 1}},
		"missed sample entropy":                                       {Source: fitted("far")},
	} {
		v.Outcome = results.Reproduces
		expectText(t, clauses(r.reservations(v)), want)
		if (r.tone(v) == page.Good) != (want == "") {
			t.Errorf("%q has the tone %q", want, r.tone(v))
		}
	}
}

func TestAMatchNeverStandsAloneWithoutSecondSplits(t *testing.T) {
	s := studytest.Worked()
	s.Measures = slices.DeleteFunc(s.Measures, func(m results.Measures) bool { return m.Split == 2 })
	s.Predictions = nil
	r := reportOn(s)
	expect.Says(t, r.answer().Text, "The near model (ours) erred by 0.05 in sample entropy and 0.02 in DFA alpha1, with no second")
	expectText(t, r.unseenInWords(fitted("near")), "It is off by 0.05 in sample entropy and 0.02 in DFA alpha1.")
	expectText(t, clauses(r.reservations(r.verdicts()[1])), "had no adequate fit in 2 of 6 splits")
	expect.Says(t, r.persistenceInWords(), "Prediction was not tested")
	expect.Omits(t, written(r, func() { r.unseen(); r.verdict(); r.rankingTable(); r.prediction(); r.methods() })+r.leaderInWords(),
		"ersistence", "Next split", "own two splits", "rediction", "forecast")

	setAgreement(r.v.BySplit, fitted("near"), hrv.DFAAlpha1, func(a *results.Agreement) { a.AbsError = math.NaN() })
	expect.Says(t, r.answer().Text, "could not be tested on sample entropy and DFA alpha1")
	expectText(t, r.unseenInWords(fitted("near")), "")
}

func TestModelsShareTheSentencesThatTheyHaveInCommon(t *testing.T) {
	nan := math.NaN()
	r := reportOn(studytest.Study(8,
		studytest.Cycling("a", 1, 1, 1, nan), studytest.Cycling("b", 1, 1, 1, nan),
		studytest.Biased("c", 1.3), studytest.Biased("d", 1.4), studytest.Cycling("e", 1, 1.2)))
	expectText(t, r.answer().Title, "The a model and the b model reproduce the six measures, with the reservations below. "+
		"The c model and the d model do not reproduce the recordings. The tests are inconclusive on the e model.")
	expectText(t, r.answer().Text, "The a model and the b model each failed in 4 of 16 runs.")
	expect.Says(t, written(r, r.findings), "the c model or the d model is offered as a finding, since in each case the model")
	said := statements{{[]string{"x"}, "failed"}, {[]string{"x", "y"}, "erred"}, {[]string{"x"}, "missed"}}
	expectText(t, said.paragraph(), "X failed, and missed. X and y each erred.")
	expectText(t, inconclusiveOn([]string{"x"}, 5), "the tests are inconclusive on x.")
	expectText(t, inconclusiveOn([]string{"x"}, 4), "no test can decide on x with only 4 subjects.")
}

func TestHeadlines(t *testing.T) {
	r := worked()
	const undecided = "is neither shown to reproduce the recordings nor to miss them: "
	differs := results.Differs
	for want, v := range map[string]results.Verdict{
		"does not reproduce the recordings: it failed in 6 of 10 runs.":  {Outcome: differs, Runs: 10, Failed: 6},
		"does not reproduce the recordings: it missed SDNN.":             {Outcome: differs, Runs: 10, Failed: 5, Missed: []string{hrv.SDNN}},
		"does not reproduce the recordings: it missed all six measures.": {Outcome: differs, Missed: results.Six.Measures()},
		"cannot be judged: no test can decide with only 4 subjects.":     {Subjects: 4},
		undecided + "the tests leave RMSSD and SDNN undecided. It also missed sample entropy.": {
			Subjects: 5, Undecided: []string{hrv.RMSSD, hrv.SDNN},
		},
		undecided + "its median errors are within the margins, but the tests over the subjects do not confirm them all. " +
			"It also missed sample entropy.": {Subjects: 5, Undecided: []string{hrv.RMSSD}},
	} {
		v.Source = fitted("far")
		expectText(t, r.headline(v), "Model 2 (far), fitted to each split, "+want)
	}
}

func TestAModelsVerdictInWords(t *testing.T) {
	r := reportOn(studytest.WithBreaths(studytest.Worked()))
	far := r.verdicts()[1]
	expectText(t, r.sixInWords(far), "Its median errors are 0.6% in mean RR, 20.0% in SDNN and 4.0% in RMSSD. "+
		"It is within the margins on all six measures in 0 of 12 splits. Its fit is not adequate in 2 of 12 splits. "+
		"The tests show a match in mean RR, show a miss in SDNN and SD2, and leave RMSSD, SDSD and SD1 undecided.")
	expectText(t, r.breathInWords(far), "Its median error in the mean breath is 0.70, against 0.80 for a sine. "+
		"In forecasting the breath of split 2 it is 0.85, against 0.85 for a sine and 0.50 for the person's own first breath.")
	expectText(t, r.forecastInWords("near"), "In forecasting split 2, its median errors are 1.6% in mean RR, 2.1% in SDNN and "+
		"11.8% in RMSSD, against 2.0%, 20.0% and 9.1% for persistence. Neither is shown to be better. "+
		"Without the drift, its error in SDNN is 18.4%.")
	expectText(t, testsInWords(results.Verdict{Matched: []string{hrv.SD1}, Missed: []string{hrv.SD2}}),
		"The tests show a match in SD1, and show a miss in SD2.")
	expectText(t, r.sixInWords(results.Verdict{}), "")
	expect.Says(t, r.sixInWords(results.Verdict{Subjects: 1, Runs: 2, Inadequate: 1}), "not adequate in 1 of 2 splits")

	derived := &r.v.Verdicts[2]
	expectText(t, r.derivedInWords(*derived), "")
	expectText(t, r.derivedInWords(far), "Without fitting, it does not reproduce the recordings. "+
		"Its median errors are then 11.8% in mean RR, 70.0% in SDNN and 22.0% in RMSSD.")
	derived.Outcome = results.Reproduces
	derived.Failed = 1
	expect.Says(t, r.derivedInWords(far), "it reproduces the six measures.", ", and it failed in 1 of 12 runs.")
	derived.Subjects = 0
	expectText(t, r.derivedInWords(far), "Without fitting, every run failed.")

	r.v.Ranking[0].Clear = true
	expect.Says(t, r.leaderInWords(), "The near model (ours, not the thesis's) ranks first. It is clearly ahead of Model 2:")
	r.v.Ranking[1].Score = math.NaN()
	expect.Says(t, written(r, r.rankingTable), "| 1.00 | yes |", "\n| - | Model 2, fitted |")
	r.v.Ranking[0].Score = math.NaN()
	expectText(t, r.leaderInWords()+outline(r.capture(r.rankingTable)), "")
}

func TestAnUnseenMeasureIsJudgedAgainstAPersonsOwnSplits(t *testing.T) {
	// A person's own splits differ by 0.2 in sample entropy, and by 0.25 in DFA alpha1.
	for _, c := range []struct {
		entropy, alpha1 float64
		subjects        int
		equivalent      bool
		tone            page.Tone
		words           string
	}{
		{0.19, 0.24, 5, false, page.Good, "That is no further"},
		{0.19, 0.26, 4, false, page.Plain, "In one of the two"},
		{0.21, 0.24, 5, false, page.Bad, "In one of the two"},
		{0.21, 0.26, 4, false, page.Plain, "That is further than a person's two splits are from each other (0.20 and 0.25)."},
		{0.21, 0.26, 5, true, page.Plain, "That is further"},
	} {
		r := worked()
		source := fitted("near")
		setAgreement(r.v.BySplit, source, hrv.SampEn, func(a *results.Agreement) { a.AbsError = c.entropy })
		setAgreement(r.v.BySplit, source, hrv.DFAAlpha1, func(a *results.Agreement) { a.AbsError = c.alpha1 })
		setAgreement(r.v.BySubject, source, hrv.SampEn, func(a *results.Agreement) {
			a.Pairs = c.subjects
			a.Equivalence.Equivalent = c.equivalent
		})
		expectText(t, string(r.unseenCell(source, hrv.SampEn).tone), string(c.tone))
		expect.Says(t, r.unseenInWords(source), c.words)
	}
}

func TestForecastsAgainstPersistence(t *testing.T) {
	// Persistence is off by 10%, so a forecast that is off by 4% owes its lead mostly to the drift if it is past 7% without.
	better := func(withoutDrift float64) results.Forecast {
		return results.Forecast{N: 5, PHolm: 0.01, Ahead: true, ErrorPct: 4, WithoutDriftPct: withoutDrift, PersistencePct: 10}
	}
	worse := results.Forecast{N: 5, PHolm: 0.01}
	even := results.Forecast{N: 5, PHolm: 1}
	few := results.Forecast{N: 4, PHolm: 1}
	for _, c := range []struct {
		sdnn, rmssd  results.Forecast
		cell         cell
		own, overall string // how each ends
	}{
		{even, even, cell{text: "no lead"}, "Neither is shown to be better.", "better than that."},
		{few, few, cell{text: "no lead"}, "for persistence.", "too few subjects to say whether any model forecasts better than that."},
		{even, better(6.9), cell{"better", "in RMSSD", page.Good}, "better than persistence in RMSSD.", "in at least one measure."},
		{even, better(7.1), cell{"by drift", "not by the model", page.Plain}, "because of the drift.", "and not from the model."},
		{better(4), better(9), cell{"better", "in SDNN and RMSSD", page.Good}, "in SDNN and RMSSD.", "in at least one measure."},
		{even, worse, cell{"worse", "in RMSSD", page.Bad}, "worse than persistence in RMSSD.", "RMSSD better than that."},
		{better(4), worse, cell{"mixed", "worse in RMSSD", page.Plain}, "worse than persistence in RMSSD.", "one measure."},
	} {
		r := worked()
		c.sdnn.Model, c.sdnn.Measure = "near", hrv.SDNN
		c.rmssd.Model, c.rmssd.Measure = "near", hrv.RMSSD
		r.v.Forecasts = []results.Forecast{c.sdnn, c.rmssd}
		got := r.nextSplitCell(r.verdicts()[0])
		if got != c.cell || !strings.HasSuffix(r.forecastInWords("near"), c.own) || !strings.HasSuffix(r.persistenceInWords(), c.overall) {
			t.Errorf("want %+v, got %+v\n%s\n%s", c, got, r.forecastInWords("near"), r.persistenceInWords())
		}
	}
	expectText(t, forecastErrorCell(better(4)).text+forecastErrorCell(worse).text+forecastErrorCell(results.Forecast{}).text, "4.0% ▲0% ▼-")
	for want, coverage := range map[string]stats.Estimate{
		"80% (12)":   {Value: 0.8, Low: 0.5, High: 0.91},
		"70% (12) *": {Value: 0.7, Low: 0.5, High: 0.89},
		"99% (12) *": {Value: 0.99, Low: 0.91, High: 1},
	} {
		expectText(t, coverageCell(results.Forecast{Intervals: 1, Coverage: coverage, Width: 12}).text, want)
	}
}

func TestCellsThatMarkAMiss(t *testing.T) {
	r := worked()
	for _, c := range [][2]cell{
		{r.adequateCell(results.Verdict{Runs: 10, Inadequate: 5}), {text: "5 of 10"}},
		{r.adequateCell(results.Verdict{Runs: 10, Inadequate: 6, Failed: 1}), {"4 of 10", "1 failed", page.Bad}},
		{breathCell(results.Verdict{Breath: results.BreathScore{N: 3, WrongRhythm: 2, Error: 0.5}}), {"0.50", "", page.Bad}},
		{{tone: toneAgainst(1, 2, 0.05)}, {tone: page.Good}},
		{{tone: toneAgainst(2, 1, 0.05)}, {tone: page.Bad}},
		{{tone: toneAgainst(1, 2, 0.06)}, {}},
		{{tone: toneAgainst(2, 1, 0.06)}, {}},
	} {
		if c[0] != c[1] {
			t.Errorf("got %+v, want %+v", c[0], c[1])
		}
	}
}

func TestPredictionsFromTheBreath(t *testing.T) {
	for _, c := range []struct {
		subjects      int
		own, stranger float64
		want          string
	}{
		{1, 0.6, math.NaN(), "In the median of 1 subject, the person's own fit explains 60%. There is no stranger's fit"},
		{4, 0.005, -0.1, "and a stranger's fit is worse than a constant. There are too few subjects"},
		{5, 0.6, 0.2, "explains 60%, and a stranger's fit explains 20%. Neither is shown to be better (signed-rank test, p = 0.06"},
		{6, 0.205, 0.2, "The person's own is better (signed-rank test, p = 0.031)."},
		{6, 0.2, 0.6, "The stranger's is better"},
	} {
		r := worked()
		r.s.Driven = slices.Repeat([]results.DrivenScore{{Model: "near", Explained: c.own, Stranger: c.stranger}}, c.subjects)
		r.s.Driven = append(r.s.Driven, results.DrivenScore{Model: "near", Explained: math.NaN()})
		expect.Says(t, r.drivenInWords("near"), "variance of the intervals above 0.04 Hz", c.want)
		expectText(t, r.drivenInWords("far"), "")
		if drawn := strings.Contains(written(r, r.driven), "driven-near"); drawn != (c.subjects > 1) {
			t.Errorf("%d subjects: drawn is %v", c.subjects, drawn)
		}
	}
	expectText(t, explainsInWords(0.4), "explains 0%")
}

func TestTheBreathDrawnIsOfSomeoneWhoHasBoth(t *testing.T) {
	r := reportOn(studytest.WithBreaths(studytest.Worked()))
	rows := r.v.Rows(recorded)
	for _, i := range []int{6, 9, 10} { // d's first, e's second and f's first
		rows[i].Breath = hrv.Breath{}
	}
	if got, _ := r.typicalSecondBreath(); got.Subject != "b" || got.Split != 2 {
		t.Errorf("got %+v", got.Key)
	}
}

func TestManyConditions(t *testing.T) {
	names := strings.Split("123456789", "")
	studies := slices.Repeat([]results.Study{studytest.Worked()}, len(names))
	studies[0] = results.Study{Info: studies[0].Info}
	studies[7] = studytest.WithBreaths(studytest.Worked())
	r := reportOn(studytest.Join(names, studies...))
	conditions := r.judgedConditions()
	text := written(r, func() { r.verdictSections(conditions) })
	expect.Says(t, text, "No model could be judged", `## The models in "3"`, `**The models in "4"**`, `**The models in "8"**`,
		"The verdicts in 1 more condition are", "- **Next breath**")
	expect.Omits(t, text, `models in "9"`, "breath-forecast", "24 of 24")
	expectText(t, fmt.Sprint(strings.Count(text, "What each column means"), strings.Count(text, "Straub")), "1 1")
	expect.Says(t, markdown(r.evidenceOf(conditions[7])...), `### In "8"`, "breath-forecast-8.svg", "| 12 of 12 | 0 of 12 |")
	expectText(t, r.scope(), "6 subjects, 9 conditions, 96 splits (stretches of recording) of 300 s, 2 models")
	expect.Says(t, r.methodsParagraph().String(), "within each condition.", "miss the frequency of a paced breath")
}

func TestThePagesHeading(t *testing.T) {
	s := studytest.Worked()
	s.Synthetic = true
	s.SplitLength = 0
	p := Page(s, s.Validate())
	expectText(t, p.Title, "How well do the models reproduce these recordings?")
	expectText(t, p.Subtitle, "Synthetic cohort: 6 subjects, 12 splits (stretches of recording), 2 models")
	if !p.Synthetic || !Person(s, s.Validate(), "a", nil).Synthetic {
		t.Error("a page does not say that it is synthetic")
	}
	both := studytest.Join([]string{"rest", "paced"}, s, s)
	expect.Says(t, Page(both, both.Validate()).Title, "What changed")
}

func TestALeadIsTheDriftsOnlyIfTheDriftGainsMoreThanTheModel(t *testing.T) {
	for _, c := range []struct {
		name                                string
		persistence, withoutDrift, forecast float64 // errors, %
		want                                bool
	}{
		{"the drift gains 6 points and the model 4", 30, 26, 20, true},
		{"the drift gains 4 points and the model 6", 30, 24, 20, false},
		{"the drift makes up for a model that loses", 30, 32, 25, true},
		{"there is no drift, and the model's median is the worse", 30, 32, 32, false},
	} {
		f := results.Forecast{PersistencePct: c.persistence, WithoutDriftPct: c.withoutDrift}
		f.ErrorPct = c.forecast
		if got := mostlyDrift(f); got != c.want {
			t.Errorf("%s: got %t", c.name, got)
		}
	}
}
