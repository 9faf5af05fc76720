package results

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// Forecast is how well a model, or persistence, predicts one measure of split 2.
type Forecast struct {
	Source
	Measure string
	N       int // subjects with a forecast and a recorded value
	// ErrorPct and AbsError are medians, as in [Agreement].
	ErrorPct, AbsError float64
	// WithoutDriftPct is ErrorPct of the model alone, without the drift from split 1
	// to split 2 that is learnt from the other subjects.
	WithoutDriftPct float64
	// Intervals counts those that have both ends. Coverage is the share of them
	// that hold the recorded value.
	Intervals int
	Coverage  stats.Estimate
	Width     float64 // the median of High - Low
	// PersistencePct is persistence's ErrorPct on the same subjects. P tests the
	// paired errors, and Ahead says that their ranks favour the model.
	PersistencePct, P, PHolm float64
	Ahead                    bool
}

// Better reports whether the model is shown to predict better than persistence.
func (f Forecast) Better() bool { return f.PHolm <= stats.Alpha && f.Ahead }

// Worse reports whether the model is shown to predict worse than persistence.
func (f Forecast) Worse() bool { return f.PHolm <= stats.Alpha && !f.Ahead }

// Forecast finds a row by its model, which is empty for persistence.
func (v Validation) Forecast(model, measure string) (Forecast, bool) {
	i := slices.IndexFunc(v.Forecasts, func(f Forecast) bool { return f.Model == model && f.Measure == measure })
	if i < 0 {
		return Forecast{}, false
	}
	return v.Forecasts[i], true
}

// scoreForecasts scores each model, and then persistence. Holm's correction is within a family of measures.
func scoreForecasts(info Info, predictions []*Prediction) []Forecast {
	const persistence = "" // its predictions have no model
	type key struct{ model, measure string }
	rows := map[key][]*Prediction{}
	for _, p := range predictions {
		if !math.IsNaN(p.Recorded) && !math.IsNaN(p.Predicted) {
			k := key{p.Model, p.Measure}
			rows[k] = append(rows[k], p)
		}
	}
	var forecasters []string
	for _, spec := range info.Models {
		forecasters = append(forecasters, spec.Name)
	}
	forecasters = append(forecasters, persistence)

	var all []Forecast
	for _, model := range forecasters {
		for _, family := range []Family{Six, Unseen, Powers} {
			var members []Forecast
			for _, measure := range family.Measures() {
				if own := rows[key{model, measure}]; own != nil {
					members = append(members, scoreForecast(own, rows[key{persistence, measure}]))
				}
			}
			holm(members, func(f *Forecast) (float64, *float64) { return f.P, &f.PHolm })
			all = append(all, members...)
		}
	}
	return all
}

// scoreForecast scores one source's predictions of one measure, against persistence's of the same subjects.
func scoreForecast(rows, persistence []*Prediction) Forecast {
	f := Forecast{Source: Source{rows[0].Model, rows[0].Arm()}, Measure: rows[0].Measure, N: len(rows)}
	persisted := map[string]float64{}
	for _, p := range persistence {
		persisted[p.Subject] = p.Predicted
	}
	var recorded, predicted, withoutDrift, rival []float64
	for _, p := range rows {
		other, ok := persisted[p.Subject]
		if !ok || f.Arm == Persistence {
			other = math.NaN()
		}
		recorded = append(recorded, p.Recorded)
		predicted = append(predicted, p.Predicted)
		withoutDrift = append(withoutDrift, p.WithoutDrift)
		rival = append(rival, other)
	}
	against := func(values []float64) Sample { return Sample{Values: values, Recorded: recorded} }
	ownErrors := magnitudes(against(predicted).Percents())
	rivalErrors := magnitudes(against(rival).Percents())
	f.ErrorPct = medianError(ownErrors)
	f.PersistencePct = medianError(rivalErrors)
	f.WithoutDriftPct = medianError(magnitudes(against(withoutDrift).Percents()))
	f.AbsError = stats.Median(magnitudes(against(predicted).Differences()))
	test := stats.SignedRank(ownErrors, rivalErrors)
	f.P = test.P
	f.Ahead = tendsLower(test)
	f.scoreIntervals(rows)
	return f
}

// scoreIntervals passes over any interval that lacks an end, since NaN fails both comparisons.
func (f *Forecast) scoreIntervals(rows []*Prediction) {
	var widths []float64
	covered := 0
	for _, p := range rows {
		if p.Low <= p.High {
			widths = append(widths, p.High-p.Low)
		}
		if p.Low <= p.Recorded && p.Recorded <= p.High {
			covered++
		}
	}
	f.Intervals = len(widths)
	f.Coverage = stats.Proportion(covered, len(widths))
	f.Width = stats.Median(widths)
}
