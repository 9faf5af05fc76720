package fitpage

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Summary is a fit as a short table for a person to read. It has the quantities that are worth
// quoting and that the recording determines, or all that are worth quoting if it determines none.
//
// Deprecated: use [PatientSummary].
func Summary(spec models.Spec, r fitted.Result) table.Table {
	return PatientSummary(spec, fitted.Patient{Fit: r})
}

// PatientSummary is the [Summary] of a fit, after the recording's alpha index if it has one.
func PatientSummary(spec models.Spec, p fitted.Patient) table.Table {
	rows := reportable(spec, p.Fit)
	if slices.ContainsFunc(rows, isDetermined) {
		rows = slices.DeleteFunc(rows, func(p fitted.Parameter) bool { return !isDetermined(p) })
	}
	if p.Alpha != nil {
		rows = slices.Insert(rows, 0, alphaAsParameter(*p.Alpha))
	}
	return table.Build("parameters", rows,
		table.Text("parameter", func(p fitted.Parameter) string { return p.Name }),
		table.Text("value", func(p fitted.Parameter) string { return spaced(fourDigits(p.Value), p.Unit) }),
		table.Text("90% interval", func(p fitted.Parameter) string {
			if !isDetermined(p) {
				return "not determined"
			}
			return interval(p.Low, p.High, fourDigits)
		}),
		table.Text("meaning", func(p fitted.Parameter) string { return meaning(spec, p) }))
}

// PersonSummary is the person's determined values and their differences between conditions, for a terminal.
func PersonSummary(spec models.Spec, fits []fitted.Patient, people []results.Person) table.Table {
	rows := personsValues(spec, fits, people)
	for _, d := range differences(rows) {
		q := quantity{Parameter: d.to.Parameter, condition: d.conditions()}
		q.Value = d.value
		q.Low = d.low
		q.High = d.high
		rows = append(rows, q)
	}
	return table.Build("people", rows,
		table.Text("parameter", func(q quantity) string { return spaced(q.Name, q.condition) }),
		table.Text("value", func(q quantity) string { return spaced(fourDigits(q.Value), q.Unit) }),
		table.Text("90% interval", func(q quantity) string { return interval(q.Low, q.High, fourDigits) }),
		table.Text("meaning", func(q quantity) string { return meaning(spec, q.Parameter) }))
}
