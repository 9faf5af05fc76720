package fit

import (
	"slices"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit/internal/match"
)

// view is what a sensitivity analysis looks at in a run: some named outputs, each
// of width values.
type view struct {
	names []string
	width int
	read  func(models.Output) []float64
	// overall is how many of the first outputs enter the overall index.
	overall int
}

// measureView looks at the measures that a fit matches.
func measureView(r runner) view {
	return view{
		names: []string{hrv.MeanRR, hrv.SDNN, hrv.RMSSD, "vlf_lf_ms2", hrv.HF}, width: 1, overall: match.Slow,
		read: func(out models.Output) []float64 {
			s := r.summary(0)(out)
			for k := match.Slow; k < len(s); k++ {
				s[k] *= s[k]
			}
			return s
		},
	}
}

// signalsOf returns a run's signals. For a model with beats, that is its heart
// rate at the times of the example's beats.
func signalsOf(out, example models.Output) []models.Signal {
	if example.Beats.Len() == 0 {
		return out.Signals.Columns
	}
	if out.Beats.Len() < 2 {
		return nil
	}
	rates := make([]float64, out.Beats.Len())
	for i, rr := range out.Beats.RR {
		rates[i] = 60000 / rr
	}
	var line interp.PiecewiseLinear
	_ = line.Fit(out.Beats.End, rates) // it returns no error
	rates = make([]float64, example.Beats.Len())
	for i, t := range example.Beats.End {
		rates[i] = line.Predict(t)
	}
	return []models.Signal{{Name: "hr_bpm", Values: rates}}
}

// signalView looks at every sample of every signal.
func signalView(example models.Output) view {
	v := view{read: func(out models.Output) (row []float64) {
		for _, s := range signalsOf(out, example) {
			row = append(row, s.Values...)
		}
		return row
	}}
	for _, s := range signalsOf(example, example) {
		v.names = append(v.names, s.Name)
		v.width = len(s.Values)
		v.overall++
	}
	return v
}

// featureView looks at each signal's mean and SD. For a tilt, the mean gives way
// to the rise from the first fifth of the run to the last.
func featureView(example models.Output, kind models.DataKind) view {
	level := func(x []float64) float64 { return stat.Mean(x, nil) }
	name := "mean_"
	if kind == models.TiltResponse {
		level = func(x []float64) float64 {
			n := max(len(x)/5, 1)
			return stat.Mean(x[len(x)-n:], nil) - stat.Mean(x[:n], nil)
		}
		name = "rise_"
	}
	v := view{width: 1, read: func(out models.Output) (row []float64) {
		for _, s := range signalsOf(out, example) {
			row = append(row, level(s.Values), stat.StdDev(s.Values, nil))
		}
		return row
	}}
	for _, s := range signalsOf(example, example) {
		v.names = slices.Concat(v.names, []string{name + s.Name, "sd_" + s.Name})
	}
	return v
}
