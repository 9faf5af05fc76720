package contrastpage

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// tables has the wanted ones of a question's rows, and then of its adjusted differences.
func (q question) tables(wanted func(contrast.Row) bool) (blocks []page.Block) {
	rows := filter(q.rows, wanted)
	switch {
	case rows == nil:
	case q.Overall():
		blocks = append(blocks, overallTable(rows))
	default:
		blocks = append(blocks, pairTable(q, rows))
	}
	adjusted := slices.DeleteFunc(slices.Clone(q.adjusted), func(a contrast.Adjusted) bool { return !wanted(asRow(a)) })
	if len(adjusted) > 0 {
		blocks = append(blocks, adjustedTable(q, adjusted))
	}
	return blocks
}

func heading(q *contrast.Quantity) string {
	name := label(q)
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

// withInterval reads "5 (2 to 8)", or "5" if there is no interval.
func withInterval(e stats.Estimate, format func(float64) string) string {
	if math.IsNaN(e.Low) {
		return format(e.Value)
	}
	return format(e.Value) + " (" + format(e.Low) + " to " + format(e.High) + ")"
}

var (
	quantityField = table.Text("Quantity", func(row contrast.Row) string { return heading(row.Quantity) })
	pField        = table.Text("p", func(row contrast.Row) string { return words.P(row.P) })
	holmField     = table.Text("p, Holm", func(row contrast.Row) string { return starred(row.PHolm, row.Finding) })
)

// underQuantity puts each row's caution under its quantity, where it stays with a copied table.
func underQuantity(caution func(row int) string) func(row, column int) string {
	return func(row, column int) string {
		if row < 0 || column > 0 {
			return ""
		}
		return caution(row)
	}
}

// pairTable has each side's median and quartiles, and the tests.
func pairTable(q question, rows []contrast.Row) page.Table {
	values := "values"
	if q.Comparison == contrast.Interaction {
		values = "changes"
	}
	a, b := words.Quoted(q.A), words.Quoted(q.B)
	sizes := func(row contrast.Row) string {
		if row.Comparison == contrast.Conditions {
			return strconv.Itoa(row.N)
		}
		return fmt.Sprintf("%d, %d", row.NA, row.NB)
	}
	describe := func(median float64, quartiles [2]float64) string {
		return withInterval(stats.Estimate{Value: median, Low: quartiles[0], High: quartiles[1]}, number)
	}
	return page.Table{
		Caption: fmt.Sprintf("The medians of the people's %s, with the quartiles in brackets. "+
			"The difference is %s less %s, with its 95%% interval where there are enough people for one. "+
			"It is the Hodges-Lehmann estimate, and need not equal the difference of the medians. "+
			"The p is from Wilcoxon's %s test.", values, b, a, q.Test),
		Data: table.Build("", rows,
			quantityField,
			table.Text("n", sizes),
			table.Text(a, func(row contrast.Row) string { return describe(row.MedianA, row.QuartilesA) }),
			table.Text(b, func(row contrast.Row) string { return describe(row.MedianB, row.QuartilesB) }),
			table.Text("Difference", func(row contrast.Row) string { return withInterval(row.Estimate, signed) }),
			pField,
			holmField),
		Note: underQuantity(func(i int) string { return rows[i].Caution }),
	}
}

func overallTable(rows []contrast.Row) page.Table {
	return page.Table{
		Caption: "An overall test asks whether there is any difference among all the conditions, " +
			"or among all the groups. " +
			"If it takes in all the people of a pair, " +
			"that pair's difference is a finding only if the overall test passes too.",
		MaxRows: 100,
		Data: table.Build("", rows,
			quantityField,
			table.Text("Comparison", func(row contrast.Row) string { return string(row.Comparison) }),
			table.Text("In", func(row contrast.Row) string { return row.Condition }),
			table.Int("n", func(row contrast.Row) int { return row.N }),
			table.Text("Test", func(row contrast.Row) string { return row.Test }),
			pField,
			holmField),
		Note: underQuantity(func(i int) string { return rows[i].Caution }),
	}
}

func adjustedTable(q question, rows []contrast.Adjusted) page.Table {
	caption := fmt.Sprintf("The group %s against %s at equal values of the covariates, "+
		"by linear regression, with 95%% intervals.",
		words.Quoted(q.B), words.Quoted(q.A))
	if slices.ContainsFunc(rows, func(a contrast.Adjusted) bool { return a.Log }) {
		caption += " A ratio is that of the geometric means, from a regression of logarithms."
	}
	return page.Table{
		Caption: caption,
		Data: table.Build("", rows,
			table.Text("Quantity", func(a contrast.Adjusted) string { return heading(a.Quantity) }),
			table.Text("Adjusted for", func(a contrast.Adjusted) string { return words.Phrases(a.For) }),
			table.Int("n", func(a contrast.Adjusted) int { return a.N }),
			table.Text("Difference or ratio", func(a contrast.Adjusted) string {
				if a.Log {
					return "ratio " + withInterval(a.Estimate, ratio)
				}
				return withInterval(a.Estimate, signed)
			}),
			table.Text("p", func(a contrast.Adjusted) string { return words.P(a.P) }),
			table.Text("p, Holm", func(a contrast.Adjusted) string { return starred(a.PHolm, a.Finding) })),
		Note: underQuantity(func(i int) string { return rows[i].Caution() }),
	}
}
