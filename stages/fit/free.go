package fit

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/paramspace"
)

// CheckFree reports the first of the names that the model cannot fit.
func CheckFree(spec models.Spec, names []string) error {
	if isAuto(names) {
		return nil
	}
	_, err := paramspace.New(spec, spec.Defaults(), names)
	return err
}

// Variable lists the parameters that can be fitted and ranked.
func Variable(spec models.Spec) []string {
	var names []string
	for _, p := range spec.Params {
		if paramspace.WhyFixed(p) == "" {
			names = append(names, p.Name)
		}
	}
	return names
}

// withRanges returns the parameters with other bounds for a fit.
func withRanges(params []models.Param, ranges map[string][2]float64) []models.Param {
	params = slices.Clone(params)
	for i, p := range params {
		if r, ok := ranges[p.Name]; ok {
			params[i].FitMin = r[0]
			params[i].FitMax = r[1]
		}
	}
	return params
}

// withNominal returns the start with other nominal values for those free parameters that the user has not set.
func withNominal(spec models.Spec, start models.Values, free []string, nominal map[string]float64) models.Values {
	v := slices.Clone(start)
	for i, p := range spec.Params {
		x, hasOwn := nominal[p.Name]
		unset := v[i] == p.Default
		if hasOwn && unset && slices.Contains(free, p.Name) {
			v[i] = x
		}
	}
	return v
}
