package tilt

import (
	"fmt"
	"math"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

func (r outcome) page() page.Page {
	doc := page.Page{Synthetic: r.cohort.Synthetic()}
	doc.Add(page.Section("The model's response to tilt"),
		page.Figure{Name: "nominal", Figure: r.response.figure(), Caption: "A simulated tilt to 70 degrees in 5 s, at the nominal values (the paper's Figure 12)."},
		page.Section("Fits"))
	doc.Add(page.Text(paper.Either(r.truths == nil, "Each recording is fitted by the paper's evolutionary algorithm.", fmt.Sprintf(
		"The patients are synthetic: this model with random parameters, eight of them with gains of 40%% of the others', plus %g bpm of correlated noise. They are fitted by Nelder-Mead.", noiseSD))))
	rates := r.cohort.RatesFigure()
	rates.Caption += " (The paper's Figures 10 and 11.)"
	doc.Add(page.Callout{Tone: page.Warning, Title: "Before reading the values", Items: r.cohort.Warnings()}, rates,
		page.Table{Data: r.cohort.Overview(), Caption: "The fitted values. The combined gain is Ks + 0.67 Kv."})
	if r.truths != nil {
		doc.Add(r.recoveryBlocks()...)
	}
	doc.Add(page.Section("Repeated fits"), page.Text("The paper's Figure 13: its evolutionary algorithm, run again and again on one recording."), r.repeated.RepeatFigure(),
		page.Section("Kv against SDNN"), r.cohort.RegressionFigure(),
		page.Table{Data: r.cohort.Regressions(), Caption: fmt.Sprintf("Least-squares lines, with Pearson's r and its 95%% interval. For the first, the paper's Figure 14 prints r = %g.", printedR)},
		page.Section("What bears on the results"), r.explanations())
	return doc
}

// explanations gives the cause of each claim that this run did not bear out.
func (r outcome) explanations() (list page.List) {
	if !r.response.fallsBack() {
		list = append(list, fmt.Sprintf("The heart rate does not fall back. The reflex is proportional, so the rate stays raised while pressure stays low, and mean pressure settles %+.1f mmHg from its supine value.",
			r.response.change(tilt.TracePressure)))
	}
	if second := r.reboundClaims()[1]; second.Ours <= 50 {
		list = append(list, fmt.Sprintf("The delayed reflex to the vessels makes pressure swing after the tilt, and both branches follow the swing. The vagal one gives %.0f%% of the second rebound.", 100-second.Ours))
	}
	if _, unstable := r.stable(); unstable != nil {
		list = append(list, "Repeated searches end at different values of "+strings.Join(unstable, ", ")+
			". Both branches answer the same fall in pressure, so more of one gain does what less of the other undoes. Narrow bounds would hide this, and the paper does not print its own.")
	}
	return append(list,
		"The SDNN of a tilt includes the rise in heart rate that the gains are fitted to. A correlation between the two therefore need not show that Kv measures resting vagal activity; the SDNN of the supine minute is the fairer test.",
		"The paper does not give the blood volume, the valves, the right atrium, the bounds or the algorithm's settings, among others. We assume them, and depart from print in the abdominal and leg veins, the pulmonary trunk and the right ventricle. Fitted values cannot be compared with the paper's.")
}

// recoveryBlocks set the synthetic patients' fitted values against their true ones.
func (r outcome) recoveryBlocks() []page.Block {
	recovered := r.recovered()
	var plots []figure.Plot
	for _, p := range recovered[:3] {
		plots = append(plots, figure.Plot{
			Title: p.name, X: figure.Axis{Label: "true (1/s)"}, Y: figure.Axis{Label: "fitted (1/s)"}, Square: true,
			Marks: []figure.Mark{figure.Diagonal{}, figure.Points{X: p.truth, Y: p.fitted, Color: figure.Blue}},
		})
	}
	return []page.Block{
		page.Subsection("What a fit recovers"),
		page.Figure{Name: "recovery", Figure: figure.Grid(3, plots...), Caption: "Fitted against true gains."},
		page.Table{Caption: "Fitted against true values, over the patients.", Data: table.Build("recovered", recovered,
			table.Text("parameter", func(p recovery) string { return p.name }),
			table.Float("median error (%)", func(p recovery) float64 {
				errors := make([]float64, len(p.truth))
				for i := range errors {
					errors[i] = 100 * math.Abs(p.fitted[i]/p.truth[i]-1)
				}
				return stats.Median(errors)
			}),
			table.Float("correlation", func(p recovery) float64 { return stats.Pearson(p.truth, p.fitted).R.Value }))},
	}
}
