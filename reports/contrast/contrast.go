// Package contrast finds what differs between a cohort's conditions and groups.
// The unit is always the person. Conditions are paired, groups are not, and the
// interaction compares the groups' changes.
package contrast

import (
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// Design says how to compare. The zero value is usable.
type Design struct {
	// Conditions gives their order. Any others follow as they are met.
	Conditions []string
	// Reference is the condition that the others are set against; by default the first.
	Reference string
	LF, HF    hrv.Band // zero means the adult band
	// Withheld, if set, says why a parameter's values in some conditions can be no finding, or returns "".
	Withheld func(model, parameter string, conditions []string) string
}

// Recording is one person in one condition.
type Recording struct {
	Subject, Group, Condition string
	// Measures are those of its splits or windows, which are averaged. One that could not be used has none.
	Measures   []hrv.Measures
	Parameters []Parameter
	// BreathHz is the rate declared, measured or seen in the beats. Zero means free breathing, taken to be in the HF band.
	BreathHz float64
}

// Parameter is one person's value of a model's parameter.
type Parameter struct {
	Model, Name, Unit string
	Value             float64
}

// Result holds every contrast of a cohort.
type Result struct {
	Conditions []string // the reference first; one empty name if there are none
	Groups     []string // those large enough to test, sorted
	People     []Person
	Quantities []*Quantity
	Rows       []Row
	// Lacking lists, for each condition, who has no usable recording in it.
	Lacking []Names
	// Warnings bear on how the rows are read.
	Warnings []string
}

// Person is one subject.
type Person struct{ Subject, Group string }

// Quantity is a recorded measure or a model's parameter.
type Quantity struct {
	Model             string // empty for a measure
	Name, Label, Unit string
	Meaning           string // of a parameter, if the caller adds it
	// Main marks the measures that are read first, and corrected apart from the others.
	Main bool
	// Values holds those of each condition, in the order of the people.
	Values [][]Value
}

// Value is that of one of [Result.People].
type Value struct {
	Person int
	X      float64
}

// Comparison is a kind of contrast.
type Comparison string

// The comparisons.
const (
	Conditions  Comparison = "condition"   // A and B are conditions
	Groups      Comparison = "group"       // A and B are groups, within Condition
	Interaction Comparison = "interaction" // A and B are groups, and the values are changes from the reference to Condition
)

// Row is one contrast. Without A and B it is the overall test of more than two, which has only a P.
type Row struct {
	Comparison Comparison
	*Quantity
	Condition, A, B string
	Test            string
	// N counts people, and NA and NB those behind each median.
	N, NA, NB        int
	MedianA, MedianB float64
	// Shift is B less A.
	stats.Shift
	PHolm float64
	// Finding says that PHolm is at most 5%, as is that of any overall test, and that nothing is Withheld.
	Finding bool
	// Withheld says why the row can be no finding, and Caution how it could be misread.
	Withheld, Caution string
	// LeftOut are the people whom it concerns, but who lack a value.
	LeftOut Names
}

// Overall reports whether the row tests more than two conditions or groups at once.
func (r Row) Overall() bool { return r.A == "" && r.B == "" }

// Compare makes every contrast. It takes time near linear in the recordings.
func Compare(d Design, recordings []Recording) Result {
	c := newCohort(d, recordings)
	for _, q := range c.Quantities {
		c.compareConditions(q)
	}
	for _, q := range c.Quantities {
		for k := range c.Conditions {
			c.compareGroups(Groups, q, k, q.Values[k])
		}
	}
	for _, q := range c.Quantities {
		for k := 1; k < len(c.Conditions); k++ {
			c.compareGroups(Interaction, q, k, changes(q, k))
		}
	}
	c.correct()
	c.warn()
	return c.Result
}

// correct applies Holm's method within each family of rows, and marks the findings.
func (r *Result) correct() {
	type family struct {
		comparison              Comparison
		model                   string
		main, overall, withheld bool
	}
	families := map[family][]*Row{}
	for i, row := range r.Rows {
		key := family{row.Comparison, row.Model, row.Main, row.Overall(), row.Withheld != ""}
		families[key] = append(families[key], &r.Rows[i])
	}
	for _, rows := range families {
		p := make([]float64, len(rows))
		for i, row := range rows {
			p[i] = row.P
		}
		for i, adjusted := range stats.Holm(p) {
			rows[i].PHolm = adjusted
		}
	}
	var overall *Row
	for i := range r.Rows {
		row := &r.Rows[i]
		if row.Overall() {
			overall = row
		}
		barred := overall.covers(*row) && overall.PHolm > stats.Alpha
		row.Finding = row.PHolm <= stats.Alpha && !barred && row.Withheld == ""
	}
}

// covers reports whether an overall test, which stands before its pairs, takes in a row.
func (r *Row) covers(row Row) bool {
	return r != nil && r.Quantity == row.Quantity && r.Comparison == row.Comparison && r.Condition == row.Condition
}
