package results

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatability"
)

// Validation is how a study's models compare with its recordings. Models are
// judged within each condition, so that nobody counts twice: where a study has
// conditions, the tests here are the reference's, and [Validation.Within] gives all.
type Validation struct {
	// Sources lists those that have rows: Recorded, each model's arms, then Persistence.
	Sources []Source
	// BySplit counts each split as one observation, as the thesis does. BySubject
	// averages a person's splits first, since they are not independent.
	BySplit, BySubject Tests
	Forecasts          []Forecast
	Verdicts           []Verdict
	Ranking            []Standing
	Groups             []GroupTest
	Breaths            []BreathScore
	Condition          string // that the fields above are about

	// People, Contrasts and Repeatability span the conditions, and are empty in those of Within.
	People        []Person
	Contrasts     contrast.Result
	Repeatability []repeatability.Row

	pairing pairing
	within  []Validation
}

// Validate makes every test. The result refers to the study's rows.
func (s Study) Validate() Validation {
	people := s.People()
	groupOf := s.groups()
	conditions := s.byCondition(people)
	var within []Validation
	for _, rows := range conditions {
		within = append(within, rows.validate(s.Info))
	}
	var contrasts contrast.Result
	if len(conditions) > 1 || len(groupOf) > 0 {
		contrasts = s.contrasts(people, within)
	}
	for k, rows := range conditions {
		within[k].Groups = within[k].describeGroups(s.Info, groupOf, rows.people, contrasts)
	}

	v := within[0]
	for _, other := range within {
		if other.Condition == s.Reference {
			v = other
		}
	}
	v.within = within
	v.People = people
	v.Contrasts = contrasts
	v.Repeatability = s.repeatability(within)
	return v
}

// validate judges the models within one condition.
func (c conditionRows) validate(info Info) Validation {
	v := Validation{Condition: c.condition, pairing: newPairing(c.measures)}
	v.Sources = slices.DeleteFunc(info.possibleSources(), func(source Source) bool { return v.Rows(source) == nil })
	for _, source := range v.Sources {
		for _, family := range []Family{Six, Unseen} {
			var bySplit, bySubject []Sample
			for _, measure := range family.Measures() {
				sample := v.Sample(source, measure)
				bySplit = append(bySplit, sample)
				bySubject = append(bySubject, sample.BySubject())
			}
			v.BySplit.add(info, source, family, bySplit)
			v.BySubject.add(info, source, family, bySubject)
		}
	}
	v.Forecasts = scoreForecasts(info, c.predictions)
	v.Breaths = v.scoreBreaths()
	v.Verdicts = v.verdicts(c.inadequate)
	v.Ranking = v.rank(info)
	return v
}

// possibleSources lists every source that could have measures, in the order of the tables.
func (i Info) possibleSources() []Source {
	sources := []Source{{Arm: Recorded}}
	for _, spec := range i.Models {
		sources = append(sources, Source{spec.Name, Derived}, Source{spec.Name, Fitted}, Source{spec.Name, Predicted})
	}
	return append(sources, Source{Arm: Persistence})
}
