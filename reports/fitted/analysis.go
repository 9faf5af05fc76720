package fitted

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// The kinds of index, as the method column names them.
const (
	Local       = "local"
	MorrisMean  = "morris"       // mu*
	MorrisSigma = "morris_sigma" // SD of the elementary effects
	SobolTotal  = "sobol"
	SobolFirst  = "sobol_first"
)

// Overall names the output that is the root mean square of the local index over
// all the others.
const Overall = "all"

// Analysis is a model's sensitivity.
type Analysis struct {
	Model        string
	Outputs      []string
	Indices      []Index // the most influential parameter first
	Runs, Failed int
	// RangePct is how far a global method moved each parameter around its value, or
	// zero if through the whole range that a fit searches.
	RangePct float64
	// Free lists the parameters chosen for fitting, and Why gives the reason for
	// or against each parameter. Only a local analysis chooses.
	Free []string
	Why  map[string]string
	// Flat holds the exact symmetries of a model whose outputs outnumber its parameters.
	Flat []Direction
	// FreePaced takes the place of Free when the breathing is slow and paced.
	FreePaced []string
}

// Index is one parameter's influence on one output. For a global method Low and
// High are a 90% bootstrap interval; for the local index they are its range over
// the operating points.
type Index struct {
	Method, Parameter, Output string
	Value, Low, High          Number
}

// Rows returns the analysis as rows of a study's sensitivity table.
func (a Analysis) Rows() []results.Sensitivity {
	rows := make([]results.Sensitivity, len(a.Indices))
	for i, x := range a.Indices {
		selected := slices.Contains(a.Free, x.Parameter) || slices.Contains(a.FreePaced, x.Parameter)
		rows[i] = results.Sensitivity{
			Model: a.Model, Method: x.Method, Parameter: x.Parameter, Output: x.Output,
			Index: float64(x.Value), Low: float64(x.Low), High: float64(x.High),
			Selected: selected, Why: a.Why[x.Parameter],
		}
	}
	return rows
}

// Table has the columns of a study's sensitivity table.
func (a Analysis) Table() table.Table {
	type row = results.Sensitivity
	return table.Build("sensitivity", a.Rows(),
		table.Text("model", func(r row) string { return r.Model }),
		table.Text("method", func(r row) string { return r.Method }),
		table.Text("parameter", func(r row) string { return r.Parameter }),
		table.Text("output", func(r row) string { return r.Output }),
		table.Float("index", func(r row) float64 { return r.Index }),
		table.Float("low", func(r row) float64 { return r.Low }),
		table.Float("high", func(r row) float64 { return r.High }),
		table.BoolOrNull("selected", func(r row) (bool, bool) { return r.Selected, len(a.Why) > 0 }),
		table.Text("why", func(r row) string { return r.Why }))
}

// Parameters lists the parameters, the most influential first.
func (a Analysis) Parameters() []string {
	var names []string
	for _, x := range a.Indices {
		if !slices.Contains(names, x.Parameter) {
			names = append(names, x.Parameter)
		}
	}
	return names
}

// Find returns one index, or one without values if there is none.
func (a Analysis) Find(method, parameter, output string) Index {
	for _, x := range a.Indices {
		if x.Method == method && x.Parameter == parameter && x.Output == output {
			return x
		}
	}
	return Index{Method: method, Parameter: parameter, Output: output, Value: None(), Low: None(), High: None()}
}

// Ranking has a row for each parameter and a column for each output, for reading.
func (a Analysis) Ranking(method string) table.Table {
	fields := []table.Field[string]{table.Text("parameter", func(name string) string { return name })}
	for _, output := range a.Outputs {
		index := func(name string) float64 { return float64(a.Find(method, name, output).Value) }
		fields = append(fields, table.Float(output, index))
	}
	if len(a.Why) > 0 {
		fields = append(fields,
			table.Bool("selected", func(name string) bool { return slices.Contains(a.Free, name) }),
			table.Text("why", func(name string) string { return a.Why[name] }))
	}
	return table.Build("ranking", a.Parameters(), fields...)
}
