package cardiorespiratory

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

func (r outcome) rankedNames() (high, low []string) {
	all := paper.Map(r.ranking, func(k ranked) string { return k.name })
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
	return paper.Count(table2, func(e entry) bool { return e.ours(r.trials[arm]) <= e.limit() })
}

// worst is the largest of an arm's mean final errors.
func (r outcome) worst(arm Arm) (worst float64) {
	for i := range Estimated {
		worst = max(worst, meanError(r.trials[arm], i, Final))
	}
	return worst
}

func (r outcome) comparisons() []paper.Comparison {
	high, _ := r.rankedNames()
	all := []paper.Comparison{
		{Item: "Five most sensitive parameters", Printed: strings.Join(highGroup, ", "), Ours: float64(r.inHighGroup()), Unit: "of 5",
			Verdict: paper.OfCount(r.inHighGroup(), len(high)), Note: "ours, in order: " + strings.Join(high, ", ")},
		{Item: "Most sensitive parameter", Printed: "H0", Ours: r.ranking[0].index, Unit: "index", Verdict: paper.If(high[0] == "H0"), Note: "ours is " + high[0]},
	}
	for _, e := range table2 {
		ours := e.ours(r.trials[asDescribed])
		all = append(all, paper.Comparison{
			Item: "Table 2 as described: error of " + e.label, Printed: fmt.Sprintf("%g (SD %g)", e.mean, e.sd), Ours: ours, Unit: "%",
			Verdict: paper.If(ours <= e.limit()),
			Note:    fmt.Sprintf("met at up to %.1f; with only seven perturbed we get %.1f", e.limit(), e.ours(r.trials[sevenTwoStep])),
		})
	}
	helped := 0
	var changes []string
	for _, i := range []int{iK1, iK2} {
		early := meanError(r.trials[asDescribed], i, Early)
		final := meanError(r.trials[asDescribed], i, Final)
		changes = append(changes, fmt.Sprintf("%s %.1f to %.1f%%", names[i], early, final))
		if final < early {
			helped++
		}
	}
	return append(all, paper.Comparison{Item: "Step 2 lowers the errors of k1 and k2, as described", Printed: "both", Ours: float64(helped), Unit: "of 2",
		Verdict: paper.OfCount(helped, 2), Note: strings.Join(changes, ", ")})
}

func (r outcome) summary() string {
	return fmt.Sprintf("Of our five most sensitive parameters, %d are among the paper's five. "+
		"With all fourteen parameters perturbed, as the paper describes, its estimator meets %d of the nine entries of Table 2, and its largest mean error is %.0f%%. "+
		"With only the seven estimated ones perturbed it meets %d. "+
		"Without noise, our improved estimator's largest mean error is %.2g%% with seven perturbed and %.2g%% with all; with %g%% noise these become %.0f%% and %.0f%%.",
		r.inHighGroup(), r.met(asDescribed), r.worst(asDescribed), r.met(sevenTwoStep),
		r.worst(sevenImproved), r.worst(allImproved), 100*noiseSD, r.worst(withNoise(sevenImproved)), r.worst(withNoise(allImproved)))
}
