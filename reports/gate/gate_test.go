package gate_test

import (
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/gate"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/studytest"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

func only(t gate.Threshold) gate.Rules { return gate.Rules{Thresholds: []gate.Threshold{t}} }

func TestThresholds(t *testing.T) {
	seldom := studytest.Cycling("seldom", 1, math.NaN(), math.NaN())
	s := studytest.Study(12, studytest.Biased("a", 1.02), seldom)
	a := []string{"a"}
	for name, c := range map[string]struct {
		rules  gate.Rules
		failed int
	}{
		"error within":        {only(gate.Threshold{Models: a, MaxError: new(2.1)}), 0},
		"error past":          {only(gate.Threshold{Models: a, MaxError: new(1.9)}), 6},
		"derived arm":         {only(gate.Threshold{Models: a, Arm: results.Derived, MaxError: new(49.0)}), 6},
		"absolute error":      {only(gate.Threshold{Models: a, Measures: []string{hrv.SampEn, hrv.SDNN}, MaxAbsError: new(0.1)}), 1},
		"mean RR's margin":    {only(gate.Threshold{Models: a, Equivalent: true}), 1},
		"survivors only":      {only(gate.Threshold{Models: []string{"seldom"}, MaxError: new(5.0)}), 6},
		"failed runs":         {only(gate.Threshold{MaxFailed: new(0.0)}), 1},
		"absent model":        {only(gate.Threshold{Models: []string{"b"}, MaxError: new(5.0)}), 1},
		"intervals too wide":  {only(gate.Threshold{Models: a, MinCoverage: new(85.0), MaxCoverage: new(95.0)}), 6},
		"enough subjects":     {gate.Rules{MinSubjects: new(12), MaxExcluded: new(0.0)}, 0},
		"not enough subjects": {gate.Rules{MinSubjects: new(13)}, 1},
	} {
		findings, err := c.rules.Apply(s, results.Study{})
		if err != nil || findings.Failed() != c.failed {
			t.Errorf("%s: %+v (%v), want %d to fail", name, findings, err, c.failed)
		}
	}
}

func TestAnEmptyRunPassesNothing(t *testing.T) {
	empty := studytest.Study(0, studytest.Biased("a", 1))
	for _, rules := range []gate.Rules{only(gate.Threshold{MaxError: new(1e9)}), only(gate.Threshold{MaxFailed: new(100.0)}), {MaxExcluded: new(100.0)}, {Baseline: "b"}} {
		if findings, err := rules.Apply(empty, empty); err != nil || findings.Failed() == 0 {
			t.Errorf("%+v gives %+v (%v)", rules, findings, err)
		}
	}
}

func TestBadRules(t *testing.T) {
	for want, rules := range map[string]gate.Rules{
		"nothing to check":       {},
		"has no limit":           only(gate.Threshold{Models: []string{"a"}}),
		"finite number":          only(gate.Threshold{MaxError: new(math.NaN())}),
		`did you mean "sdnn_ms"`: only(gate.Threshold{MaxError: new(1.0), Measures: []string{"sdnn_m"}}),
		"only with a baseline":   {MinSubjects: new(1), Tolerance: new(1.0)},
		`did you mean "splits"`:  {Baseline: "b", Compare: []string{"split"}},
	} {
		if err := rules.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestBaseline(t *testing.T) {
	build := func(subjects int) results.Study { return studytest.Study(subjects, studytest.Biased("a", 1.02)) }
	for want, change := range map[string]func(*results.Study){
		"": func(s *results.Study) { s.Measures[1].Values.Values[hrv.SDNN] *= 1.0005 },
		"measures s000000 1 a derived sdnn_ms: moved by +2%": func(s *results.Study) { s.Measures[1].Values.Values[hrv.SDNN] *= 1.02 },
		"sampen: was 2.":                      func(s *results.Study) { delete(s.Measures[1].Values.Values, hrv.SampEn) },
		"status: was ok, is unstable":         func(s *results.Study) { s.Measures[1].Status = "unstable" },
		"s000007 1: only the baseline has":    func(s *results.Study) { *s = build(7) },
		"s000008 1: the baseline has no such": func(s *results.Study) { *s = build(9) },
	} {
		s := build(8)
		change(&s)
		findings, err := gate.Rules{Baseline: "b"}.Apply(s, build(8))
		said := ""
		for _, f := range findings {
			if !f.Passed {
				said += f.Where + ": " + f.Note + "\n"
			}
		}
		if err != nil || !strings.Contains(said, want) || want == "" && said != "" {
			t.Errorf("want %q, got %s (%v)", want, said, err)
		}
	}
}

func TestJUnit(t *testing.T) {
	text, err := gate.Findings{{Check: "a", Where: "b", Passed: true}, gate.Failure("baseline", "<s&\x01>", "it moved")}.JUnit()
	var got struct {
		Suite struct {
			Tests    int `xml:"tests,attr"`
			Failures int `xml:"failures,attr"`
			Cases    []struct {
				Failure string `xml:"failure"`
			} `xml:"testcase"`
		} `xml:"testsuite"`
	}
	if err == nil {
		err = xml.Unmarshal(text, &got)
	}
	if s := got.Suite; err != nil || s.Tests != 2 || s.Failures != 1 || s.Cases[0].Failure != "" || s.Cases[1].Failure != "<s&\uFFFD>: it moved" {
		t.Errorf("got %s (%v)", text, err)
	}
}

// twoConditions has 8 subjects at rest, where the model is 1% off, and some of them paced.
func twoConditions(paced int, ratio float64) results.Study {
	s, other := studytest.Study(8, studytest.Biased("a", 1.01)), studytest.Study(paced, studytest.Biased("a", ratio))
	s.Conditions, s.Reference, s.Fits, s.Parameters, s.Predictions = []string{"rest", "paced"}, "rest", nil, nil, nil
	measures, splits := len(s.Measures), len(s.Splits)
	s.Measures, s.Splits = append(s.Measures, other.Measures...), append(s.Splits, other.Splits...)
	for i := range s.Measures {
		s.Measures[i].Condition = s.Conditions[min(i/measures, 1)]
	}
	for i := range s.Splits {
		s.Splits[i].Condition = s.Conditions[min(i/splits, 1)]
	}
	return s
}

func TestEveryConditionMustPass(t *testing.T) {
	sdnn := only(gate.Threshold{Measures: []string{hrv.SDNN}, MaxError: new(5.0)})
	for _, c := range []struct {
		rules gate.Rules
		study results.Study
		want  string // where the first failure is
	}{
		{sdnn, twoConditions(8, 1.02), ""},
		{sdnn, twoConditions(8, 1.2), "a fitted sdnn_ms in paced"},
		{sdnn, twoConditions(0, 1), "a derived in paced"},
		{gate.Rules{MinSubjects: new(8)}, twoConditions(7, 1), "cohort in paced"},
		{gate.Rules{Baseline: "b"}, twoConditions(8, 1.02), ""},
		{gate.Rules{Baseline: "b", Compare: []string{"wilcoxon"}}, twoConditions(8, 1.03), "wilcoxon"},
		{gate.Rules{Baseline: "b", Compare: []string{"contrasts"}}, twoConditions(7, 1.02), "contrasts"},
	} {
		findings, err := c.rules.Apply(c.study, twoConditions(8, 1.02))
		got := ""
		if i := slices.IndexFunc(findings, func(f gate.Finding) bool { return !f.Passed }); i >= 0 {
			got = findings[i].Where
		}
		if err != nil || got != c.want {
			t.Errorf("want %q to fail first, got %+v (%v)", c.want, findings, err)
		}
	}
}
