package study

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// modelForecasts are one model's forecasts of the three independent measures, set against persistence.
type modelForecasts struct {
	all []results.Forecast // nil if it made none
	// better and worse are the measures in which it is shown to be so.
	better, worse []string
	// leadsByItself says that some lead over persistence is not mostly the drift's.
	leadsByItself bool
	subjects      int
}

func (r *report) forecastsOf(model string) modelForecasts {
	var m modelForecasts
	for _, measure := range results.IndependentMeasures() {
		f, ok := r.v.Forecast(model, measure)
		if !ok {
			continue
		}
		m.all = append(m.all, f)
		m.subjects = max(m.subjects, f.N)
		switch {
		case f.Better():
			m.better = append(m.better, measure)
			m.leadsByItself = m.leadsByItself || !mostlyDrift(f)
		case f.Worse():
			m.worse = append(m.worse, measure)
		}
	}
	return m
}

// mostlyDrift reports whether the drift that is learnt from the cohort makes most of a lead over persistence.
func mostlyDrift(f results.Forecast) bool {
	gainByDrift := f.WithoutDriftPct - f.ErrorPct
	gainByModel := f.PersistencePct - f.WithoutDriftPct
	return gainByDrift > max(gainByModel, 0)
}

// persistenceInWords says whether any model forecasts better than persistence.
func (r *report) persistenceInWords() string {
	var better []string
	subjects := 0
	leadsByItself := false
	for _, standing := range r.v.Ranking {
		f := r.forecastsOf(standing.Model)
		subjects = max(subjects, f.subjects)
		leadsByItself = leadsByItself || f.leadsByItself
		if f.better != nil {
			better = append(better, r.phrase(standing.Model))
		}
	}
	const definition = "Persistence is the forecast that a person's second split will have the same measures as their first. "
	switch {
	case !r.hasArm(results.Fitted):
		return "Nothing was fitted, so no model's prediction was tested."
	case subjects == 0:
		return "Prediction was not tested, since that needs a subject with a fitted first split and a usable second one."
	case subjects < leastSubjects:
		return definition + "There are too few subjects to say whether any model forecasts better than that."
	case better == nil:
		return definition + "No model is shown to forecast mean RR, SDNN or RMSSD better than that."
	}
	return definition + "The forecasts of " + words.And(better) + " are better than that in at least one measure." +
		onlyIf(!leadsByItself, " That lead comes mostly from the drift, and not from the model.")
}

// driftShows reports whether the drift changes the error that the page prints for a forecast.
func driftShows(f results.Forecast) bool { return percent(f.WithoutDriftPct) != percent(f.ErrorPct) }

// driftInWords defines the drift, if the page has cause to mention it.
func (r *report) driftInWords() string {
	return onlyIf(slices.ContainsFunc(r.v.Forecasts, driftShows), "The drift is the way in which the other "+
		"subjects' measures change from split 1 to split 2. Some of a model's forecasts are corrected by it.")
}

func (r *report) forecastInWords(model string) string {
	f := r.forecastsOf(model)
	if f.all == nil {
		return ""
	}
	own := each(f.all, func(f results.Forecast) string { return percent(f.ErrorPct) + " in " + inSentence(f.Measure) })
	rival := each(f.all, func(f results.Forecast) string { return percent(f.PersistencePct) })
	byDrift := onlyIf(!f.leadsByItself, ", mostly because of the drift")
	undecided := f.better == nil && f.worse == nil && f.subjects >= leastSubjects
	sdnn, _ := r.v.Forecast(model, hrv.SDNN)
	return sentences(
		fmt.Sprintf("In forecasting split 2, its median errors are %s, against %s for persistence.",
			words.And(own), words.And(rival)),
		onlyIf(f.better != nil, "It is better than persistence in "+listOf(f.better)+byDrift+"."),
		onlyIf(f.worse != nil, "It is worse than persistence in "+listOf(f.worse)+"."),
		onlyIf(undecided, "Neither is shown to be better."),
		onlyIf(driftShows(sdnn), "Without the drift, its error in SDNN is "+percent(sdnn.WithoutDriftPct)+"."))
}

// forecasters returns the models that made forecasts, then persistence.
func (r *report) forecasters() []results.Source {
	return slices.Compact(each(r.v.Forecasts, func(f results.Forecast) results.Source { return f.Source }))
}

