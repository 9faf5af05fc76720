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
	// WithoutDriftPct is ErrorPct of the model alone, without what the cohort taught.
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

func forecasts(info Info, predictions []*Prediction) []Forecast {
	rows := map[[2]string][]*Prediction{}
	for _, p := range predictions {
		if !math.IsNaN(p.Recorded + p.Predicted) {
			key := [2]string{p.Model, p.Measure}
			rows[key] = append(rows[key], p)
		}
	}
	var names []string
	for _, spec := range info.Models {
		names = append(names, spec.Name)
	}
	var all []Forecast
	for _, model := range append(names, "") {
		for _, family := range []Family{Six, Unseen, Powers} {
			var members []Forecast
			for _, measure := range family.Measures() {
				if own := rows[[2]string{model, measure}]; own != nil {
					members = append(members, scoreForecast(own, rows[[2]string{"", measure}]))
				}
			}
			holm(members, func(f *Forecast) (float64, *float64) { return f.P, &f.PHolm })
			all = append(all, members...)
		}
	}
	return all
}

func scoreForecast(rows, persistence []*Prediction) Forecast {
	f := Forecast{Source: Source{rows[0].Model, rows[0].Arm()}, Measure: rows[0].Measure, N: len(rows)}
	persisted := map[string]float64{}
	for _, p := range persistence {
		persisted[p.Subject] = p.Predicted
	}
	var recorded, predicted, plain, rival, widths []float64
	covered := 0
	for _, p := range rows {
		other, ok := persisted[p.Subject]
		if !ok || f.Arm == Persistence {
			other = math.NaN()
		}
		recorded = append(recorded, p.Recorded)
		predicted = append(predicted, p.Predicted)
		plain = append(plain, p.WithoutDrift)
		rival = append(rival, other)
		if p.Low <= p.High {
			widths = append(widths, p.High-p.Low)
		}
		if p.Low <= p.Recorded && p.Recorded <= p.High {
			covered++
		}
	}
	errorsOf := func(values []float64) []float64 {
		return sizes(Sample{Values: values, Recorded: recorded}.Percents())
	}
	own := errorsOf(predicted)
	rivals := errorsOf(rival)
	f.ErrorPct, f.PersistencePct, f.WithoutDriftPct = shown(stats.Median(own)), shown(stats.Median(rivals)), shown(stats.Median(errorsOf(plain)))
	f.AbsError = stats.Median(sizes(Sample{Values: predicted, Recorded: recorded}.Differences()))
	f.Intervals, f.Coverage, f.Width = len(widths), stats.Proportion(covered, len(widths)), stats.Median(widths)
	test := stats.SignedRank(own, rivals)
	f.P, f.Ahead = test.P, tendsLower(test)
	return f
}

// tendsLower reports whether the test's first sample has the smaller values.
func tendsLower(r stats.SignedRankResult) bool { return 4*r.WPlus < float64(r.N)*float64(r.N+1) }
