package tilt

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
)

// Times of the nominal run, s.
const (
	onset, duration = 60, 300
	earlySpan       = 30 // after the onset, within which the rebounds fall
	finalSpan       = 60 // before the end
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

// between returns a signal's values from one time up to another.
func between(s models.Signals, name string, from, to float64) []float64 {
	lo, _ := slices.BinarySearch(s.T, from)
	hi, _ := slices.BinarySearch(s.T, to)
	return s.Column(name)[lo:hi]
}

// finalMean is a signal's mean over the end of the run, when it has settled.
func (r response) finalMean(name string) float64 {
	return stat.Mean(between(r.Signals, name, duration-finalSpan, duration), nil)
}

// change is a signal's final mean less its mean over the second half of the supine time.
func (r response) change(name string) float64 {
	return r.finalMean(name) - stat.Mean(between(r.Signals, name, onset/2, onset), nil)
}

// decline is how far the heart rate falls from its early peak to its settled value, bpm.
func (r response) decline() float64 {
	earlyPeak := floats.Max(between(r.Signals, tilt.TraceHeartRate, onset, onset+earlySpan))
	return earlyPeak - r.finalMean(tilt.TraceHeartRate)
}

// fallsBack reports whether the heart rate loses enough of its rise to bear out the paper.
func (r response) fallsBack() bool {
	return r.decline() >= leastDecline*r.change(tilt.TraceHeartRate)
}

// rebounds returns the beats at which the heart rate peaks soon after the onset.
func (r response) rebounds() (beats []int) {
	rate := r.Column(tilt.TraceHeartRate)
	// A peak that is less than this above the supine rate (bpm) is only the rounding of a level line.
	const leastPeak = 1
	for i, t := range r.T {
		early := t > onset && t < onset+earlySpan
		if early && rate[i] > max(rate[i-1], rate[i+1], rate[0]+leastPeak) {
			beats = append(beats, i)
		}
	}
	return beats
}
