package data

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

// ReadSignals is ReadFile, and also returns the signals in which the beats were
// detected, or nil if the file lists its beats. They serve this module's pages
// and fits, and their type may change.
func ReadSignals(ctx context.Context, path string, o Options) (Recording, *wave.Record, error) {
	r, err := ReadFile(ctx, path, o)
	return r, r.Signals(), err
}

// readWave finds the beats in sampled signals.
func readWave(ctx context.Context, src source, format Format, o Options) (Recording, error) {
	r, _, err := readSignals(ctx, src, format, o)
	if err != nil {
		return Recording{}, waveError{err}
	}
	return r, nil
}

// waveError says why sampled signals gave no beats. It is also ErrWaveform.
type waveError struct{ error }

func (e waveError) Unwrap() []error { return []error{e.error, ErrWaveform} }

func readSignals(ctx context.Context, src source, format Format, o Options) (Recording, *wave.Record, error) {
	f, err := openWave(ctx, src, format, o)
	if err != nil {
		return Recording{}, nil, err
	}
	choice, err := f.choose(ctx, o.Channel)
	if err != nil {
		return Recording{}, nil, err
	}
	r := Recording{Format: format, Notes: f.Notes}
	record, err := r.detectIn(ctx, f, choice, o.RateHz)
	if err != nil {
		return Recording{}, nil, err
	}
	if err := r.placeDetected(record); err != nil {
		return Recording{}, nil, err
	}
	if others := f.list(choice[:]...); others != "" {
		r.note("channels not used: %s (--channel overrides)", others)
	}
	for _, set := range o.overrides() {
		if !slices.Contains(set.formats, format) && (format != Samples || set.flag != "--time-column") {
			r.note("%s does not apply to this format", set.flag)
		}
	}
	if r.SHA256, err = f.sum(ctx, src); err != nil {
		return Recording{}, nil, err
	}
	return r, record, checkLimits(r.Series)
}

// detectIn passes each chosen channel through its detector. A rate (Hz) other
// than zero replaces that of the first, and the others keep step with it.
func (r *Recording) detectIn(ctx context.Context, f *waveFile, choice channelChoice, rate float64) (*wave.Record, error) {
	record := &wave.Record{}
	var channels []int
	var detectors []*wave.Detector
	speed := 1.0
	for kind, i := range choice {
		if i < 0 {
			continue
		}
		c := f.Channels[i]
		if channels == nil && rate != 0 && rate != c.Rate {
			speed = rate / c.Rate
			r.note("--rate %g replaces the file's %.6g Hz", rate, c.Rate)
		}
		trace := wave.Trace{Kind: wave.Kind(kind), Name: "channel " + f.name(i), Unit: c.Unit, Rate: c.Rate * speed}
		d, err := wave.NewDetector(trace.Kind, trace.Rate)
		switch {
		case err != nil && channels == nil:
			return nil, fmt.Errorf("%s: %w", trace.Name, err)
		case slices.Contains(channels, i):
			return nil, fmt.Errorf("--channel gives %s two uses", trace.Name)
		case err != nil:
			r.note("%s is left out: %v", trace.Name, err)
		default:
			record.Traces, channels, detectors = append(record.Traces, trace), append(channels, i), append(detectors, d)
		}
	}
	read := func(ctx context.Context, visit func(int, float64, []float64)) ([]string, error) {
		origin := math.NaN()
		return f.Read(ctx, channels, func(channel int, start float64, samples []float64) error {
			if start /= speed; math.IsNaN(origin) {
				origin = start
			}
			if !(start-origin <= MaxDays*86400) {
				return errTooLong
			}
			if strings.EqualFold(f.Channels[channel].Unit, "kPa") {
				floats.Scale(7.50062, samples)
			}
			visit(slices.Index(channels, channel), start, samples)
			return nil
		})
	}
	record.Samples = func(ctx context.Context, visit func(int, float64, []float64)) error {
		_, err := read(ctx, visit)
		return err
	}
	doubts, err := read(ctx, func(trace int, start float64, samples []float64) { detectors[trace].Add(start, samples) })
	if err != nil {
		return nil, err
	}
	for i, d := range detectors {
		record.Traces[i].Result = d.Finish()
		r.Notes = append(r.Notes, describeTrace(&record.Traces[i]))
		r.Detection.add(record.Traces[i], f.Channels[channels[i]].Label)
	}
	r.Notes = append(r.Notes, doubts...)
	return record, nil
}

// add notes what a trace gives to the recording. The first one times the beats.
func (d *Detection) add(t wave.Trace, label string) {
	channel := Channel{Label: label, RateHz: t.Rate}
	if d.Beats == (Channel{}) {
		d.Beats = channel
	}
	switch {
	case t.Kind == wave.Pressure && t.Unit == "mmHg":
		d.Pressure = channel
	case t.Kind == wave.Breathing && t.PerMinute() > 0:
		d.Breathing = channel
	}
}

