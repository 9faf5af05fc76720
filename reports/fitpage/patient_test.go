package fitpage_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

var spec = models.Spec{Title: "A model", Params: []models.Param{{Name: "g", Meaning: "vagal gain"}, {Name: "d", Meaning: "loose delay"}}}

func patient() fitted.Patient {
	arm := fitted.Arm{Status: results.OK, Beats: hrv.FromIntervals([]float64{900, 950, 870, 910}), Measures: hrv.Measures{Values: map[string]float64{}}}
	for _, c := range hrv.ThesisColumns() {
		arm.Measures.Values[c.Name] = 50
	}
	return fitted.Patient{Subject: "s", Length: 300, Recorded: arm, Derived: arm, Fitted: arm, Fit: fitted.Result{
		Status: results.OK, Adequate: true, Correlations: [][]float64{{1, 0}, {0, 1}},
		Parameters: []fitted.Parameter{
			{Name: "g", Unit: "ms/mmHg", Value: 5, Low: 4, High: 6, Max: 20, Identifiable: true, RHat: 1, EffectiveDraws: 300},
			{Name: "d", Value: 2, Low: 1, High: 9, Max: 10, RHat: 1.4, EffectiveDraws: 12},
		},
		Combinations: []fitted.Parameter{{Name: "brs", Meaning: "reflex: its gain", Value: 7, Low: 6, High: 8, Identifiable: true, RHat: 1, EffectiveDraws: 300}},
	}}
}

func TestThePageLeadsWithWhatIsDetermined(t *testing.T) {
	for name, c := range map[string]struct {
		change     func(*fitted.Patient)
		want, lack []string // before the details
	}{
		"adequate": {func(*fitted.Patient) {}, []string{"The fit is adequate", "| Reflex (brs: its gain) | 7 | 6 to 8 |", "| Vagal gain (g) | 5 ms/mmHg | 4 to 6 |"},
			[]string{"oose delay", "sampler", "Baroreflex", "breath.svg"}},
		"inadequate": {func(p *fitted.Patient) { p.Fit.Adequate, p.Fit.Why = false, "RMSSD is off" }, []string{"not adequate: RMSSD is off"}, []string{"Vagal gain"}},
		"unsettled":  {func(p *fitted.Patient) { p.Fit.Posterior.Draws = 100 }, []string{"1 caution", "did not converge (R-hat 1.40 for d; 12 effective"}, nil},
		"uncovered":  {func(p *fitted.Patient) { p.Fitted.Uncovered = []string{"Skew."} }, []string{"1 feature", "Skew."}, nil},
		"breath": {func(p *fitted.Patient) {
			p.Recorded.Breath = hrv.Breath{Hz: 0.1, Harmonics: [hrv.BreathHarmonics]complex128{40, 30}}
			p.Fitted.Breath = p.Recorded.Breath.Scaled(0.75).Shifted(0.3)
		}, []string{"at 6.0 a minute", "error is 0.25", "sine has 0.60", "breath.svg"}, nil},
		"pressure": {func(p *fitted.Patient) {
			p.Alpha = &fitted.Measured{Value: 9, Low: 7.5, High: 10.8}
			p.Recorded.Beats.Systolic = []float64{120, 121, 119, 120}
			for name, x := range map[string]float64{hrv.BRSAlpha: 9, hrv.BRSCoherenceLF: 0.3, hrv.BRSCoherenceHF: 0.8, hrv.BRSSequence: 11, hrv.BRSSequences: 25} {
				p.Recorded.Measures.Values[name] = x
			}
		}, []string{"| 9 | 7.5 to 10.8 | coherence 0.3 in LF and 0.8 in HF (weak) |", "| 11 | - | number of sequences: 25 |"}, nil},
		"driven": {func(p *fitted.Patient) { p.Driven = &fitted.Driven{Beats: p.Recorded.Beats, Explained: 0.614} },
			[]string{"from the measured breath alone", "explains 61% of the variance above 0.04 Hz"}, []string{"phases are unknown"}},
		"driven in vain": {func(p *fitted.Patient) { p.Driven = &fitted.Driven{Beats: p.Recorded.Beats, Explained: -0.2} },
			[]string{"no better than a constant"}, []string{"explains"}},
	} {
		p := patient()
		c.change(&p)
		lead, details, _ := strings.Cut(string(fitpage.Patient(spec, p).Files("fit")["fit.md"]), "## Details")
		for _, want := range c.want {
			if !strings.Contains(lead, want) {
				t.Errorf("%s: %q is missing", name, want)
			}
		}
		for _, unwanted := range append(c.lack, "NaN") {
			if strings.Contains(lead, unwanted) {
				t.Errorf("%s: it says %q", name, unwanted)
			}
		}
		if !strings.Contains(details, "d (loose delay)") {
			t.Errorf("%s: the details lack a parameter", name)
		}
	}
}

