package results_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/studytest"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/tabletest"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// The values here are worked out from the description of studytest.Worked.

func TestAgreementInTheWorkedStudy(t *testing.T) {
	v := studytest.Worked().Validate()
	// Near's SDNN is too high by 1, 1.4, ... 3% of the subjects' means, which are 45, 49.5, ... 67.5 ms.
	a := v.BySubject.Agreement(fitted("near"), hrv.SDNN)
	middle := (0.018*54 + 0.022*58.5) / 2
	for what, c := range map[string][2]float64{
		"pairs":             {float64(a.Pairs), 6},
		"the difference":    {a.Difference.Value, middle},
		"its low end":       {a.Difference.Low, 0.45},
		"its high end":      {a.Difference.High, 2.025},
		"the error":         {a.ErrorPct, 2},
		"the error in ms":   {a.AbsError, middle},
		"the bias's low":    {a.Equivalence.Median.Low, 1},
		"the bias's high":   {a.Equivalence.Median.High, 3},
		"p of equivalence":  {a.Equivalence.P, 1.0 / 64},
		"the margin":        {a.MarginPct, 5},
		"mean RR's margin":  {v.BySubject.Agreement(fitted("near"), hrv.MeanRR).MarginPct, 1},
		"a negative error":  {v.BySplit.Agreement(fitted("near"), hrv.RMSSD).ErrorPct, 3},
		"splits tested":     {float64(v.BySplit.Normality(fitted("near"), hrv.SDNN).N), 12},
		"subjects tested":   {float64(v.BySubject.Normality(results.Source{Arm: results.Recorded}, hrv.SDNN).N), 6},
		"rows of agreement": {float64(len(v.BySplit.Wilcoxon)), 7 * 8},
	} {
		expect.Close(t, what, c[0], c[1], 1e-9)
	}
	if a.Family != results.Six || v.BySplit.Agreement(fitted("near"), hrv.SampEn).Family != results.Unseen {
		t.Error("a measure is in the wrong family")
	}
	if n := v.BySplit.Normality(fitted("far"), hrv.SD2); n.Source != fitted("far") || n.Measure != hrv.SD2 {
		t.Errorf("another row was found: %+v", n)
	}
	absent := fitted("absent")
	if !math.IsNaN(v.BySplit.Agreement(absent, hrv.SDNN).PHolm) || !math.IsNaN(v.BySplit.Normality(absent, hrv.SDNN).P) {
		t.Error("a source without rows has a p")
	}
}

func TestVerdictsAndRanksInTheWorkedStudy(t *testing.T) {
	v := studytest.Worked().Validate()
	verdicts := tabletest.Named(t, v.Tables(), "verdicts")
	tabletest.Cells(t, verdicts, 1, "model", "near", "arm", "fitted", "verdict", "reproduces",
		"n_subjects", 6, "n_runs", 12, "n_failed", 0, "n_within", 12, "rank", 1, "score", 1.0)
	// Far's RMSSD is 4% off in the median, but 5.2 and 6% off in two subjects.
	tabletest.Cells(t, verdicts, 3, "model", "far", "verdict", "differs", "n_within", 0, "rank", 2,
		"matched", "mean_rr_ms", "missed", "sdnn_ms sd2_ms", "undecided", "rmssd_ms sdsd_ms sd1_ms")
	for source, want := range map[results.Source]int{fitted("far"): 2, fitted("near"): 0, {Model: "far", Arm: results.Derived}: 0} {
		if got, _ := v.Verdict(source); got.Inadequate != want {
			t.Errorf("%v has %d inadequate fits, want %d", source, got.Inadequate, want)
		}
	}

	near, far := v.Ranking[0], v.Ranking[1]
	// The middle splits are subject c's second and d's first.
	expect.Close(t, "near's entropy error", near.SampEn, 0.025*1.6*(0.9*1.2*1.1+1.1*1.3)/2, 1e-9)
	expect.Close(t, "near's DFA error", near.DFA, 0.015*(0.9*1.2*1.2+1.1*1.3)/2, 1e-9)
	missed := func(fitted, change float64) float64 { return 100 * (1 - fitted/change) }
	nearForecast := math.Cbrt(missed(1.004, 1.02) * missed(1.02, 1.25) * missed(0.97, 1.1))
	farForecast := math.Cbrt(missed(1.006, 1.02) * missed(0.8, 1.25) * missed(1.04, 1.1))
	expect.Close(t, "near's prediction error", near.PredictionPct, nearForecast, 1e-9)
	expect.Close(t, "far's score", far.Score, math.Cbrt(50/2.5*10/1.5*farForecast/nearForecast), 1e-9)
	if near.Clear {
		t.Error("six subjects cannot pass Holm's correction for two tests")
	}
}

