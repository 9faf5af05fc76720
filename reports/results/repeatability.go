package results

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatability"
)

// plainMeasures are those that a resting model's parameters are set beside.
func plainMeasures() repeatability.Plain {
	plain := repeatability.Plain{Basics: IndependentMeasures()}
	ofRhythms := []string{hrv.LFPeak, hrv.HFPeak, hrv.BreathRate, hrv.BreathSwing, hrv.LFResidual}
	for _, name := range slices.Concat(contrast.MainMeasures(), ofRhythms) {
		column, _ := hrv.ColumnOf(name)
		plain.Rivals = append(plain.Rivals, column)
	}
	return plain
}

// repeatability says how each fitted parameter repeats between a person's adequate fits.
func (s Study) repeatability(within []Validation) (rows []repeatability.Row) {
	recorded := map[Key]hrv.Measures{}
	for i := range s.Measures {
		if row := &s.Measures[i]; row.Arm == Recorded {
			recorded[row.Key] = row.Values
		}
	}
	inadequate := s.inadequateFits()
	plain := plainMeasures()
	for _, spec := range s.Models {
		for _, set := range s.ParameterSets(spec.Name) {
			var fits []repeatability.Fit
			for _, p := range set {
				if inadequate[p.fitKey()] {
					continue
				}
				fits = append(fits, repeatability.Fit{
					Subject: p.Subject, Condition: p.Condition,
					Value: p.Value, Identifiable: p.Identifiable,
					Measures: recorded[p.fitKey().recordedKey()],
				})
			}
			for _, row := range repeatability.Assess(spec.Name, set[0].Parameter, fits, plain) {
				conditions := []string{row.Condition}
				if row.AcrossConditions {
					conditions = s.Conditions
				}
				row.Withheld = s.withheld(within, row.Model, row.Parameter, conditions)
				rows = append(rows, row)
			}
		}
	}
	return rows
}
