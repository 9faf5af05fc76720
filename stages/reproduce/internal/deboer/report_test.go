package deboer

import (
	"fmt"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/reporttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// twoSubjects have the given mean densities, and lie 100 (LF) and 10 (HF) to either side of them.
func twoSubjects(meanLF, meanHF, alpha float64) (s sample) {
	for _, side := range []float64{-1, 1} {
		interval := slices.Repeat([]float64{meanLF}, 129)
		interval[int(20+alpha)] *= 2
		s = append(s, subject{
			interval: [2]float64{meanLF + 100*side, meanHF + 10*side},
			alpha:    [2]float64{alpha - 1 + side, alpha + 1 + side},
			spectra:  [2][]float64{interval, slices.Repeat([]float64{alpha}, 129)},
		})
	}
	return s
}

// madeUp gives the groups 2, 3 and 4 times the printed LF, and the printed HF.
func madeUp() (outcomes []outcome) {
	for i, g := range groups {
		n := float64(i)
		outcomes = append(outcomes, outcome{
			group:     g,
			fit:       calibration{a0: 7 + n, noise: 0.3 + n/10, steps: 3 + i, converged: i != 1},
			nominal:   twoSubjects((2+n)*g.simulated[lf], g.simulated[hf], 4+n),
			lookAlike: twoSubjects(1.1*g.listed[lf], 0.8*g.listed[hf], 8+n),
			fitted:    twoSubjects(1.01*g.real[lf], 0.97*g.real[hf], 11+n),
		})
	}
	return outcomes
}

func TestTheTablesAndThePageOfAKnownOutcome(t *testing.T) {
	r := resultOf(madeUp())
	expect.Says(t, reporttest.Tables(r.Tables...),
		"| group | source | i_lf | i_hf | alpha_lf_ms_per_mmhg | alpha_hf_ms_per_mmhg | alpha_ms_per_mmhg |",
		"| young | ours: fitted | 3957 | 3236 | 12 | 14 | 13 |",
		"| group | a0_ms_per_mmhg | noise_scale | newton_steps | converged |",
		"| trained elderly | 8 | 0.4 | 4 | false |")
	expect.Says(t, r.Summary, "2.0 to 4.0 times the LF",
		"1.0 to 1.0 times its HF", "within 1.0% of the \"Real\" column in LF, and within 3.0% in HF")
	text := reporttest.Blocks(r.Page.Blocks...)
	expect.Says(t, text, "means of 2 subjects", "3 differ", "within 20% of those means", "between 0.094 and 0.102",
		"did not converge for the trained elderly,", "of 2, 2 and 2 simulated subjects")
	expect.Golden(t, "testdata/page.txt", reporttest.Tables(r.Comparison())+text)
}

// These are the dissertation's Table 5.1, and the means of its Tables 6.1 to 6.3.
func TestThePrintedValues(t *testing.T) {
	expect.Says(t, fmt.Sprint(groups),
		"sedentary elderly 26 132 958 [1642.91 1350.04] [2146 1533] [1565.99 1311.57]",
		"trained elderly 8 134 1069 [1816.91 1598.89] [2227 1701] [1816.91 1598.89]",
		"young 8 126 975 [2225.17 2014.35] [3918 3336] [1787.67 2014.35]")
}

// The subjects' SD in LF is 100 sqrt(2), so a mean of eight has a standard error of 50.
func TestAPrintedValueMustLieWithinThreeStandardErrors(t *testing.T) {
	for off, want := range map[float64]paper.Verdict{
		149:  paper.Reproduced,
		-149: paper.Reproduced,
		151:  paper.NotReproduced,
		-151: paper.NotReproduced,
	} {
		young := outcome{group: groups[2], nominal: twoSubjects(2225.17+off, 1, 1)}
		if got := bandClaims([]outcome{young})[lf]; got.Verdict != want {
			t.Errorf("off by %g: %+v", off, got)
		}
	}
}

// The printed rise in HF is 49%.
func TestTheConclusionsOnBothSidesOfTheirLimits(t *testing.T) {
	for want, young := range map[paper.Verdict]sample{
		paper.Reproduced:    twoSubjects(1260, 1250, 5.1),
		paper.NotReproduced: twoSubjects(1230, 1240, 4.9),
	} {
		outcomes := madeUp()
		outcomes[0].nominal = twoSubjects(3000, 1000, 5)
		outcomes[2].nominal = young
		for _, c := range conclusionClaims(outcomes) {
			if c.Verdict != want {
				t.Errorf("%+v, want %s", c, want)
			}
		}
	}
}

func TestNewtonsStepSolvesALinearPair(t *testing.T) {
	// The Jacobian is [1 2; 3 5], and the solution is size times (0.1, -0.2).
	for size, want := range map[float64][2]float64{1: {0.1, -0.2}, 10: {0.25, -0.5}} {
		r := [2]float64{0.3 * size, 0.7 * size}
		moved := func(a, b float64) [2]float64 { return [2]float64{r[0] + a*differenceStep, r[1] + b*differenceStep} }
		lnA0, lnNoise := newtonStep(r, moved(1, 3), moved(2, 5))
		expect.Near(t, "the step in a0", lnA0, want[0], 1e-6)
		expect.Near(t, "the step in the noise", lnNoise, want[1], 1e-6)
	}
}

func TestACalibratedModelMeetsTheRealColumn(t *testing.T) {
	o := paper.Options{Seed: 1, Trials: 20, Workers: 1}
	g, err := groups[0].run(t.Context(), o)
	if err != nil || !g.fit.converged {
		t.Fatalf("%+v, %v", g.fit, err)
	}
	subjects, err := simulate(t.Context(), o, "fit", "S0=132", "I0=958",
		fmt.Sprint("a0=", g.fit.a0), fmt.Sprint("sI=", 25*g.fit.noise), fmt.Sprint("sP=", 2*g.fit.noise))
	if err != nil {
		t.Fatal(err)
	}
	expect.Close(t, "I_LF", subjects.bandMean(lf), 2146, 1e-6)
	expect.Close(t, "I_HF", subjects.bandMean(hf), 1533, 1e-6)
	reporttest.Recorded(t, "testdata/group.txt", reporttest.Tables(resultOf([]outcome{g, g, g}).Tables...))
	if _, err := Run(t.Context(), paper.Options{Trials: 1}); err == nil {
		t.Error("one subject has no scatter")
	}
}
