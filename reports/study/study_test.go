package study_test

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/studytest"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/study"
)

func render(s results.Study) map[string][]byte { return study.Page(s, s.Validate()).Files("report") }

var unfit = regexp.MustCompile(`NaN|[-+]Inf|%!|e\+\d\d\d`)

func TestTheReportSaysWhatHappened(t *testing.T) {
	good, bad := studytest.Biased("good", 1), studytest.Biased("bad", 1.3)
	flaky := studytest.Cycling("flaky", 1, 1, 1, math.NaN())

	ours := studytest.Study(20, bad, good)
	ours.Models[1].Ours = true

	flattered := studytest.Study(20, good)
	for _, m := range flattered.Measures {
		if m.Arm == results.Fitted {
			m.Values.Values[hrv.SampEn] /= 2
		}
	}

	excluded := studytest.Study(2, good)
	excluded.Measures, excluded.Fits, excluded.Parameters, excluded.Predictions, excluded.Examples = nil, nil, nil, nil, nil
	for i := range excluded.Splits {
		excluded.Splits[i].Status, excluded.Splits[i].Reason = "too_short", "it lasts a minute"
	}

	for name, c := range map[string]struct {
		study results.Study
		want  []string // in this order
	}{
		"two models": {ours, []string{
			"The good model (ours) reproduces the six measures. The bad model does not reproduce the recordings.",
			"In 40 of 40 splits that peak lies under 0.04 Hz", "run again with SFMin=0.04", "designed with sample entropy in view",
			"| gain, old |", "| gain, young |", "No parameter of the bad model is offered as a finding", "## Groups",
			"The good model (ours, not the thesis's) ranks first", "No model is shown to forecast",
			"bad, fitted to each split, does not reproduce", "It is worse than persistence", "Table 5.1", "Table 5.2", "Poincaré",
			"describe the fits and not the people", "in 20 recordings of 20 subjects", "40 segments of 300 s", "Richman JS",
		}},
		"flattered": {flattered, []string{
			"with the reservations below.", "The good model missed sample entropy.",
			"reproduces the six measures, but it missed sample entropy.",
		}},
		"one subject": {studytest.Study(1, good), []string{
			"No test can decide on the good model with only 1 subject.", "a large p is no sign of agreement",
		}},
		"some fail": {studytest.Study(20, flaky), []string{
			"The flaky model failed in 10 of 40 runs.", "on all six measures in 30 of 40 splits",
			"It failed in 10 of 40 runs (unstable).", "In all, 10 of 80 runs failed.", "made to fail",
		}},
		"all fail": {studytest.Study(6, studytest.Biased("broken", math.NaN())), []string{"it failed in 12 of 12 runs."}},
		"nothing fitted": {studytest.Unfitted(studytest.Study(20, good)), []string{
			"Nothing was fitted", "Without fitting, the good model does not reproduce", "good, without fitting, does not reproduce",
		}},
		"all excluded": {excluded, []string{"No usable split", "No model could be judged", "4 of 4 splits had to be", "it lasts a minute"}},
		"empty":        {results.Study{}, []string{"No model could be judged"}},
	} {
		files := render(c.study)
		rest := string(files["report.md"])
		for _, want := range c.want {
			_, after, found := strings.Cut(rest, want)
			if !found {
				t.Errorf("%s: %q is missing or out of order", name, want)
				break
			}
			rest = after
		}
		for file, content := range files {
			if found := unfit.Find(content); found != nil {
				t.Errorf("%s: %s shows %q", name, file, found)
			}
		}
	}
}