func TestForecastsInTheWorkedStudy(t *testing.T) {
	s := studytest.Worked()
	f, _ := s.Validate().Forecast("near", hrv.SDNN)
	for what, c := range map[string][2]float64{
		"the error":         {f.ErrorPct, 100 * (1 - 1.2*1.02/1.25)},
		"without drift":     {f.WithoutDriftPct, 100 * (1 - 1.02/1.25)},
		"persistence":       {f.PersistencePct, 20},
		"the error in ms":   {f.AbsError, 40 * (1.2*(1.25-1.2*1.018) + 1.3*(1.25-1.2*1.022)) / 2},
		"the width":         {f.Width, 0.3 * 1.2 * 40 * (1.2*1.018 + 1.3*1.022) / 2},
		"p":                 {f.P, 2.0 / 64},
		"p over the six":    {f.PHolm, 6 * 2.0 / 64},
		"intervals":         {float64(f.Intervals), 6},
		"the share covered": {f.Coverage.Value, 1},
	} {
		expect.Close(t, what, c[0], c[1], 1e-9)
	}

	for i := range s.Predictions {
		switch p := &s.Predictions[i]; p.Subject {
		case "a":
			p.Recorded = math.NaN()
		case "b":
			p.Predicted = math.NaN()
		case "c":
			p.High = math.NaN()
		case "d":
			p.Low = p.Recorded + 0.01
		}
	}
	v := s.Validate()
	if f, _ := v.Forecast("near", hrv.SDNN); f.N != 4 || f.Intervals != 3 || !expect.Within(f.Coverage.Value, 2.0/3, 1e-9) {
		t.Errorf("with gaps: %+v", f)
	}
	if f, _ := v.Forecast("", hrv.SDNN); !math.IsNaN(f.P) || !math.IsNaN(f.PersistencePct) {
		t.Errorf("persistence is set against itself: %+v", f)
	}
}

func TestAForecastIsBetterOrWorseOnlyAfterCorrection(t *testing.T) {
	for _, c := range []struct {
		pHolm                float64
		ahead, better, worse bool
	}{{0.05, true, true, false}, {0.05, false, false, true}, {0.051, true, false, false}, {0.051, false, false, false}} {
		f := results.Forecast{P: 0.001, PHolm: c.pHolm, Ahead: c.ahead}
		if f.Better() != c.better || f.Worse() != c.worse {
			t.Errorf("%+v", c)
		}
	}
}

