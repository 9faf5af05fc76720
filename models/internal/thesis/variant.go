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

// Preset is a value that a fit holds, with a sentence that says why. The sentence does not give the
// value, which has a row of its own. So it is the same for every recording, and a report can count it.
type Preset struct {
	Name  string
	Value float64
	Note  string
}

// Variants returns the distinct results of the model's changes. They leave alone what the user has set.
func (m *Model) Variants(obs models.Observation) (variants []models.Variant) {
	derived := m.Derive(obs.Inputs)
	for _, change := range m.define().Vary(obs) {
		v := m.apply(change, obs.Start, derived)
		isSame := func(other models.Variant) bool { return slices.Equal(other.Values, v.Values) }
		if !slices.ContainsFunc(variants, isSame) {
			variants = append(variants, v)
		}
	}
	return variants
}

// apply makes a change to the start. A value there that is not the derived one was set by the user.
func (m *Model) apply(change Change, start, derived models.Values) models.Variant {
	v := models.Variant{Values: slices.Clone(start), RepeatsAfter: change.RepeatsAfter}
	for _, preset := range change.Set {
		i, _ := m.spec.Index(preset.Name) // a model names only its own parameters
		p := m.spec.Params[i]
		allowed := preset.Value >= p.Min && preset.Value <= p.Max
		switch {
		case start[i] == derived[i] && allowed:
			v.Values[i] = preset.Value
			v.Held = append(v.Held, models.Chosen{Name: preset.Name, Why: preset.Note})
		case p.Derived && start[i] != preset.Value:
			// An oscillator is left off the breath's rate, so a run does not repeat with the breath.
			v.RepeatsAfter = 0
		}
	}
	if change.Guess != nil {
		v.Guess = slices.Clone(v.Values)
		for i, p := range m.spec.Params {
			x, isGuessed := change.Guess[p.Name]
			if isGuessed && start[i] == derived[i] {
				v.Guess[i] = x
			}
		}
	}
	return v
}

// Locked sets a frequency to a multiple of the paced breathing's rate.
func Locked(name string, multiple float64, paced models.Breathing) Preset {
	times := fmt.Sprintf("%g times ", multiple)
	if multiple == 1 {
		times = ""
	}
	return Preset{
		Name:  name,
		Value: multiple * paced.Hz(),
		Note:  fmt.Sprintf("The fit holds %s at %sthe breathing rate, and not at the spectrum's peak.", name, times),
	}
}

// SlowPeaks returns a change that leaves sf as derived. If that lies below the LF band, where the models
// pass little, it adds one that puts sf at the band's highest point. Both also set the given presets.
func SlowPeaks(obs models.Observation, also ...Preset) []Change {
	changes := []Change{{Set: also}}
	floor := hrv.Options{}.WithDefaults().LF.Low
	sf, _, err := hrv.Peaks(obs.Beats, floor)
	if err == nil && obs.Inputs.SF < floor {
		inBand := Preset{
			Name:  "sf",
			Value: sf,
			Note: "The fit holds sf at the peak of the LF band, " +
				"which fits better than the highest peak below that band.",
		}
		changes = append(changes, Change{Set: append(slices.Clip(also), inBand)})
	}
	return changes
}
