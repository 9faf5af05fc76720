package results

import (
	"cmp"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// Design returns how the study's conditions and groups are to be compared.
func (i Info) Design() contrast.Design {
	return contrast.Design{
		Conditions: i.Conditions, Reference: i.Reference, ReferenceGroup: i.ReferenceGroup,
		Primary: i.Primary, Adjust: i.Adjust, LF: i.Measure.LF, HF: i.Measure.HF,
	}
}

// withheld says why a parameter's values in some conditions are not to be quoted, however well they are determined.
func (i Info) withheld(within []Validation, model, parameter string, conditions []string) (why string) {
	for _, v := range within {
		if slices.Contains(conditions, v.Condition) {
			why = cmp.Or(why, v.Withheld(model))
		}
	}
	if why == "" && !i.Model(model).Reports(parameter) {
		return "the model does not declare the value worth quoting"
	}
	return why
}

// contrasts compares the recorded measures and the people's parameters.
func (s Study) contrasts(people []Person, within []Validation) contrast.Result {
	design := s.Design()
	design.Withheld = func(model, parameter string, conditions []string) string {
		return s.withheld(within, model, parameter, conditions)
	}
	r := contrast.Compare(design, s.Recordings(people))
	for _, q := range r.Quantities {
		if q.Model != "" {
			q.Meaning = s.Meaning(q.Model, q.Name)
		}
	}
	for _, spec := range s.Models {
		isItsFinding := func(row contrast.Row) bool { return row.Finding && row.Model == spec.Name }
		if spec.Caveat != "" && slices.ContainsFunc(r.Rows, isItsFinding) {
			r.Warnings = append(r.Warnings, "On the "+spec.Name+" model's findings: "+spec.Caveat)
		}
	}
	return r
}

// Recordings gathers what each person has in each condition, for contrast.Compare: the recorded
// measures of their usable splits, and their parameters. A recording that could not be used is there
// too, to be named. It reads Inputs, Splits and Measures, and a recording's splits must stand together.
func (s Study) Recordings(people []Person) (recordings []contrast.Recording) {
	type key struct{ subject, condition string }
	places := map[key]int{}
	of := func(subject, condition string) *contrast.Recording {
		k := key{subject, condition}
		if _, ok := places[k]; !ok {
			places[k] = len(recordings)
			recordings = append(recordings, contrast.Recording{Subject: subject, Condition: condition})
		}
		return &recordings[places[k]]
	}
	for _, input := range s.Inputs {
		isRecording := input.Status == OK || input.Refused()
		if isRecording && input.Subject != "" {
			r := of(input.Subject, input.Condition)
			r.Group = input.Group
			r.Covariates = input.Covariates
		}
	}
	for splits := range grouping.Runs(s.Splits, func(split *Split) key { return key{split.Subject, split.Condition} }) {
		addSplits(of(splits[0].Subject, splits[0].Condition), splits)
	}
	for i := range s.Measures {
		if row := &s.Measures[i]; row.Arm == Recorded && row.Status == OK {
			r := of(row.Subject, row.Condition)
			r.Measures = append(r.Measures, row.Values)
		}
	}
	for _, p := range people {
		r := of(p.Subject, p.Condition)
		r.Parameters = append(r.Parameters, contrast.Parameter{
			Model: p.Model, Name: p.Parameter, Unit: p.Unit, Value: p.Value, Fits: p.Splits, Identifiable: p.Identifiable,
		})
	}
	return recordings
}

// addSplits gives a recording what the cautions of a contrast need to know of its usable splits.
func addSplits(r *contrast.Recording, splits []Split) {
	var rates []float64
	var seconds, intervals, lost float64
	for _, split := range splits {
		if split.Status == OK {
			r.Group = split.Group
			rates = append(rates, split.BreathHz)
			seconds += split.ValidSeconds
			intervals += float64(split.Intervals)
			lost += float64(split.Missing)
		}
	}
	if rates != nil {
		r.BreathHz = stats.Median(rates)
		r.Seconds = seconds / float64(len(rates))
		r.MeanRR = 1000 * seconds / (intervals - lost)
		r.LostShare = lost / intervals
	}
}
