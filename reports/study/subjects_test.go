package study

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/studytest"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

func TestTheTableOfSubjects(t *testing.T) {
	s := studytest.Worked()
	s.Inputs = append(s.Inputs, results.Input{Subject: "g", Group: "late", Status: "not_found"}, results.Input{Status: "unreadable"})
	s.Splits = append(s.Splits, results.Split{Subject: "b", Split: 3, Status: results.TooShort, Intervals: 200, Missing: 12})
	s.Splits[4].Rhythm = hrv.IrregularRhythm
	s.Splits[5].Group = "old"
	s.Measures[2].Status = "unstable"
	r := reportOn(s)
	blocks := r.capture(r.subjects)
	// Near's largest error is in RMSSD, and Far's in SDNN. Subject a's best model is Far, since Near failed.
	expect.Says(t, markdown(blocks...), `| g | late | 0 of 0 | - | not found | - | - | - | - |
| b | - | 2 of 3 | 2.0% | too short | 49.5 | 4 of 4 | 2.1% | 14.0% |
| f | - | 2 of 2 | 5.0% | - | 67.5 | 2 of 4 | 4.5% | 30.0% |
| a | - | 2 of 2 | 0% | - | 45 | 4 of 4 | failed | 10.0% |
| e | - | 2 of 2 | 4.0% | - | 63 | 4 of 4 | 3.9% | 26.0% |
| d | - | 2 of 2 | 3.0% | - | 58.5 | 4 of 4 | 3.3% | 22.0% |
| c | old | 2 of 2 | 2.0% | irregular | 54 | 4 of 4 | 2.7% | 18.0% |
`)
	expect.Says(t, outline(blocks), "\n0,2 warning; 0,4 warning; 1,2 warning; 1,4 warning; 1,8 warning; 2,8 warning; 3,7 bad;")
	listed := blocks[1].(page.Table)
	if !listed.Sortable || len(listed.Pages) != 7 || listed.Pages[6].Subtitle != `Group "old", file c.txt` {
		t.Errorf("the table has %d pages, and sorts: %v", len(listed.Pages), listed.Sortable)
	}
	expect.Says(t, markdown(listed.Pages[0].Blocks...), "The recording could not be read")
	expect.Omits(t, markdown(listed.Pages[0].Blocks...), "Each table", "No adequate fit")
	expect.Says(t, markdown(listed.Pages[1].Blocks...), "This split was excluded")
	expect.Says(t, markdown(listed.Pages[3].Blocks...), "| near (ours) | - | - | - | - | - | failed ✗ |")
}

func TestALongListSaysWhereItEnds(t *testing.T) {
	// Each subject takes four rows for the recording and for each of the two models, of the 7000 that there is room for.
	r := &report{}
	r.s.Models = make([]models.Spec, 2)
	for i := range 5 * 1201 {
		r.s.Splits = append(r.s.Splits, results.Split{Subject: fmt.Sprint(i / 5)})
	}
	listed := r.capture(r.subjects)[1].(page.Table)
	expect.Says(t, listed.Caption, "Only the first 1200 of the 1201 rows are listed.", "only the first 583 rows have a page.")
	expect.Says(t, markdown(listed.Pages[0].Blocks...), "This page leaves out 1 more split.", "writes this page in full")
	if listed.MaxRows < listed.Data.Len() {
		t.Error("the table would be cut short again")
	}
}

func TestASubjectsPage(t *testing.T) {
	s := studytest.WithBreaths(studytest.Worked())
	v := s.Validate()
	p := Person(s, v, "a", nil)
	text := markdown(p.Blocks...)
	expectText(t, p.Title+", "+p.Subtitle, "Subject a, File a.txt")
	expect.Says(t, text, "Split 2, from 300 s: 400 intervals, with 0 left out", "1 for a flat line", "A fit that is not adequate")
	expectRow(t, text, "Recorded", "800", "40", "30", "1.6", "1", "-", "-")
	expectRow(t, text, "Model 2", "802", "36", "30.6", "1.2", "1.05", "0.7", "adequate ✓")
	// The interval reaches hypot(6.31, 1) below the value and hypot(6.31, 1.5) above it, as in the tests of results.
	expect.Says(t, text, `| near (ours) | rsa (ms) (the swing with the breath) | 20 (7.22 to 33) | 2 |
| near (ours) | gain (ms) (the vagal gain) | 10 (3.61 to 16.5) | 2 |
`, "No parameter of Model 2 is offered as a finding")
	expect.Omits(t, text, "tau", "No adequate fit")

	text = markdown(Person(s, v, "f", nil).Blocks...)
	expect.Says(t, text, "400 intervals, with 20 left out", "| not adequate ✗ (SDNN is off by -30%) |")
	expect.Omits(t, text, "tau", "No parameter of")

	v.People = nil
	expect.Says(t, markdown(Person(s, v, "a", nil).Blocks...), "No adequate fit determines a parameter")
	unfitted := studytest.Unfitted(studytest.Worked())
	expect.Omits(t, markdown(Person(unfitted, unfitted.Validate(), "a", nil).Blocks...), "adequate", "breath", "Fit")
}

func TestThePageInFullIsOfferedOnlyWhereBeatsAreLacking(t *testing.T) {
	s := studytest.Worked()
	s.Examples = []results.Example{exampleOf("f", 1), exampleOf("f", 2)}
	r := reportOn(s)
	pages := r.innerPages(summariseSubjects(s, r.v))
	expect.Omits(t, markdown(pages[0].Blocks...), "writes this page in full")
	expect.Says(t, markdown(pages[1].Blocks...), "writes this page in full")
}

func TestTheBeatsWanted(t *testing.T) {
	s := studytest.Worked()
	// The median SDNN is e's 56 ms, and f has the inadequate fits.
	got := each(Wanted(s, s.Validate()), func(k results.Key) string { return fmt.Sprint(k.Subject, k.Split) })
	expectText(t, strings.Join(got, " "), "e1 f1 f2 e2 d1 d2 c1 c2 b1 b2 a1 a2")
	for split := 3; split <= 5; split++ {
		s.Measures = append(s.Measures, results.Measures{
			Key: results.Key{Subject: "f", Split: split, Arm: results.Recorded}, Status: results.OK, Values: s.Measures[0].Values,
		})
	}
	got = each(Wanted(s, s.Validate())[1:6], func(k results.Key) string { return fmt.Sprint(k.Subject, k.Split) })
	expectText(t, strings.Join(got, " "), "f1 f2 f3 f4 e1")
	s = studytest.Study(70)
	expect.Near(t, "the splits of a large cohort", float64(len(Wanted(s, s.Validate()))), 120, 0)
}

func TestTheTypicalSplitLeadsTheExamples(t *testing.T) {
	s := studytest.Worked()
	titles := func(gallery ...results.Example) string {
		examples := newReport(s, s.Validate(), gallery).exampleSplits()
		return strings.Join(each(examples, func(e results.Example) string { return e.Subject + ": " + e.Why }), ", ")
	}
	expectText(t, titles(exampleOf("e", 1)), "e: median SDNN here")
	s.Examples = []results.Example{exampleOf("a", 1)}
	expectText(t, titles(), "a: an example")
	expectText(t, titles(exampleOf("e", 1)), "e: median SDNN here, a: an example")
	s.Examples = []results.Example{exampleOf("e", 1)}
	expectText(t, titles(), "e: an example")

	r := worked()
	expect.Says(t, r.howToReadExamples(), "A random model")
	r.s.Models[0].Replicates = 0
	expect.Omits(t, r.howToReadExamples(), "A random model")
}
