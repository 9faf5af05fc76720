package thesis

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/paperpage"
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

// pTable is a printed table with our p values beside its own. It has a row for each measure.
type pTable [][]paperpage.PValue

func (rows pTable) cells() []paperpage.PValue { return slices.Concat(rows...) }

// printedTables returns Tables 5.1 and 5.2. As in the thesis, each split counts as one observation.
func (t outcome) printedTables() (normality, agreement pTable) {
	tests := t.Validation.BySplit
	for _, row := range printedP {
		lilliefors := func(column string, source results.Source, printed float64) paperpage.PValue {
			ours := tests.Normality(source, row.measure)
			return paperpage.PValue{
				Measure: row.measure,
				Column:  column,
				Printed: printed,
				Ours:    ours.P,
				Bound:   ours.Bound,
			}
		}
		normal := []paperpage.PValue{lilliefors("Subjects", results.Source{Arm: results.Recorded}, row.lilliefors[0])}
		var agrees []paperpage.PValue
		for n := 1; n <= len(t.models); n++ {
			column := fmt.Sprint("Model ", n)
			normal = append(normal, lilliefors(column, t.derived(n), row.lilliefors[n]))
			ours := tests.Agreement(t.derived(n), row.measure)
			agrees = append(agrees, paperpage.PValue{
				Measure: row.measure,
				Column:  column,
				Printed: row.wilcoxon[n-1],
				Ours:    ours.P,
			})
		}
		normality = append(normality, normal)
		agreement = append(agreement, agrees)
	}
	return normality, agreement
}

// rejections counts the tests that are significant.
func (rows pTable) rejections() (printed, ours int) {
	printed = paper.Count(rows.cells(), func(c paperpage.PValue) bool { return c.Printed <= stats.Alpha })
	ours = paper.Count(rows.cells(), func(c paperpage.PValue) bool { return c.Ours <= stats.Alpha })
	return printed, ours
}

func tableClaims(normality, agreement pTable) []paper.Comparison {
	claim := func(item string, rows pTable) paper.Comparison {
		printed, ours := rows.rejections()
		return paper.Comparison{
			Item:    item,
			Printed: fmt.Sprint(printed),
			Ours:    float64(ours),
			Unit:    fmt.Sprint("of ", len(rows.cells())),
			Verdict: paper.NotCheckable,
			Note:    "needs the thesis's private recordings",
		}
	}
	return []paper.Comparison{
		claim("Table 5.1: normality rejected", normality), claim("Table 5.2: models rejected", agreement),
	}
}

func (rows pTable) table(name string) table.Table {
	return table.Build(name, rows.cells(),
		table.Text("measure", func(c paperpage.PValue) string { return c.Measure }),
		table.Text("column", func(c paperpage.PValue) string { return c.Column }),
		table.Float("printed_p", func(c paperpage.PValue) float64 { return c.Printed }),
		table.Float("our_p", func(c paperpage.PValue) float64 { return c.Ours }),
		table.Text("our_p_bound", func(c paperpage.PValue) string { return string(c.Bound) }))
}
