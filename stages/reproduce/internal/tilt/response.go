package tilt

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
)

// Times of the nominal run, s.
const (
	onset, duration = 60, 300
	earlySpan       = 30 // after the onset, within which the rebounds fall
	settledSpan     = 60 // before the end
)

// response is the model's nominal tilt, as each signal's mean over each beat.
type response struct {
	models.Signals
	systolic, diastolic []float64
}

func nominalResponse(ctx context.Context) (response, error) {
	m := tilt.New()
	out, err := m.Simulate(ctx, models.Run{Values: m.Spec().Defaults(), Duration: duration, Trace: duration})
	if err != nil {
		return response{}, err
	}
	r := response{Signals: models.Signals{T: out.Beats.End}, systolic: out.Beats.Systolic, diastolic: out.Beats.Diastolic}
	for _, c := range out.Signals.Columns {
		means := make([]float64, len(r.T))
		for i, end := range r.T {
			means[i] = stat.Mean(between(out.Signals, c.Name, end-out.Beats.RR[i]/1000, end), nil)
		}
		r.Columns = append(r.Columns, models.Signal{Name: c.Name, Values: means})
	}
	return r, nil
}

func between(s models.Signals, name string, from, to float64) []float64 {
	lo, _ := slices.BinarySearch(s.T, from)
	hi, _ := slices.BinarySearch(s.T, to)
	return s.Column(name)[lo:hi]
}

func (r response) settled(name string) float64 {
	return stat.Mean(between(r.Signals, name, duration-settledSpan, duration), nil)
}

// change is a signal's settled value less its supine one.
func (r response) change(name string) float64 {
	return r.settled(name) - stat.Mean(between(r.Signals, name, onset/2, onset), nil)
}

// decline is how far the heart rate falls from its early peak to its settled value, bpm.
func (r response) decline() float64 {
	return floats.Max(between(r.Signals, tilt.TraceHeartRate, onset, onset+earlySpan)) - r.settled(tilt.TraceHeartRate)
}

func (r response) fallsBack() bool {
	return r.decline() >= leastDecline*r.change(tilt.TraceHeartRate)
}

// rebounds returns the beats at which the heart rate peaks soon after the onset.
func (r response) rebounds() (beats []int) {
	rate := r.Column(tilt.TraceHeartRate)
	for i, t := range r.T {
		// A peak under 1 bpm above the supine rate is only the rounding of a level line.
		if t > onset && t < onset+earlySpan && rate[i] > max(rate[i-1], rate[i+1], rate[0]+1) {
			beats = append(beats, i)
		}
	}
	return beats
}

func (r response) figure() figure.Figure {
	shown, _ := slices.BinarySearch(r.T, onset+120)
	line := func(label string, y []float64, color figure.Color) figure.Mark {
		return figure.Line{Label: label, X: r.T[:shown], Y: y[:shown], Color: color, Width: 1.8}
	}
	plot := func(label string, marks ...figure.Mark) figure.Plot {
		return figure.Plot{X: figure.Axis{Label: "time (s)"}, Y: figure.Axis{Label: label}, Marks: append(marks, figure.VLine{Label: "onset", X: onset})}
	}
	return figure.Grid(2,
		plot("heart rate (bpm)", line("", r.Column(tilt.TraceHeartRate), figure.Orange)),
		plot("added to the supine rate (bpm)", line("vagal share", r.Column(tilt.TraceVagal), figure.Blue), line("sympathetic share", r.Column(tilt.TraceSympathetic), figure.Vermilion)),
		plot("aortic pressure (mmHg)", figure.Band{Label: "diastolic to systolic", X: r.T[:shown], Low: r.diastolic[:shown], High: r.systolic[:shown], Color: figure.Green},
			line("mean pressure", r.Column(tilt.TracePressure), figure.Green)),
		plot("blood in abdomen and legs (mL)", line("", r.Column(tilt.TraceLowerBody), figure.Purple)))
}
