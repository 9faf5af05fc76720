package fitpage_test

import (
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
			p.Recorded.Beats.Systolic = []float64{120, 121, 119, 120}
			for name, x := range map[string]float64{hrv.BRSAlpha: 9, hrv.BRSCoherenceLF: 0.3, hrv.BRSCoherenceHF: 0.8, hrv.BRSSequence: 11, hrv.BRSSequences: 25} {
				p.Recorded.Measures.Values[name] = x
			}
		}, []string{"| 9 | coherence 0.3 in LF and 0.8 in HF (weak) |", "| 11 | number of sequences: 25 |"}, nil},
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
