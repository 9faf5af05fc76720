package fitpage

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/tone"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// closePct is the error, in per cent, within which a page says that a measure is reproduced.
// It only chooses words. Whether a fit is adequate was judged when it was made, by limits of its own.
const closePct = 5

// Verdict says in a sentence how near the fitted model comes to the thesis's six
// measures, and whether that is within 5% for all.
func Verdict(p fitted.Patient) (sentence string, near bool) {
	if p.Fitted.Status != results.OK {
		return "The fitted model could not be simulated: " + p.Fitted.Reason + ".", false
	}
	if p.Fit.Why != "" {
		return "The fit is not adequate: " + p.Fit.Why + ".", false
	}
	worstPct, label := largestError(p)
	if math.Abs(worstPct) <= closePct {
		return fmt.Sprintf("The fitted model is within %d%% of the recording on mean RR, "+
			"SDNN, RMSSD, SDSD, SD1 and SD2; "+
			"the largest error is %+.1f%% (%s).", closePct, worstPct, label), true
	}
	return fmt.Sprintf("The fitted model misses the recording's %s by %+.1f%%.", label, worstPct), false
}

// largestError finds the one of the thesis's six measures on which the model is furthest from the recording.
func largestError(p fitted.Patient) (worstPct float64, label string) {
	for _, c := range hrv.ThesisColumns() {
		recorded, _ := p.Recorded.Measures.Get(c.Name)
		modelled, _ := p.Fitted.Measures.Get(c.Name)
		pct := errorPct(modelled, recorded)
		if math.Abs(pct) >= math.Abs(worstPct) {
			worstPct = pct
			label = c.Label
		}
	}
	return worstPct, label
}

// errorPct is how far the model's value lies above the recorded one, in per cent of that.
func errorPct(modelled, recorded float64) float64 { return 100 * (modelled/recorded - 1) }

const meaningOfAdequate = "An adequate fit is one that reproduces the recording's mean RR, SDNN and RMSSD " +
	"within set limits, and that passes checks of the rhythm."

// verdictCallout says whether the fit can be trusted, and counts what stands against it further down the page.
func verdictCallout(p fitted.Patient, cautions int) page.Callout {
	sentence, near := Verdict(p)
	if p.Fitted.Status != results.OK || p.Fit.Why != "" {
		return page.Callout{Tone: page.Bad, Title: sentence}
	}
	callout := page.Callout{Tone: tone.WarnIf(!near || cautions > 0)}
	switch {
	case !p.Fit.Adequate: // it was never judged
		callout.Title = sentence
	case near:
		callout.Title = "The fit is adequate."
		callout.Text = spaced(meaningOfAdequate, sentence,
			"The fit aims at such measures, so matching them does not prove that the model is right.")
	default:
		callout.Title = "The fit is adequate, but not close."
		callout.Text = spaced(meaningOfAdequate, sentence)
	}
	callout.Text = spaced(callout.Text, pointerToCautions(cautions, len(p.Fitted.Uncovered)))
	return callout
}

// pointerToCautions is empty if there is nothing to point to.
func pointerToCautions(cautions, uncovered int) string {
	var below []string
	if cautions > 0 {
		below = append(below, words.Count(cautions, "caution"))
	}
	if uncovered > 0 {
		below = append(below, words.Count(uncovered, "feature")+" of the recording that the model does not reproduce")
	}
	if below == nil {
		return ""
	}
	return "Further down, this page lists " + words.And(below) + "."
}

// samplerWarning is empty unless a sampler ran and did not converge.
func samplerWarning(r fitted.Result) string {
	if r.Posterior.Draws == 0 || r.Posterior.Converged {
		return ""
	}
	worst := slices.MaxFunc(estimates(r), func(a, b fitted.Parameter) int {
		return cmp.Compare(a.RHat, b.RHat)
	})
	fewest := slices.MinFunc(estimates(r), func(a, b fitted.Parameter) int {
		return cmp.Compare(a.EffectiveDraws, b.EffectiveDraws)
	})
	return fmt.Sprintf("The sampler behind the intervals did not converge, so their ends are rough. "+
		"R-hat, which is 1 when its chains agree, reaches %.2f (for %s), "+
		"and the effective draws are as few as %.0f (for %s). "+
		"A larger %s runs it for longer.",
		worst.RHat, worst.Name, fewest.EffectiveDraws, fewest.Name, option.MaxEvaluations)
}
