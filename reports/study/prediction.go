package study

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// forecasters returns the models that made forecasts, then persistence.
func (r *report) forecasters() []results.Source {
	return slices.Compact(each(r.v.Forecasts, func(f results.Forecast) results.Source { return f.Source }))
}

// forecasts returns a model's rows for the three independent measures, or none.
func (r *report) forecasts(model string) (found []results.Forecast) {
	for _, measure := range results.IndependentMeasures() {
		if f, ok := r.v.Forecast(model, measure); ok {
			found = append(found, f)
		}
	}
	return found
}

// measuresWhere names the measures of the forecasts that pass.
func measuresWhere(forecasts []results.Forecast, pass func(results.Forecast) bool) (names []string) {
	for _, f := range forecasts {
		if pass(f) {
			names = append(names, inSentence(f.Measure))
		}
	}
	return names
}

// byDriftAlone reports a lead over persistence of which the cohort's drift makes most.
func byDriftAlone(f results.Forecast) bool {
	return f.Better() && f.WithoutDriftPct-f.ErrorPct > f.PersistencePct-f.WithoutDriftPct
}

func (r *report) againstPersistence() string {
	var better []string
	judged := false
	allByDrift := true
	subjects := 0
	for _, standing := range r.v.Ranking {
		forecasts := r.forecasts(standing.Model)
		for _, f := range forecasts {
			judged, subjects = true, max(subjects, f.N)
			allByDrift = allByDrift && (!f.Better() || byDriftAlone(f))
		}
		if slices.ContainsFunc(forecasts, results.Forecast.Better) {
			better = append(better, r.name(standing.Model))
		}
	}
	const meaning = "persistence, which just repeats the first split's measures"
	switch {
	case !judged && r.sources(results.Fitted) == nil:
		return "Nothing was fitted, so no model's prediction was tested."
	case !judged:
		return "Prediction was not tested: it needs a subject with a fitted first split and a usable second one."
	case subjects < leastSubjects:
		return "There are too few subjects to say whether a model predicts the second split better than " + meaning + "."
	case better == nil:
		return "No model is shown to predict the second split better than " + meaning + ". On this evidence, persistence does as well."
	case allByDrift:
		return fmt.Sprintf("On some measure, the forecasts of %s beat %s. That lead comes mostly from a drift learnt from the cohort and not from the model: without it, persistence does about as well.", words.And(better), meaning)
	}
	return fmt.Sprintf("On some measure, the forecasts of %s beat %s.", words.And(better), meaning)
}

func (r *report) forecastInWords(model string) string {
	forecasts := r.forecasts(model)
	if forecasts == nil {
		return ""
	}
	own := each(forecasts, func(f results.Forecast) string { return inSentence(f.Measure) + " " + percent(f.ErrorPct) })
	rival := each(forecasts, func(f results.Forecast) string { return percent(f.PersistencePct) })
	text := fmt.Sprintf("Predicting split 2: %s (persistence: %s).", words.And(own), strings.Join(rival, ", "))
	better := measuresWhere(forecasts, results.Forecast.Better)
	worse := measuresWhere(forecasts, results.Forecast.Worse)
	if better != nil {
		text += " Better than persistence on " + words.And(better)
		if len(measuresWhere(forecasts, byDriftAlone)) == len(better) {
			text += ", mostly by the cohort's drift"
		}
		text += "."
	}
	if worse != nil {
		text += " Worse than persistence on " + words.And(worse) + "."
	}
	if better == nil && worse == nil && forecasts[0].N >= leastSubjects {
		text += " Neither is shown to be better."
	}
	if f, _ := r.v.Forecast(model, hrv.SDNN); percent(f.WithoutDriftPct) != percent(f.ErrorPct) {
		text += " Without the drift learnt from the cohort, its SDNN error is " + percent(f.WithoutDriftPct) + "."
	}
	return text
}

