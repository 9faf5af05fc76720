package thesis

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

const traceStep = 0.01 // s

// record collects a run's beats and trace as a solver finds them.
type record struct {
	run  models.Run
	out  models.Output
	last float64 // time of the latest beat, s
}

// newRecord returns the record of a run whose first beat is at start.
func newRecord(run models.Run, start float64) *record {
	r := &record{run: run, last: start}
	const usualInterval = 0.7 // s; it only decides how much room the beats get at first
	n := int((run.Duration-start)/usualInterval) + 8
	r.out.Beats = hrv.Series{
		End:       make([]float64, 0, n),
		RR:        make([]float64, 0, n),
		Systolic:  make([]float64, 0, n),
		Diastolic: make([]float64, 0, n),
	}
	if run.Trace > 0 {
		r.out.Signals.Columns = []models.Signal{
			{Name: "pressure_mmhg"}, {Name: "breathing"}, {Name: "sympathetic"}, {Name: "vagal"},
		}
	}
	return r
}

// beat adds the interval that ends at t, in which there was sympathetic activity if fired.
func (r *record) beat(t, systolic, diastolic float64, fired bool) error {
	if err := r.checkAsystole(t); err != nil {
		return err
	}
	if !(t-r.last >= shortestBeat) || !numeric.Finite(systolic+diastolic) {
		return r.diverged()
	}
	b := &r.out.Beats
	b.End = append(b.End, t)
	b.RR = append(b.RR, 1000*(t-r.last))
	b.Systolic = append(b.Systolic, systolic)
	b.Diastolic = append(b.Diastolic, diastolic)
	if !fired && t > r.run.KeepFrom {
		r.out.Silent = true
	}
	r.last = t
	return nil
}

// traceDue is the time of the trace's next sample, or +Inf if it is complete.
func (r *record) traceDue() float64 {
	length := min(r.run.Trace, r.run.Duration)
	const rounding = 1e-6
	left := math.Floor(length/traceStep+rounding) - float64(len(r.out.Signals.T)) // samples after this one
	if length == 0 || left < 0 {
		return math.Inf(1)
	}
	return max(0, r.run.Duration-float64(left*traceStep))
}

// sample adds the signals at traceDue.
func (r *record) sample(s Traced) {
	trace := &r.out.Signals
	trace.T = append(trace.T, r.traceDue())
	for i, x := range [...]float64{s.Pressure, s.Breathing, s.Sympathetic, s.Vagal} {
		trace.Columns[i].Values = append(trace.Columns[i].Values, x)
	}
}

// finish returns the output of a run that reached its end, or why it is unusable.
func (r *record) finish() (models.Output, error) {
	for _, c := range r.out.Signals.Columns {
		if slices.ContainsFunc(c.Values, func(x float64) bool { return !numeric.Finite(x) }) {
			return models.Output{}, r.diverged()
		}
	}
	if err := checkRange(r.out.Beats.Window(r.run.KeepFrom, r.run.Duration)); err != nil {
		return models.Output{}, err
	}
	return r.out, nil
}
