package contrastpage

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

var (
	quantityField = table.Text("Quantity", func(row contrast.Row) string {
		name := row.Label
		if row.Model != "" {
			name = label(row.Quantity)
		}
		if row.Unit != "" {
			name += ", " + row.Unit
		}
		return name
	})
	peopleField = table.Int("People", func(row contrast.Row) int { return row.N })
	pField      = table.Text("p", func(row contrast.Row) string { return pValue(row.P, "") })
	holmField   = table.Text("p, Holm", func(row contrast.Row) string {
		if row.Finding {
			return pValue(row.PHolm, "") + " *"
		}
		return pValue(row.PHolm, "")
	})
)

func questionTable(q question) page.Table {
	rows := append(filter(q.rows, leading), filter(q.rows, func(row contrast.Row) bool { return row.Model == "" && !row.Main })...)
	if q.Overall() {
		return overallTable(rows)
	}
	values := "Medians"
	if q.Comparison == contrast.Interaction {
		values = "Median changes"
	}
	return page.Table{
		Caption: values + " over people. The difference, with its 95% interval, is a Hodges-Lehmann estimate and not that of the medians. " +
			"The main measures come first. * A finding.",
		Data: table.Build("", rows, quantityField, peopleField,
			table.Text(words.Quoted(q.A), func(row contrast.Row) string { return number(row.MedianA) }),
			table.Text(words.Quoted(q.B), func(row contrast.Row) string { return number(row.MedianB) }),
			table.Text("Difference", func(row contrast.Row) string {
				if math.IsNaN(row.Low) {
					return signed(row.Value)
				}
				return signed(row.Value) + " (" + signed(row.Low) + " to " + signed(row.High) + ")"
			}),
			pField, holmField, table.Text("Caution", func(row contrast.Row) string { return row.Caution })),
	}
}

func overallTable(rows []contrast.Row) page.Table {
	return page.Table{
		Caption: "Tests over all conditions, or all groups. A pair's difference is a finding only if its overall test is one. * A finding.",
		MaxRows: 100,
		Data: table.Build("", rows,
			table.Text("Comparison", func(row contrast.Row) string { return string(row.Comparison) }),
			table.Text("In", func(row contrast.Row) string { return row.Condition }),
			quantityField, peopleField, table.Text("Test", func(row contrast.Row) string { return row.Test }), pField, holmField),
	}
}
