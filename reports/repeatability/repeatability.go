// Package repeatability shows what a fitted parameter is worth beside plain measures.
//
// A parameter that says something of a person must come out alike when the same person is
// fitted again. That is measured by the intraclass correlation (ICC). A high one is not enough:
// a parameter that merely restates RMSSD repeats as RMSSD does. So each parameter is set beside
// its rival, the plain measure that it correlates with most, and the ICC is taken again of
// what remains when the rival is regressed out.
package repeatability

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/majority"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Fit is one fit's value of a parameter, with the plain measures of the beats that it was fitted to.
type Fit struct {
	Subject, Condition string
	Value              float64
	Identifiable       bool
	Measures           hrv.Measures
}

// Plain names the plain measures.
type Plain struct {
	// Rivals are those that a parameter may resemble.
	Rivals []hrv.Column
	// Basics are the few that a fit is made to match. A parameter can be a mere blend of them, and yet be like none.
	Basics []string
}

// Row is how one parameter repeats.
type Row struct {
	Model, Parameter string
	// Condition is empty if the study has none, or if the repeats are a person's different conditions.
	Condition        string
	AcrossConditions bool
	N                int // people with two fits or more
	ICC              stats.Estimate
	// Determined says that at least half of the fits identify the parameter.
	Determined bool
	// Rival is zero, and the numbers after it NaN, if no plain measure varies.
	Rival                 hrv.Column
	RivalICC, Correlation float64
	// BeyondRival is the ICC of what the rival leaves of the parameter.
	// BeyondBasics is that of what the rival and the basics leave.
	BeyondRival, BeyondBasics stats.Estimate
	// Withheld, if the caller sets it, says why the parameter is not to be quoted at all.
	Withheld string
}

const (
	// leastPeople is the fewest people with repeated fits for whom a row is made.
	leastPeople = 3
	// FairICC is where an ICC stops being called poor (Cicchetti 1994).
	FairICC = 0.4
)

// Quotable reports whether the parameter's values are the people's, and may be quoted.
func (r Row) Quotable() bool { return r.Determined && r.Withheld == "" }

// TellsMore reports whether the parameter is shown to hold something of the person that the plain
// measures do not: what they leave of it repeats fairly even at the low end of its interval.
func (r Row) TellsMore() bool {
	return r.Quotable() && r.BeyondRival.Low >= FairICC && r.BeyondBasics.Low >= FairICC
}

// Assess returns a parameter's row in each condition in which enough people were fitted twice. If there
// is no such condition, a person's fits in different conditions are the repeats, and give one row.
func Assess(model, parameter string, fits []Fit, plain Plain) (rows []Row) {
	conditions := grouping.By(fits, func(fit Fit) string { return fit.Condition })
	for _, own := range conditions {
		row := Row{Model: model, Parameter: parameter, Condition: own[0].Condition}
		if row.assess(own, plain) {
			rows = append(rows, row)
		}
	}
	if rows != nil {
		return rows
	}
	row := Row{Model: model, Parameter: parameter, AcrossConditions: true}
	if row.assess(fits, plain) {
		return []Row{row}
	}
	return nil
}

// assess fills in the row's numbers. It reports false if too few people have repeats, or if the parameter never varies.
func (r *Row) assess(fits []Fit, plain Plain) bool {
	s := sampleOf(fits, func(fit Fit) bool { return !math.IsNaN(fit.Value) })
	if s.people < leastPeople || !numeric.Varies(s.parameter()) {
		return false
	}
	identifying := 0
	for _, fit := range s.fits {
		if fit.Identifiable {
			identifying++
		}
	}
	r.N = s.people
	r.ICC = icc(s.parameter(), s.person)
	r.Determined = majority.Determined(identifying, len(s.fits))

	closest := closestRival(s, plain.Rivals)
	r.Rival = closest.measure
	r.Correlation = closest.correlation
	if math.IsNaN(closest.correlation) {
		none := stats.Estimate{Value: math.NaN(), Low: math.NaN(), High: math.NaN()}
		r.RivalICC = math.NaN()
		r.BeyondRival = none
		r.BeyondBasics = none
		return true
	}
	shared := closest.sample
	predictors := [][]float64{shared.measure(r.Rival.Name)}
	r.RivalICC = icc(predictors[0], shared.person).Value
	r.BeyondRival = shared.beyond(predictors)
	for _, name := range plain.Basics {
		if x := shared.measure(name); !floats.HasNaN(x) {
			predictors = append(predictors, x)
		}
	}
	r.BeyondBasics = shared.beyond(predictors)
	return true
}

// rival is a plain measure, set beside the parameter in the fits that have both.
type rival struct {
	measure     hrv.Column
	sample      sample
	correlation float64
}

// closestRival returns the measure that correlates most with the parameter, with either sign. A measure
// must vary, and be known for at least half of the fits. If none qualifies, the correlation is NaN.
func closestRival(s sample, measures []hrv.Column) rival {
	closest := rival{correlation: math.NaN()}
	for _, measure := range measures {
		with := sampleOf(s.fits, func(fit Fit) bool { return fit.Measures.Has(measure.Name) })
		mostLackIt := majority.Most(len(s.fits)-len(with.fits), len(s.fits))
		if with.people < leastPeople || mostLackIt || !numeric.Varies(with.measure(measure.Name)) {
			continue
		}
		r := stat.Correlation(with.parameter(), with.measure(measure.Name), nil)
		if math.IsNaN(closest.correlation) || math.Abs(r) > math.Abs(closest.correlation) {
			closest = rival{measure, with, r}
		}
	}
	return closest
}

// Table returns the table "repeatability". Without rows it still has its columns.
func Table(rows []Row) table.Table {
	return table.Build("repeatability", rows,
		table.Text("model", func(r Row) string { return r.Model }),
		table.Text("condition", func(r Row) string { return r.Condition }),
		table.Text("parameter", func(r Row) string { return r.Parameter }),
		table.Int("n", func(r Row) int { return r.N }),
		table.Float("icc", func(r Row) float64 { return r.ICC.Value }),
		table.Float("low", func(r Row) float64 { return r.ICC.Low }),
		table.Float("high", func(r Row) float64 { return r.ICC.High }),
		table.Text("rival", func(r Row) string { return r.Rival.Name }),
		table.Float("rival_icc", func(r Row) float64 { return r.RivalICC }),
		table.Float("correlation", func(r Row) float64 { return r.Correlation }),
		table.Float("icc_beyond_rival", func(r Row) float64 { return r.BeyondRival.Value }),
		table.Float("beyond_rival_low", func(r Row) float64 { return r.BeyondRival.Low }),
		table.Float("icc_beyond_basics", func(r Row) float64 { return r.BeyondBasics.Value }),
		table.Float("beyond_basics_low", func(r Row) float64 { return r.BeyondBasics.Low }),
		table.Bool("quotable", Row.Quotable),
		table.Bool("tells_more", Row.TellsMore))
}
