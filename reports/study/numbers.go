package study

import (
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// absent stands in a cell that has no value.
const absent = "-"

// number writes three significant digits.
func number(x float64) string { return table.Round(x, 3) }

// percent writes one decimal, or two where one would show almost nothing, or none from 100%.
func percent(x float64) string {
	size := math.Abs(x)
	switch {
	case math.IsNaN(x):
		return absent
	case size == 0:
		return "0%"
	case size < 0.095:
		return words.Fixed(x, 2) + "%"
	case size < 99.5:
		return words.Fixed(x, 1) + "%"
	}
	return words.Fixed(x, 0) + "%"
}

// signed writes three decimals, with the sign even of a positive number.
func signed(x float64) string { return onlyIf(x > 0, "+") + words.Fixed(x, 3) }

// share reads "3 of 8".
func share(part, whole int) string { return fmt.Sprintf("%d of %d", part, whole) }

// shareOf reads "3 of 8 splits".
func shareOf(part, whole int, noun string) string {
	return fmt.Sprintf("%d of %s", part, words.Count(whole, noun))
}

// interval reads "value (low to high)", or gives the value alone if it has no interval.
func interval(e stats.Estimate) string {
	if math.IsNaN(e.Low) {
		return number(e.Value)
	}
	return fmt.Sprintf("%s (%s to %s)", number(e.Value), number(e.Low), number(e.High))
}

// quartiles reads "median (lower quartile to upper quartile)".
func quartiles(x []float64) string {
	sorted := stats.Sorted(x)
	if len(sorted) == 1 {
		return number(sorted[0])
	}
	return interval(stats.Estimate{
		Value: stats.Quantile(sorted, 0.5),
		Low:   stats.Quantile(sorted, 0.25),
		High:  stats.Quantile(sorted, 0.75),
	})
}

// star marks a test that rejects, since Markdown has no colour.
const star = " *"

// pValue is the cell of a test's p.
func pValue(p float64) cell {
	if p <= stats.Alpha {
		return cell{text: words.P(p) + star, tone: page.Warning}
	}
	return cell{text: words.P(p)}
}