func TestBreathsInTheWorkedStudy(t *testing.T) {
	s := studytest.WithBreaths(studytest.Worked())
	scores := tabletest.Named(t, s.Validate().Tables(), "breath_errors")
	tabletest.Cells(t, scores, 1, "model", "near", "arm", "fitted", "n", 12, "n_failed", 0, "n_wrong_rhythm", 0,
		"median_error", 0.1, "sine_error", 0.8, "p_sine", 2.0/64, "own_error", nil, "p_own", nil)
	tabletest.Cells(t, scores, 5, "model", "far", "arm", "predicted", "n", 6, "n_wrong_rhythm", 1,
		"median_error", 0.85, "sine_error", math.Hypot(30, 80)/100, "own_error", 0.5, "p_own", 2.0/64)

	// Subject a has no breath in split 1, and b none in split 2. Subject c has no split 1.
	s.Measures = slices.DeleteFunc(s.Measures, func(m results.Measures) bool { return m.Subject == "c" && m.Split == 1 })
	for i := range s.Measures {
		if m := &s.Measures[i]; m.Subject == "a" && m.Split == 1 || m.Subject == "b" && m.Split == 2 {
			m.Breath = hrv.Breath{}
		}
	}
	if b, _ := s.Validate().Breath(results.Source{Model: "near", Arm: results.Predicted}); b.N != 3 {
		t.Errorf("%d forecasts were scored", b.N)
	}
	if got := studytest.Worked().Validate().Breaths; got != nil {
		t.Errorf("without breaths: %+v", got)
	}
}

func TestTheLimitsOfAVerdictLieAtAHalf(t *testing.T) {
	for inadequate, want := range map[int]string{10: "", 11: `most of the model's fits are not adequate in "rest"`} {
		verdict := results.Verdict{Source: fitted("m"), Outcome: results.Reproduces, Runs: 20, Inadequate: inadequate}
		if got := (results.Validation{Condition: "rest", Verdicts: []results.Verdict{verdict}}).Withheld("m"); got != want {
			t.Errorf("%d of 20 inadequate gives %q", inadequate, got)
		}
	}
	for wrong, want := range map[int]bool{5: false, 6: true} {
		if (results.Verdict{Breath: results.BreathScore{N: 14, Failed: 4, WrongRhythm: wrong}}).RhythmWrong() != want {
			t.Errorf("%d of 10 wrong rhythms", wrong)
		}
	}
	nan := math.NaN()
	for want, model := range map[results.Outcome]studytest.Model{
		results.Reproduces: studytest.Cycling("m", 1, nan),
		results.Differs:    studytest.Cycling("m", 1, nan, 1, nan, 1, nan, 1, nan, 1, nan, nan, nan),
	} {
		if got, _ := studytest.Study(12, model).Validate().Verdict(fitted("m")); got.Outcome != want {
			t.Errorf("got %+v, want %s", got, want)
		}
	}
}

func TestFiveSubjectsCanDecideAndFourCannot(t *testing.T) {
	for _, c := range []struct {
		subjects int
		ratio    float64
		want     results.Outcome
	}{{5, 1.2, results.Differs}, {5, 1, results.Reproduces}, {4, 1.2, results.Inconclusive}} {
		v := studytest.Study(c.subjects, studytest.Biased("m", c.ratio)).Validate()
		if got, _ := v.Verdict(fitted("m")); got.Outcome != c.want {
			t.Errorf("%+v gives %s", c, got.Outcome)
		}
	}
}

func TestALeadIsClearOnlyIfNeitherMeasureIsShownWorse(t *testing.T) {
	// The runner-up is 10% off in everything, and the leader 1% off but for its DFA.
	for dfa, want := range map[float64]bool{1.01: true, 1.1: true, 1.15: false} {
		s := studytest.Study(10, studytest.Biased("second", 1.1), studytest.Biased("first", 1.01))
		var second float64
		for _, m := range s.Measures {
			switch (results.Source{Model: m.Model, Arm: m.Arm}) {
			case fitted("second"):
				second = m.Value(hrv.DFAAlpha1)
			case fitted("first"):
				m.Values.Values[hrv.DFAAlpha1] = second * (dfa / 1.1)
			}
		}
		s.Measures = slices.DeleteFunc(s.Measures, func(m results.Measures) bool { return m.Arm == results.Predicted })
		if got := s.Validate().Ranking[0]; got.Model != "first" || got.Clear != want || got.Score != 1 {
			t.Errorf("a DFA %g times the recorded gives %+v", dfa, got)
		}
	}
}

