package signalfit

import (
	"cmp"
	"context"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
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
func fromWaves(
	ctx context.Context, path string, beats data.Recording, record *wave.Record, o ReadOptions,
) (Recording, error) {
	r := Recording{Path: path, History: cmp.Or(o.History, cr.RecordedHistory)}
	s := &sheet{path: path, notes: beats.Notes}
	if err := s.checkWaves(beats, o); err != nil {
		return r, err
	}
	whole, err := stretch.Options{}.Open(data.Entry{}, beats)
	if err != nil {
		return r, s.errorf("%v", err)
	}
	series := whole.Clean(whole.Start, whole.End-whole.Start).Beats
	r.Signals = beatSignals(series, beats.OriginS, record)
	if len(r.Signals.T) < 2 {
		return r, s.errorf("it has no valid beats with a pulse of pressure; look at them with pipeline beats --out")
	}
	s.notef("heart rate and mean pressure are those of %d valid beats, of %d", len(r.Signals.T), series.Len())

	belt := record.Index(wave.Breathing)
	breathes := belt >= 0 && record.Traces[belt].PerMinute() > 0
	if breathes && o.Lung == "" {
		drive, err := s.lungFromWave(ctx, record, belt)
		if err != nil {
			return r, err
		}
		r.Signals = merged(r.Signals, drive)
		r.Lung = record.Traces[belt].Name
	} else {
		err = r.supplyLung(ctx, s, o)
	}
	r.Notes = s.notes
	return r, err
}

// checkWaves reports options that suit only a table, and a record that the model cannot use.
func (s *sheet) checkWaves(beats data.Recording, o ReadOptions) error {
	pressureExample := option.Channel.With("pressure=ABP")
	namesOwnLungColumn := o.LungColumn != "" && o.Lung == ""
	if namesOwnLungColumn || o.PressureColumn != "" {
		return s.errorf("it holds waves, among which %s chooses, as in %s %s",
			option.Channel, pressureExample, option.Channel.With("breath=RESP"))
	}
	if beats.Series.Systolic == nil {
		return s.errorf("the model needs arterial pressure in mmHg, and no channel gave it; name one, as in %s",
			pressureExample)
	}
	return s.checkSpan(beats.Series.End[beats.Series.Len()-1])
}

// beatSignals has a sample for each valid interval that holds exactly one pulse of pressure.
// Its times are on the record's clock, on which the series begins at origin.
func beatSignals(series hrv.Series, origin float64, record *wave.Record) models.Signals {
	// Where the beats were found in the pressure itself, a pulse falls exactly
	// on the start of its interval. This slack (s) keeps it inside that one.
	const slack = 1e-3
	pulses := record.Traces[record.Index(wave.Pressure)]
	var t, pressure, rate []float64
	for i, ms := range series.RR {
		end := origin + series.End[i] - slack
		pulse, found := pulses.Only(end-ms/1000, end)
		if found && series.IsValid(i) && pulse.Mean > 0 {
			t = append(t, end-ms/2000)
			pressure = append(pressure, pulse.Mean)
			rate = append(rate, 1000/ms)
		}
	}
	return models.Signals{
		T:       t,
		Columns: []models.Signal{{Name: cr.Pressure, Values: pressure}, {Name: cr.HeartRate, Values: rate}},
	}
}

// lungFromWave gives a breathing channel in litres about its mean.
func (s *sheet) lungFromWave(ctx context.Context, record *wave.Record, belt int) (models.Signals, error) {
	t, volume, err := averagedChannel(ctx, record, belt)
	if err != nil {
		return models.Signals{}, err
	}
	mean, sd := stat.PopMeanStdDev(volume, nil)
	floats.AddConst(-mean, volume)
	u, calibrated := lungRole.unitOf(strings.ToLower(record.Traces[belt].Unit))
	if calibrated {
		floats.Scale(u.factor, volume)
	} else {
		floats.Scale(usualSD/sd, volume)
		s.notef("breathing is not calibrated, so it is scaled to an SD of %g litres; "+
			"k1 and k2 rest on that assumption", usualSD)
	}
	return models.Signals{T: t, Columns: []models.Signal{{Name: cr.LungVolume, Values: volume}}}, nil
}

// averagedChannel returns a channel's mean time and value in each lungStep, except where it cannot be read.
func averagedChannel(ctx context.Context, record *wave.Record, channel int) (t, values []float64, err error) {
	type sums struct{ time, value, count float64 }
	trace := record.Traces[channel]
	steps := make([]sums, int((trace.To-trace.From)/lungStep)+1)
	err = record.Samples(ctx, func(i int, start float64, samples []float64) {
		if i != channel {
			return
		}
		for k, x := range samples {
			at := start + float64(k)/trace.Rate
			step := int((at - trace.From) / lungStep)
			if step < len(steps) {
				steps[step].time += at
				steps[step].value += x
				steps[step].count++
			}
		}
	})
	for _, step := range steps {
		at := step.time / step.count
		value := step.value / step.count
		if math.IsNaN(value) { // the step has no samples, or a missing one
			continue
		}
		inGap := len(wave.Between(trace.Gaps, at, at)) > 0
		if !inGap {
			t = append(t, at)
			values = append(values, value)
		}
	}
	return t, values, err
}
