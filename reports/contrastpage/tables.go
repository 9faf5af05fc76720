package contrastpage

import (
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

func heading(q *contrast.Quantity) string {
	name := q.Label
	if q.Model != "" {
		name = q.Phrase()
	}
	if q.Unit != "" {
		name += ", " + q.Unit
	}
	if q.Primary {
		name += " (primary)"
	}
	return name
}

func starred(p float64, finding bool) string {
	if finding {
		return words.P(p) + " *"
	}
	return words.P(p)
}

func withInterval(e stats.Estimate, format func(float64) string) string {
	if math.IsNaN(e.Low) {
		return format(e.Value)
	}
	return format(e.Value) + " (" + format(e.Low) + " to " + format(e.High) + ")"
}

var (
	quantityField = table.Text("Quantity", func(row contrast.Row) string { return heading(row.Quantity) })
	peopleField   = table.Int("n", func(row contrast.Row) int { return row.N })
	pField        = table.Text("p", func(row contrast.Row) string { return words.P(row.P) })
	holmField     = table.Text("p, Holm", func(row contrast.Row) string { return starred(row.PHolm, row.Finding) })
)

// withCautions puts each row's caution under its quantity, where it stays with a copied table.
func withCautions(t page.Table, caution func(row int) string) page.Table {
	t.Note = func(row, column int) string {
		if row < 0 || column > 0 {
			return ""
		}
		return caution(row)
	}
	return t
}

// rowsTable has each side's median and quartiles, and the tests.
func rowsTable(q question, rows []contrast.Row) page.Table {
	if q.Overall() {
		return overallTable(rows)
	}
	values := "Medians (quartiles) over people."
	if q.Comparison == contrast.Interaction {
		values = "Medians (quartiles) of the people's changes."
	}
	describe := func(median float64, quartiles [2]float64) string {
		return withInterval(stats.Estimate{Value: median, Low: quartiles[0], High: quartiles[1]}, number)
	}
	t := page.Table{
		Caption: fmt.Sprintf("%s The difference is %s less %s: a Hodges-Lehmann estimate with its 95%% interval, and not the difference of the medians. "+
			"p is from Wilcoxon's %s test. * A finding.", values, words.Quoted(q.B), words.Quoted(q.A), q.Test),
		Data: table.Build("", rows, quantityField,
			table.Text("n", func(row contrast.Row) string {
				if row.Comparison == contrast.Conditions {
					return fmt.Sprint(row.N)
				}
				return fmt.Sprintf("%d, %d", row.NA, row.NB)
			}),
			table.Text(words.Quoted(q.A), func(row contrast.Row) string { return describe(row.MedianA, row.QuartilesA) }),
			table.Text(words.Quoted(q.B), func(row contrast.Row) string { return describe(row.MedianB, row.QuartilesB) }),
			table.Text("Difference", func(row contrast.Row) string { return withInterval(row.Estimate, signed) }),
			pField, holmField),
	}
	return withCautions(t, func(i int) string { return rows[i].Caution })
}

func overallTable(rows []contrast.Row) page.Table {
	t := page.Table{
		Caption: "Tests over all conditions, or all groups. Where one has all the people of a pair, that pair's difference is a finding only if the overall test is one. * A finding.",
		MaxRows: 100,
		Data: table.Build("", rows, quantityField,
			table.Text("Comparison", func(row contrast.Row) string { return string(row.Comparison) }),
			table.Text("In", func(row contrast.Row) string { return row.Condition }),
			peopleField, table.Text("Test", func(row contrast.Row) string { return row.Test }), pField, holmField),
	}
	return withCautions(t, func(i int) string { return rows[i].Caution })
}

func adjustedTable(q question, rows []contrast.Adjusted) page.Table {
	t := page.Table{
		Caption: fmt.Sprintf("%s against %s by linear regression, with 95%% intervals. A ratio is that of geometric means, from a regression of logarithms. * A finding.",
			words.Quoted(q.B), words.Quoted(q.A)),
		Data: table.Build("", rows,
			table.Text("Quantity", func(a contrast.Adjusted) string { return heading(a.Quantity) }),
			table.Text("Adjusted for", func(a contrast.Adjusted) string { return terms(a.For) }),
			table.Int("n", func(a contrast.Adjusted) int { return a.N }),
			table.Text("Difference or ratio", func(a contrast.Adjusted) string {
				if a.Log {
					return "ratio " + withInterval(a.Estimate, func(x float64) string { return number(math.Exp(x)) })
				}
				return withInterval(a.Estimate, signed)
			}),
			table.Text("p", func(a contrast.Adjusted) string { return words.P(a.P) }),
			table.Text("p, Holm", func(a contrast.Adjusted) string { return starred(a.PHolm, a.Finding) })),
	}
	return withCautions(t, func(i int) string { return rows[i].Caution() })
}
