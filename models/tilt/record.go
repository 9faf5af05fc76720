package tilt

import (
	"context"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

// The signals of Run.Trace. Heart rate is I0 plus the two shares, within the pacemaker's limits.
const (
	TracePressure    = "pressure_mmhg"   // in the aorta
	TraceHeartRate   = "hr_bpm"          // the pacemaker's rate
	TraceVagal       = "vagal_bpm"       // what vagal withdrawal adds to the supine rate
	TraceSympathetic = "sympathetic_bpm" // what sympathetic activity adds to it
	TraceVentricle   = "lv_volume_ml"    // of the left ventricle
	TraceLowerBody   = "lower_volume_ml" // blood in the abdomen and legs
)

const traceStep = 0.01 // s, or the nearest whole number of steps

// record runs b from t = 0 and returns its beats, and its signals over the last trace seconds.
func (b *body) record(ctx context.Context, duration, trace float64) (models.Output, error) {
	var out models.Output
	beats := &out.Beats
	lastBeat := 0.0
	systolic := b.y.aorticPressure()
	diastolic := b.y.aorticPressure()
	traceEvery := int(math.Round(traceStep / b.dt))
	traceFrom := duration - trace - b.dt/2
	end := duration - b.dt*1e-6 // a little early, so that rounding cannot add a step
	for {
		sampleDue := trace > 0 && b.steps%traceEvery == 0 && b.time() >= traceFrom
		if sampleDue {
			b.sample(&out.Signals)
		}
		if b.time() >= end {
			return out, b.check(ctx)
		}
		instant, beat := b.step()
		pressure := b.y.aorticPressure()
		if beat && instant <= duration {
			if err := b.check(ctx); err != nil {
				return models.Output{}, err
			}
			beats.End = append(beats.End, instant)
			beats.RR = append(beats.RR, 1000*(instant-lastBeat))
			beats.Systolic = append(beats.Systolic, systolic)
			beats.Diastolic = append(beats.Diastolic, diastolic)
			lastBeat = instant
			systolic = pressure
			diastolic = pressure
		}
		systolic = max(systolic, pressure)
		diastolic = min(diastolic, pressure)
	}
}

// sample adds the present instant to s.
func (b *body) sample(s *models.Signals) {
	vagal, sympathetic := b.pacemaker.shares(b.pacemaker.vagal.y, b.pacemaker.sympathetic.y)
	row := [...]struct {
		name  string
		value float64
	}{
		{TracePressure, b.y.aorticPressure()},
		{TraceHeartRate, 60 * b.pacemaker.rate},
		{TraceVagal, 60 * vagal},
		{TraceSympathetic, 60 * sympathetic},
		{TraceVentricle, b.y[leftVentricle]},
		{TraceLowerBody, b.y.lowerVolume()},
	}
	s.T = append(s.T, b.time())
	for i, cell := range row {
		if i == len(s.Columns) {
			s.Columns = append(s.Columns, models.Signal{Name: cell.name})
		}
		s.Columns[i].Values = append(s.Columns[i].Values, cell.value)
	}
}
