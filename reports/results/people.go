package results

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/majority"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Person is one person's value of a parameter in one condition: the mean of
// their separate adequate fits, with a 90% interval for their usual value. One
// fit shows no scatter between splits, and keeps its own interval.
type Person struct {
	Subject, Condition     string
	Model, Parameter, Unit string
	Value, Low, High       float64
	// Splits counts the fits averaged, and Identifiable those of them that determine the parameter.
	Splits, Identifiable int
}

// inadequate is false for a fit that was not judged.
func (f Fit) inadequate() bool { return !f.Adequate && f.Why != "" }

func (s Study) inadequateFits() map[Key]bool {
	inadequate := map[Key]bool{}
	for _, f := range s.Fits {
		if f.inadequate() {
			inadequate[Key{Subject: f.Subject, Condition: f.Condition, Split: f.Split, Model: f.Model}] = true
		}
	}
	return inadequate
}

// fit is the key of the fit that gave the value.
func (p *Parameter) fit() Key {
	return Key{Subject: p.Subject, Condition: p.Condition, Split: p.Split, Model: p.Model}
}

// People averages each person's fits, leaving out those that were judged not
// adequate, and the values that were held. It reads Models, Fits and Parameters alone.
func (s Study) People() []Person {
	inadequate := s.inadequateFits()
	var people []Person
	var own []*Parameter
	for i := range s.Parameters {
		p := &s.Parameters[i]
		if !p.Held && !math.IsNaN(p.Value) && !inadequate[p.fit()] {
			own = append(own, p)
		}
		if next := i + 1; next == len(s.Parameters) || s.Parameters[next].Subject != p.Subject || s.Parameters[next].Condition != p.Condition {
			for _, fits := range sets(own, func(p *Parameter) [2]string { return [2]string{p.Model, p.Parameter} }) {
				people = append(people, average(fits, s.Model(fits[0].Model)))
			}
			own = own[:0]
		}
	}
	return people
}

// sets gathers the rows that have one key, in order of first appearance.
func sets[R any](rows []R, key func(R) [2]string) (gathered [][]R) {
	places := map[[2]string]int{}
	for _, row := range rows {
		k, ok := places[key(row)]
		if !ok {
			k, places[key(row)], gathered = len(gathered), len(gathered), append(gathered, nil)
		}
		gathered[k] = append(gathered[k], row)
	}
	return gathered
}

func byParameter(people []*Person) [][]*Person {
	return sets(people, func(p *Person) [2]string { return [2]string{p.Model, p.Parameter} })
}

// Determined reports whether enough of the person's fits identify the parameter for its value to be theirs.
func (p Person) Determined() bool { return majority.Determined(p.Identifiable, p.Splits) }

// determined is that of the fits of several people together.
func determined(people []*Person) bool {
	var all Person
	for _, p := range people {
		all.Identifiable += p.Identifiable
		all.Splits += p.Splits
	}
	return all.Determined()
}

func average(fits []*Parameter, spec models.Spec) Person {
	first := fits[0]
	p := Person{
		Subject: first.Subject, Condition: first.Condition, Model: first.Model, Parameter: first.Parameter, Unit: first.Unit,
		Value: first.Value, Low: first.Low, High: first.High, Splits: len(fits),
	}
	values := make([]float64, len(fits))
	least := 0.0
	most := math.Inf(1)
	for i, fit := range fits {
		values[i] = fit.Value
		if fit.Identifiable {
			p.Identifiable++
		}
		if fit.Low < 0 || fit.Value < 0 {
			least = math.Inf(-1)
		}
	}
	if len(fits) == 1 {
		return p
	}
	if i := slices.IndexFunc(spec.Params, func(d models.Param) bool { return d.Name == p.Parameter }); i >= 0 && spec.Params[i].Min < spec.Params[i].Max {
		least = spec.Params[i].Min
		most = spec.Params[i].Max
	}
	mean, sd := stat.MeanStdDev(values, nil)
	n := float64(len(fits))
	scatter := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.95) * sd / math.Sqrt(n)
	p.Value = mean
	p.Low = max(mean-reach(fits, scatter, func(fit *Parameter) float64 { return fit.Low }), min(least, mean))
	p.High = min(mean+reach(fits, scatter, func(fit *Parameter) float64 { return fit.High }), max(most, mean))
	return p
}

// priorShare is the most of an identifiable value's variance that is the prior's,
// since its interval is under half as wide.
const priorShare = 0.25

// reach is the distance from the mean of the fits to one end of its interval. A
// fit's error has a part of its own, which averages away and which the scatter also
// measures, so the larger of the two counts. The prior's pull is the same in every
// fit, so it neither shows in the scatter nor averages away.
func reach(fits []*Parameter, scatter float64, end func(*Parameter) float64) float64 {
	var own, shared float64
	for _, fit := range fits {
		r := math.Abs(end(fit)-fit.Value) / float64(len(fits))
		share := 1.0
		if fit.Identifiable {
			share = priorShare
		}
		own += (1 - share) * r * r
		shared += math.Sqrt(share) * r
	}
	return math.Hypot(max(math.Sqrt(own), scatter), shared)
}

// PeopleTable returns the table "people".
func PeopleTable(rows []Person) table.Table {
	return table.Build("people", rows,
		table.Text("subject", func(r Person) string { return r.Subject }),
		table.Text("condition", func(r Person) string { return r.Condition }),
		table.Text("model", func(r Person) string { return r.Model }),
		table.Text("parameter", func(r Person) string { return r.Parameter }),
		table.Text("unit", func(r Person) string { return r.Unit }),
		table.Float("value", func(r Person) float64 { return r.Value }),
		table.Float("low", func(r Person) float64 { return r.Low }),
		table.Float("high", func(r Person) float64 { return r.High }),
		table.Int("n_splits", func(r Person) int { return r.Splits }),
		table.Int("n_identifiable", func(r Person) int { return r.Identifiable }))
}