func TestAMissOfARecordedZeroIsTheWorstAndNotMissing(t *testing.T) {
	got := results.Sample{Values: []float64{0, 1, -1, 3}, Recorded: []float64{0, 0, 0, 2}}.Percents()
	if !slices.Equal(got, []float64{0, 1e300, -1e300, 50}) {
		t.Errorf("got %v", got)
	}
}

func TestAPersonsIntervalInTheWorkedStudy(t *testing.T) {
	people := results.PeopleTable(studytest.Worked().People())
	// Two fits 2 apart scatter by Student's 95% point for one degree of freedom. A quarter of the variance of each fit's
	// own interval, which reaches 2 below and 3 above, is added as the prior's. If it is not identifiable, all of it is.
	student := math.Tan(0.45 * math.Pi)
	tabletest.Row(t, people, 0, "subject", "a", "condition", nil, "model", "near", "parameter", "gain", "unit", "ms",
		"value", 10.0, "low", 10-math.Hypot(student, 1), "high", 10+math.Hypot(student, 1.5), "n_splits", 2, "n_identifiable", 2)
	tabletest.Cells(t, people, 1, "parameter", "tau",
		"low", 1-math.Hypot(student, 2)/10, "high", 1+math.Hypot(student, 3)/10, "n_identifiable", 0)
	if people.Len() != 6*4-1 {
		t.Errorf("there are %d rows, but subject f has no adequate fit of Far", people.Len())
	}
}

func TestAPersonsIntervalStaysWithinWhatIsPossible(t *testing.T) {
	// Equal fits do not scatter, so their own intervals count: hypot(sqrt(2 * 3/4) * 2, 2).
	reach := math.Sqrt(10)
	for name, c := range map[string]struct {
		declared              models.Param
		value, fitLow         float64
		wantLow, wantHighOver float64
	}{
		"wide":                  {models.Param{Name: "x", Min: 0, Max: 100}, 10, 6, 10 - reach, reach},
		"narrow":                {models.Param{Name: "x", Min: 8, Max: 11}, 10, 6, 8, 1},
		"outside its range":     {models.Param{Name: "x", Min: 11, Max: 12}, 10, 6, 10, 2},
		"another's range":       {models.Param{Name: "y", Min: 8, Max: 11}, 10, 6, 10 - reach, reach},
		"no range":              {models.Param{Name: "x"}, 10, 6, 10 - reach, reach},
		"shown to go below nil": {models.Param{}, 1, -3, 1 - reach, reach},
	} {
		fit := results.Parameter{Model: "m", Parameter: "x", Value: c.value, Low: c.fitLow, High: c.value + 4, Identifiable: true}
		s := results.Study{Parameters: []results.Parameter{fit, fit}}
		s.Models = []models.Spec{{Name: "m", Params: []models.Param{c.declared}}}
		p := s.People()[0]
		expect.Close(t, name+": the low end", p.Low, c.wantLow, 1e-9)
		expect.Close(t, name+": the high end", p.High, c.value+c.wantHighOver, 1e-9)
	}
}