func (r *report) prediction() {
	sources := r.forecasters()
	if len(sources) == 0 {
		return
	}
	r.Add(page.Text("Nothing from a subject's split 2 informs that subject's forecast."))
	for _, note := range r.s.Notes {
		r.Add(page.Text(note))
	}
	shown := slices.Concat(results.IndependentMeasures(), results.Unseen.Measures())
	errors := newSheet(slices.Concat([]string{"Forecast", "Subjects"}, each(shown, label), []string{"SDNN without drift"})...)
	coverage := newSheet(append([]string{"Forecast"}, each(shown, func(m string) string { return withUnit(label(m), unit(m)) })...)...)
	for _, source := range sources {
		sdnn, _ := r.v.Forecast(source.Model, hrv.SDNN)
		errors.row(r.who(source), strconv.Itoa(sdnn.N))
		coverage.row(r.who(source))
		for _, measure := range shown {
			f, ok := r.v.Forecast(source.Model, measure)
			errors.cell(errorCell(f, ok))
			coverage.cell(coverageCell(f))
		}
		errors.cell(percent(sdnn.WithoutDriftPct), page.Plain)
	}
	r.Add(errors.table("Median error of the forecasts. ▲ better and ▼ worse than persistence (signed ranks of the errors, with Holm's correction)."),
		coverage.table("How often the 90% interval held the recorded value, and (in brackets) its median width. The intervals are "+
			"sized on this cohort's errors, so they cover about 90% by design: it is the width that tells forecasts apart. * Shown to differ from 90%."))
	r.breathTable()
	r.forecastPlot(sources)
	r.fold("Tests of the forecasts' bias", func() {
		r.details(r.v.BySubject, r.sources(results.Predicted, results.Persistence), results.Six, "subjects")
	})
}

func errorCell(f results.Forecast, ok bool) (string, page.Tone) {
	switch {
	case !ok:
		return "-", page.Plain
	case f.Better():
		return percent(f.ErrorPct) + " ▲", page.Good
	case f.Worse():
		return percent(f.ErrorPct) + " ▼", page.Bad
	}
	return percent(f.ErrorPct), page.Plain
}

func coverageCell(f results.Forecast) (string, page.Tone) {
	text := fixed(100*f.Coverage.Value, 0) + "% (" + number(f.Width) + ")"
	switch {
	case f.Intervals == 0:
		return "-", page.Plain
	case f.Coverage.Low > 0.9 || f.Coverage.High < 0.9:
		return text + rejected, page.Warning
	}
	return text, page.Plain
}

// forecastPlot shows the best-ranked model that made forecasts, beside persistence.
func (r *report) forecastPlot(sources []results.Source) {
	drawn := []results.Source{persistence}
	for _, standing := range r.v.Ranking {
		if source := (results.Source{Model: standing.Model, Arm: results.Predicted}); slices.Contains(sources, source) {
			drawn = append(drawn, source)
			break
		}
	}
	f := figure.Figure{Columns: 3}
	for _, measure := range results.IndependentMeasures() {
		p := figure.Plot{Title: label(measure), Square: true, Marks: []figure.Mark{figure.Diagonal{}},
			X: figure.Axis{Label: withUnit("recorded", unit(measure))}, Y: figure.Axis{Label: withUnit("forecast", unit(measure))}}
		for i, source := range drawn {
			// The first dots are larger, so that they show under equal ones.
			sample := r.v.Sample(source, measure)
			size := float64(7-3*i) * min(1, max(0.5, 200/float64(len(sample.Values))))
			p.Marks = append(p.Marks, figure.Points{Label: r.who(source), X: sample.Recorded, Y: sample.Values, Color: r.color(source), Size: size})
		}
		f.Plots = append(f.Plots, p)
	}
	r.Add(page.Figure{Name: "forecasts", Figure: f, Caption: "Forecast against recorded in split 2, a dot for each subject. A perfect forecast lies on the line."})
}