// prediction shows how well each model, and persistence, forecasts split 2 from split 1.
func (r *report) prediction() {
	if len(r.v.Forecasts) == 0 {
		return
	}
	r.say("Each subject's second split is forecast without using anything from it.")
	for _, note := range r.s.Notes {
		r.say(note)
	}
	r.forecastTables()
	r.breathForecastTable()
	r.forecastPlot()
	r.fold("Tests of the forecasts' bias", func() {
		r.testDetails(r.v.BySubject, r.sources(results.Predicted, results.Persistence), results.Six, "subjects")
	})
}

func (r *report) forecastTables() {
	measures := slices.Concat(results.IndependentMeasures(), results.Unseen.Measures())
	errors := newSheet("Forecast", "Subjects")
	errors.columns(each(measures, label)...)
	errors.columns("SDNN without drift")
	coverage := newSheet("Forecast")
	coverage.columns(each(measures, labelWithUnit)...)
	for _, source := range r.forecasters() {
		sdnn, _ := r.v.Forecast(source.Model, hrv.SDNN)
		errors.row(r.sourceName(source), strconv.Itoa(sdnn.N))
		coverage.row(r.sourceName(source))
		for _, measure := range measures {
			f, _ := r.v.Forecast(source.Model, measure)
			errors.add(forecastErrorCell(f))
			coverage.add(coverageCell(f))
		}
		errors.text(percent(sdnn.WithoutDriftPct))
	}
	r.Add(errors.table("The median error of each forecast. It is marked ▲ if it is shown to be better than " +
		"persistence, and ▼ if worse, by the signed-rank test of the errors with Holm's correction."))
	if slices.ContainsFunc(r.v.Forecasts, func(f results.Forecast) bool { return f.Intervals > 0 }) {
		r.Add(coverage.table("How often the 90% interval of a forecast held the recorded value, with its median width " +
			"in brackets. The intervals are sized on this cohort's errors, so they hold about 90% by design, and it is " +
			"the width that tells forecasts apart. A star (*) marks a share that is shown to differ from 90%."))
	}
}

func forecastErrorCell(f results.Forecast) cell {
	text := percent(f.ErrorPct)
	switch {
	case f.N == 0:
		return blank
	case f.Better():
		return cell{text: text + " ▲", tone: page.Good}
	case f.Worse():
		return cell{text: text + " ▼", tone: page.Bad}
	}
	return cell{text: text}
}

func coverageCell(f results.Forecast) cell {
	const intended = 0.9 // the share of recorded values that a forecast's interval is meant to hold
	if f.Intervals == 0 {
		return blank
	}
	differs := f.Coverage.Low > intended || f.Coverage.High < intended
	text := bracketed(words.Fixed(100*f.Coverage.Value, 0)+"%", number(f.Width))
	return doubtfulIf(differs, text+onlyIf(differs, star))
}

// forecastPlot shows the best-ranked model that made forecasts, beside persistence.
func (r *report) forecastPlot() {
	drawn := []results.Source{persistence}
	for _, standing := range r.v.Ranking {
		source := results.Source{Model: standing.Model, Arm: results.Predicted}
		if slices.Contains(r.forecasters(), source) {
			drawn = append(drawn, source)
			break
		}
	}
	f := figure.Figure{Columns: 3}
	for _, measure := range results.IndependentMeasures() {
		p := figure.Plot{
			Title:  label(measure),
			X:      figure.Axis{Label: bracketed("recorded", unit(measure))},
			Y:      figure.Axis{Label: bracketed("forecast", unit(measure))},
			Square: true,
			Marks:  []figure.Mark{figure.Diagonal{}},
		}
		for _, source := range drawn {
			sample := r.v.Sample(source, measure)
			p.Marks = append(p.Marks, figure.Points{
				Label: r.sourceName(source), X: sample.Recorded, Y: sample.Values,
				Color: r.color(source), Size: forecastDotSize(source, len(sample.Values)),
			})
		}
		f.Plots = append(f.Plots, p)
	}
	r.Add(page.Figure{Name: "forecasts", Figure: f, Caption: "The forecast against the value recorded in split 2, " +
		"with a dot for each subject. A perfect forecast lies on the line."})
}

// forecastDotSize is in pixels. Persistence has the larger dots, so that they show under a model's equal ones.
// In a crowded plot all dots shrink, to half their size at most.
func forecastDotSize(source results.Source, dots int) float64 {
	const crowded = 200
	size := 4.0
	if source == persistence {
		size = 7
	}
	return size * min(1, max(0.5, crowded/float64(dots)))
}
