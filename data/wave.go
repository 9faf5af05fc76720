package data

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

// ReadSignals is ReadFile, and also returns the signals in which the beats were
// detected, or nil if the file lists its beats. They serve this module's pages
// and fits, and their type may change.
func ReadSignals(ctx context.Context, path string, o Options) (Recording, *wave.Record, error) {
	r, err := ReadFile(ctx, path, o)
	return r, r.Signals(), err
}

// waveError says why sampled signals gave no beats. It is also ErrWaveform.
type waveError struct{ error }

func (e waveError) Unwrap() []error { return []error{e.error, ErrWaveform} }

// decodeWave finds the beats in each recording of a file of signals.
func decodeWave(ctx context.Context, src source, format Format, o Options) ([]member, error) {
	w, err := openWave(ctx, src, format, o)
	if err != nil {
		return nil, waveError{err}
	}
	var members []member
	for _, part := range w.parts {
		m := part.member
		m.recording, err = readPart(ctx, part, o)
		if err != nil && (len(w.parts) == 1 || ctx.Err() != nil) {
			return nil, waveError{err}
		} else if err != nil {
			m.err = waveError{fmt.Errorf("%s: %w", joinName(m.name, m.condition), err)}
		}
		members = append(members, m)
	}
	sum, err := w.sum(ctx, src)
	if err != nil {
		return nil, waveError{err}
	}
	for i := range members {
		if r := &members[i].recording; members[i].err == nil {
			r.Format, r.SHA256, r.Notes = format, sum, slices.Concat(w.notes, r.Notes)
			r.noteUnused(o)
		}
	}
	return members, nil
}

// readPart reads the likeliest choice of channels. If that gives beats for only part of the time, it tries the others.
func readPart(ctx context.Context, part wavePart, o Options) (Recording, error) {
	const enough, clearlyMore = 0.7, 0.2 // shares of the time
	file, err := part.open(ctx)
	if err != nil {
		return Recording{}, err
	} else if file.Seconds > MaxDays*86400 {
		return Recording{}, errTooLong
	}
	f := &waveFile{File: file, givenRate: o.RateHz}
	choices, err := f.choices(ctx, o.Channel)
	if err != nil {
		return Recording{}, err
	}
	best, refusal := f.read(ctx, choices[0], o)
	first := choices[0].beats()
	covered := best.covered()
	for i, choice := range choices[1:] {
		// A fault of the file is as true of its other channels.
		if _, ownFault := errors.AsType[channelFault](refusal); best.covered() >= enough || refusal != nil && !ownFault {
			break
		}
		r, err := f.read(ctx, choice, o)
		if err != nil && refusal != nil && i == 0 {
			refusal = fmt.Errorf("%w. Nor will channel %s do: %s", refusal, f.name(choice.beats().channel), err.Error())
		}
		if err != nil || r.covered() < best.covered()+clearlyMore {
			continue
		}
		why := fmt.Sprintf("gives beats for only %.0f%% of the time", 100*covered)
		if covered == 0 {
			why = "gives no beats that can be trusted"
		}
		r.Warnings = append(r.Warnings, warning(channelTopic, "--channel overrides", "channel %s %s, so they are taken from channel %s", f.name(first.channel), why, f.name(choice.beats().channel))...)
		best, refusal = r, nil
	}
	return best, refusal
}

// channelFault says why one channel gives no beats, where another might.
type channelFault struct{ error }

func (e channelFault) Unwrap() error { return e.error }

// covered is the share of the signal's time for which a recording has beats.
func (r Recording) covered() float64 {
	if r.signals == nil {
		return 0
	}
	return r.signals.Traces[0].Covered()
}

// read makes a recording of one choice of channels. If the beats are in doubt, the error is a *wave.Refusal.
func (f *waveFile) read(ctx context.Context, choice channelChoice, o Options) (Recording, error) {
	r := Recording{Notes: slices.Clone(f.Notes), Warnings: fileWarnings(f.Doubts)}
	period, tooFast := f.fastPeriod(choice.beats(), o.MinRR)
	if tooFast != nil {
		return Recording{}, channelFault{tooFast}
	} else if period > 0 {
		r.note("the heart beats every %.0f ms, so the detector's times are scaled to it", 1000*period)
	}
	record, err := r.detectIn(ctx, f, choice, period)
	if err != nil {
		return Recording{}, err
	}
	doubts, err := confirm(record.Traces[0], choice.beats())
	if err == nil {
		err = r.placeDetected(record)
	}
	if err != nil {
		return Recording{}, channelFault{&wave.Refusal{Err: err, Record: record}}
	}
	r.Warnings = slices.Concat(r.Warnings, f.labelWarning(choice.beats()), doubts)
	if others := f.list(choice.channels()...); others != "" {
		r.note("channels not used: %s (--channel overrides)", others)
	}
	if err := checkLimits(r.Series); err != nil {
		return Recording{}, err
	}
	return r, nil
}

// toMMHg is the factor for a pressure's unit.
func toMMHg(unit string) float64 {
	if strings.EqualFold(unit, "kPa") {
		return mmHgPerKPa
	}
	return 1
}

