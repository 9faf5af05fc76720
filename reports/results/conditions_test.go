package results_test

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/studytest"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// joined makes the studies the conditions "rest" and "paced". Every parameter is twice as large in the second.
func joined(rest, paced results.Study) results.Study {
	s := studytest.Join([]string{"rest", "paced"}, rest, paced)
	for i := range s.Parameters {
		if s.Parameters[i].Condition == "paced" {
			s.Parameters[i].Value *= 2
		}
	}
	return s
}

func csvRows(t *testing.T, tables []table.Table, name string) string {
	t.Helper()
	var csv bytes.Buffer
	if err := tables[slices.IndexFunc(tables, func(t table.Table) bool { return t.Name == name })].WriteCSVRows(&csv); err != nil {
		t.Fatal(err)
	}
	return csv.String()
}

func TestEachConditionIsJudgedAsAStudyOfItsOwn(t *testing.T) {
	rest, paced := studytest.Study(12, studytest.Biased("a", 1.005)), studytest.Study(11, studytest.Biased("a", 1.3))
	s := joined(rest, paced)
	all := s.Validate().Tables()
	for _, name := range []string{"wilcoxon", "wilcoxon_subjects", "lilliefors", "lilliefors_subjects", "prediction_errors", "verdicts"} {
		want := strings.ReplaceAll(csvRows(t, rest.Validate().Tables(), name), ",\n", ",rest\n") +
			strings.ReplaceAll(csvRows(t, paced.Validate().Tables(), name), ",\n", ",paced\n")
		if got := csvRows(t, all, name); got != want {
			t.Errorf("%s has\n%s\nwant\n%s", name, got, want)
		}
	}
	s.Reference = "paced"
	if s.Validate().Withheld("a") == "" || len(s.In("paced").Measures) != len(paced.Measures) {
		t.Error("the validation's own tests are not those of the reference")
	}
	for _, got := range slices.Concat(s.Tables(), all, []table.Table{results.BeatsTable(nil), results.BreathsTable(nil)}) {
		if names := got.Names(); got.Check() != nil || slices.Contains(names, "subject") && !slices.Contains(names, "condition") {
			t.Errorf("%s has %v (%v)", got.Name, names, got.Check())
		}
	}
}

func TestOnlyTheDeterminedParametersOfAModelThatReproducesAreFindings(t *testing.T) {
	good := studytest.Biased("good", 1.005)
	r := joined(studytest.Study(12, good, studytest.Biased("bad", 1)), studytest.Study(11, good, studytest.Biased("bad", 1.3))).Validate().Contrasts
	want := map[string]string{"good gain": "", "good sf": "undetermined", "bad gain": `does not reproduce the recordings in "paced"`}
	for _, row := range r.Rows {
		key := row.Model + " " + row.Name
		if why, ok := want[key]; ok && row.Comparison == contrast.Conditions {
			delete(want, key)
			if row.N != 11 || !expect.Between(row.PHolm, 0, 0.05) || row.Finding != (why == "") || !strings.Contains(row.Withheld, why) {
				t.Errorf("%s: %+v", key, row)
			}
		}
	}
	if len(want) > 0 || r.Lacking[1].String() != "s000011" {
		t.Errorf("no rows for %v; lacking: %v", want, r.Lacking)
	}
}

func TestGroupTestsUseEveryAdequateFit(t *testing.T) {
	s := studytest.Study(16, studytest.Biased("a", 1))
	for i := range s.Parameters {
		s.Parameters[i].Identifiable = s.Parameters[i].Identifiable && s.Parameters[i].Subject > "s000005"
	}
	s.Fits[0].Why, s.Fits[1].Why = "SDNN is off", "SDNN is off"
	groups := s.Validate().Groups
	if gain := groups[len(groups)-1]; gain.Quantity != "gain" || len(gain.Groups[0].Values) != 8 || len(gain.Groups[1].Values) != 7 {
		t.Errorf("got %+v", gain)
	}
	for i := range s.Fits[:17] {
		s.Fits[i].Why = "its breath error is 0.7"
	}
	if why := s.Validate().Withheld("a"); !strings.Contains(why, "not adequate") {
		t.Errorf("with most fits inadequate, the parameters are withheld because %q", why)
	}
}

func TestAFitThatWasNotJudgedIsNull(t *testing.T) {
	adequate, _ := results.FitsTable([]results.Fit{{}, {Adequate: true}, {Why: "off"}}).Column("adequate")
	if got := adequate.Exact(0) + "," + adequate.Exact(1) + "," + adequate.Exact(2); got != ",true,false" {
		t.Errorf("got %s", got)
	}
}

// Split 1's breath is (3, 4) in two harmonics, and split 2's twice that.
func TestBreathsAreJudged(t *testing.T) {
	failing := studytest.Cycling("failing", 1, math.NaN(), math.NaN())
	s := studytest.Study(12, studytest.Biased("true", 1), studytest.Biased("doubled", 1), failing)
	for i := range s.Measures {
		row := &s.Measures[i]
		if row.Arm == results.Recorded || row.Arm == results.Fitted && row.Status != models.Unstable {
			row.Breath = hrv.Breath{Hz: 0.1, Harmonics: [5]complex128{3, 4}}.Scaled(float64(row.Split))
		}
		if row.Model == "doubled" {
			row.WrongRhythmHz = 0.2
		}
	}
	v := s.Validate()
	forecast, _ := v.Breath(results.Source{Model: "true", Arm: results.Predicted})
	expect.Close(t, "forecast", forecast.Error, 0.5, 1e-9)
	expect.Close(t, "own breath", forecast.Own, 0.5, 1e-9)
	expect.Close(t, "sine", forecast.Sine, math.Hypot(3, 8)/10, 1e-9)
	expect.Close(t, "p against the sine", forecast.PSine, 2.0/4096, 1e-9)
	if b, _ := v.Breath(fitted("failing")); b.N != 24 || b.Failed != 16 || b.Error != 1 {
		t.Errorf("failures give %+v", b)
	}
	right, _ := v.Verdict(fitted("true"))
	wrong, _ := v.Verdict(fitted("doubled"))
	if right.Outcome != results.Reproduces || wrong.Outcome != results.Differs || wrong.Breath.WrongRhythm != 24 {
		t.Errorf("got %+v and %+v", right, wrong)
	}
	rr, _ := results.BreathsTable(s.Measures[:2]).Column("rr_ms")
	expect.Close(t, "points", float64(len(rr.Floats)), 40, 1e-9)
	expect.Close(t, "half a breath on", rr.Floats[20], s.Measures[0].Value(hrv.MeanRR)-3+4, 1e-9)
}

func BenchmarkValidate(b *testing.B) {
	for name, people := range map[string]int{"1000": 1000, "10000": 10_000} {
		b.Run(name, func(b *testing.B) {
			one := studytest.Study(people, studytest.Biased("a", 1.01))
			s := joined(one, one)
			for b.Loop() {
				s.Validate()
			}
		})
	}
}
