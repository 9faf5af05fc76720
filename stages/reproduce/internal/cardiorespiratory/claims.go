package cardiorespiratory

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/reports/paperpage"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// rankedNames divides our ranking into groups of the same sizes as the paper's.
func (r outcome) rankedNames() (high, low []string) {
	all := paper.Map(r.ranking, func(k paperpage.Sensitivity) string { return k.Name })
	return all[:len(highGroup)], all[len(highGroup):]
}

func printedAsHigh(name string) bool { return slices.Contains(highGroup, name) }

// inHighGroup counts our five most sensitive parameters that are among the paper's.
func (r outcome) inHighGroup() int {
	high, _ := r.rankedNames()
	return paper.Count(high, printedAsHigh)
}

// met counts the entries of Table 2 that an arm meets.
func (r outcome) met(arm Arm) int {
	return paper.Count(table2, func(e printedError) bool { return e.ours(r.trials[arm]) <= e.limit() })
}

// worst is the largest of an arm's mean final errors.
func (r outcome) worst(arm Arm) (worst float64) {
	for i := range Estimated {
		worst = max(worst, meanError(r.trials[arm], i, Final))
	}
	return worst
}

func (r outcome) comparisons() []paper.Comparison {
	all := r.sensitivityClaims()
	for _, e := range table2 {
		all = append(all, r.errorClaim(e))
	}
	return append(all, r.secondStepClaim())
}

func (r outcome) sensitivityClaims() []paper.Comparison {
	high, _ := r.rankedNames()
	return []paper.Comparison{
		{
			Item:    "Five most sensitive parameters",
			Printed: strings.Join(highGroup, ", "),
			Ours:    float64(r.inHighGroup()),
			Unit:    "of 5",
			Verdict: paper.OfCount(r.inHighGroup(), len(high)),
			Note:    "ours, in order: " + strings.Join(high, ", "),
		},
		{
			Item:    "Most sensitive parameter",
			Printed: "H0",
			Ours:    r.ranking[0].Index,
			Unit:    "index",
			Verdict: paper.If(high[0] == "H0"),
			Note:    "ours is " + high[0],
		},
	}
}

func (r outcome) errorClaim(e printedError) paper.Comparison {
	ours := e.ours(r.trials[asDescribed])
	withSeven := e.ours(r.trials[sevenTwoStep])
	return paper.Comparison{
		Item:    "Table 2 as described: error of " + e.label,
		Printed: fmt.Sprintf("%g (SD %g)", e.mean, e.sd),
		Ours:    ours,
		Unit:    "%",
		Verdict: paper.If(ours <= e.limit()),
		Note:    fmt.Sprintf("met at up to %.1f; with only seven perturbed we get %.1f", e.limit(), withSeven),
	}
}

func (r outcome) secondStepClaim() paper.Comparison {
	gains := []int{iK1, iK2}
	improvedGains := 0
	var changes []string
	for _, i := range gains {
		early := meanError(r.trials[asDescribed], i, Early)
		final := meanError(r.trials[asDescribed], i, Final)
		changes = append(changes, fmt.Sprintf("%s %.1f to %.1f%%", parameterNames[i], early, final))
		if final < early {
			improvedGains++
		}
	}
	return paper.Comparison{
		Item:    "Step 2 lowers the errors of k1 and k2, as described",
		Printed: "both",
		Ours:    float64(improvedGains),
		Unit:    "of 2",
		Verdict: paper.OfCount(improvedGains, len(gains)),
		Note:    strings.Join(changes, ", "),
	}
}

func (r outcome) summary() string {
	ranking := fmt.Sprintf("Our five most sensitive parameters include %d of the paper's five.", r.inHighGroup())
	described := fmt.Sprintf("When all fourteen parameters are perturbed, as the paper describes, "+
		"its estimator meets %d of the nine errors printed in Table 2, and its largest mean error is %.0f%%.",
		r.met(asDescribed), r.worst(asDescribed))
	seven := fmt.Sprintf("When only the seven estimated parameters are perturbed, it meets %d of them.",
		r.met(sevenTwoStep))
	improved := fmt.Sprintf("Without noise, our improved estimator's largest mean error is %.2g%% with seven "+
		"parameters perturbed, and %.2g%% with all of them.",
		r.worst(sevenImproved), r.worst(allImproved))
	noisy := fmt.Sprintf("With %g%% noise, these errors become %.0f%% and %.0f%%.",
		100*noiseSD, r.worst(withNoise(sevenImproved)), r.worst(withNoise(allImproved)))
	return strings.Join([]string{ranking, described, seven, improved, noisy}, " ")
}
