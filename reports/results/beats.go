package results

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// beat is one row of a series.
type beat struct {
	*Beats
	i int
}

// of reads the beat's value in one of the series's columns, which may be absent.
func (b beat) of(column []float64) float64 {
	if column == nil {
		return math.NaN()
	}
	return column[b.i]
}

func (b beat) valid() bool { return b.Series.IsValid(b.i) }

// BeatsTable returns the series as rows of the table "beats". An interval that the
// measures leave out has a null rr_ms, so that no reader uses it by accident; its
// value is in flagged_rr_ms. With no series, the result is the table's layout.
func BeatsTable(series []Beats) table.Table {
	n := 0
	for i := range series {
		n += series[i].Series.Len()
	}
	rows := make([]beat, 0, n)
	for k := range series {
		for i := range series[k].Series.Len() {
			rows = append(rows, beat{&series[k], i})
		}
	}
	return table.Build("beats", rows,
		table.Text("subject", func(b beat) string { return b.Subject }),
		table.Int("split", func(b beat) int { return b.Split }),
		table.Text("model", func(b beat) string { return b.Model }),
		table.Text("arm", func(b beat) string { return string(b.Arm) }),
		table.Float("t_s", func(b beat) float64 { return b.of(b.Series.End) }),
		table.FloatOrNull("rr_ms", func(b beat) (float64, bool) { return b.of(b.Series.RR), b.valid() }),
		table.Float("systolic_mmhg", func(b beat) float64 { return b.of(b.Series.Systolic) }),
		table.Float("diastolic_mmhg", func(b beat) float64 { return b.of(b.Series.Diastolic) }),
		table.Text("flag", func(b beat) string {
			if b.valid() {
				return ""
			}
			return b.Series.Flags[b.i].String()
		}),
		table.FloatOrNull("flagged_rr_ms", func(b beat) (float64, bool) { return b.of(b.Series.RR), !b.valid() }),
		table.Text("condition", func(b beat) string { return b.Condition }))
}
