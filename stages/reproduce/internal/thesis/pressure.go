package thesis

import (
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// succeeded returns the measures of each successful run of Model n.
func (t outcome) succeeded(n int) []*results.Measures {
	runs := slices.Clone(t.Validation.Rows(t.derived(n)))
	return slices.DeleteFunc(runs, func(m *results.Measures) bool { return m.Status != results.OK })
}

// overRuns returns the p-quantile, over the successful runs of Model n, of a number that each gives.
func (t outcome) overRuns(n int, p float64, of func(*results.Measures) float64) float64 {
	return stats.Quantile(stats.Sorted(paper.Map(t.succeeded(n), of)), p)
}

// The thesis's pressures are round figures, so ours may lie somewhat outside them.
const (
	reproducedShare = 0.02
	// A pressure is partly reproduced within the wider of these two.
	partlyShare = 0.1
	partlyMmHg  = 1
)

// pressureClaim judges a pressure that the thesis puts between lo and hi.
func pressureClaim(item, printed string, ours, lo, hi float64) paper.Comparison {
	nearest := min(max(ours, lo), hi)
	c := paper.Comparison{Item: item, Printed: printed, Ours: ours, Unit: "mmHg"}
	off := math.Abs(ours - nearest)
	if off > 0 {
		c.Note = fmt.Sprintf("off by %.1f%%; needs %g%%", 100*off/nearest, 100*reproducedShare)
	}
	return graded(c, off <= reproducedShare*nearest, off <= max(partlyShare*nearest, partlyMmHg))
}

// What the claims take from one run, in mmHg.

func meanSystolic(m *results.Measures) float64   { return m.Systolic.Mean }
func leastSystolic(m *results.Measures) float64  { return m.Systolic.Min }
func mostSystolic(m *results.Measures) float64   { return m.Systolic.Max }
func systolicSwing(m *results.Measures) float64  { return m.Systolic.Max - m.Systolic.Min }
func meanDiastolic(m *results.Measures) float64  { return m.Diastolic.Mean }
func diastolicSwing(m *results.Measures) float64 { return m.Diastolic.Max - m.Diastolic.Min }

// pressureClaims judges the thesis's section 5.3, on the models' blood pressure and sympathetic activity.
func (t outcome) pressureClaims() []paper.Comparison {
	const lowest, median, highest = 0, 0.5, 1
	orMore := math.Inf(1)
	silent := func(n, printed int) paper.Comparison {
		runs := t.succeeded(n)
		hits := paper.Count(runs, func(m *results.Measures) bool { return m.Silent })
		return shareClaim(fmt.Sprintf("Model %d, runs with silent sympathetic activity", n), printed, hits, len(runs))
	}
	isUsual := func(m *results.Measures) bool { return m.Diastolic.Mean >= 60 && m.Diastolic.Mean <= 70 }
	usual := paper.Count(t.succeeded(3), isUsual)
	return []paper.Comparison{
		pressureClaim("Model 1, lowest systolic of any beat", "140 or more",
			t.overRuns(1, lowest, leastSystolic), 140, orMore),
		pressureClaim("Model 1, lowest mean diastolic of a run", "100 or more",
			t.overRuns(1, lowest, meanDiastolic), 100, orMore),
		silent(1, 10),

		pressureClaim("Model 2, highest mean systolic of a run", "190",
			t.overRuns(2, highest, meanSystolic), 190, 190),
		pressureClaim("Model 2, lowest mean diastolic of a run", "80",
			t.overRuns(2, lowest, meanDiastolic), 80, 80),
		pressureClaim("Model 2, highest mean diastolic of a run", "150",
			t.overRuns(2, highest, meanDiastolic), 150, 150),
		silent(2, 26),

		pressureClaim("Model 3, highest systolic of any beat", "130 or less",
			t.overRuns(3, highest, mostSystolic), 0, 130),
		pressureClaim("Model 3, median swing of systolic in a run", "1-5",
			t.overRuns(3, median, systolicSwing), 1, 5),
		pressureClaim("Model 3, widest swing of diastolic in a run", "up to 10",
			t.overRuns(3, highest, diastolicSwing), 5, 10),
		shareClaim("Model 3, runs with a diastolic of 60-70 mmHg", 58, usual, len(t.succeeded(3))),
		pressureClaim("Model 3, lowest mean diastolic of a run", "40 and 50",
			t.overRuns(3, lowest, meanDiastolic), 40, 50),
	}
}
