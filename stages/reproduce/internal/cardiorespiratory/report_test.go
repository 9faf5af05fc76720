package cardiorespiratory

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/reports/paperpage"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/reporttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// madeUp has two trials in each arm, with true values of twice the nominal ones. In the a-th arm, the final error of
// parameter i is 10a + i + 1 percent on average, and 1 to either side. Each error before the last stage is 0.5 more.
func madeUp() outcome {
	r := outcome{trials: map[Arm][]Trial{}, floor: [Estimated]float64{iDV: 6.1, iRc0: 5.9, iK2: 6.2}}
	order := slices.Concat([]string{"H0", "P0", "Rc0", "dV", "VH", "alpha"}, lowGroup[1:])
	for place, name := range order {
		r.ranking = append(r.ranking, paperpage.Sensitivity{
			Name:          name,
			Index:         float64(14 - place),
			PrintedAsHigh: printedAsHigh(name),
		})
	}
	for a, arm := range arms {
		for _, offset := range []float64{0, 2} {
			trial := Trial{True: ones(), Early: ones(), Final: ones()}
			for i := range Estimated {
				pct := float64(10*a+i) + offset
				trial.True[i] = 2
				trial.Early[i] = 2 * (1 - (pct+0.5)/100)
				trial.Final[i] = 2 * (1 + pct/100)
			}
			r.trials[arm] = append(r.trials[arm], trial)
		}
	}
	return r
}

func signals(pressure, rate float64) models.Signals {
	return models.Signals{T: []float64{5}, Columns: []models.Signal{
		{Name: cr.Pressure, Values: []float64{pressure}},
		{Name: cr.HeartRate, Values: []float64{rate}},
	}}
}

func TestTheTablesAndThePageOfAKnownOutcome(t *testing.T) {
	r := madeUp().result(signals(90, 1.5), signals(91, 1.6))
	// The nine arms have 15 stages in all, each with seven parameters and two trials.
	expect.Says(t, fmt.Sprint(r.Tables[0].Len(), r.Tables[1].Len(), r.Tables[2].Len()), "14 105 210")
	tables := reporttest.Tables(r.Tables...)
	expect.Says(t, tables,
		"| parameter | index | printed_as_high |\n| H0 | 14 | true |", "| VH | 10 | false |",
		"| perturbed | estimator | noise_pct | stage | parameter | mean_error_pct | sd_error_pct |",
		"| all | two-step | 0 | step 1 | dV | 2.5 | 1.414 |",
		"| all | two-step, within 30% | 0 | step 2 | k2 | 17 | 1.414 |",
		"| all | improved | 0 | fitted | H0 | 21.5 | 1.414 |",
		"| all | improved | 0 | centred | H0 | 21 | 1.414 |",
		"| seven | improved | 1 | fitted | P0 | 83 | 1.414 |",
		"| parameter | trial | true | estimate |",
		"| all | two-step | 0 | step 2 | dV | 2 | 100 | 103 |") // dV's nominal value is 50
	text := reporttest.Blocks(r.Page.Blocks...)
	expect.Says(t, text,
		"| printed: step 1 | 4.7 | 9.6 | 8.7 | 9.6 | 13.7 | 14.21 | 8.6 |",
		"| printed: step 2 | 4.7 | 9.6 | 8.7 | 9.6 | 13.7 | 10 | 3.8 |",
		"has 2 trials", "gives a mean error of 50.0%", "is 37% without that perturbation, and 7% with it",
		"under 6.1% for dV, 5.9% for Rc0 or 6.2% for k2. The paper prints 3.8%",
		"37.0% for the two-step estimator, and 47% for our improved one")
	expect.Says(t, r.Summary, "include 4 of", "meets 8 of the nine", "error is 7%", "it meets 0 of them",
		"47% with seven parameters perturbed, and 27% with all", "With 1% noise, these errors become 87% and 67%")
	expect.Golden(t, "testdata/page.txt", reporttest.Tables(r.Comparison())+text)
}

// The printed means and SDs are those of the paper's Table 2. The limit adds two standard errors of 100 trials.
func TestAPrintedErrorIsMetUpToTwoStandardErrors(t *testing.T) {
	printed := [][2]float64{
		{4.7, 3.4},
		{9.6, 7.5},
		{8.7, 7.2},
		{9.6, 6.3},
		{13.7, 11.5},
		{14.21, 12},
		{10, 9.3},
		{8.6, 5.8},
		{3.8, 3.3},
	}
	for k, e := range table2 {
		limit := printed[k][0] + printed[k][1]/5
		for pct, want := range map[float64]paper.Verdict{
			limit - 0.01: paper.Reproduced,
			limit + 0.01: paper.NotReproduced,
		} {
			r := madeUp()
			trial := Trial{True: ones(), Early: ones(), Final: ones()}
			e.pick(trial)[e.parameter] += pct / 100
			r.trials[asDescribed] = []Trial{trial}
			got := r.errorClaim(e)
			if got.Verdict != want || !strings.HasPrefix(e.label, parameterNames[e.parameter]) {
				t.Errorf("an error of %g%% gives %+v", pct, got)
			}
		}
	}
}

func TestTheSymmetryIsCentredWithinTheTrialsRange(t *testing.T) {
	for _, c := range []struct {
		parameter int
		x, lo, hi float64
	}{{iCa, 1.25, 1 / 1.3, 1.04}, {iDV, 0.8, 0.875, 1.3}, {iK2, 1.25, 1 / 1.3, 1.04}, {iRc0, 0.84, 0.7, 1.2}} {
		x := ones()
		x[c.parameter] = c.x
		middle := (c.lo + c.hi) / 2
		got := centred(x)
		for _, i := range []int{iCa, iDV, iK2} {
			expect.Near(t, parameterNames[i], got[i], x[i]*middle, 1e-12)
		}
		expect.Near(t, "Rc0", got[iRc0], x[iRc0]/middle, 1e-12)
	}
}

func TestOneTrialOfEachArmIsAsRecorded(t *testing.T) {
	var text strings.Builder
	for _, arm := range arms {
		trial := run(t, arm, 1, 1)[0]
		fmt.Fprintf(&text, "%s\n  %.3f\n  %.3f\n", armLabel(arm), trial.Early[:Estimated], trial.Final[:Estimated])
	}
	reporttest.Recorded(t, "testdata/trials.txt", text.String())
}
