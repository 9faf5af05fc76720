package thesis

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// Change is a models.Variant, as the values that differ from the derived ones.
type Change struct {
	Set          []Preset
	RepeatsAfter float64
	Guess        map[string]float64
}

// Preset is a value that a fit holds, and a sentence that says why. That is the same for
// every recording, so that a report can count it; the value has a row of its own.
type Preset struct {
	Name  string
	Value float64
	Note  string
}

// Variants applies the model's changes, but for what the user has set.
func (m *Model) Variants(obs models.Observation) (variants []models.Variant) {
	derived := m.Derive(obs.Inputs)
	for _, change := range m.define().Vary(obs) {
		v := models.Variant{Values: slices.Clone(obs.Start), RepeatsAfter: change.RepeatsAfter}
		for _, preset := range change.Set {
			i, _ := m.spec.Index(preset.Name) // a model names its own
			if p := m.spec.Params[i]; obs.Start[i] == derived[i] && preset.Value >= p.Min && preset.Value <= p.Max {
				v.Values[i], v.Held = preset.Value, append(v.Held, models.Chosen{Name: preset.Name, Why: preset.Note})
			} else if p.Derived && obs.Start[i] != preset.Value { // an oscillator keeps its own time
				v.RepeatsAfter = 0
			}
		}
		if change.Guess != nil {
			v.Guess = slices.Clone(v.Values)
			for i, p := range m.spec.Params {
				if x, ok := change.Guess[p.Name]; ok && obs.Start[i] == derived[i] {
					v.Guess[i] = x
				}
			}
		}
		if !slices.ContainsFunc(variants, func(other models.Variant) bool { return slices.Equal(other.Values, v.Values) }) {
			variants = append(variants, v)
		}
	}
	return variants
}

// Locked sets a frequency to a multiple of the paced breathing's rate.
func Locked(name string, multiple float64, paced models.Breathing) Preset {
	times := fmt.Sprintf("%g times ", multiple)
	if multiple == 1 {
		times = ""
	}
	return Preset{name, multiple * paced.Hz(), fmt.Sprintf("The fit holds %s at %sthe breathing rate, and not at the spectrum's peak.", name, times)}
}

// SlowPeaks returns the changes that try sf as derived and, if that lies below
// the LF band, at the band's highest point. The models pass little that is so slow.
func SlowPeaks(obs models.Observation, also ...Preset) []Change {
	changes := []Change{{Set: also}}
	floor := hrv.Options{}.WithDefaults().LF.Low
	if sf, _, err := hrv.Peaks(obs.Beats, floor); err == nil && obs.Inputs.SF < floor {
		const note = "The fit holds sf at the peak of the LF band, which fits better than the highest peak below that band."
		changes = append(changes, Change{Set: append(slices.Clip(also), Preset{"sf", sf, note})})
	}
	return changes
}
