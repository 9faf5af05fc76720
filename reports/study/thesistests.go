package study

import (
	"fmt"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// thesisOrder is the order of the rows of the thesis's Tables 5.1 and 5.2.
var thesisOrder = []string{hrv.MeanRR, hrv.SDSD, hrv.SD1, hrv.SD2, hrv.SDNN, hrv.RMSSD}

// thesisTests repeats the thesis's two tables on this cohort, and adds what they leave out.
func (r *report) thesisTests() {
	r.say("The thesis judges a model by Wilcoxon's signed-rank test.",
		"That test finds any consistent bias, however small, and passes large errors if they have both signs.",
		"So read each p beside the size of the error above.",
		"The thesis also counts each split as independent, although two splits of one person are not.")
	r.thesisTables(r.v.BySplit, "for this cohort, by split")
	r.fold("The same two tables by subject", func() {
		r.thesisTables(r.v.BySubject, "by subject, with each person's splits averaged")
	})
	const details = "Differences, intervals, Holm's correction and equivalence, by "
	simulated := r.sources(results.Fitted, results.Derived)
	r.fold(details+"split", func() { r.testDetails(r.v.BySplit, simulated, results.Six, "splits") })
	r.fold(details+"subject", func() { r.testDetails(r.v.BySubject, simulated, results.Six, "subjects") })
}

func (r *report) thesisTables(tests results.Tests, how string) {
	normality := r.measuresBySources(r.sources(results.Recorded, results.Derived, results.Fitted),
		func(source results.Source, measure string) cell {
			return normalityCell(tests.Normality(source, measure))
		})
	r.Add(normality.table("The thesis's Table 5.1 " + how + ". Each cell is the p of Lilliefors's test, " +
		"which needs four values. A star (*) says that a normal distribution is rejected at 5%."))

	bias := r.measuresBySources(r.sources(results.Derived, results.Fitted),
		func(source results.Source, measure string) cell { return pValue(tests.Agreement(source, measure).P) })
	r.Add(bias.table("The thesis's Table 5.2 " + how + ". Each cell is the uncorrected p of Wilcoxon's signed-rank " +
		"test. A star (*) says that the model differs from the recordings at 5%."))
}

func (r *report) measuresBySources(sources []results.Source, cellOf func(results.Source, string) cell) *sheet {
	t := newSheet("Measure")
	t.columns(each(sources, r.sourceAndArm)...)
	for _, measure := range thesisOrder {
		t.row(label(measure))
		for _, source := range sources {
			t.add(cellOf(source, measure))
		}
	}
	return t
}

// normalityCell marks a p that lies at an end of the table from which it is read.
func normalityCell(n results.Normality) cell {
	c := pValue(n.P)
	switch n.Bound {
	case stats.AtMost:
		c.text = "≤" + c.text
	case stats.AtLeast:
		c.text = "≥" + c.text
	}
	return c
}

// testDetails has a row for each source and each measure of a family. over names what the pairs are.
func (r *report) testDetails(tests results.Tests, sources []results.Source, family results.Family, over string) {
	t := newSheet("Model, arm", "Measure", "Pairs", "Median difference (95% interval)", "Median error",
		"p", "p, Holm", "Equivalent")
	for _, source := range sources {
		for _, measure := range family.Measures() {
			a := tests.Agreement(source, measure)
			t.row(r.sourceAndArm(source), labelWithUnit(measure), strconv.Itoa(a.Pairs))
			t.text(interval(a.Difference), percent(a.ErrorPct))
			t.add(pValue(a.P), pValue(a.PHolm), equivalenceCell(a.Equivalence))
		}
	}
	r.Add(t.table(fmt.Sprintf("A difference is the simulated value less the recorded one, and the medians are over %s. "+
		"Holm's correction is for the %d measures of each model and arm. A star (*) marks a p of at most 5%%.",
		over, len(family.Measures()))))
}

func equivalenceCell(e stats.Equivalence) cell {
	switch {
	case e.Equivalent:
		return cell{text: "yes", tone: page.Good}
	case e.Testable:
		return cell{text: "not shown"}
	}
	return cell{text: "too few"}
}