func TestAPersonWithAFailedFit(t *testing.T) {
	good, failed := patient(), patient()
	failed.Split, failed.Fitted = 2, fitted.Arm{Status: "unstable", Reason: "it blew up"}
	failed.Fit = fitted.Result{Status: "unstable", Reason: "it blew up", Why: "the fit failed"}
	people := []results.Person{{Parameter: "g", Unit: "ms/mmHg", Value: 5, Low: 4, High: 6, Splits: 1, Identifiable: 1}}
	page := string(fitpage.Person(spec, []fitted.Patient{good, failed}, people).Files("fit")["fit.html"])
	for _, want := range []string{"Adequate: 1 of 2 fits", "Vagal gain", "could not be simulated: it blew up"} {
		if !strings.Contains(page, want) {
			t.Errorf("%q is missing", want)
		}
	}
}

func TestOnlyWhatTheModelDeclaresIsOffered(t *testing.T) {
	choosy, p := spec, patient()
	choosy.Reportable = []string{"g", "d"}
	p.Fit.Held = []fitted.Held{{Name: "h", Unit: "s", Default: 1, Value: 2.5}}
	lead, details, _ := strings.Cut(string(fitpage.Patient(choosy, p).Files("fit")["fit.md"]), "## Details")
	if !strings.Contains(lead, "| Vagal gain (g) |") || !strings.Contains(lead, "it does not determine d") || strings.Contains(lead, "brs") {
		t.Errorf("the page leads with:\n%s", lead)
	}
	if !strings.Contains(details, "brs") || !strings.Contains(details, "| h, s (h) | 2.5 |") {
		t.Errorf("the details are:\n%s", details)
	}
	if names, _ := fitpage.Summary(choosy, p.Fit).Column("parameter"); !slices.Equal(names.Texts, []string{"g"}) {
		t.Errorf("the terminal gets %v", names.Texts)
	}
}

func TestTwoConditionsDifferWithAnInterval(t *testing.T) {
	rest, tilt := patient(), patient()
	rest.Condition, rest.Alpha = "rest", &fitted.Measured{Value: 20, Low: 17, High: 28}
	tilt.Condition, tilt.Alpha = "tilt", &fitted.Measured{Value: 10, Low: 4, High: 14}
	people := []results.Person{
		{Condition: "rest", Parameter: "g", Value: 50, Low: 47, High: 53, Splits: 1, Identifiable: 1},
		{Condition: "tilt", Parameter: "g", Value: 70, Low: 66, High: 74, Splits: 1, Identifiable: 1},
		{Condition: "rest", Parameter: "d", Value: 2, Low: 1, High: 3, Splits: 1, Identifiable: 1},
		{Condition: "tilt", Parameter: "d", Value: 2, Low: 1, High: 9, Splits: 1},
	}
	page := string(fitpage.Person(spec, []fitted.Patient{rest, tilt}, people).Files("fit")["fit.md"])
	_, page, _ = strings.Cut(page, "## Differences between conditions")
	page, _, _ = strings.Cut(page, "## Each fit")
	// The reaches are the sides of 6-8-10 and 3-4-5 triangles.
	for _, want := range []string{"(alpha) | tilt less rest | -10 ms/mmHg | -20 to -5 |", "(g) | tilt less rest | 20 ms/mmHg | 15 to 25 |"} {
		if !strings.Contains(page, want) {
			t.Errorf("%q is missing from:\n%s", want, page)
		}
	}
	if strings.Contains(page, "delay") {
		t.Error("a quantity that one condition does not determine has a difference")
	}
}
