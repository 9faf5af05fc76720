package fitpage

import (
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// closePct is the error within which a measure is said to be reproduced.
const closePct = 5

// Verdict says in a sentence how near the fitted model comes to the thesis's six
// measures, and whether that is within 5% for all.
func Verdict(p fitted.Patient) (sentence string, near bool) {
	if p.Fitted.Status != results.OK {
		return "The fitted model could not be simulated: " + p.Fitted.Reason + ".", false
	}
	if p.Fit.Why != "" {
		return "The fit is not adequate: " + p.Fit.Why + ".", false
	}
	worst, label := 0.0, ""
	for _, c := range hrv.ThesisColumns() {
		want, _ := p.Recorded.Measures.Get(c.Name)
		got, _ := p.Fitted.Measures.Get(c.Name)
		if e := 100 * (got/want - 1); math.Abs(e) >= math.Abs(worst) {
			worst, label = e, c.Label
		}
	}
	if math.Abs(worst) <= closePct {
		return fmt.Sprintf("The fitted model is within %d%% of the recording on mean RR, SDNN, RMSSD, SDSD, SD1 and SD2; the largest error is %+.1f%% (%s).", closePct, worst, label), true
	}
	return fmt.Sprintf("The fitted model misses the recording's %s by %+.1f%%.", label, worst), false
}

// Patient is the page of a resting model's fit to one person.
func Patient(spec models.Spec, p fitted.Patient) page.Page {
	doc := page.Page{
		Synthetic: p.Synthetic,
		Title:     fmt.Sprintf("%s fitted to %s", spec.Title, p.Subject),
		Subtitle:  fmt.Sprintf("%g to %g s: %d intervals, %d of them missing or flagged", p.Start, p.Start+p.Length, p.Recorded.Beats.Len(), p.Recorded.Beats.Invalid()),
	}
	verdict := page.Callout{Tone: page.Bad, Title: "How well it fits"}
	var near bool
	if verdict.Text, near = Verdict(p); near {
		verdict.Tone = page.Plain
		verdict.Text += " Those hold only about three independent numbers, and the fit was steered by them. The measures below that it never saw are the better evidence."
	}
	for _, name := range []string{hrv.SampEn, hrv.DFAAlpha1} {
		c, _ := hrv.ColumnOf(name)
		want, known := p.Recorded.Measures.Get(name)
		if got, ok := p.Fitted.Measures.Get(name); ok && known {
			verdict.Items = append(verdict.Items, fmt.Sprintf("%s, not fitted: %.2f against the recording's %.2f.", c.Label, got, want))
		}
	}
	for _, name := range []string{hrv.VLF, hrv.LF, hrv.HF} {
		c, _ := hrv.ColumnOf(name)
		want, known := p.Recorded.Measures.Get(name)
		if got, ok := p.Fitted.Measures.Get(name); ok && known && (got > 2*want || want > 2*got) {
			verdict.Items = append(verdict.Items, fmt.Sprintf("%s is off by more than a factor of 2: %.0f %s against the recording's %.0f.", c.Label, got, c.Unit, want))
		}
	}
	caption := "Derived is the model before the fit, and fitted after it."
	if spec.Replicates > 0 {
		caption += " Both are medians over seeded runs; the plots show the first run."
	}
	if p.Derived.Status != results.OK {
		caption += " The derived run failed: " + p.Derived.Reason + "."
	}
	doc.Add(verdict, page.Section("Recording and model"), page.Table{Data: p.MeasureTable(), Caption: caption})
	doc.Add(beatFigures(p)...)
	doc.Add(Sections(spec, p.Fit)...)
	if len(p.Selection.Why) > 0 {
		doc.Add(page.Fold{Summary: "Why these parameters were fitted", Blocks: []page.Block{
			page.Table{Data: p.Selection.Ranking(fitted.Local), Caption: localCaption},
		}})
	}
	if len(p.Settings)+len(p.Notes) > 0 {
		doc.Add(page.Section("Settings"), page.Facts(p.Settings), page.List(p.Notes))
	}
	return doc
}

func beatFigures(p fitted.Patient) []page.Block {
	tachogram := figure.Plot{X: figure.Axis{Label: "Time, s"}, Y: figure.Axis{Label: "RR, ms"}}
	var poincare []figure.Plot
	least, most := math.Inf(1), 0.0
	spectrum := figure.Plot{X: figure.Axis{Label: "Frequency, Hz"}, Y: figure.Axis{Label: "Density, ms²/Hz", Log: true}}
	for _, arm := range []struct {
		label string
		beats hrv.Series
		color figure.Color
	}{{"recorded", p.Recorded.Beats, figure.Black}, {"fitted", p.Fitted.Beats, figure.Blue}} {
		if arm.beats.Len() == 0 {
			continue
		}
		valid := stats.Sorted(beatplot.Valid(arm.beats))
		least, most = min(least, stats.Quantile(valid, 0)), max(most, stats.Quantile(valid, 1))
		line, _ := beatplot.Spectrum(arm.beats, hrv.Options{}, arm.label, arm.color) // without a spectrum the line is empty
		spectrum.Marks = append(spectrum.Marks, line)
		tachogram.Marks = append(tachogram.Marks, beatplot.Tachogram(arm.beats, arm.beats.Start()-p.Start, 1, arm.label, arm.color))
		poincare = append(poincare, figure.Plot{Title: arm.label, Square: true, Marks: []figure.Mark{beatplot.Poincare(arm.beats, "", arm.color)}})
	}
	for i := range poincare {
		poincare[i].X = figure.Axis{Label: "RR, ms", Min: least - 10, Max: most + 10}
		poincare[i].Y = figure.Axis{Label: "Next RR, ms", Min: least - 10, Max: most + 10}
	}
	return []page.Block{
		page.Figure{Name: "tachogram", Figure: figure.One(tachogram), Caption: "The phases are unknown, so the two should look alike but not coincide."},
		page.Figure{Name: "poincare", Figure: figure.Grid(2, poincare...), Caption: "Poincaré plots: each interval against the next."},
		page.Figure{Name: "spectrum", Figure: figure.One(spectrum), Caption: "Lomb-Scargle spectra."},
	}
}
