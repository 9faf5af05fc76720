package thesis

import (
	"fmt"
	"math"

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
	intervalInside := e.Low > lo && e.High < hi
	medianInside := e.Value > lo && e.Value < hi
	return graded(c, intervalInside, medianInside)
}

// shareClaim judges a printed count of the thesis's runs. It is reproduced if each share lies in the
// other's 95% interval, and partly if the intervals meet. With fewer runs than the thesis had, ours is
// wide and meets almost any, so a share outside the thesis's interval then gets no verdict.
func shareClaim(item string, printed, hits, runs int) paper.Comparison {
	ours := stats.Proportion(hits, runs)
	theirs := stats.Proportion(printed, printedRuns)
	c := paper.Comparison{
		Item:    item,
		Printed: fmt.Sprintf("%.0f (%d of %d)", 100*theirs.Value, printed, printedRuns),
		Ours:    100 * ours.Value,
		Unit:    "%",
		Note:    fmt.Sprintf("%d of %d; 95%% interval %.0f to %.0f", hits, runs, 100*ours.Low, 100*ours.High),
	}
	oursInTheirs := theirs.Low <= ours.Value && ours.Value <= theirs.High
	theirsInOurs := ours.Low <= theirs.Value && theirs.Value <= ours.High
	intervalsMeet := ours.Low <= theirs.High && theirs.Low <= ours.High
	if intervalsMeet && !oursInTheirs && runs < printedRuns {
		c.Verdict = paper.NotCheckable
		c.Note += "; too few runs to tell"
		return c
	}
	return graded(c, oursInTheirs && theirsInOurs, intervalsMeet)
}

// between pairs Model a's values of a measure with Model b's, by subject.
func (t outcome) between(measure string, a, b int) results.Sample {
	s := t.Validation.Sample(t.derived(a), measure)
	s.Recorded = t.Validation.Sample(t.derived(b), measure).Values
	return s.BySubject()
}

// measureClaims judges what the thesis says of each model's mean RR, and of the order of the models' variability.
func (t outcome) measureClaims() []paper.Comparison {
	meanRR := func(n int, printed, note string, lo, hi float64) paper.Comparison {
		c := paper.Comparison{
			Item:    fmt.Sprintf("Model %d, mean RR less recorded", n),
			Printed: printed,
			Unit:    "ms",
			Note:    note,
		}
		differences := t.Validation.Sample(t.derived(n), hrv.MeanRR).BySubject().Differences()
		return medianWithin(c, differences, lo, hi)
	}
	above := func(measure string, a, b int) paper.Comparison {
		column, _ := hrv.ColumnOf(measure)
		c := paper.Comparison{
			Item:    fmt.Sprintf("%s, Model %d less Model %d", column.Label, a, b),
			Printed: "above 0",
			Unit:    "ms",
		}
		return medianWithin(c, t.between(measure, a, b).Differences(), 0, math.Inf(1))
	}
	alike := paper.Comparison{
		Item:    "SD2, Model 1 against Model 2",
		Printed: "comparable",
		Unit:    "%",
		Note:    "needs -25 to 25",
	}
	return []paper.Comparison{
		meanRR(1, "far too long", "needs over 20; section 5.1 says too short", 20, math.Inf(1)),
		meanRR(2, "practically 0", "needs -2 to 2", -2, 2),
		meanRR(3, "slightly short", "needs -20 to 0", -20, 0),
		above(hrv.SDSD, 1, 3),
		above(hrv.SDSD, 3, 2),
		above(hrv.SDNN, 3, 1),
		above(hrv.SDNN, 1, 2),
		above(hrv.SD2, 3, 1),
		above(hrv.SD2, 3, 2),
		medianWithin(alike, t.between(hrv.SD2, 1, 2).Percents(), -25, 25),
	}
}
