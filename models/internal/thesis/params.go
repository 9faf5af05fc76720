package thesis

import "github.com/hrvpipeline/hrv-pipeline/models"

// Bind ties a parameter's declaration to the field that holds its value.
type Bind func(field *float64, p models.Param)

// Range is a pair of ends, both included.
type Range [2]float64

// Printed declares a parameter whose value the thesis gives.
func Printed(name, unit string, value float64, allowed, fit Range, meaning string) models.Param {
	return models.Param{
		Name:    name,
		Unit:    unit,
		Default: value,
		Min:     allowed[0],
		Max:     allowed[1],
		FitMin:  fit[0],
		FitMax:  fit[1],
		Meaning: meaning,
		Origin:  models.Printed,
	}
}

// Assumed declares a parameter for which the thesis gives no value.
func Assumed(name, unit string, value float64, allowed, fit Range, meaning string) models.Param {
	p := Printed(name, unit, value, allowed, fit, meaning)
	p.Origin = models.Assumed
	return p
}

// derived declares a parameter that the thesis takes from each recording, so
// that the default is ours.
func derived(name, unit string, value float64, allowed, fit Range, meaning string) models.Param {
	p := Assumed(name, unit, value, allowed, fit, meaning)
	p.Derived = true
	return p
}

// T0 declares the basic heart period.
func T0(meaning string) models.Param {
	return derived("T0", "s", 0.9, Range{0.2, 3}, Range{0.3, 2}, meaning)
}

// SF declares the recording's low spectral peak.
func SF(fitMax float64, meaning string) models.Param {
	return derived("sf", "Hz", 0.08, Range{0, 2}, Range{0.001, fitMax}, meaning)
}

// PF declares the recording's high spectral peak.
func PF(meaning string) models.Param {
	return derived("pf", "Hz", 0.25, Range{0.01, 2}, Range{0.1, 0.5}, meaning)
}

// Filters holds the parameters of the low-pass and the normaliser of Models 2 and 3.
type Filters struct{ Fc, W float64 }

// Declare binds them.
func (f *Filters) Declare(bind Bind) {
	bind(&f.Fc, Printed("fc", "Hz", 0.15, Range{0.005, 5}, Range{0.04, 0.4},
		"cut-off of the sympathetic low-pass"))
	bind(&f.W, Printed("W", "s", 10, Range{0.5, 300}, Range{4, 40},
		"window over which the drive of the sinus node is normalised"))
}
