package study

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// lfBand is the usual low-frequency band, Hz. A fit looks for sf in it whatever bands the study measures.
var lfBand = hrv.Options{}.WithDefaults().LF

// fewSubjects is a cohort below which even a good model is often undecided. It is a judgement.
const fewSubjects = 12

// cautions gathers in one box what bears on all of the results.
func (r *report) cautions() {
	items := slices.Concat(
		r.s.Cautions,
		[]string{r.cohortSizeCaution(), r.slowPeakCaution(), r.leftOutCaution()},
		r.fitNotes(),
		SamplingWarnings(r.s),
	)
	if r.hasArm(results.Fitted) {
		items = append(items, "The six measures hold only about three independent numbers, and the fits aim at those. "+
			"A model must match them, but a match does not show that its physiology is right.")
	}
	if len(r.v.Ranking) > 0 {
		items = append(items, r.entropyCaveat())
	}
	items = where(items, notEmpty)
	if items != nil {
		r.Add(page.Callout{Tone: page.Warning, Title: "Read these results with care", Items: items})
	}
}

func (r *report) cohortSizeCaution() string {
	subjects, _ := r.countUsed()
	switch {
	case subjects == 0 || subjects >= fewSubjects:
		return ""
	case subjects < leastSubjects:
		return fmt.Sprintf("With %s, no test can show that a model matches or misses; %d are the fewest that could. "+
			"The errors describe these recordings only, and a large p is no sign of agreement.",
			words.Count(subjects, "subject"), leastSubjects)
	}
	return fmt.Sprintf("With %d subjects the tests are weak, and a large p is no sign of agreement.", subjects)
}

// slowPeakCaution warns of splits whose sf is too slow to be a sympathetic rhythm, if any model has an sf.
func (r *report) slowPeakCaution() string {
	slow := 0
	for _, split := range r.s.Splits {
		if split.Status == results.OK && split.SF < lfBand.Low {
			slow++
		}
	}
	usesSF := r.anyModel(func(spec models.Spec) bool { return parameterIndex(spec, "sf") >= 0 })
	if slow == 0 || !usesSF {
		return ""
	}
	_, splits := r.countUsed()
	return fmt.Sprintf("The thesis takes the frequency of a model's sympathetic oscillator, called sf, from the highest "+
		"slow peak of the recording's spectrum. In %s that peak lies under %g Hz, as it mostly does without paced breathing. "+
		"Such a peak is slow drift and no sympathetic rhythm, and the thesis's models damp it. "+
		"To look for the peak in the LF band only, run again with %s.",
		shareOf(slow, splits, "split"), lfBand.Low, option.SFMin.Withf("%g", lfBand.Low))
}

// seeExclusions points to the part of the page that lists what was left out.
const seeExclusions = `The reasons are under "` + exclusionsTitle + `" below.`

func (r *report) leftOutCaution() string {
	read, refused := r.s.CountInputs()
	_, used := r.countUsed()
	excluded := len(r.s.Splits) - used
	leftOut := where([]string{
		onlyIf(refused > 0, shareOf(refused, read+refused, "recording")+" could not be read"),
		onlyIf(excluded > 0, shareOf(excluded, len(r.s.Splits), "split")+" had to be excluded"),
	}, notEmpty)
	return onlyIf(leftOut != nil, "In all, "+clauses(leftOut)+". "+seeExclusions)
}

// SamplingWarnings says, a sentence for each model that has any, in how many fits the sampler did not converge.
func SamplingWarnings(s results.Study) (sentences []string) {
	for _, spec := range s.Models {
		c := s.Convergence(spec.Name)
		if c.Unconverged == 0 {
			continue
		}
		sentences = append(sentences, fmt.Sprintf("In %d of the %d fits of %s, the sampler behind the intervals "+
			"did not converge for some quantity, so the ends of those intervals are rough. "+
			`The table "sampling" says which.`, c.Unconverged, c.Sampled, spec.Name))
	}
	return sentences
}
