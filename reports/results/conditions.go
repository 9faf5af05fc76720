package results

// Within returns the validation of each condition, in the study's order. A study without conditions has one.
func (v Validation) Within() []Validation {
	if v.within == nil {
		return []Validation{v}
	}
	return v.within
}

// In returns the study with one condition's rows alone. They are copies, unless they are all the rows.
func (s Study) In(condition string) Study {
	s.Inputs = keep(s.Inputs, func(r *Input) bool { return r.Condition == condition })
	s.Splits = keep(s.Splits, func(r *Split) bool { return r.Condition == condition })
	s.Measures = keep(s.Measures, func(r *Measures) bool { return r.Condition == condition })
	s.Fits = keep(s.Fits, func(r *Fit) bool { return r.Condition == condition })
	s.Parameters = keep(s.Parameters, func(r *Parameter) bool { return r.Condition == condition })
	s.Predictions = keep(s.Predictions, func(r *Prediction) bool { return r.Condition == condition })
	s.Driven = keep(s.Driven, func(r *DrivenScore) bool { return r.Condition == condition })
	s.Examples = keep(s.Examples, func(r *Example) bool { return r.Condition == condition })
	return s
}

// keep returns the wanted rows. It counts them first, since a large study has no memory to spare for a growing slice.
func keep[R any](rows []R, wanted func(*R) bool) []R {
	n := 0
	for i := range rows {
		if wanted(&rows[i]) {
			n++
		}
	}
	if n == len(rows) {
		return rows
	}
	kept := make([]R, 0, n)
	for i := range rows {
		if wanted(&rows[i]) {
			kept = append(kept, rows[i])
		}
	}
	return kept
}

// conditionRows points to the rows of one condition.
type conditionRows struct {
	condition   string
	measures    []*Measures
	predictions []*Prediction
	people      []*Person
	inadequate  map[string]int // the number of such fits of each model
}

// byCondition parts the rows, in the order of the conditions. Even an empty study has one part.
func (s Study) byCondition(people []Person) []*conditionRows {
	var parts []*conditionRows
	byName := map[string]*conditionRows{}
	of := func(condition string) *conditionRows {
		if byName[condition] == nil {
			byName[condition] = &conditionRows{condition: condition, inadequate: map[string]int{}}
			parts = append(parts, byName[condition])
		}
		return byName[condition]
	}
	for _, condition := range s.Conditions {
		of(condition)
	}
	for i := range s.Measures {
		p := of(s.Measures[i].Condition)
		p.measures = append(p.measures, &s.Measures[i])
	}
	for i := range s.Predictions {
		p := of(s.Predictions[i].Condition)
		p.predictions = append(p.predictions, &s.Predictions[i])
	}
	for _, fit := range s.Fits {
		if fit.Inadequate() {
			of(fit.Condition).inadequate[fit.Model]++
		}
	}
	for i := range people {
		p := of(people[i].Condition)
		p.people = append(p.people, &people[i])
	}
	if parts == nil {
		of("")
	}
	return parts
}
