package fit

import (
	"context"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/sensitivity"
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

// measureView looks at the measures that a fit matches, with the two bands as powers.
// Only mean RR, SDNN and RMSSD enter the overall index.
func measureView(r runner) view {
	read := func(out models.Output) []float64 {
		s, err := match.Summarise(r.kept(out), 0)
		if err != nil {
			return nil
		}
		s[match.Slow] *= s[match.Slow]
		s[match.Fast] *= s[match.Fast]
		return s[:]
	}
	names := []string{hrv.MeanRR, hrv.SDNN, hrv.RMSSD, "vlf_lf_ms2", hrv.HF}
	return view{names: names, width: 1, read: read, overall: match.Slow}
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
	return []models.Signal{{Name: "hr_bpm", Values: numeric.Resample(out.Beats.End, rates, example.Beats.End)}}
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
		level = rise
		name = "rise_"
	}
	v := view{width: 1, read: func(out models.Output) (row []float64) {
		for _, s := range signalsOf(out, example) {
			row = append(row, level(s.Values), stat.StdDev(s.Values, nil))
		}
		return row
	}}
	for _, s := range signalsOf(example, example) {
		v.names = append(v.names, name+s.Name, "sd_"+s.Name)
	}
	return v
}

// rise is the mean of the last fifth of x, less that of the first.
func rise(x []float64) float64 {
	fifth := max(len(x)/5, 1)
	return stat.Mean(x[len(x)-fifth:], nil) - stat.Mean(x[:fifth], nil)
}

// function returns the view's outputs as a function of points, each of which stands for some values.
// It reports every run to advance.
func (r runner) function(
	v view, values func([]float64) models.Values, workers int, advance func(int),
) sensitivity.Function {
	// The outputs travel as an Objective's residuals, so that its Parallel can share a batch among the workers.
	var serial estimate.Objective = func(ctx context.Context, points [][]float64) []estimate.Score {
		scores := make([]estimate.Score, len(points))
		for from := 0; from < len(points) && ctx.Err() == nil; from += lanes {
			var chunk []models.Values
			for _, x := range points[from:min(from+lanes, len(points))] {
				chunk = append(chunk, values(x))
			}
			for i, row := range r.outputs(ctx, chunk, v.read) {
				scores[from+i].Residuals = row
			}
			advance(len(chunk))
		}
		return scores
	}
	shared := serial.Parallel(workers)
	return func(ctx context.Context, points [][]float64) [][]float64 {
		rows := make([][]float64, len(points))
		for i, s := range shared(ctx, points) {
			rows[i] = s.Residuals
		}
		return rows
	}
}