// samples returns a reading of some channels, on a clock that runs at a speed.
func (f *waveFile) samples(channels []int, speed float64) func(context.Context, func(int, float64, []float64)) ([]signal.Doubt, error) {
	return func(ctx context.Context, visit func(trace int, start float64, samples []float64)) ([]signal.Doubt, error) {
		origin := math.NaN()
		return f.Read(ctx, channels, func(channel int, start float64, samples []float64) error {
			start /= speed
			if math.IsNaN(origin) {
				origin = start
			}
			if !(start-origin <= MaxDays*86400) {
				return errTooLong
			}
			floats.Scale(toMMHg(f.Channels[channel].Unit), samples)
			visit(slices.Index(channels, channel), start, samples)
			return nil
		})
	}
}

// detectIn passes each chosen channel through its detector, for a heart of a fast
// period (s) or a person's. A given rate replaces that of the channel that times the
// beats, and the others keep step with it. A pulse wave beside a better channel only checks that.
func (r *Recording) detectIn(ctx context.Context, f *waveFile, choice channelChoice, period float64) (*wave.Record, error) {
	speed := 1.0
	if own := f.Channels[choice.beats().channel].Rate; f.givenRate != 0 && f.givenRate != own {
		speed = f.givenRate / own
		r.note("--rate %g replaces the file's %.6g Hz", f.givenRate, own)
	}
	var traces []wave.Trace
	var channels []int
	var detectors []*wave.Detector
	for _, one := range choice {
		if one == nil {
			continue
		}
		c := f.Channels[one.channel]
		trace := wave.Trace{Kind: one.kind, Name: "channel " + f.name(one.channel), Unit: c.Unit, Rate: c.Rate * speed}
		d, err := wave.NewDetector(trace.Kind, trace.Rate, period)
		switch {
		case err != nil && (one.asked || one == choice.beats()):
			return nil, channelFault{fmt.Errorf("%s: %w", trace.Name, err)}
		case err != nil:
			r.note("%s is left out: %v", trace.Name, err)
		default:
			traces = append(traces, trace)
			channels = append(channels, one.channel)
			detectors = append(detectors, d)
		}
	}
	doubts, err := f.samples(channels, speed)(ctx, func(trace int, start float64, samples []float64) { detectors[trace].Add(start, samples) })
	if err != nil {
		return nil, err
	}
	r.Warnings = append(r.Warnings, fileWarnings(doubts)...)
	record := &wave.Record{}
	var kept []int
	for i, t := range traces {
		t.Result = detectors[i].Finish()
		if t.Kind == wave.Breathing {
			r.Warnings = append(r.Warnings, shallowWarning(t)...)
		} else if i > 0 {
			r.Warnings = append(r.Warnings, compare(record.Traces[0], t)...)
		}
		if t.Kind == wave.Pulse && i > 0 {
			r.note("%s serves only to check the beats", t.Name)
			continue
		}
		r.Notes = append(r.Notes, describeTrace(&t))
		if t.Kind == wave.Pressure && t.Unit == "" && choice[t.Kind].useSaid && i > 0 {
			return nil, fmt.Errorf("--channel: %s gives no arterial pressures in mmHg or kPa; convert it, or give --channel pressure=none", t.Name)
		}
		r.Detection.add(t, f.Channels[channels[i]].Label)
		record.Traces = append(record.Traces, t)
		kept = append(kept, channels[i])
	}
	record.Samples = func(ctx context.Context, visit func(int, float64, []float64)) error {
		_, err := f.samples(kept, speed)(ctx, visit)
		return err
	}
	return record, nil
}

// add notes what a trace gives to the recording. The first one times the beats.
func (d *Detection) add(t wave.Trace, label string) {
	channel := Channel{Label: label, RateHz: t.Rate}
	if d.Beats == (Channel{}) {
		d.Beats, d.SpikesSubtracted = channel, t.Doubted(wave.Uncovered) > 0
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
	switch typical, unit := numeric.Median(systolic), strings.ToLower(strings.ReplaceAll(t.Unit, " ", "")); {
	case t.Kind != wave.Pressure:
	case typical < 20 || typical > highestMMHg || unit != "" && unit != "mmhg" && unit != "kpa":
		t.Unit = ""
		text = text + "; its values are not in mmHg, and are left out"
	case unit == "":
		t.Unit = "mmHg"
		text = text + "; taken to be in mmHg"
	default:
		t.Unit = "mmHg"
	}
	return text
}

func gapReasons(r wave.Result) string {
	var parts []string
	for _, reason := range wave.Reasons {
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
			rows.systolic = append(rows.systolic, systolic)
			rows.diastolic = append(rows.diastolic, diastolic)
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
		t.add(i, end)
		if beats[i].Ventricular || beats[i+1].Ventricular {
			t.series.Flags[t.series.Len()-1] = hrv.Ectopic
		}
	}
	r.Series = t.series
	if r.Series.Invalid() == 0 {
		r.Series.Flags = nil
	}
	if i := record.Index(wave.Breathing); i >= 0 && record.Traces[i].PerMinute() > 0 {
		for _, end := range r.Series.End {
			r.Series.Breath = append(r.Series.Breath, record.Traces[i].Phase(r.OriginS+end))
		}
	}
	r.Pulse = heart.Kind != wave.ECG
	if r.Pulse {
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