func TestRecordingsHoldOnlyWhatIsUsable(t *testing.T) {
	age := []contrast.Covariate{{}}
	split := func(status string, intervals, missing int, seconds, hz float64) results.Split {
		return results.Split{
			Subject: "a", Group: "old", Status: status, Intervals: intervals, Missing: missing, ValidSeconds: seconds, BreathHz: hz,
		}
	}
	measures := func(arm results.Arm, status string) results.Measures {
		return results.Measures{Key: results.Key{Subject: "a", Arm: arm}, Status: status}
	}
	s := results.Study{
		Inputs: []results.Input{
			{Subject: "a", Status: results.OK, Covariates: age},
			{Subject: "b", Group: "young", Status: "unreadable"},
			{Subject: "stray", Status: "skipped"},
			{Status: "unreadable"},
		},
		Splits: []results.Split{
			split(results.OK, 300, 20, 230, 0.1), split(results.NotSinus, 900, 0, 300, 0.5), split(results.OK, 200, 30, 130, 0.2),
		},
		Measures: []results.Measures{
			measures(results.Recorded, results.OK), measures(results.Recorded, results.NotSinus), measures(results.Fitted, results.OK),
		},
	}
	got := s.Recordings([]results.Person{{Subject: "a", Model: "m", Parameter: "x", Unit: "ms", Value: 7, Splits: 3, Identifiable: 2}})
	if len(got) != 2 || got[1].Subject != "b" || got[1].Group != "young" {
		t.Fatalf("got %+v", got)
	}
	a := got[0]
	want := contrast.Parameter{Model: "m", Name: "x", Unit: "ms", Value: 7, Fits: 3, Identifiable: 2}
	if a.Group != "old" || len(a.Covariates) != 1 || len(a.Measures) != 1 || a.Parameters[0] != want {
		t.Errorf("got %+v", a)
	}
	expect.Close(t, "the breathing rate", a.BreathHz, 0.15, 1e-9)
	expect.Close(t, "the length", a.Seconds, 180, 1e-9)
	expect.Close(t, "mean RR", a.MeanRR, 800, 1e-9)
	expect.Close(t, "the share lost", a.LostShare, 0.1, 1e-9)
	if read, refused := s.CountInputs(); read != 1 || refused != 2 {
		t.Errorf("%d inputs were read and %d refused", read, refused)
	}
}

func TestTheDesignIsTheStudys(t *testing.T) {
	d := results.Info{
		Conditions: []string{"c"}, Reference: "r", ReferenceGroup: "g", Primary: []string{"p"}, Adjust: []string{"a"},
		Measure: hrv.Options{LF: hrv.Band{Low: 1}, HF: hrv.Band{Low: 2}},
	}.Design()
	if got := fmt.Sprint(d.Conditions, d.Reference, d.Primary, d.ReferenceGroup, d.Adjust, d.LF.Low, d.HF.Low); got != "[c]r[p]g[a] 1 2" {
		t.Error(got)
	}
}

// inGroups puts the worked study's subjects into the groups named by the letters.
func inGroups(letters string) results.Study {
	s := studytest.Worked()
	for i := range s.Splits {
		s.Splits[i].Group = strings.TrimSpace(letters[i/2 : i/2+1])
	}
	return s
}

func TestGroupsInTheWorkedStudy(t *testing.T) {
	groups := tabletest.Named(t, inGroups("xxxyyy").Validate().Tables(), "groups")
	// Three values all below three others have a p of 2 in 20. Five measures have values, and so three parameters.
	tabletest.Cells(t, groups, 2, "quantity", hrv.SDNN, "unit", "ms", "group", "x", "n", 3, "median", 49.5,
		"test", "rank-sum", "p", 0.1, "p_holm", 0.5)
	tabletest.Cells(t, groups, 11, "model", "near", "quantity", "gain", "unit", "ms", "group", "y", "median", 50.0, "p", 0.1)
	tabletest.Cells(t, groups, 15, "model", "far", "quantity", "k", "n", 2, "tested", false, "test", nil, "p", nil,
		"caution", "the model does not reproduce the recordings")
	if got := inGroups("xxx   ").Validate(); got.Groups != nil || got.Contrasts.Rows != nil {
		t.Errorf("one group gives %+v", got.Groups)
	}
	if got := inGroups("xxyy  ").Validate().Groups[0].Groups; len(got) != 2 {
		t.Errorf("those without a group make one: %+v", got)
	}
}

func TestThreeGroupsGetTheOverallTest(t *testing.T) {
	s := studytest.Study(18, studytest.Biased("m", 1))
	for i := range s.Splits {
		s.Splits[i].Group = fmt.Sprint(i / 2 % 3)
	}
	v := s.Validate()
	got, overall := v.Groups[0], v.Contrasts.Rows[0]
	if got.Method != "kruskal-wallis" || overall.Test != contrast.KruskalWallis || got.P != overall.P || !(got.Statistic > 0) {
		t.Errorf("got %+v beside %+v", got, overall)
	}
}

