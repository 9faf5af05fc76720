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

// The values here are worked out from the description of studytest.Worked.

func TestTheGrid(t *testing.T) {
	r := reportOn(studytest.WithBreaths(studytest.Worked()))
	text := markdown(r.grid())
	expectRow(t, text, "Model", "Mean RR (margin 1%)", "SDNN (margin 5%)", "RMSSD (margin 5%)", "Breath (1 is a flat line)",
		"Sample entropy (not fitted)", "DFA alpha1 (not fitted)", "Next split (against a repeat)", "Next breath (against a sine)",
		"Adequate fits")
	expectRow(t, text, "near (ours) (reproduces)",
		"0.4% ✓", "2.0% ✓", "3.0% ✓", "0.10", "0.05 ✓", "0.02 ✓", "no lead", "0.55 ✓", "12 of 12")
	expectRow(t, text, "Model 2 (does not reproduce; wrong rhythm in 2 of 12)",
		"0.6% ✓", "20.0% ✗", "4.0%", "0.70", "1.05 ✗", "0.14 ✓", "no lead", "0.85 ✓", "10 of 12")
	expect.Says(t, text, "differ by 0.20 in sample entropy and 0.25 in DFA alpha1",
		"a sine has an error of 0.85, and the person's own first breath one of 0.50")
	expectRow(t, written(r, r.breathForecastTable), "Model 2", "6", "0", "1", "0.85", "0.85", "0.031 *", "0.50", "0.031 *")
}

func TestTheTerminalsTable(t *testing.T) {
	print := func(s results.Study) string {
		summary, lines := Summary(s, s.Validate())
		var out strings.Builder
		if err := summary.WriteCSV(&out); err != nil {
			t.Fatal(err)
		}
		return out.String() + strings.Join(lines, "\n")
	}
	s := studytest.Worked()
	expect.Says(t, print(s), `model,verdict,SDNN,RMSSD,entropy,DFA,forecast,adequate
near,reproduces,2.0%,3.0%,0.05,0.02,no lead,12 of 12
far (2),does not reproduce,20.0%!,4.0%,1.05!,0.14,no lead,10 of 12
`, "No fit aims at entropy or DFA.\nThe near model is this program's own.")
	expect.Says(t, print(studytest.Unfitted(s)), "model,verdict,SDNN,RMSSD,entropy,DFA\n", "Nothing was fitted.")
	both := studytest.Join([]string{"rest", "paced"}, s, s)
	expect.Says(t, print(both), "condition,model,", "\nrest,near,", "\npaced,far (2),")
	expect.Says(t, Headlines(both, both.Validate())[3], `In "paced": Model 2 (far), fitted to each split, does not`)
}

func TestTheTablesOfAgreement(t *testing.T) {
	r := worked()
	text := written(r, r.agreement)
	expectRow(t, text, "Model 2, fitted", "0.6% ✓", "20.0% ✗", "4.0% ?", "22.0% ✗", "0 of 12")
	expectRow(t, text, "near (ours), derived", "11.2% ✗", "16.0% ✗", "19.0% ✗", "13.0% ✗", "0 of 12")
	expect.Says(t, text, "the margin of 5% (1% for mean RR)", "In the fitted arm, its")

	// Near's SDNN is too high by 1% of 45 ms in subject a, and by 3% of 67.5 ms in f. Its median is 1.13 ms too high.
	bySplit, bySubject, _ := strings.Cut(written(r, r.thesisTests), "The same two tables by subject")
	expect.Says(t, bySubject, "| near (ours), fitted | SDNN (ms) | 6 | 1.13 (0.45 to 2.0", ") | 2.0% | 0.031 * | 0.19 | yes |")
	expect.Says(t, bySubject, "| near (ours), fitted | SDNN (ms) | 12 |", "| 4.0% | 0.031 * | 0.19 | not shown |")
	expectRow(t, bySplit, "SDNN", "0.00049 *", "0.00049 *", "0.00049 *", "0.00049 *")
	expectRow(t, bySubject, "SDNN", "0.031 *", "0.031 *", "0.031 *", "0.031 *")
	expect.Says(t, bySplit, "| Measure | Recorded | near (ours), derived | Model 2, derived | near (ours), fitted |")

	text = written(r, r.unseen)
	expectRow(t, text, "near (ours), fitted", "0.052", "+0.052", "0.020", "-0.020")
	expectRow(t, text, "Persistence", "0.200", "-0.200", "0.250", "-0.250")
}

func TestTheTablesOfForecasts(t *testing.T) {
	r := worked()
	text := written(r, r.forecastTables)
	expectRow(t, text, "Forecast", "Subjects", "Mean RR", "SDNN", "RMSSD", "Sample entropy", "DFA alpha1", "SDNN without drift")
	expectRow(t, text, "near (ours)", "6", "1.6%", "2.1%", "11.8%", "6.8%", "17.9%", "18.4%")
	expectRow(t, text, "Persistence", "6", "2.0%", "20.0%", "9.1%", "9.1%", "16.7%", "20.0%")
	expect.Says(t, text, "| Persistence | 100% (300) | 0% (15) * | 100% (11.")
	expect.Says(t, written(r, r.rankingTable), "| 1 | near (ours), fitted | 0.052 | 0.020 | 7.0% | 1.00 | no |", "| 6.5% | 4.98 | - |")

	for i := range r.v.Forecasts {
		r.v.Forecasts[i].Intervals = 0
	}
	expect.Omits(t, written(r, r.forecastTables), "How often")
}

