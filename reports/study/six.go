package study

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// thesisOrder is the order of the rows of the thesis's Tables 5.1 and 5.2.
var thesisOrder = []string{hrv.MeanRR, hrv.SDSD, hrv.SD1, hrv.SD2, hrv.SDNN, hrv.RMSSD}

func (r *report) six() {
	r.Add(page.Textf("In the derived arm a model takes only the mean interval and spectral peaks from the split, as in the thesis. "+
		"In the fitted arm its parameters are fitted to the split. A measure is matched when the median error is within the margin "+
		"(%g%%, and %g%% for mean RR) and the test by subject shows equivalence. It is missed when the error is past the margin, and a test by subject confirms that. "+
		"SDSD and SD1 are nearly RMSSD over again, so they are shown only with the thesis's tests.",
		r.s.MarginPct, r.s.MeanRRMarginPct))
	r.errorTable()
	for _, arm := range r.simulatedArms() {
		r.biasPlot(arm)
	}
	for _, arm := range r.simulatedArms() {
		r.boxPlots(arm, distinct())
	}
}

func (r *report) thesisTests() {
	r.Add(page.Text("Wilcoxon's test finds any consistent bias, however small, and passes large errors of both signs. " +
		"So read each p beside the size of the error above. The thesis counts each split as independent, which two of one person are not."))
	r.thesisTables(r.v.BySplit, "for this cohort, by split")
	r.fold("The same two tables by subject", func() { r.thesisTables(r.v.BySubject, "by subject, with each person's splits averaged") })
	simulated := r.sources(results.Fitted, results.Derived)
	r.fold("Differences, intervals, Holm's correction and equivalence, by split", func() { r.details(r.v.BySplit, simulated, results.Six, "splits") })
	r.fold("Differences, intervals, Holm's correction and equivalence, by subject", func() { r.details(r.v.BySubject, simulated, results.Six, "subjects") })
}

func (r *report) errorTable() {
	six := distinct()
	t := newSheet(slices.Concat([]string{"Model, arm"}, each(six, label), []string{"Failed runs"})...)
	for _, source := range r.sources(results.Fitted, results.Derived) {
		v, _ := r.v.Verdict(source)
		t.row(r.whoAndArm(source))
		for _, measure := range six {
			switch text := percent(r.v.BySplit.Agreement(source, measure).ErrorPct); {
			case slices.Contains(v.Matched, measure):
				t.cell(text+" ✓", page.Good)
			case slices.Contains(v.Missed, measure):
				t.cell(text+" ✗", page.Bad)
			default:
				t.cell(text+" ?", page.Plain)
			}
		}
		t.cell(share(v.Failed, v.Runs), page.Plain)
	}
	r.Add(t.table("Median error over splits, |simulated / recorded - 1|: ✓ matched, ✗ missed, ? undecided."))
}

func (r *report) biasPlot(arm results.Arm) {
	sources := r.sources(arm)
	f := figure.Figure{Columns: 2, Height: float64(90 + 20*len(sources))}
	for _, measure := range distinct() {
		margin := r.s.Margin(measure)
		p := figure.Intervals(label(measure), figure.Axis{Label: "difference (%)"}, each(sources, func(source results.Source) figure.Interval {
			e := r.v.BySubject.Agreement(source, measure).Equivalence.Median
			return figure.Interval{Name: r.who(source), Value: e.Value, Low: e.Low, High: e.High, Color: r.color(source)}
		})...)
		p.Marks = append([]figure.Mark{
			figure.Span{Label: "equivalence margin", From: -margin, To: margin, Color: figure.Green}, figure.VLine{X: -margin}, figure.VLine{X: margin},
		}, p.Marks...)
		f.Plots = append(f.Plots, p)
	}
	r.Add(page.Figure{Name: "bias-" + string(arm), Figure: f, Caption: fmt.Sprintf("Bias in the %s arm: the median over subjects of "+
		"simulated less recorded, with its 90%% interval. An interval inside the margin shows equivalence.", arm)})
}

