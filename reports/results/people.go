package results

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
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

func (s Study) inadequateFits() map[Key]bool {
	inadequate := map[Key]bool{}
	for _, f := range s.Fits {
		if f.Inadequate() {
			inadequate[f.key()] = true
		}
	}
	return inadequate
}

// People averages each person's fits, leaving out those that were judged not
// adequate, and the values that were held. It reads Models, Fits and Parameters alone.
func (s Study) People() []Person {
	inadequate := s.inadequateFits()
	recordingOf := func(p *Parameter) Key { return Key{Subject: p.Subject, Condition: p.Condition} }
	var people []Person
	for rows := range grouping.Runs(s.Parameters, recordingOf) {
		var usable []*Parameter
		for i := range rows {
			p := &rows[i]
			if !p.Held && !math.IsNaN(p.Value) && !inadequate[p.fitKey()] {
				usable = append(usable, p)
			}
		}
		for _, fits := range grouping.By(usable, (*Parameter).name) {
			people = append(people, average(fits, s.Model(fits[0].Model)))
		}
	}
	return people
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

// average returns the mean of one person's fits of one parameter, with a 90% interval.
//
// Each end lies at the distance that toIntervalEnd gives, but stays within the values that the parameter can take.
func average(fits []*Parameter, spec models.Spec) Person {
	first := fits[0]
	p := Person{
		Subject: first.Subject, Condition: first.Condition,
		Model: first.Model, Parameter: first.Parameter, Unit: first.Unit,
		Value: first.Value, Low: first.Low, High: first.High,
		Splits: len(fits),
	}
	values := make([]float64, len(fits))
	for i, fit := range fits {
		values[i] = fit.Value
		if fit.Identifiable {
			p.Identifiable++
		}
	}
	if len(fits) == 1 {
		return p
	}
	mean, sd := stat.MeanStdDev(values, nil)
	n := float64(len(fits))
	student := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.95)
	scatter := student * sd / math.Sqrt(n)
	below := toIntervalEnd(fits, scatter, func(fit *Parameter) float64 { return fit.Low })
	above := toIntervalEnd(fits, scatter, func(fit *Parameter) float64 { return fit.High })
	least, most := possibleRange(fits, spec)
	p.Value = mean
	p.Low = max(mean-below, min(least, mean))
	p.High = min(mean+above, max(most, mean))
	return p
}

// possibleRange is the parameter's declared range. A combination of parameters has none,
// and is taken to be positive unless some fit says otherwise.
func possibleRange(fits []*Parameter, spec models.Spec) (least, most float64) {
	for _, declared := range spec.Params {
		if declared.Name == fits[0].Parameter && declared.Min < declared.Max {
			return declared.Min, declared.Max
		}
	}
	if slices.ContainsFunc(fits, func(fit *Parameter) bool { return fit.Low < 0 || fit.Value < 0 }) {
		return math.Inf(-1), math.Inf(1)
	}
	return 0, math.Inf(1)
}

// priorShare is the largest part of an identifiable value's variance that can be the prior's.
// Such a value's interval is under half as wide as the prior's, and the square of a half is a quarter.
const priorShare = 0.25

// toIntervalEnd is the distance from the mean of n fits to one end of its interval.
//
// A fit's error has two parts. One is its own, and averages away. The scatter between the
// fits measures that part too, so the larger of the two estimates counts. The other is the
// lean towards the prior. Every fit leans by about the same amount, so that part does not
// show in the scatter, and does not shrink however many fits there are.
//
// With d the distance from a fit's value to the same end of its own interval, and s the
// prior's share of its variance (all of it, if the value is not identifiable):
//
//	own      = sqrt(sum of (1-s) (d/n)²)
//	shared   = sum of sqrt(s) d/n
//	distance = sqrt(max(own, scatter)² + shared²)
func toIntervalEnd(fits []*Parameter, scatter float64, end func(*Parameter) float64) float64 {
	var ownSquared, shared float64
	for _, fit := range fits {
		part := math.Abs(end(fit)-fit.Value) / float64(len(fits))
		share := 1.0
		if fit.Identifiable {
			share = priorShare
		}
		ownSquared += (1 - share) * part * part
		shared += math.Sqrt(share) * part
	}
	return math.Hypot(max(math.Sqrt(ownSquared), scatter), shared)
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