func TestFindingsComeWithTheirMeaningAndCaveat(t *testing.T) {
	r := joined(studytest.Worked(), studytest.Worked()).Validate().Contrasts
	meanings := map[string]string{}
	for _, q := range r.Quantities {
		meanings[q.Name] = q.Meaning
	}
	if meanings["gain"] != "the vagal gain" || meanings["rsa"] != "the swing with the breath" || meanings[hrv.SDNN] != "" {
		t.Errorf("the meanings are %q", meanings)
	}

	one := studytest.Study(12, studytest.Biased("good", 1), studytest.Biased("bad", 2), studytest.Biased("plain", 1))
	one.Models[0].Caveat = "Take care."
	one.Models[1].Caveat = "Never shown."
	warnings := strings.Join(joined(one, one).Validate().Contrasts.Warnings, "\n")
	expect.Says(t, warnings, "On the good model's findings: Take care.")
	expect.Omits(t, warnings, "Never shown.", "plain model's")
}

func TestRepeatabilityInTheWorkedStudy(t *testing.T) {
	var got []string
	for _, row := range studytest.Worked().Validate().Repeatability {
		got = append(got, fmt.Sprint(row.Parameter, " ", row.N, " ", row.Determined, " ", row.Rival.Name != "", " ", row.Withheld))
	}
	want := []string{
		"gain 6 true true ",
		"tau 6 false true the model does not declare the value worth quoting",
		"rsa 6 true true ",
		"k 5 true true the model does not reproduce the recordings",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}

	// With one split in each condition the conditions are the repeats, and the model must reproduce both.
	s := joined(studytest.Study(8, studytest.Biased("m", 1)), studytest.Study(8, studytest.Biased("m", 2)))
	s.Parameters = slices.DeleteFunc(s.Parameters, func(p results.Parameter) bool { return p.Split == 2 })
	if row := s.Validate().Repeatability[0]; !row.AcrossConditions || !strings.HasSuffix(row.Withheld, `in "paced"`) {
		t.Errorf("got %+v", row)
	}
}

func TestInKeepsOneConditionsRowsOfEveryKind(t *testing.T) {
	one := studytest.Worked()
	one.Driven = []results.DrivenScore{{}}
	one.Examples = []results.Example{{}}
	count := func(s results.Study) [8]int {
		return [8]int{
			len(s.Inputs), len(s.Splits), len(s.Measures), len(s.Fits),
			len(s.Parameters), len(s.Predictions), len(s.Driven), len(s.Examples),
		}
	}
	both := joined(one, one)
	if count(both.In("paced")) != count(one) || count(both.In("none")) != [8]int{} {
		t.Errorf("got %v, want %v", count(both.In("paced")), count(one))
	}
}

func TestEachConditionsGroupsHaveTheirOwnP(t *testing.T) {
	// In the second condition every subject has another's values, which puts ranks 1, 3 and 5 in one group.
	rest, mixed := inGroups("xxxyyy"), inGroups("xxxyyy")
	names := strings.NewReplacer("b", "d", "c", "b", "d", "e", "e", "c")
	for i := range mixed.Measures {
		mixed.Measures[i].Subject = names.Replace(mixed.Measures[i].Subject)
	}
	within := joined(rest, mixed).Validate().Within()
	expect.Close(t, "p at rest", within[0].Groups[0].P, 0.1, 1e-9)
	expect.Close(t, "p when mixed", within[1].Groups[0].P, 0.7, 1e-9)
}

func TestTheTablesAndTheirOrder(t *testing.T) {
	var names []string
	for _, got := range slices.Concat(results.Study{}.Tables(), results.Study{}.Validate().Tables()) {
		names = append(names, got.Name)
	}
	expect.Says(t, strings.Join(names, " "), "inputs splits measures sensitivity fits parameters predictions sampling driven "+
		"wilcoxon wilcoxon_subjects lilliefors lilliefors_subjects prediction_errors verdicts groups breath_errors "+
		"people contrasts adjusted repeatability")
}
