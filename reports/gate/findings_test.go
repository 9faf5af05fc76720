package gate_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/gate"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/studytest"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/tabletest"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// The values here are worked out from the description of studytest.Worked.

// listed applies rules, and gives a line for each finding.
func listed(t *testing.T, rules gate.Rules, s, baseline results.Study) string {
	t.Helper()
	findings, err := rules.Apply(s, baseline)
	if err != nil {
		t.Fatal(err)
	}
	var lines string
	for _, f := range findings {
		lines += fmt.Sprintf("%v|%s|%s|%.4g|%.4g|%s\n", f.Passed, f.Check, f.Where, f.Value, f.Limit, f.Note)
	}
	return lines
}

func TestEachFindingHasItsValueAndLimit(t *testing.T) {
	s := studytest.Worked()
	s.Inputs = append(s.Inputs, results.Input{Status: "unreadable"}, results.Input{Status: "unreadable"}, results.Input{Status: "skipped"})
	s.Splits = append(s.Splits, results.Split{Subject: "g", Status: results.TooShort})
	got := listed(t, gate.Rules{MinSubjects: new(6), MaxExcluded: new(20.0), Thresholds: []gate.Threshold{{
		Models: []string{"near"}, Measures: []string{hrv.SampEn}, MaxError: new(2.0), MaxAbsError: new(0.06), Equivalent: true,
		MaxFailed: new(10.0), MinCoverage: new(85.0), MaxCoverage: new(95.0),
	}}}, s, results.Study{})
	want := `true|min-subjects|cohort|6|6|
false|max-excluded|inputs|25|20|2 of 8
true|max-excluded|splits|7.692|20|1 of 13
true|max-failed|near fitted|0|10|0 of 12
false|max-error|near fitted sampen|2.5|2|
true|max-abs-error|near fitted sampen|0.05236|0.06|
true|equivalent|near fitted sampen|0.01563|0.05|p of equivalence within 5%
true|min-coverage|near predicted sampen|100|85|of 6 intervals
false|max-coverage|near predicted sampen|100|95|of 6 intervals
`
	if strings.ReplaceAll(got, "0.01562", "0.01563") != want { // 1/64 lies between the two
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestWhatCannotBeFoundFails(t *testing.T) {
	s := studytest.Unfitted(studytest.Worked())
	s.Models[0].Aliases = []string{"close"}
	sdnn := []string{hrv.SDNN}
	expect.Says(t, listed(t, only(gate.Threshold{Models: []string{"close", "2", "0"}, Measures: sdnn, MaxError: new(50.0)}), s, s),
		"true|max-error|near derived sdnn_ms|16|50|", "false|max-error|far derived sdnn_ms|70|50|", "false|models|0|NaN|NaN|the run has no such")
	expect.Says(t, listed(t, only(gate.Threshold{Measures: sdnn, MinCoverage: new(0.0)}), s, s), "|NaN|0|no forecast has an interval")
	expect.Says(t, listed(t, only(gate.Threshold{MaxFailed: new(0.0)}), results.Study{}, s), "false|run|models|")
	expect.Says(t, listed(t, gate.Rules{Baseline: "b", Compare: []string{"fits"}}, s, s), "false|baseline|fits|NaN|NaN|neither run has rows")

	half := studytest.Study(4, studytest.Cycling("m", 1, math.NaN()))
	expect.Says(t, listed(t, only(gate.Threshold{Measures: sdnn, MaxError: new(5.0), MaxFailed: new(50.0)}), half, s),
		"true|max-failed|m fitted|50|50|4 of 8", "false|max-error|m fitted sdnn_ms|0|5|only 4 of 8 runs have a value")
	few := studytest.Study(4, studytest.Biased("m", 1))
	expect.Says(t, listed(t, only(gate.Threshold{Measures: sdnn, Equivalent: true}), few, s), "false|equivalent|", "too few subjects")
}

func TestTheLimitsOfRules(t *testing.T) {
	one := new(1.0)
	for _, c := range []struct {
		rules gate.Rules
		want  string // empty if the rules are good
	}{
		{gate.Rules{}, "such as MaxError=5, a Baseline run"},
		{gate.Rules{MinSubjects: new(0)}, "at least 1"},
		{gate.Rules{MinSubjects: new(1), Compare: []string{"fits"}}, "only with a baseline"},
		{gate.Rules{MinSubjects: new(1)}, ""},
		{gate.Rules{MaxExcluded: new(100.0)}, ""},
		{gate.Rules{MaxExcluded: new(100.1)}, "max-excluded is 100.1, and must be a percentage"},
		{gate.Rules{MaxExcluded: new(-0.1)}, "must be a percentage"},
		{gate.Rules{Baseline: "b", Tolerance: new(0.0)}, ""},
		{gate.Rules{Baseline: "b", Tolerance: new(math.Inf(1))}, "tolerance is +Inf"},
		{only(gate.Threshold{MaxAbsError: new(-0.1)}), "max-abs-error is -0.1"},
		{only(gate.Threshold{MaxFailed: new(101.0)}), "max-failed is 101"},
		{only(gate.Threshold{MinCoverage: new(101.0)}), "min-coverage is 101"},
		{only(gate.Threshold{MaxCoverage: new(101.0)}), "max-coverage is 101"},
		{only(gate.Threshold{MinCoverage: new(2.0), MaxCoverage: one}), "is above max-coverage"},
		{only(gate.Threshold{MinCoverage: one, MaxCoverage: one, Arm: results.Predicted}), ""},
		{only(gate.Threshold{MinCoverage: one, Arm: results.Fitted}), "the arm fitted does not apply"},
		{only(gate.Threshold{MinCoverage: one, Arm: results.Fitted, MaxError: one}), ""},
		{only(gate.Threshold{MinCoverage: one, Arm: results.Fitted, MaxFailed: one}), ""},
		{only(gate.Threshold{MaxFailed: one, Measures: []string{hrv.SDNN}}), "max-failed alone"},
		{only(gate.Threshold{MaxFailed: one, Arm: results.Recorded}), `there is no arm "recorded"`},
	} {
		_, err := c.rules.Apply(results.Study{}, results.Study{})
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestChangesAreCountedAndListedLargestFirst(t *testing.T) {
	baseline, s := studytest.Worked(), studytest.Worked()
	splits := gate.Rules{Baseline: "b", Compare: []string{"splits"}}
	s.Splits[0].SF *= 1.0009
	s.Splits[0].Reason = "ignored"
	// Each row has 20 values besides its keys.
	expect.Says(t, listed(t, splits, s, baseline), "true|baseline|splits|NaN|NaN|240 values within 0.1%\n")

	s.Splits[0].SF = 0.05 * 1.0011
	s.Splits[0].PF = 0.1
	s.Splits[1].PF = 0.22468
	s.Splits[0].Start = 5
	s.Splits[1].Breathing = "4-4-0"
	expect.Says(t, listed(t, splits, s, baseline), `false|baseline|splits|NaN|NaN|5 changes past 0.1% (pf_hz 2, start_s 1, sf_hz 1, breathing 1)
false|baseline|splits a 1 start_s|5|0|moved from zero
false|baseline|splits a 2 breathing|NaN|NaN|was null, is 4-4-0
false|baseline|splits a 1 pf_hz|0.1|0.2|moved by -50%
false|baseline|splits a 2 pf_hz|0.2247|0.2|moved by +12.3%
false|baseline|splits a 1 sf_hz|`)

	splits.Tolerance = new(20.0)
	expect.Says(t, listed(t, splits, s, baseline), "3 changes past 20%")

	for i := range s.Splits {
		s.Splits[i].T0 = 2
	}
	got := listed(t, splits, s, baseline)
	expect.Says(t, got, "27 changes past 20% (t0_s 12, h0_per_s 12, start_s 1, pf_hz 1, ...)")
	expect.Near(t, "the lines", float64(strings.Count(got, "\n")), 1+15, 0)
}

func TestAnErrorsToleranceIsInPointsAndANewColumnIsAChange(t *testing.T) {
	baseline := studytest.Study(6, studytest.Biased("m", 1.02))
	s := studytest.Study(6, studytest.Biased("m", 1.0205))
	wilcoxon := gate.Rules{Baseline: "b", Compare: []string{"wilcoxon"}}
	expect.Omits(t, listed(t, wilcoxon, s, baseline), "false")
	s = studytest.Study(6, studytest.Biased("m", 1.025))
	expect.Says(t, listed(t, wilcoxon, s, baseline), "m fitted sdnn_ms median_error_pct|2.5|2|moved by +0.5 points")

	s.Measures[0].Values.Values[hrv.StressIndex] = 1
	measures := gate.Rules{Baseline: "b", Compare: []string{"measures"}}
	expect.Says(t, listed(t, measures, s, baseline), "only one of the runs has this column")
	expect.Says(t, listed(t, measures, baseline, s), "only one of the runs has this column")
}

func TestFindingsAsATableAndAsJUnit(t *testing.T) {
	findings := gate.Findings{
		{Check: "max-error", Where: "m", Value: 7, Limit: 5, Note: "why"},
		{Check: "min-subjects", Where: "cohort", Value: 3, Limit: 4},
		{Check: "min-coverage", Value: math.NaN(), Limit: 4, Note: "none"},
		{Passed: true},
	}
	tabletest.Row(t, findings.Table(), 0, "result", "FAIL", "check", "max-error", "where", "m", "value", 7.0, "reference", 5.0, "note", "why")
	tabletest.Cells(t, findings.Table(), 3, "result", "pass")
	text, err := findings.JUnit()
	if err != nil {
		t.Fatal(err)
	}
	expect.Says(t, string(text), "?>\n<testsuites>\n  <testsuite", `<testcase classname="max-error" name="m">`,
		`message="7 against 5; why">m: 7 against 5; why<`, `message="3 against 4"`, `message="none"`)
}

func TestRulesFromAFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "rules.toml")
	read := func(text string) (gate.Rules, error) {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return gate.ReadRules(path)
	}
	rules, err := read("\uFEFFbaseline = 'old'\n[[threshold]]\nmax-error = 5")
	if err != nil || rules.Baseline != filepath.Join(filepath.Dir(path), "old") || *rules.Thresholds[0].MaxError != 5 {
		t.Errorf("got %+v (%v)", rules, err)
	}
	for text, want := range map[string]string{"min-subjects = 3": "", "baseline = '" + path + "'": path} {
		if rules, err := read(text); err != nil || rules.Baseline != want {
			t.Errorf("%s gives %+v (%v)", text, rules, err)
		}
	}
	for text, want := range map[string]string{
		"":                             "holds no rule",
		"\xff":                         "is not Unicode text",
		"\nmax-error = 5":              `rules.toml:2: "max-error" belongs under a line`,
		"[[threshold]]\ntolerance = 1": `:2: "tolerance" belongs before the first`,
		"[[threshold]]\nmax-eror = 1":  `there is no key "max-eror"; did you mean "max-error"`,
		"\n\nmin-subjects = 'three'":   ":3: the value is of the wrong type; write a number as 5",
	} {
		_, err := read(text)
		expect.Says(t, fmt.Sprint(err), want)
	}
}

func TestAChangeIsNamedWithItsCondition(t *testing.T) {
	rest, paced := studytest.Worked(), studytest.Worked()
	paced.Splits[0].PF = 0.3
	names := []string{"rest", "paced"}
	got := listed(t, gate.Rules{Baseline: "b"}, studytest.Join(names, rest, paced), studytest.Join(names, rest, rest))
	expect.Says(t, got, "false|baseline|splits a paced 1 pf_hz|0.3|0.2|moved by +50%", "true|baseline|verdicts|")
	expect.Says(t, listed(t, gate.Rules{Baseline: "b"}, results.Study{}, rest), "false|baseline|run|NaN|NaN|no model was run")
}