// describeTrace says what was found, and settles whether a pressure is in mmHg.
func describeTrace(t *wave.Trace) string {
	text := fmt.Sprintf("%s from %s at %.6g Hz: ", t.Kind, t.Name, t.Rate)
	text += fmt.Sprintf("%d %s", len(t.Events), [...]string{wave.ECG: "beats", wave.Pressure: "pulses", wave.Pulse: "pulses", wave.Breathing: "breaths"}[t.Kind])
	if rate := t.PerMinute(); rate > 0 {
		text += fmt.Sprintf(", %.1f a minute", rate)
	}
	ventricular := 0
	var systolic []float64
	for _, e := range t.Events {
		if e.Ventricular {
			ventricular++
		} else if t.Kind == wave.Pressure {
			systolic = append(systolic, e.Systolic)
		}
	}
	if ventricular > 0 {
		text += fmt.Sprintf(", %d of ventricular shape", ventricular)
	}
	if len(t.Gaps) > 0 {
		text += fmt.Sprintf("; %.1f%% is gaps (%s)", 100*t.Lost("")/(t.To-t.From), gapReasons(t.Result))
	}
	switch typical, unit := median(systolic), strings.ToLower(strings.ReplaceAll(t.Unit, " ", "")); {
	case t.Kind != wave.Pressure:
	case typical < 20 || typical > highestMMHg || unit != "" && unit != "mmhg" && unit != "kpa":
		t.Unit, text = "", text+"; its values are not in mmHg, and are left out"
	case unit == "":
		t.Unit, text = "mmHg", text+"; taken to be in mmHg"
	default:
		t.Unit = "mmHg"
	}
	return text
}

func gapReasons(r wave.Result) string {
	var parts []string
	for _, reason := range [...]wave.Reason{wave.Absent, wave.Flat, wave.Saturated, wave.Noisy} {
		if seconds := r.Lost(reason); seconds > 0 {
			parts = append(parts, fmt.Sprintf("%.1f s %s", seconds, reason))
		}
	}
	return strings.Join(parts, ", ")
}

// placeDetected makes the series of the first trace's beats, with what the others add.
func (r *Recording) placeDetected(record *wave.Record) error {
	heart := record.Traces[0]
	beats := heart.Events
	rows := beatRows{rr: make([]float64, max(len(beats)-1, 0))}
	for i := range rows.rr {
		if len(wave.Between(heart.Gaps, beats[i].T, beats[i+1].T)) == 0 {
			rows.rr[i] = math.Round(1e6*(beats[i+1].T-beats[i].T)) / 1000
		}
	}
	if i := record.Index(wave.Pressure); i >= 0 && record.Traces[i].Unit == "mmHg" {
		for k := range rows.rr {
			systolic, diastolic := pressuresWithin(record.Traces[i], beats[k].T, beats[k+1].T)
			rows.systolic, rows.diastolic = append(rows.systolic, systolic), append(rows.diastolic, diastolic)
		}
	}
	t, err := newTimeline(rows)
	if err != nil {
		return fmt.Errorf("no two beats in a row were found in %s (%s); check --rate, or choose another with --channel", heart.Name, gapReasons(heart.Result))
	}
	r.OriginS, r.signals = beats[0].T, record
	for i, ms := range rows.rr {
		end := beats[i+1].T - r.OriginS
		if ms == 0 {
			if err := t.fill(i, end); err != nil {
				return err
			}
			continue
		}
		if t.add(i, end); beats[i].Ventricular || beats[i+1].Ventricular {
			t.series.Flags[t.series.Len()-1] = hrv.Ectopic
		}
	}
	if r.Series = t.series; r.Series.Invalid() == 0 {
		r.Series.Flags = nil
	}
	if i := record.Index(wave.Breathing); i >= 0 && record.Traces[i].PerMinute() > 0 {
		for _, end := range r.Series.End {
			r.Series.Breath = append(r.Series.Breath, record.Traces[i].Phase(r.OriginS+end))
		}
	}
	if r.Pulse = heart.Kind != wave.ECG; r.Pulse {
		r.note("these are pulse intervals, which vary more than an ECG's")
	}
	return nil
}

// pressuresWithin gives the pressures of the one pulse between two beats, or NaN.
func pressuresWithin(pulses wave.Trace, from, to float64) (systolic, diastolic float64) {
	pulse, ok := pulses.Only(from, to)
	if !ok || pulse.Diastolic <= 0 || pulse.Systolic > highestMMHg {
		return math.NaN(), math.NaN()
	}
	return pulse.Systolic, pulse.Diastolic
}
