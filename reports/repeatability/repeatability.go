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
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/linear"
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
	// BeyondRival is the ICC of what the rival leaves of the parameter, and BeyondBasics of what the rival and the basics leave.
	BeyondRival, BeyondBasics stats.Estimate
	// Withheld, if the caller sets it, says why the parameter is not to be quoted at all.
	Withheld string
}

const (
	// leastPeople give a row at all.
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
	var conditions []string
	for _, fit := range fits {
		if !slices.Contains(conditions, fit.Condition) {
			conditions = append(conditions, fit.Condition)
		}
	}
	for _, condition := range conditions {
		own := slices.DeleteFunc(slices.Clone(fits), func(fit Fit) bool { return fit.Condition != condition })
		if row, ok := assess(own, plain); ok {
			row.Model = model
			row.Parameter = parameter
			row.Condition = condition
			rows = append(rows, row)
		}
	}
	if rows != nil || len(conditions) < 2 {
		return rows
	}
	if row, ok := assess(fits, plain); ok {
		row.Model = model
		row.Parameter = parameter
		row.AcrossConditions = true
		rows = append(rows, row)
	}
	return rows
}

func assess(fits []Fit, plain Plain) (Row, bool) {
	s := sampleOf(fits, func(fit Fit) bool { return !math.IsNaN(fit.Value) })
	if s.people < leastPeople || !numeric.Varies(s.parameter()) {
		return Row{}, false
	}
	none := stats.Estimate{Value: math.NaN(), Low: math.NaN(), High: math.NaN()}
	row := Row{N: s.people, ICC: icc(s.parameter(), s.person), RivalICC: math.NaN(), Correlation: math.NaN(), BeyondRival: none, BeyondBasics: none}
	identifying := 0
	for _, fit := range s.fits {
		if fit.Identifiable {
			identifying++
		}
	}
	row.Determined = majority.Determined(identifying, len(s.fits))

	var shared sample // the fits that have the rival too
	for _, rival := range plain.Rivals {
		with := sampleOf(s.fits, func(fit Fit) bool { return fit.Measures.Has(rival.Name) })
		if with.people < leastPeople || 2*len(with.fits) < len(s.fits) || !numeric.Varies(with.measure(rival.Name)) {
			continue
		}
		r := stat.Correlation(with.parameter(), with.measure(rival.Name), nil)
		if math.IsNaN(row.Correlation) || math.Abs(r) > math.Abs(row.Correlation) {
			row.Rival = rival
			row.Correlation = r
			shared = with
		}
	}
	if math.IsNaN(row.Correlation) {
		return row, true
	}
	predictors := [][]float64{shared.measure(row.Rival.Name)}
	row.RivalICC = icc(predictors[0], shared.person).Value
	row.BeyondRival = shared.beyond(predictors)
	for _, name := range plain.Basics {
		if x := shared.measure(name); !floats.HasNaN(x) {
			predictors = append(predictors, x)
		}
	}
	row.BeyondBasics = shared.beyond(predictors)
	return row, true
}

// sample is fits of people who have two or more.
type sample struct {
	fits   []Fit
	person []int // of each fit, from 0
	people int
}

func sampleOf(fits []Fit, usable func(Fit) bool) (s sample) {
	counts := map[string]int{}
	numbers := map[string]int{}
	for _, fit := range fits {
		if usable(fit) {
			counts[fit.Subject]++
		}
	}
	for _, fit := range fits {
		if counts[fit.Subject] < 2 || !usable(fit) {
			continue
		}
		if _, known := numbers[fit.Subject]; !known {
			numbers[fit.Subject] = len(numbers)
		}
		s.fits = append(s.fits, fit)
		s.person = append(s.person, numbers[fit.Subject])
	}
	s.people = len(numbers)
	return s
}

func (s sample) parameter() []float64 {
	return s.scaled(func(fit Fit) float64 { return fit.Value })
}

func (s sample) measure(name string) []float64 {
	return s.scaled(func(fit Fit) float64 {
		if x, ok := fit.Measures.Get(name); ok {
			return x
		}
		return math.NaN()
	})
}

// scaled returns a number of each fit, as logarithms if all are positive.
func (s sample) scaled(of func(Fit) float64) []float64 {
	x := make([]float64, len(s.fits))
	for i, fit := range s.fits {
		x[i] = of(fit)
	}
	if slices.Min(x) > 0 {
		for i := range x {
			x[i] = math.Log(x[i])
		}
	}
	return x
}

// beyond is the ICC of what a regression on the predictors leaves of the parameter.
func (s sample) beyond(predictors [][]float64) stats.Estimate {
	// A remainder under a hundredth of the parameter's spread is the search's rounding, and however it repeats, nothing remains.
	const negligible = 0.01
	y := s.parameter()
	rest := linear.Fit(y, predictors...).Residuals
	if stat.StdDev(rest, nil) < negligible*stat.StdDev(y, nil) {
		return stats.Estimate{}
	}
	return icc(rest, s.person)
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
