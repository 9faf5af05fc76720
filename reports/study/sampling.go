package study

import (
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// SamplingWarnings says, a sentence for each model that has any, in how many fits the sampler did not converge.
func SamplingWarnings(s results.Study) (sentences []string) {
	for _, spec := range s.Models {
		if c := s.Convergence(spec.Name); c.Unconverged > 0 {
			sentences = append(sentences, fmt.Sprintf("In %d of the %d fits of %s, the sampler behind the intervals did not converge for some quantity, "+
				"so the ends of those intervals are rough. The table \"sampling\" says which.", c.Unconverged, c.Sampled, spec.Name))
		}
	}
	return sentences
}
