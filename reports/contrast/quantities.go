package contrast

import (
	"cmp"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// MainMeasures are those that are read first. It leaves out near copies such
// as SDSD, which would only weaken the correction for multiple tests.
func MainMeasures() []string {
	return []string{
		hrv.MeanRR, hrv.SDNN, hrv.RMSSD,
		hrv.VLF, hrv.LF, hrv.HF, hrv.LFOverHF,
		hrv.SampEn, hrv.DFAAlpha1,
		hrv.BRSAlpha, hrv.BRSSequence,
	}
}

// listQuantities lists all that anybody has a value of. The primary outcomes come
// first, then the main measures, the other measures, and each model's parameters.
func (c *cohort) listQuantities() {
	c.addMeasures()
	c.addParameters()
	var primary, others []*Quantity
	for _, q := range c.Quantities {
		if q.Primary {
			primary = append(primary, q)
		} else {
			others = append(others, q)
		}
	}
	c.Quantities = append(primary, others...)
}

func (d Design) columns() []hrv.Column { return slices.Concat(d.Extra, hrv.Columns()) }

func (c *cohort) addMeasures() {
	main := append(MainMeasures(), hrv.Names(c.design.Extra)...)
	var others []hrv.Column
	for _, column := range c.design.columns() {
		switch {
		case column.Count: // it would only follow the recording's length
		case slices.Contains(main, column.Name):
			c.addMeasure(column, true)
		default:
			others = append(others, column)
		}
	}
	// Where no main measure was taken, the others stand in for them.
	noMainMeasure := c.Quantities == nil
	for _, column := range others {
		c.addMeasure(column, noMainMeasure)
	}
}

func (c *cohort) addMeasure(column hrv.Column, main bool) {
	q := Quantity{Name: column.Name, Label: column.Label, Unit: column.Unit, Main: main, traits: column.Traits}
	c.add(q, func(v visit) float64 { return v.mean(column.Name) })
}

func (c *cohort) addParameters() {
	var all []Parameter
	for _, visits := range c.visits {
		for _, v := range visits {
			for _, p := range v.Parameters {
				if !slices.ContainsFunc(all, p.is) {
					all = append(all, p)
				}
			}
		}
	}
	slices.SortStableFunc(all, func(a, b Parameter) int { return cmp.Compare(a.Model, b.Model) })
	for _, p := range all {
		q := Quantity{Model: p.Model, Name: p.Name, Label: p.Name, Unit: p.Unit}
		c.add(q, func(v visit) float64 {
			own, ok := v.parameter(p.Model, p.Name)
			if !ok {
				return math.NaN()
			}
			return own.Value
		})
	}
}

// add lists a quantity, if anybody has it.
func (c *cohort) add(q Quantity, of func(visit) float64) {
	q.Primary = slices.ContainsFunc(c.design.Primary, q.isNamed)
	for k := range c.Conditions {
		q.Values = append(q.Values, c.values(k, of))
	}
	if slices.ContainsFunc(q.Values, func(v []Value) bool { return v != nil }) {
		c.Quantities = append(c.Quantities, &q)
	}
}

// isNamed reports whether a name, or model:name, is the quantity's.
func (q *Quantity) isNamed(name string) bool {
	return name == q.Name || name == q.Model+":"+q.Name
}

func (p Parameter) is(other Parameter) bool {
	return p.Name == other.Name && p.Model == other.Model
}

func (v visit) parameter(model, name string) (Parameter, bool) {
	i := slices.IndexFunc(v.Parameters, Parameter{Model: model, Name: name}.is)
	if i < 0 {
		return Parameter{}, false
	}
	return v.Parameters[i], true
}
