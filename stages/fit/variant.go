package fit

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/paramspace"
)

// variant is a models.Variant, set up for this fit. It is one way to hold the parameters that are not free,
// such as with an oscillator locked to the breath, or with it at its own frequency.
type variant struct {
	space paramspace.Space
	// searchSpace has the same parameters, on the scale on which they are searched.
	searchSpace paramspace.Space
	centres     []models.Values // the start, and the model's guess if it has one
	notes       []string        // on the values that it holds
	// isFallback marks all but the model's first variant. They must fit clearly better to be chosen.
	isFallback bool
}

// prepareVariants returns the ways to set the model up, and gives the job the one cost that compares them all.
func (j *job) prepareVariants() ([]*variant, error) {
	declared := []models.Variant{{Values: j.obs.Start}}
	if varier, ok := j.model.(models.Varier); ok {
		declared = varier.Variants(j.obs)
	}
	var variants []*variant
	var repeatsAfter []float64
	for i, d := range declared {
		s, err := paramspace.New(j.spec, d.Values, j.Free)
		if err != nil {
			return nil, err
		}
		v := &variant{space: s, searchSpace: s.OnRootScale(), centres: []models.Values{d.Values}, isFallback: i > 0}
		if d.Guess != nil {
			v.centres = append(v.centres, d.Guess)
		}
		for _, held := range d.Held {
			if slices.Contains(j.Free, held.Name) {
				// A frequency that the fit moves is not held, and no longer keeps time with the breath.
				d.RepeatsAfter = 0
			} else {
				v.notes = append(v.notes, held.Why)
			}
		}
		variants = append(variants, v)
		repeatsAfter = append(repeatsAfter, d.RepeatsAfter)
	}
	// The runs can be cut short only if those of every variant repeat, and only from when the last of them does.
	allRepeatAfter := slices.Max(repeatsAfter)
	if slices.Min(repeatsAfter) <= 0 {
		allRepeatAfter = 0
	}
	j.cost = j.cost.matching.cost(declared[0].Values, allRepeatAfter)
	if j.FullRuns {
		j.cost.Search = nil
	}
	return variants, nil
}