func (r *report) thesisTables(tests results.Tests, how string) {
	simulated := r.sources(results.Derived, results.Fitted)
	all := append([]results.Source{recorded}, simulated...)
	normality := newSheet(append([]string{"Measure"}, each(all, r.whoAndArm)...)...)
	agreement := newSheet(append([]string{"Measure"}, each(simulated, r.whoAndArm)...)...)
	for _, measure := range thesisOrder {
		normality.row(label(measure))
		agreement.row(label(measure))
		for _, source := range all {
			n := tests.Normality(source, measure)
			normality.p(map[stats.Bound]string{stats.AtMost: "≤", stats.AtLeast: "≥"}[n.Bound] + pValue(n.P))
		}
		for _, source := range simulated {
			agreement.p(pValue(tests.Agreement(source, measure).P))
		}
	}
	r.Add(normality.table("The thesis's Table 5.1 "+how+": p of Lilliefors's test. * Normality is rejected at 5%. The test needs four values."),
		agreement.table("The thesis's Table 5.2 "+how+": p of Wilcoxon's signed-rank test against the recordings, uncorrected. * Rejected at 5%."))
}

func (r *report) details(tests results.Tests, sources []results.Source, family results.Family, units string) {
	t := newSheet("Model, arm", "Measure", "Pairs", "Median difference (95% interval)", "Median error", "p", "p, Holm", "Equivalent")
	for _, source := range sources {
		for _, measure := range family.Measures() {
			a := tests.Agreement(source, measure)
			t.row(r.whoAndArm(source), withUnit(label(measure), unit(measure)), strconv.Itoa(a.Pairs), interval(a.Difference), percent(a.ErrorPct))
			t.p(pValue(a.P))
			t.p(pValue(a.PHolm))
			switch {
			case a.Equivalence.Equivalent:
				t.cell("yes", page.Good)
			case a.Equivalence.Testable:
				t.cell("not shown", page.Plain)
			default:
				t.cell("too few", page.Plain)
			}
		}
	}
	r.Add(t.table(fmt.Sprintf("Simulated less recorded, over %s. Holm's correction is over the %d measures of each model and arm. * Rejected at 5%%.",
		units, len(family.Measures()))))
}

const boxLegend = " A box spans the quartiles, and whiskers reach the last value within 1.5 box lengths."

func (r *report) boxPlots(arm results.Arm, measures []string) {
	values := figure.Figure{Columns: len(measures) / 2, Height: 250}
	differences := values
	for _, measure := range measures {
		values.Plots = append(values.Plots, r.valueBoxes(measure, append([]results.Source{recorded}, r.sources(arm)...)))
		differences.Plots = append(differences.Plots, r.differenceBoxes(measure, r.sources(arm)))
	}
	r.Add(page.Figure{Name: "measures-" + string(arm), Figure: values,
		Caption: fmt.Sprintf("The measures over all splits, recorded and in the %s arm (the thesis's Figures 5.5 and 5.7).", arm) + boxLegend},
		page.Figure{Name: "differences-" + string(arm), Figure: differences,
			Caption: fmt.Sprintf("Simulated less recorded for each split, in the %s arm (the thesis's Figures 5.6 and 5.8).", arm)})
}

func (r *report) boxes(title, axis string, sources []results.Source, values func(results.Source) []float64) figure.Plot {
	return figure.Boxes(title, figure.Axis{Label: axis}, each(sources, func(source results.Source) figure.Box {
		return figure.Box{Name: r.who(source), Values: values(source), Color: r.color(source)}
	})...)
}

func (r *report) valueBoxes(measure string, sources []results.Source) figure.Plot {
	return r.boxes(label(measure), unit(measure), sources, func(source results.Source) []float64 { return r.v.Sample(source, measure).Values })
}

func (r *report) differenceBoxes(measure string, sources []results.Source) figure.Plot {
	p := r.boxes(label(measure), withUnit("difference", unit(measure)), sources,
		func(source results.Source) []float64 { return r.v.Sample(source, measure).Differences() })
	p.Marks = append([]figure.Mark{figure.HLine{}}, p.Marks...)
	return p
}