func TestTheCohortsTable(t *testing.T) {
	s := studytest.Worked()
	s.Inputs[0].Notes = []string{"in seconds", "no header"}
	s.Inputs[1].Notes = []string{"no header"}
	s.Inputs = append(s.Inputs, results.Input{Format: "edf", Status: "unreadable"})
	s.Splits[0].Breathing = "4-6-0"
	s.Splits = append(s.Splits, results.Split{Subject: "g", Status: results.TooShort, Intervals: 9, SF: 9})
	r := reportOn(s)
	text := written(r, r.cohort)
	expect.Says(t, text, "format**: text (6)\n", "breathing**: free (11), 4-6-0 (1)", "**Intervals**: 4800", "flagged**: 120",
		"corrected**: 12", "| no header | 2 |\n| in seconds | 1 |")
	// The twelve values are 40, 44, 48, 50, 52, 55, 56, 60, 60, 65, 70 and 75.
	expectRow(t, text, "SDNN (ms)", "55.5 (49 to 62.5)")
	expectRow(t, text, "Peak under 0.15 Hz, sf (Hz)", "0.075 (0.06 to 0.09)")
	expectRow(t, text, "Peak over 0.15 Hz, pf (Hz)", "0.25 (0.22 to 0.28)")
	expect.Omits(t, text, "aroreflex", "LF power")
}

func TestGroupsAreDescribedApart(t *testing.T) {
	s := studytest.Worked()
	for i := range 6 {
		s.Splits[i].Group = "old"
	}
	r := reportOn(s)
	expect.Cell(t, written(r, r.cohort), []string{"Peak over 0.15 Hz, pf (Hz)"}, "no group", "0.28 (0.26 to 0.3)")
	expectRow(t, written(r, r.findings), "gain (ms), old", "the vagal gain", "20 (12.5 to 27.5)", "3", "6 of 6")

	for i := range r.v.People {
		if p := &r.v.People[i]; p.Subject < "d" {
			p.Identifiable = 0
		}
	}
	expectRow(t, written(r, r.findings), "gain (ms), old", "the vagal gain", "not determined", "3", "0 of 6")

	for groups, want := range map[int]int{1: 1, 2: 2, 8: 8, 9: 1} {
		r := &report{}
		for i := range groups {
			r.s.Splits = append(r.s.Splits, results.Split{Subject: fmt.Sprint(i), Group: fmt.Sprint(i), Status: results.OK})
		}
		if names, _ := r.groups(); len(names) != want {
			t.Errorf("%d groups are shown as %q", groups, names)
		}
	}
}

func TestFindings(t *testing.T) {
	r := worked()
	text := written(r, r.findings)
	expect.Says(t, text, `| rsa (ms) | the swing with the breath | 70 (40 to 100) | 6 | 12 of 12 |
| gain (ms) | the vagal gain | 35 (20 to 50) | 6 | 12 of 12 |
`, "Each person's value is the mean", "parameters of the near model (ours). Quote only rsa and gain.",
		"No parameter of Model 2 is offered as a finding, since the model does not reproduce the recordings.")
	expect.Omits(t, text, "tau", "Other values fit as well.", "reservations")

	later := written(r, r.parameters)
	expect.Says(t, later, "Other values fit as well.", "For the near model (ours), see also")
	expect.Omits(t, later, "Quote only")

	r.v.Verdicts[1].Failed = 1
	expect.Says(t, written(r, r.findings), "Read those of the near model (ours) with the reservations")

	for i := range r.v.People {
		r.v.People[i].Identifiable = 0
	}
	text = written(r, r.findings)
	expect.Says(t, text, "the near model (ours) is offered as a finding, since the fits determine none", "since the model does not")
	expect.Omits(t, text, "|", "Each person's value")
}

func TestTheTablesOfFitsAndParameters(t *testing.T) {
	r := worked()
	text := written(r, r.parameters)
	expectRow(t, text, "Model", "Method", "Fits", "Failed", "Not adequate", "Cost at the start", "Cost reached", "Evaluations")
	expectRow(t, text, "Model 2", "de", "12", "0", "2", "12.5", "5", "125")
	expectRow(t, text, "gain (ms)", "the vagal gain", "7", "35 (20 to 50)", "12 of 12", "0 of 12")
	expectRow(t, text, "tau (s)", "a time constant", "0.7 †", "3.5 (2 to 5)", "2 of 12", "4 of 12")

	r.s.Fits[0] = results.Fit{Model: "near", Status: "unstable", Cost: 1000}
	r.s.Parameters[4].RHat = 2
	text = written(r, r.fitsTable)
	expectRow(t, text, "near (ours)", "lm", "12", "1", "0", "1", "13", "1.3", "130")
	expect.Says(t, text, "A fit has not converged if")
	expect.Says(t, written(r, r.cautions), "In 1 of the 1 fits of near, the sampler")
}

