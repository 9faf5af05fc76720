package thesis

import (
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// The thesis has this many runs of each model, on splits of this many seconds.
const printedRuns, printedLength = 60, 300

// graded gives c its verdict. Without a number of ours there is none.
func graded(c paper.Comparison, fully, partly bool) paper.Comparison {
	c.Verdict = paper.Grade(fully, partly)
	if math.IsNaN(c.Ours) {
		c.Verdict = paper.NotCheckable
		c.Note = "every run failed"
	}
	return c
}

// medianWithin judges the claim that the subjects' median lies between lo and
// hi: reproduced if its whole 95% interval does, and partly if only the median does.
func medianWithin(c paper.Comparison, bySubject []float64, lo, hi float64) paper.Comparison {
	e := stats.MedianInterval(bySubject, 1-stats.Alpha)
	interval := fmt.Sprintf("95%% interval %s to %s", table.Round(e.Low, 3), table.Round(e.High, 3))
	if math.IsNaN(e.Low) {
		interval = "too few subjects for an interval"
	}
	c.Ours = e.Value
	if c.Note != "" {
		interval += "; " + c.Note
	}
	c.Note = interval
	return graded(c, e.Low > lo && e.High < hi, e.Value > lo && e.Value < hi)
}

// shareClaim judges a printed count of the thesis's runs. It is reproduced if each share lies in the
// other's 95% interval, and partly if the intervals meet. With fewer runs than the thesis had, ours is
// wide and meets almost any, so a share outside the thesis's interval then gets no verdict.
func shareClaim(item string, printed, hits, runs int) paper.Comparison {
	ours := stats.Proportion(hits, runs)
	theirs := stats.Proportion(printed, printedRuns)
	c := paper.Comparison{Item: item, Printed: fmt.Sprintf("%.0f (%d of %d)", 100*theirs.Value, printed, printedRuns), Ours: 100 * ours.Value, Unit: "%",
		Note: fmt.Sprintf("%d of %d; 95%% interval %.0f to %.0f", hits, runs, 100*ours.Low, 100*ours.High)}
	holds := func(e stats.Estimate, share float64) bool { return e.Low <= share && share <= e.High }
	meet := ours.Low <= theirs.High && theirs.Low <= ours.High
	if meet && !holds(theirs, ours.Value) && runs < printedRuns {
		c.Verdict = paper.NotCheckable
		c.Note = c.Note + "; too few runs to tell"
		return c
	}
	return graded(c, holds(ours, theirs.Value) && holds(theirs, ours.Value), meet)
}

// between pairs Model a's values of a measure with Model b's, by subject.
func (t outcome) between(measure string, a, b int) results.Sample {
	s := t.Validation.Sample(t.derived(a), measure)
	s.Recorded = t.Validation.Sample(t.derived(b), measure).Values
	return s.BySubject()
}

func (t outcome) measureClaims() []paper.Comparison {
	meanRR := func(n int) []float64 {
		return t.Validation.Sample(t.derived(n), hrv.MeanRR).BySubject().Differences()
	}
	above := func(measure string, a, b int) paper.Comparison {
		column, _ := hrv.ColumnOf(measure)
		return medianWithin(paper.Comparison{Item: fmt.Sprintf("%s, Model %d less Model %d", column.Label, a, b), Printed: "above 0", Unit: "ms"},
			t.between(measure, a, b).Differences(), 0, math.Inf(1))
	}
	return []paper.Comparison{
		medianWithin(paper.Comparison{Item: "Model 1, mean RR less recorded", Printed: "far too long", Unit: "ms",
			Note: "needs over 20; section 5.1 says too short"}, meanRR(1), 20, math.Inf(1)),
		medianWithin(paper.Comparison{Item: "Model 2, mean RR less recorded", Printed: "practically 0", Unit: "ms", Note: "needs -2 to 2"}, meanRR(2), -2, 2),
		medianWithin(paper.Comparison{Item: "Model 3, mean RR less recorded", Printed: "slightly short", Unit: "ms", Note: "needs -20 to 0"}, meanRR(3), -20, 0),
		above(hrv.SDSD, 1, 3), above(hrv.SDSD, 3, 2),
		above(hrv.SDNN, 3, 1), above(hrv.SDNN, 1, 2),
		above(hrv.SD2, 3, 1), above(hrv.SD2, 3, 2),
		medianWithin(paper.Comparison{Item: "SD2, Model 1 against Model 2", Printed: "comparable", Unit: "%", Note: "needs -25 to 25"},
			t.between(hrv.SD2, 1, 2).Percents(), -25, 25),
	}
}

// succeeded returns the measures of each successful run of Model n.
func (t outcome) succeeded(n int) []*results.Measures {
	return slices.DeleteFunc(slices.Clone(t.Validation.Rows(t.derived(n))), func(m *results.Measures) bool { return m.Status != results.OK })
}

// overRuns returns a quantile of a number that each of them gives.
func (t outcome) overRuns(n int, p float64, of func(*results.Measures) float64) float64 {
	return stats.Quantile(stats.Sorted(paper.Map(t.succeeded(n), of)), p)
}

// pressureClaim judges a pressure that the thesis puts between lo and hi. Its
// figures are round, so 2% outside still reproduces, and 10% or 1 mmHg partly does.
func pressureClaim(item, printed string, ours, lo, hi float64) paper.Comparison {
	nearest := min(max(ours, lo), hi)
	c := paper.Comparison{Item: item, Printed: printed, Ours: ours, Unit: "mmHg"}
	off := math.Abs(ours - nearest)
	if off > 0 {
		c.Note = fmt.Sprintf("off by %.1f%%; needs 2%%", 100*off/nearest)
	}
	return graded(c, off <= 0.02*nearest, off <= max(0.1*nearest, 1))
}

func (t outcome) pressureClaims() []paper.Comparison {
	const lowest, median, highest = 0, 0.5, 1
	systolic := func(m *results.Measures) float64 { return m.Systolic.Mean }
	diastolic := func(m *results.Measures) float64 { return m.Diastolic.Mean }
	silent := func(n, printed int) paper.Comparison {
		hits := paper.Count(t.succeeded(n), func(m *results.Measures) bool { return m.Silent })
		return shareClaim(fmt.Sprintf("Model %d, runs with silent sympathetic activity", n), printed, hits, len(t.succeeded(n)))
	}
	usual := paper.Count(t.succeeded(3), func(m *results.Measures) bool { return m.Diastolic.Mean >= 60 && m.Diastolic.Mean <= 70 })
	return []paper.Comparison{
		pressureClaim("Model 1, lowest systolic of any beat", "140 or more",
			t.overRuns(1, lowest, func(m *results.Measures) float64 { return m.Systolic.Min }), 140, math.Inf(1)),
		pressureClaim("Model 1, lowest mean diastolic of a run", "100 or more", t.overRuns(1, lowest, diastolic), 100, math.Inf(1)),
		silent(1, 10),
		pressureClaim("Model 2, highest mean systolic of a run", "190", t.overRuns(2, highest, systolic), 190, 190),
		pressureClaim("Model 2, lowest mean diastolic of a run", "80", t.overRuns(2, lowest, diastolic), 80, 80),
		pressureClaim("Model 2, highest mean diastolic of a run", "150", t.overRuns(2, highest, diastolic), 150, 150),
		silent(2, 26),
		pressureClaim("Model 3, highest systolic of any beat", "130 or less",
			t.overRuns(3, highest, func(m *results.Measures) float64 { return m.Systolic.Max }), 0, 130),
		pressureClaim("Model 3, median swing of systolic in a run", "1-5",
			t.overRuns(3, median, func(m *results.Measures) float64 { return m.Systolic.Max - m.Systolic.Min }), 1, 5),
		pressureClaim("Model 3, widest swing of diastolic in a run", "up to 10",
			t.overRuns(3, highest, func(m *results.Measures) float64 { return m.Diastolic.Max - m.Diastolic.Min }), 5, 10),
		shareClaim("Model 3, runs with a diastolic of 60-70 mmHg", 58, usual, len(t.succeeded(3))),
		pressureClaim("Model 3, lowest mean diastolic of a run", "40 and 50", t.overRuns(3, lowest, diastolic), 40, 50),
	}
}
