package results

import (
	"cmp"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// contrasts compares the recorded measures and the people's parameters.
func (s Study) contrasts(parts []*part, within []Validation) contrast.Result {
	type key struct{ model, parameter, condition string }
	reasons := map[key]string{} // without a parameter, the model's
	for k, part := range parts {
		for _, set := range byParameter(part.people) {
			p := set[0]
			if reasons[key{p.Model, "", p.Condition}] = within[k].Withheld(p.Model); !determined(set) {
				reasons[key{p.Model, p.Parameter, p.Condition}] = "most fits leave the value undetermined"
			}
		}
	}
	withheld := func(model, parameter string, conditions []string) (why string) {
		for _, name := range []string{"", parameter} {
			for _, condition := range conditions {
				why = cmp.Or(why, reasons[key{model, name, condition}])
			}
		}
		return why
	}
	design := contrast.Design{Conditions: s.Conditions, Reference: s.Reference, LF: s.Measure.LF, HF: s.Measure.HF, Withheld: withheld}
	r := contrast.Compare(design, s.recordings(parts, within))
	for _, q := range r.Quantities {
		if q.Model != "" {
			q.Meaning = s.meaning(q.Model, q.Name)
		}
	}
	for _, spec := range s.Models {
		if spec.Caveat != "" && slices.ContainsFunc(r.Rows, func(row contrast.Row) bool { return row.Finding && row.Model == spec.Name }) {
			r.Warnings = append(r.Warnings, "Of the model "+spec.Name+": "+spec.Caveat)
		}
	}
	return r
}

func (s Study) meaning(model, parameter string) string {
	for _, p := range s.Model(model).Params {
		if p.Name == parameter {
			return p.Meaning
		}
	}
	return s.Parameters[slices.IndexFunc(s.Parameters, func(p Parameter) bool { return p.Model == model && p.Parameter == parameter })].Meaning
}

// recordings gathers what each person has in each condition. One that could not be used is there too, to be named.
func (s Study) recordings(parts []*part, within []Validation) (recordings []contrast.Recording) {
	places := map[[2]string]int{}
	of := func(subject, condition string) *contrast.Recording {
		key := [2]string{subject, condition}
		if _, ok := places[key]; !ok {
			places[key], recordings = len(recordings), append(recordings, contrast.Recording{Subject: subject, Condition: condition})
		}
		return &recordings[places[key]]
	}
	for _, input := range s.Inputs {
		if input.Subject != "" && (input.Status == OK || input.Refused()) {
			of(input.Subject, input.Condition).Group = input.Group
		}
	}
	var rates []float64
	for i, split := range s.Splits {
		if i > 0 && (split.Subject != s.Splits[i-1].Subject || split.Condition != s.Splits[i-1].Condition) {
			rates = nil
		}
		if r := of(split.Subject, split.Condition); split.Status == OK {
			rates = append(rates, split.BreathHz)
			r.Group, r.BreathHz = split.Group, stats.Median(rates)
		}
	}
	for k, part := range parts {
		for _, row := range within[k].Rows(Source{Arm: Recorded}) {
			r := of(row.Subject, row.Condition)
			r.Measures = append(r.Measures, row.Values)
		}
		for _, p := range part.people {
			r := of(p.Subject, p.Condition)
			r.Parameters = append(r.Parameters, contrast.Parameter{Model: p.Model, Name: p.Parameter, Unit: p.Unit, Value: p.Value})
		}
	}
	return recordings
}
