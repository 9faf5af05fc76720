package thesis

import (
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// printedP holds the p values of Table 5.1 (subjects, then Models 1 to 3) and of Table 5.2 (Models 1 to 3).
var printedP = []struct {
	measure    string
	lilliefors [4]float64
	wilcoxon   [3]float64
}{
	{hrv.MeanRR, [4]float64{0.0082, 0.0296, 0.0074, 0.0165}, [3]float64{0, 0.0031, 0}},
	{hrv.SDSD, [4]float64{0.0030, 0.3171, 0.5000, 0.0393}, [3]float64{0, 0.0015, 0.0142}},
	{hrv.SD1, [4]float64{0.0030, 0.3171, 0.5000, 0.0393}, [3]float64{0, 0.0015, 0.0142}},
	{hrv.SD2, [4]float64{0.0900, 0.0010, 0.5000, 0.0134}, [3]float64{0.0002, 0, 0.0002}},
	{hrv.SDNN, [4]float64{0.1368, 0.0010, 0.5000, 0.0321}, [3]float64{0.2508, 0, 0.0002}},
	{hrv.RMSSD, [4]float64{0.0030, 0.3148, 0.5000, 0.0395}, [3]float64{0, 0.0015, 0.0139}},
}

// cell is one p value of a printed table, and ours.
type cell struct {
	measure, column string
	printed, ours   float64
	bound           stats.Bound
}

// pTable is a printed table, row by row.
type pTable []cell

func (t outcome) printedTables() (normality, agreement pTable) {
	tests := t.Validation.BySplit
	for _, row := range printedP {
		own := tests.Normality(results.Source{Arm: results.Recorded}, row.measure)
		normality = append(normality, cell{row.measure, "Subjects", row.lilliefors[0], own.P, own.Bound})
		for n := 1; n <= len(t.models); n++ {
			column := fmt.Sprint("Model ", n)
			simulated := tests.Normality(t.derived(n), row.measure)
			normality = append(normality, cell{row.measure, column, row.lilliefors[n], simulated.P, simulated.Bound})
			agreement = append(agreement, cell{row.measure, column, row.wilcoxon[n-1], tests.Agreement(t.derived(n), row.measure).P, stats.NoBound})
		}
	}
	return normality, agreement
}

func (cells pTable) rejections() (printed, ours int) {
	return paper.Count(cells, func(c cell) bool { return c.printed <= stats.Alpha }), paper.Count(cells, func(c cell) bool { return c.ours <= stats.Alpha })
}

func tableClaims(normality, agreement pTable) []paper.Comparison {
	claim := func(item string, cells pTable) paper.Comparison {
		printed, ours := cells.rejections()
		return paper.Comparison{Item: item, Printed: fmt.Sprint(printed), Ours: float64(ours), Unit: fmt.Sprint("of ", len(cells)),
			Verdict: paper.NotCheckable, Note: "needs the thesis's private recordings"}
	}
	return []paper.Comparison{claim("Table 5.1: normality rejected", normality), claim("Table 5.2: models rejected", agreement)}
}

func (cells pTable) table(name string) table.Table {
	return table.Build(name, cells,
		table.Text("measure", func(c cell) string { return c.measure }),
		table.Text("column", func(c cell) string { return c.column }),
		table.Float("printed_p", func(c cell) float64 { return c.printed }),
		table.Float("our_p", func(c cell) float64 { return c.ours }),
		table.Text("our_p_bound", func(c cell) string { return string(c.bound) }))
}

// shown lays the cells out as the thesis does, with ours beside each.
func (cells pTable) shown(caption string) page.Table {
	rows := slices.Collect(slices.Chunk(cells, len(cells)/len(printedP)))
	fields := []table.Field[pTable]{table.Text("Measure", func(row pTable) string {
		column, _ := hrv.ColumnOf(row[0].measure)
		return column.Label
	})}
	for j, c := range rows[0] {
		fields = append(fields,
			table.Text(c.column+", printed", func(row pTable) string { return formatP(row[j].printed, stats.NoBound) }),
			table.Text(c.column+", ours", func(row pTable) string { return formatP(row[j].ours, row[j].bound) }))
	}
	return page.Table{Caption: caption + " * Rejected at 5%.", Data: table.Build("", rows, fields...), Tone: func(i, j int) page.Tone {
		if j > 0 {
			if c := rows[i][(j-1)/2]; [2]float64{c.ours, c.printed}[j%2] <= stats.Alpha {
				return page.Warning
			}
		}
		return page.Plain
	}}
}

func formatP(p float64, bound stats.Bound) string {
	text := map[stats.Bound]string{stats.AtMost: "≤", stats.AtLeast: "≥"}[bound] + fmt.Sprintf("%.4f", p)
	switch {
	case math.IsNaN(p):
		return ""
	case p == 0:
		return "0 *"
	case p < 0.0001:
		return "<0.0001 *"
	case p <= stats.Alpha:
		return text + " *"
	}
	return text
}