func TestAParameterIsShadedPastAQuarterAtABoundOrUnderAHalfIdentifiable(t *testing.T) {
	for _, c := range []struct {
		identifiable, atBound int
		want                  page.Tone
	}{{50, 25, page.Plain}, {49, 26, page.Warning}} {
		var set []*results.Parameter
		for i := range 100 {
			set = append(set, &results.Parameter{Identifiable: i < c.identifiable, AtBound: i < c.atBound})
		}
		got := (&report{}).parameterTable(models.Spec{}, [][]*results.Parameter{set})
		if got.Tone(0, 4) != c.want || got.Tone(0, 5) != c.want {
			t.Errorf("%+v gives %q and %q", c, got.Tone(0, 4), got.Tone(0, 5))
		}
	}
}

func TestPressure(t *testing.T) {
	r := worked()
	text := written(r, r.pressure)
	expectRow(t, text, "Model 2, fitted", "130 (120 to 140)", "75 (70 to 80)", "4 of 12")
	expect.Omits(t, text, "near", "Recorded")
	expect.Says(t, r.silenceInWords(fitted("far")), "in 4 of 12 runs", "130/75 mmHg")

	r.v.Rows(fitted("far"))[0].Status = "unstable"
	expectRow(t, written(r, r.pressure), "Model 2, fitted", "132 (120 to 140)", "76 (70 to 80)", "3 of 11")

	r.s.Models[1].CanFallSilent = false
	expect.Omits(t, written(r, r.pressure)+r.silenceInWords(fitted("far")), "silent", "sympathetic")
	r.v.Sources = nil
	expectText(t, outline(r.capture(r.pressure)), "")
}

func TestSensitivityDrawsTheFirstTenAndThoseChosen(t *testing.T) {
	r := worked()
	for i := range 13 {
		r.s.Sensitivity = append(r.s.Sensitivity,
			results.Sensitivity{Model: "near", Parameter: fmt.Sprint("p", i), Output: "all", Index: float64(i), Selected: i == 0},
			results.Sensitivity{Model: "near", Parameter: "of one measure", Output: hrv.SDNN, Index: 99})
	}
	drawn := outline(r.capture(r.sensitivity)[:2])
	expect.Says(t, drawn, "p12 p11 p10 p9 p8 p7 p6 p5 p4 p3 p0}")
	expect.Omits(t, drawn, "Nothing was fitted", "one list of parameters")
	r.s.Fits = nil
	r.s.Models[1].FreePaced = []models.Chosen{{}}
	expect.Says(t, written(r, r.sensitivity), "Nothing was fitted", "one list of parameters", "| near (ours) | p0 | 0 | yes |")
}

func TestExclusions(t *testing.T) {
	rest := studytest.Worked()
	rest.Inputs = append(rest.Inputs,
		results.Input{Subject: "g", File: "g.txt", Status: "unreadable", Reason: "damaged"},
		results.Input{File: "notes.doc", Status: "skipped", Reason: "no recording"})
	rest.Splits = append(rest.Splits, results.Split{Subject: "h", Split: 3, Status: results.TooShort, Reason: "brief"})
	rest.Measures[1].Status = "unstable"
	rest.Measures[1].Reason = "it blew up"
	rest.Measures[2].FailedReplicates = 1
	r := reportOn(studytest.Join([]string{"rest", "paced"}, rest, studytest.Worked()))
	text := written(r, r.exclusions)
	expect.Says(t, text, "In all, 1 of 13 recordings could not be read. By status, they are: unreadable (1).",
		"1 of 25 splits had to be excluded", "1 of 96 runs failed", "not recordings: 1 file", "In 1 run that succeeded",
		`Splits excluded. The table "splits" has them all.`)
	expect.Says(t, text, "\n| File | Subject | Status | Reason |", "\n| File | Reason |", "\n| Subject | Split | Status | Reason |",
		"\n| Model, arm | Subject | Split | Status | Reason |")
	expectRow(t, text, "g.txt", "g (rest)", "unreadable", "damaged")
	expectRow(t, text, "notes.doc", "no recording")
	expectRow(t, text, "h (rest)", "3", "too_short", "brief")
	expectRow(t, text, "near (ours), derived", "a (rest)", "1", "unstable", "it blew up")
	expect.Says(t, r.leftOutCaution(), "In all, 1 of 13 recordings could not be read, and 1 of 25 splits had to be excluded.")

	for n, folded := range map[int]bool{12: false, 13: true, 301: true} {
		r := &report{s: results.Study{Splits: make([]results.Split, n)}}
		text := written(r, r.exclusions)
		if strings.Contains(text, "one by one") != folded || strings.Contains(text, "The first 300 of") != (n > 300) {
			t.Errorf("%d splits give:\n%.300s", n, text)
		}
		expect.Omits(t, text, "Every recording", "No run")
	}
}
