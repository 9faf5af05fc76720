package signalfit

import (
	"cmp"
	"context"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
	"github.com/hrvpipeline/hrv-pipeline/models"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

const (
	lungStep = 0.2  // s between the values taken from a breathing channel
	usualSD  = 0.18 // litres, of the model's formula: breaths of half a litre
)

// fromWaves takes each beat's rate and mean pressure, at the middle of its
// interval, and lung volume from a breathing channel.
func fromWaves(ctx context.Context, path string, beats data.Recording, record *wave.Record, o ReadOptions) (Recording, error) {
	r := Recording{Path: path, History: cmp.Or(o.History, cr.RecordedHistory)}
	s := &sheet{path: path, notes: beats.Notes}
	if o.LungColumn != "" && o.Lung == "" || o.PressureColumn != "" {
		return r, s.errorf("it holds waves, among which --channel chooses, as in --channel pressure=ABP --channel breath=RESP")
	}
	if beats.Series.Systolic == nil {
		return r, s.errorf("the model needs arterial pressure in mmHg, and no channel gave it; name one, as in --channel pressure=ABP")
	}
	if span := beats.Series.End[beats.Series.Len()-1]; span > longestSpan {
		return r, s.errorf("it spans %.0f s, and the limit is %d s (two days)", span, longestSpan)
	}
	whole, err := stretch.Options{}.Open(data.Entry{}, beats)
	if err != nil {
		return r, s.errorf("%v", err)
	}
	series := whole.Clean(whole.Start, whole.End-whole.Start).Beats
	pulses := record.Traces[record.Index(wave.Pressure)]
	var pressure, rate []float64
	for i, ms := range series.RR {
		// The slack keeps a pulse that is itself the beat inside its own interval.
		end := beats.OriginS + series.End[i] - 1e-3
		if pulse, ok := pulses.Only(end-ms/1000, end); ok && series.IsValid(i) && pulse.Mean > 0 {
			r.Signals.T = append(r.Signals.T, end-ms/2000)
			pressure = append(pressure, pulse.Mean)
			rate = append(rate, 1000/ms)
		}
	}
	if len(rate) < 2 {
		return r, s.errorf("it has no valid beats with a pulse of pressure; look at them with pipeline beats --out")
	}
	s.notef("heart rate and mean pressure are those of %d valid beats, of %d", len(rate), series.Len())
	r.Signals.Columns = []models.Signal{{Name: cr.Pressure, Values: pressure}, {Name: cr.HeartRate, Values: rate}}
	if belt := record.Index(wave.Breathing); belt >= 0 && o.Lung == "" && record.Traces[belt].PerMinute() > 0 {
		var drive models.Signals
		drive, err = s.lungFrom(ctx, record, belt)
		if err == nil {
			r.Signals = merged(r.Signals, drive)
			r.Lung = record.Traces[belt].Name
		}
	} else {
		err = r.supplyLung(ctx, s, o)
	}
	r.Notes = s.notes
	return r, err
}

// lungFrom averages a breathing channel over each lungStep, and gives it in litres about its mean.
func (s *sheet) lungFrom(ctx context.Context, record *wave.Record, belt int) (models.Signals, error) {
	trace := record.Traces[belt]
	n := int((trace.To-trace.From)/lungStep) + 1
	t := make([]float64, n)
	volume := make([]float64, n)
	count := make([]float64, n)
	err := record.Samples(ctx, func(i int, start float64, samples []float64) {
		if i != belt {
			return
		}
		for k, x := range samples {
			at := start + float64(k)/trace.Rate
			if step := int((at - trace.From) / lungStep); step < n {
				t[step], volume[step], count[step] = t[step]+at, volume[step]+x, count[step]+1
			}
		}
	})
	kept := 0
	for i := range t {
		if at := t[i] / count[i]; !math.IsNaN(at+volume[i]) && len(wave.Between(trace.Gaps, at, at)) == 0 {
			t[kept], volume[kept] = at, volume[i]/count[i]
			kept++
		}
	}
	t, volume = t[:kept], volume[:kept]
	mean, sd := stat.PopMeanStdDev(volume, nil)
	floats.AddConst(-mean, volume)
	if u, ok := lungRole.unitOf(strings.ToLower(trace.Unit)); ok {
		floats.Scale(u.factor, volume)
	} else {
		floats.Scale(usualSD/sd, volume)
		s.notef("breathing is not calibrated, so it is scaled to an SD of %g litres; k1 and k2 rest on that assumption", usualSD)
	}
	return models.Signals{T: t, Columns: []models.Signal{{Name: cr.LungVolume, Values: volume}}}, err
}
