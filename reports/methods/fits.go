package methods

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// Fits says how a resting model was fitted. It reads the study's Fits and Parameters.
func (p *Paragraph) Fits(s results.Study, spec models.Spec) {
	for _, reference := range spec.References {
		p.Cite(Work{Reference: reference})
	}
	if spec.Thesis > 0 {
		p.Cite(Straub)
	}
	model := fmt.Sprintf("%s [%s]", cmp.Or(spec.Title, spec.Name), spec.Citation)
	// This runs at the peak of a large study's memory, so the other models' fits are not copied.
	fits := make([]results.Fit, 0, len(s.Fits)/max(1, len(s.Models)))
	for _, fit := range s.Fits {
		if fit.Model == spec.Name {
			fits = append(fits, fit)
		}
	}
	switch varied := variedIn(s, spec); {
	case len(fits) == 0:
		p.Say("%s was run without fitting, from each segment's mean interval and spectral peaks.", model)
	case varied == "":
		p.Say("%s could not be fitted to any segment.", model)
	default:
		p.Say("%s was fitted to %s. The optimiser was %s, and it varied %s.", model, aim(spec, fits), Optimisers(fits), varied)
	}
	driven := len(slices.DeleteFunc(fits, func(fit results.Fit) bool { return !fit.Driven }))
	if driven > 0 {
		p.Say("In %s the model was driven by the phase of the measured breath, and the likelihood was of what its answer to that left unexplained.",
			words.Count(driven, "segment"))
	}
}

// Optimisers names the algorithms that gave the fits.
func Optimisers(fits []results.Fit) string {
	var names []string
	for _, fit := range fits {
		// An earlier release recorded only what was asked for.
		name := cmp.Or(fit.Optimiser, "the program's method "+words.Quoted(fit.Method))
		if fit.Status == results.OK && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return words.Or(names)
}

// variedIn lists the parameters that a model's fits varied.
func variedIn(s results.Study, spec models.Spec) string {
	var free []string
	fits := map[string]int{}
	for i := range s.Parameters {
		row := &s.Parameters[i]
		if row.Model != spec.Name || row.Held || !slices.ContainsFunc(spec.Params, func(p models.Param) bool { return p.Name == row.Parameter }) {
			continue
		}
		if fits[row.Parameter] == 0 {
			free = append(free, row.Parameter)
		}
		fits[row.Parameter]++
	}
	if slices.ContainsFunc(free, func(name string) bool { return fits[name] != fits[free[0]] }) {
		return "those of " + words.And(free) + " that suited the segment"
	}
	return words.And(free)
}

// aim says what a model's fit is steered by, where that is known.
func aim(spec models.Spec, fits []results.Fit) string {
	// The first release judged no fit, and fitted otherwise.
	judged := slices.ContainsFunc(fits, func(fit results.Fit) bool { return fit.Adequate || fit.Why != "" })
	switch {
	case judged && spec.Thesis > 0:
		return "each segment's mean RR, SDNN, RMSSD and band powers, and under slow paced breathing its mean breath"
	case judged && spec.Ours:
		return "each segment by a spectral likelihood and calibrated to its measures, with 90% intervals from a sampled posterior"
	}
	return "each segment"
}
