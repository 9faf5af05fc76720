package study

import (
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/catalog"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/studytest"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

func TestASmallCohortIsWarnedOf(t *testing.T) {
	for subjects, want := range map[int]string{0: "", 4: "With 4 subjects, no test", 5: "With 5 subjects the", 11: "With 11 subjects the", 12: ""} {
		r := &report{s: studytest.Study(subjects)}
		if got := r.cohortSizeCaution(); !strings.HasPrefix(got, want) || want == "" && got != "" {
			t.Errorf("%d subjects: %q", subjects, got)
		}
	}
}

func TestASlowPeakIsWarnedOfOnlyWhereAModelUsesIt(t *testing.T) {
	r := worked()
	r.s.Cautions = []string{"The study's own caution."}
	r.s.Splits[0].SF = 0.039
	r.s.Splits[1].SF = 0.04
	r.s.Splits[2] = results.Split{Status: results.NoSpectrum}
	expectText(t, r.slowPeakCaution(), "")
	r.s.Models[1].Params = []models.Param{{Name: "sf"}}
	expect.Says(t, written(r, r.cautions), "own caution.", "In 1 of 11 splits that peak lies under 0.04 Hz", "with SFMin=0.04.")
	r.s.Splits[0].SF = 0.1
	expectText(t, r.slowPeakCaution(), "")
	empty := &report{}
	empty.s.Models = r.s.Models
	expectText(t, outline(empty.capture(empty.cautions)), "")
}

// holding is a study of twenty splits, of which the first few had fits that held the given values.
// The peaks of every split lie at 0.02 and 0.3 Hz, and its breathing is paced at 0.125 Hz.
func holding(t *testing.T, model string, fits int, values map[string]float64) *report {
	t.Helper()
	r := &report{}
	for _, m := range catalog.All() {
		if m.Spec().Name == model {
			r.s.Models = []models.Spec{m.Spec()}
		}
	}
	for i := range 20 {
		r.s.Splits = append(r.s.Splits, results.Split{Subject: "a", Split: i, SF: 0.02, PF: 0.3, Breathing: "4-4-0"})
		r.s.Fits = append(r.s.Fits, results.Fit{Subject: "a", Split: i, Model: model})
		if i >= fits {
			continue
		}
		r.s.Fits[i].Notes = "A terse note."
		r.s.Fits[i].Remarks = "A terse note."
		for name, value := range values {
			r.s.Parameters = append(r.s.Parameters, results.Parameter{
				Subject: "a", Split: i, Model: model, Parameter: name, Value: value, Held: true,
			})
		}
	}
	return r
}

func TestHeldValuesAreSaidInPlainWords(t *testing.T) {
	for _, c := range []struct {
		model  string
		fits   int
		values map[string]float64
		want   string // how the only note ends, or empty for none
	}{
		{"seidel-herzel", 20, map[string]float64{"humps": 2, "pf": 0.3}, "the breathing term of Model 1 peaks twice in each breath. " +
			"In 20 of 20 fits it was made to peak once instead, which departs from the thesis."},
		{"seidel-herzel", 20, map[string]float64{"pf": 0.3}, ""},
		// A value that is held at its default, as pf is here at 0.25 Hz, has no row.
		{"adapted", 20, map[string]float64{"sf": 0.25}, "Model 2 used twice the breathing rate for pf and sf (20 of 20 fits)."},
		{"olufsen", 2, map[string]float64{"sf": 0.1255, "pf": 0.3}, "Model 3 used the breathing rate for sf (2 of 20 fits)."},
		{"olufsen", 1, map[string]float64{"sf": 0.125, "pf": 0.3}, ""},
		{"olufsen", 5, map[string]float64{"sf": 0.126, "pf": 0.3}, "used the peak of the LF band for sf (5 of 20 fits). " +
			"The peak of the LF band was used where it fitted better than a higher peak below that band."},
		{"olufsen", 5, map[string]float64{"sf": 0.03, "pf": 0.3}, "used another frequency for sf (5 of 20 fits)."},
		{"olufsen", 5, map[string]float64{"sf": 0.16, "pf": 0.3}, "used another frequency for sf (5 of 20 fits)."},
		{"olufsen", 5, map[string]float64{"sf": 0.02, "pf": 0.1}, "used another frequency for pf (5 of 20 fits)."},
		// Without the values, or for another model, the note is quoted.
		{"olufsen", 5, nil, `Model 3 left this note on 5 of 20 fits: "A terse note".`},
		{"stochastic", 5, map[string]float64{"T0": 1}, `The stochastic model (ours) left this note on 5 of 20 fits: "A terse note".`},
	} {
		got := holding(t, c.model, c.fits, c.values).fitNotes()
		if c.want == "" && len(got) > 0 || c.want != "" && (len(got) != 1 || !strings.HasSuffix(got[0], c.want)) {
			t.Errorf("%+v gives %q", c, got)
		}
	}
}

func TestWhatElseAFitMayHaveDone(t *testing.T) {
	notes := func(r *report) string { return strings.Join(r.fitNotes(), "\n") }
	r := holding(t, "olufsen", 5, map[string]float64{"sf": 0.1, "pf": 0.3})
	r.s.Settings = []results.Setting{{Name: "set", Value: "sf=0.1"}}
	r.s.Measure.DetrendLambda = 0.5
	expect.Says(t, notes(r), "used another frequency for sf", "Model 3 aimed at the beats without detrending")
	expect.Says(t, r.methodsParagraph().String(), "These values were set: sf=0.1.", "used another frequency")

	for i := range r.s.Parameters {
		r.s.Parameters[i].Held = r.s.Parameters[i].Parameter == "pf"
	}
	expect.Omits(t, notes(r), "sf")

	r = holding(t, "olufsen", 1, map[string]float64{"pf": 0.3})
	r.s.Measure.DetrendLambda = 500
	expect.Says(t, notes(r), "without detrending")

	r = holding(t, "seidel-herzel", 5, map[string]float64{"humps": 1, "pf": 0.3})
	expect.Says(t, notes(r), `In 5 of 20 fits of Model 1, the setting humps was "two" (`)

	r = holding(t, "stochastic", 6, nil)
	r.s.Measure.DetrendLambda = 500
	for i, remarks := range []string{"", "a\nb\nc\nd", "a\nb\nc\nd", "d\nc", "d"} {
		r.s.Fits[i].Remarks = remarks
	}
	const model = "The stochastic model (ours) left "
	expectText(t, notes(r), model+`this note on 4 of 20 fits: "d".`+"\n"+model+`this note on 3 of 20 fits: "c".`+"\n"+
		model+`this note on 2 of 20 fits: "a".`+"\n"+model+`notes on 1 of 20 fits, which are in the table "fits".`)
}
