package deboer

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// densityUnit is that of a mean density over cycles a beat. The dissertation gives none.
const densityUnit = "ms² beat"

// allowedErrors is how many standard errors, of a mean over the dissertation's
// few subjects, a printed value may lie from ours. It is our own criterion.
const allowedErrors = 3

// bandClaims judges each value in the "Simulated" column of Table 5.1.
func bandClaims(outcomes []outcome) (all []paper.Comparison) {
	for _, g := range outcomes {
		for k, band := range bands {
			ours := g.nominal.bandMean(k)
			printed := g.simulated[k]
			standardError := g.nominal.standardError(k, g.subjects)
			all = append(all, paper.Comparison{
				Item:    fmt.Sprintf("Simulated %s, %s", band, g.name),
				Printed: fmt.Sprint(printed),
				Ours:    ours,
				Unit:    densityUnit,
				Verdict: paper.If(math.Abs(ours-printed) <= allowedErrors*standardError),
				Note: fmt.Sprintf("%.1f times the printed value; a mean of %d runs scatters by %.0f",
					ours/printed, g.subjects, standardError),
			})
		}
	}
	return all
}

// conclusionClaims judges what the dissertation concludes from its own runs.
func conclusionClaims(outcomes []outcome) []paper.Comparison {
	elderly := outcomes[0]
	young := outcomes[2]
	ratios := paper.Map(outcomes, func(g outcome) float64 { return g.nominal.bandMean(lf) / g.nominal.bandMean(hf) })
	leastRatio := floats.Min(ratios)
	rise := percentAbove(young.nominal.bandMean(hf), elderly.nominal.bandMean(hf))
	printedRise := percentAbove(young.simulated[hf], elderly.simulated[hf])
	alphaRise := percentAbove(young.nominal.mean(subject.meanAlpha), elderly.nominal.mean(subject.meanAlpha))
	return []paper.Comparison{
		{
			Item:    "I_LF over I_HF, least of the groups",
			Printed: "above 1",
			Ours:    leastRatio,
			Verdict: paper.If(leastRatio > 1),
		},
		{
			Item:    "I_HF, young over sedentary elderly",
			Printed: fmt.Sprintf("%+.0f", printedRise),
			Ours:    rise,
			Unit:    "%",
			Verdict: paper.If(rise > printedRise/2),
			Note: fmt.Sprintf("half of the printed rise would do; the groups differ only by %g mmHg and %g ms",
				elderly.s0-young.s0, young.i0-elderly.i0),
		},
		{
			Item:    "Alpha index, young over sedentary elderly",
			Printed: "higher",
			Ours:    alphaRise,
			Unit:    "%",
			Verdict: paper.If(alphaRise > 0),
			Note:    "both groups have the same gains",
		},
	}
}

func percentAbove(x, reference float64) float64 { return 100 * (x/reference - 1) }

func summary(outcomes []outcome) string {
	var ratios, misses [2][]float64
	for _, g := range outcomes {
		for k := range bands {
			ratios[k] = append(ratios[k], g.nominal.bandMean(k)/g.simulated[k])
			misses[k] = append(misses[k], math.Abs(percentAbove(g.fitted.bandMean(k), g.real[k])))
		}
	}
	printed := fmt.Sprintf("The printed equations give %.1f to %.1f times the LF values in the \"Simulated\" column "+
		"of Table 5.1, and %.1f to %.1f times its HF values.",
		floats.Min(ratios[lf]), floats.Max(ratios[lf]), floats.Min(ratios[hf]), floats.Max(ratios[hf]))
	fitted := fmt.Sprintf(" We also fitted the vagal gain and the noise to each group, which the dissertation did not do. "+
		"In new runs, the fitted model comes within %.1f%% of the \"Real\" column in LF, and within %.1f%% in HF.",
		floats.Max(misses[lf]), floats.Max(misses[hf]))
	return printed + fitted + " Since two parameters are fitted to two values, this calibrates the model and does " +
		"not validate it."
}