func TestSizeIsBounded(t *testing.T) {
	flaky := studytest.Cycling("flaky", 1, 1.1, math.NaN())
	for subjects, wantPages := range map[int]int{540: 540, 1250: 700} {
		s := studytest.Study(subjects, flaky, studytest.Biased("a", 1), studytest.Biased("b", 1.1), studytest.Biased("c", 1.2))
		v := s.Validate()
		var gallery []results.Example
		for _, split := range study.Wanted(s, v) {
			gallery = append(gallery, results.Example{Subject: split.Subject, Split: split.Split, Beats: s.Examples[0].Beats})
		}
		content := string(study.PageWith(s, v, gallery).Files("report")["report.html"])
		if pages := strings.Count(content, "<article"); len(content) > 10e6 || pages != wantPages {
			t.Errorf("%d subjects: %d bytes and %d pages", subjects, len(content), pages)
		}
		t.Log(subjects, "subjects:", len(content), "bytes")
	}
}

// breathing gives every split a breath, and the model's runs on the first few subjects the wrong rhythm.
func breathing(wrong int) results.Study {
	s := studytest.Study(20, studytest.Biased("good", 1))
	for i := range s.Measures {
		m := &s.Measures[i]
		m.Breath = hrv.Breath{Hz: 0.1, Harmonics: [hrv.BreathHarmonics]complex128{50, 20i}}
		if m.Arm == results.Fitted && m.Subject < fmt.Sprintf("s%06d", wrong) {
			m.WrongRhythmHz = 0.2
		}
	}
	return s
}

func TestAWrongRhythmIsSaidWithTheVerdict(t *testing.T) {
	for wrong, verdict := range map[int]string{2: "reproduces", 15: "does not reproduce"} {
		s := breathing(wrong)
		v, count := s.Validate(), fmt.Sprintf(" in %d of 40", 2*wrong)
		summary, _ := study.Summary(s, v)
		if got := summary.Columns[1].Texts[0]; got != verdict+"; wrong rhythm"+count {
			t.Errorf("the terminal says %q", got)
		}
		if got := study.Headlines(s, v)[0]; !strings.Contains(got, verdict) || !strings.Contains(got, "wrong frequency"+count) {
			t.Errorf("the headline is %q", got)
		}
		files := render(s)
		for _, sentence := range regexp.MustCompile(`good[^.|\n]* reproduces[^.|\n]*`).FindAllString(string(files["report.md"]), -1) {
			if !strings.Contains(sentence, "wrong") && !strings.Contains(sentence, "reservations") {
				t.Errorf("the page says %q", sentence)
			}
		}
		if files["figures/breath-forecast.svg"] == nil {
			t.Error("the forecast of the breath is not drawn")
		}
	}
}

func TestSubjectsAreListedWorstFirstAndStayText(t *testing.T) {
	const name = `<img src=x>"`
	s := studytest.Study(6, studytest.Cycling("m", 1.01, 1.3, 1, math.NaN(), 1.1, 1.02))
	s.Inputs = append(s.Inputs, results.Input{Subject: name, File: name, Status: "unreadable", Reason: name})
	files := render(s)
	var order []string
	for _, match := range regexp.MustCompile(`href="#page_\d+">([^<]*)`).FindAllSubmatch(files["report.html"], -1) {
		order = append(order, strings.TrimPrefix(string(match[1]), "s00000"))
	}
	if want := []string{html.EscapeString(name), "3", "1", "4", "5", "0", "2"}; !slices.Equal(order, want) {
		t.Errorf("the order is %q, want %q", order, want)
	}
	if own := study.Person(s, s.Validate(), name, nil).Files("p")["p.html"]; bytes.Contains(append(own, files["report.html"]...), []byte("<img")) {
		t.Error("a name became markup")
	}
}

func BenchmarkValidateAndReport(b *testing.B) {
	for _, subjects := range []int{30, 540, 10_000} {
		s := studytest.Study(subjects, studytest.Biased("a", 1), studytest.Biased("b", 1.1), studytest.Biased("c", 1.2), studytest.Biased("d", 1.3))
		b.Run(fmt.Sprint(subjects), func(b *testing.B) {
			for b.Loop() {
				render(s)
			}
		})
	}
}
