package tilt

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/stages/tiltfit"
)

// The noise on a synthetic patient's heart rate. It is the same for all, so that
// it builds in no link between Kv and SDNN.
const (
	noiseSD     = 2.0 // SD, bpm
	noiseMemory = 0.7 // correlation from beat to beat
)

// syntheticPatients stands in for the paper's sixteen: half with a brisk reflex, half with a blunted one.
func syntheticPatients(ctx context.Context, seed uint64) (patients []tiltfit.Patient, truths []models.Values, err error) {
	const bluntedGain = 0.4 // as a share of a brisk reflex's
	stream := rng.New(seed)
	for i := range printedPatients {
		group, gain := "brisk", 1.0
		if i >= printedPatients/2 {
			group, gain = "blunted", bluntedGain
		}
		truth, err := drawValues(stream, gain)
		if err != nil {
			return nil, nil, err
		}
		out, err := tilt.New().Simulate(ctx, models.Run{Values: truth, Duration: duration, Trace: duration})
		if err != nil {
			return nil, nil, err
		}
		recording := data.Recording{Series: noisyBeats(out.Signals, stream), Synthetic: true}
		p, err := tiltfit.NewPatient(fmt.Sprintf("synthetic-%02d", i+1), recording, tiltfit.Settings{
			Protocol: tiltfit.Protocol{Onset: onset, Ramp: valueOf(truth, "ramp"), Angle: valueOf(truth, "amax")},
			Clean:    hrv.CleanOptions{Mode: hrv.CleanNone},
			Paper:    true,
		})
		if err != nil {
			return nil, nil, err
		}
		p.Group = group
		patients = append(patients, p)
		truths = append(truths, truth)
	}
	return patients, truths, nil
}

// drawValues draws a patient's delays, gains, time constants and supine rate.
// The ranges are assumed. They lie around the nominal values, and gain scales those of Ks and Kv.
func drawValues(stream *rng.Stream, gain float64) (models.Values, error) {
	within := func(name string, lo, hi float64) string {
		return fmt.Sprint(name, "=", lo+(hi-lo)*stream.Float64())
	}
	spec := tilt.New().Spec()
	v := spec.Defaults()
	err := spec.Set(v,
		within("Rs", 2, 4),
		within("Rv", 0.2, 1),
		within("Ks", gain, 3*gain),
		within("Kv", 1.5*gain, 4.5*gain),
		within("Ts", 6, 15),
		within("Tv", 0.8, 3),
		within("I0", 0.95, 1.3))
	return v, err
}

// noisyBeats beats at the traced rate, taken in the middle of each interval, plus noise.
func noisyBeats(trace models.Signals, stream *rng.Stream) hrv.Series {
	rate := trace.Column(tilt.TraceHeartRate)
	var rr []float64
	noise := noiseSD * stream.Normal()
	interval := 60 / rate[0]
	for t := 0.0; t+interval < duration; t += interval {
		i, _ := slices.BinarySearch(trace.T, t+interval/2)
		noise = noiseMemory*noise + noiseSD*math.Sqrt(1-noiseMemory*noiseMemory)*stream.Normal()
		interval = 60 / (rate[i] + noise)
		rr = append(rr, 1000*interval)
	}
	return hrv.FromIntervals(rr)
}

func valueOf(v models.Values, name string) float64 {
	i, _ := tilt.New().Spec().Index(name) // every caller names one of the model's own parameters
	return v[i]
}
