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
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/tiltfit"
)

// The noise on a synthetic patient's heart rate. It is the same for all, so that it builds in no link between Kv and SDNN.
const (
	noiseSD     = 2.0 // SD, bpm
	noiseMemory = 0.7 // correlation from beat to beat
)

// syntheticPatients stands in for the paper's sixteen: half with a brisk reflex, half with a blunted one.
func syntheticPatients(ctx context.Context, seed uint64) (patients []tiltfit.Patient, truths []models.Values, err error) {
	m, stream := tilt.New(), rng.New(seed)
	within := func(name string, lo, hi float64) string {
		return fmt.Sprint(name, "=", lo+(hi-lo)*stream.Float64())
	}
	for i := range printedPatients {
		group, gain := "brisk", 1.0
		if i >= printedPatients/2 {
			group, gain = "blunted", 0.4
		}
		v := m.Spec().Defaults()
		err := m.Spec().Set(v, within("Rs", 2, 4), within("Rv", 0.2, 1), within("Ks", gain, 3*gain), within("Kv", 1.5*gain, 4.5*gain),
			within("Ts", 6, 15), within("Tv", 0.8, 3), within("I0", 0.95, 1.3))
		if err != nil {
			return nil, nil, err
		}
		out, err := m.Simulate(ctx, models.Run{Values: v, Duration: duration, Trace: duration})
		if err != nil {
			return nil, nil, err
		}
		p, err := tiltfit.NewPatient(fmt.Sprintf("synthetic-%02d", i+1), data.Recording{Series: noisyBeats(out.Signals, stream), Synthetic: true}, tiltfit.Settings{
			Protocol: tiltfit.Protocol{Onset: onset, Ramp: valueOf(v, "ramp"), Angle: valueOf(v, "amax")}, Clean: hrv.CleanOptions{Mode: hrv.CleanNone},
			Paper: true,
		})
		if err != nil {
			return nil, nil, err
		}
		p.Group = group
		patients = append(patients, p)
		truths = append(truths, v)
	}
	return patients, truths, nil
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
	return v[slices.IndexFunc(tilt.New().Spec().Params, func(p models.Param) bool { return p.Name == name })]
}

// recovery is one estimate's true and fitted value in each synthetic patient.
type recovery struct {
	name          string
	truth, fitted []float64
}

// recovered starts with the combined gain.
func (r outcome) recovered() []recovery {
	all := []recovery{{name: "combined_gain"}, {name: "Kv"}, {name: "Ks"}, {name: "Rv"}, {name: "Rs"}, {name: "Tv"}, {name: "Ts"}}
	for i, truth := range r.truths {
		f := r.cohort.Tilts[i]
		all[0].truth, all[0].fitted = append(all[0].truth, tilt.CombinedGain(truth)), append(all[0].fitted, f.Gain)
		for k := 1; k < len(all); k++ {
			all[k].truth, all[k].fitted = append(all[k].truth, valueOf(truth, all[k].name)), append(all[k].fitted, valueOf(f.Fit.Values, all[k].name))
		}
	}
	return all
}

// truthTables holds the synthetic patients' true values, if the patients are synthetic.
func (r outcome) truthTables() []table.Table {
	if r.truths == nil {
		return nil
	}
	var subjects, names []string
	var truths, fits []float64
	for i, f := range r.cohort.Tilts {
		for _, p := range r.recovered() {
			subjects = append(subjects, f.Subject)
			names = append(names, p.name)
			truths = append(truths, p.truth[i])
			fits = append(fits, p.fitted[i])
		}
	}
	return []table.Table{table.Table{Name: "recovery"}.With(
		table.Texts("subject", subjects), table.Texts("parameter", names), table.Floats("true", truths), table.Floats("fitted", fits))}
}
