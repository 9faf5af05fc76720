package paperpage

import (
	"fmt"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Thesis holds the thesis's two tables of p values, with ours beside each.
type Thesis struct {
	// Normality is Table 5.1, and Agreement is Table 5.2. Each has a row for each measure.
	Normality, Agreement [][]PValue
}

// PValue is one cell of a printed table, and the same test on our cohort.
type PValue struct {
	Measure string // its name in package hrv
	Column  string // the thesis's heading
	Printed float64
	Ours    float64
	Bound   stats.Bound // says if Ours is only a limit
}

// Blocks returns the thesis's own sections.
func (t Thesis) Blocks() []page.Block {
	return []page.Block{
		page.Callout{Tone: page.Warning, Title: "Agreement here is not independent proof", Items: []string{
			"Where the thesis's equations can be read in two ways, we took the reading that best matches its claims.",
			"The thesis does not give the values of Model 3's windkessel and oscillator. " +
				"We assumed them, and tuned them to the thesis's pressures and to its ranking of the models.",
			"We also assumed its breathing patterns. Whether a model gives too much or too little variability " +
				"depends on the subjects, so for variability we check only the order of the models.",
		}},
		page.Section("Tables 5.1 and 5.2"),
		page.Text("The printed values come from 30 hypertensive subjects who breathed to a guide, " +
			"and whose recordings are private. " +
			"Ours come from the same tests on another cohort, so the two are not expected to be equal. " +
			"A star marks a test that rejects at the 5% level."),
		pTable(t.Normality, "Table 5.1: the p values of Lilliefors's test that a measure is normally distributed. "+
			"The printed 0.0010 and 0.5000 are the least and the greatest p that MATLAB reports."),
		pTable(t.Agreement, "Table 5.2: the p values of Wilcoxon's signed-rank test that a model's measure agrees "+
			"with the recordings. The thesis prints 0 for a very small p."),
	}
}

// pTable lays the cells out as the thesis does, with ours to the right of each.
func pTable(rows [][]PValue, caption string) page.Table {
	label := func(row []PValue) string {
		measure, _ := hrv.ColumnOf(row[0].Measure)
		return measure.Label
	}
	fields := []table.Field[[]PValue]{table.Text("Measure", label)}
	for k, cell := range rows[0] {
		fields = append(fields,
			table.Text(cell.Column+", printed", func(row []PValue) string { return row[k].printed() }),
			table.Text(cell.Column+", ours", func(row []PValue) string { return row[k].ours() }))
	}
	shown := table.Build("", rows, fields...)
	tone := func(row, column int) page.Tone {
		cells, _ := shown.Column(shown.Names()[column])
		if strings.HasSuffix(cells.Texts[row], rejectedMark) {
			return page.Warning
		}
		return page.Plain
	}
	return page.Table{Caption: caption, Data: shown, Tone: tone}
}

const rejectedMark = " *"

func markIfRejected(p float64) string {
	if p <= stats.Alpha {
		return rejectedMark
	}
	return ""
}

// printed quotes the thesis, which gives four decimals, or a bare 0.
func (p PValue) printed() string {
	text := fmt.Sprintf("%.4f", p.Printed)
	if p.Printed == 0 {
		text = "0"
	}
	return text + markIfRejected(p.Printed)
}

func (p PValue) ours() string {
	text := words.P(p.Ours)
	switch p.Bound {
	case stats.AtMost:
		text = "≤ " + text
	case stats.AtLeast:
		text = "≥ " + text
	}
	return text + markIfRejected(p.Ours)
}
