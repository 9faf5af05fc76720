package data

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

// A recording of signals is read in these steps:
//
//  1. The channels are surveyed, which gives a few ways to read them (wave_choice.go).
//  2. The channels of the likeliest way pass through their detectors (this file).
//  3. The beats are checked against the whole wave (wave_confirm.go).
//  4. They become a series, with pressures and the phase of breathing (wave_series.go).
//
// If that gives beats for only part of the time, steps 2 to 4 are tried on other channels.

// ReadSignals is ReadFile, and also returns the signals in which the beats were
// detected, or nil if the file lists its beats. They serve this module's pages
// and fits, and their type may change.
func ReadSignals(ctx context.Context, path string, o Options) (Recording, *wave.Record, error) {
	r, err := ReadFile(ctx, path, o)
	return r, r.Signals(), err
}

// waveError says why sampled signals gave no beats. It also matches ErrWaveform.
type waveError struct{ error }

func (e waveError) Unwrap() []error { return []error{e.error, ErrWaveform} }

// channelError says why one channel gives no beats, where another might.
type channelError struct{ error }

func (e channelError) Unwrap() error { return e.error }

// decodeWave finds the beats in each recording of a file of signals.
func decodeWave(ctx context.Context, src source, format Format, o Options) ([]fileSeries, error) {
	w, err := openWave(ctx, src, format, o)
	if err != nil {
		return nil, waveError{err}
	}
	var all []fileSeries
	for _, part := range w.parts {
		one := fileSeries{seriesName: part.seriesName}
		one.recording, err = readPart(ctx, part, o)
		if err != nil {
			if len(w.parts) == 1 || ctx.Err() != nil {
				return nil, waveError{err}
			}
			one.err = waveError{fmt.Errorf("%s: %w", part.seriesName, err)}
		}
		all = append(all, one)
	}
	sum, err := w.sha256(ctx, src)
	if err != nil {
		return nil, waveError{err}
	}
	for i := range all {
		if all[i].err != nil {
			continue
		}
		r := &all[i].recording
		r.Format = format
		r.SHA256 = sum
		r.Notes = slices.Concat(w.notes, r.Notes)
		r.noteUnusedOptions(o)
	}
	return all, nil
}

func readPart(ctx context.Context, part wavePart, o Options) (Recording, error) {
	file, err := part.open(ctx)
	if err != nil {
		return Recording{}, err
	}
	if file.Seconds > maxSeconds {
		return Recording{}, errTooLong
	}
	f := &waveFile{File: file, givenRate: o.RateHz, minRR: o.MinRR}
	choices, err := f.choices(ctx, o.Channel)
	if err != nil {
		return Recording{}, err
	}
	return f.readBest(ctx, choices)
}

// readBest reads the first choice of channels, and the others only while no choice
// gives beats for enough of the time. Each costs a reading of the whole file.
func (f *waveFile) readBest(ctx context.Context, choices []channelChoice) (Recording, error) {
	// These are shares of the time.
	const (
		enough      = 0.7
		clearlyMore = 0.2 // a smaller gain is not worth leaving the channel that its label recommends
	)
	best, refusal := f.read(ctx, choices[0])
	firstName := f.name(choices[0].beats().channel)
	firstFault := "gives no beats that can be trusted"
	if best.coverage() > 0 {
		firstFault = fmt.Sprintf("gives beats for only %.0f%% of the time", 100*best.coverage())
	}
	for i, choice := range choices[1:] {
		_, isChannelsFault := errors.AsType[channelError](refusal)
		isFilesFault := refusal != nil && !isChannelsFault
		if isFilesFault || best.coverage() >= enough {
			break
		}
		name := f.name(choice.beats().channel)
		r, err := f.read(ctx, choice)
		if err != nil {
			if refusal != nil && i == 0 {
				refusal = fmt.Errorf("%w. Nor will channel %s do: %s", refusal, name, err.Error())
			}
			continue
		}
		if r.coverage() >= best.coverage()+clearlyMore {
			remedy := fmt.Sprintf("%s overrides", option.Channel)
			r.warn(channelTopic, remedy, "channel %s %s, so they are taken from channel %s", firstName, firstFault, name)
			best = r
			refusal = nil
		}
	}
	return best, refusal
}

// coverage is the share of the signal's time for which a recording has beats.
func (r Recording) coverage() float64 {
	if r.signals == nil {
		return 0
	}
	return r.signals.Traces[0].Covered()
}

// read makes a recording of one choice of channels. If the beats are in doubt, the error is a *wave.Refusal.
func (f *waveFile) read(ctx context.Context, choice channelChoice) (Recording, error) {
	r := Recording{Notes: slices.Clone(f.Notes)}
	r.warnOfFile(f.Doubts)
	record, err := r.detectIn(ctx, f, choice)
	if err != nil {
		return Recording{}, err
	}
	r.warnOfLabel(f, choice.beats())
	err = r.confirmBeats(record.Traces[0], choice.beats())
	if err == nil {
		err = r.placeDetected(record)
	}
	if err != nil {
		return Recording{}, channelError{&wave.Refusal{Err: err, Record: record}}
	}
	if others := f.namesExcept(choice.channels()...); others != "" {
		r.note("channels not used: %s %s", others, overridable(option.Channel))
	}
	if err := r.checkLimits(); err != nil {
		return Recording{}, err
	}
	return r, nil
}

// sampleVisitor takes the next samples of one trace, the first of which is at start (s).
type sampleVisitor = func(trace int, start float64, samples []float64)

// readSamples passes the samples of some channels to visit, with pressures in mmHg.
// speed is the given rate over the file's own, by which the clock is corrected.
func (f *waveFile) readSamples(ctx context.Context, channels []int, speed float64, visit sampleVisitor) (
	[]signal.Doubt, error,
) {
	origin := math.NaN()
	return f.Read(ctx, channels, func(channel int, start float64, samples []float64) error {
		start /= speed
		if math.IsNaN(origin) {
			origin = start
		}
		if !isWithinMaxDays(start - origin) {
			return errTooLong
		}
		floats.Scale(mmHgPerUnit(f.Channels[channel].Unit), samples)
		visit(slices.Index(channels, channel), start, samples)
		return nil
	})
}

// detection is a chosen channel on its way through a detector.
type detection struct {
	*candidate
	trace    wave.Trace
	detector *wave.Detector
}

func channelsOf(detections []detection) []int {
	channels := make([]int, len(detections))
	for i, d := range detections {
		channels[i] = d.channel
	}
	return channels
}

// detectIn passes each chosen channel through its detector. The first trace of the result times the beats.
func (r *Recording) detectIn(ctx context.Context, f *waveFile, choice channelChoice) (*wave.Record, error) {
	period, err := f.fastPeriod(choice.beats())
	if err != nil {
		return nil, channelError{err}
	}
	if period > 0 {
		r.note("the heart beats every %.0f ms, so the detector's times are scaled to it", 1000*period)
	}
	// A given rate replaces that of the channel which times the beats, and the others keep step with it.
	speed := 1.0
	if own := f.Channels[choice.beats().channel].Rate; f.givenRate != 0 && f.givenRate != own {
		speed = f.givenRate / own
		r.note("%s replaces the file's %.6g Hz", option.Rate.Withf("%g", f.givenRate), own)
	}
	detections, err := r.startDetectors(f, choice, speed, period)
	if err != nil {
		return nil, err
	}
	doubts, err := f.readSamples(ctx, channelsOf(detections), speed, func(i int, start float64, samples []float64) {
		detections[i].detector.Add(start, samples)
	})
	if err != nil {
		return nil, err
	}
	r.warnOfFile(doubts)
	used, err := r.finishDetectors(f, detections)
	if err != nil {
		return nil, err
	}

	channels := channelsOf(used)
	record := &wave.Record{Samples: func(ctx context.Context, visit sampleVisitor) error {
		_, err := f.readSamples(ctx, channels, speed, visit)
		return err
	}}
	for _, d := range used {
		record.Traces = append(record.Traces, d.trace)
	}
	return record, nil
}

// startDetectors leaves out a channel whose rate is too low, unless it times the beats or was asked for.
func (r *Recording) startDetectors(f *waveFile, choice channelChoice, speed, period float64) ([]detection, error) {
	var detections []detection
	for _, one := range choice {
		if one == nil {
			continue
		}
		c := f.Channels[one.channel]
		trace := wave.Trace{Kind: one.kind, Name: "channel " + f.name(one.channel), Unit: c.Unit, Rate: c.Rate * speed}
		detector, err := wave.NewDetector(trace.Kind, trace.Rate, period)
		switch {
		case err == nil:
			detections = append(detections, detection{candidate: one, trace: trace, detector: detector})
		case one.asked || one == choice.beats():
			return nil, channelError{fmt.Errorf("%s: %w", trace.Name, err)}
		default:
			r.note("%s is left out: %v", trace.Name, err)
		}
	}
	return detections, nil
}

// finishDetectors notes what each detector found, and returns those whose traces are
// used. A pulse wave beside a better channel serves only to check that channel.
func (r *Recording) finishDetectors(f *waveFile, detections []detection) (used []detection, err error) {
	for i, d := range detections {
		t := &d.trace
		t.Result = d.detector.Finish()
		timesBeats := i == 0
		if t.Kind == wave.Breathing {
			r.warnOfShallowBreaths(*t)
		} else if !timesBeats {
			r.warnIfCountsDiffer(used[0].trace, *t)
		}
		if t.Kind == wave.Pulse && !timesBeats {
			r.note("%s serves only to check the beats", t.Name)
			continue
		}
		note := describeTrace(*t)
		if t.Kind == wave.Pressure {
			var remark string
			t.Unit, remark = pressureUnitOf(*t)
			note += remark
			if !hasPressures(*t) && d.kindGiven && !timesBeats {
				return nil, fmt.Errorf("%s: %s gives no arterial pressures in mmHg or kPa; convert it, or give %s",
					option.Channel, t.Name, option.Channel.With("pressure=none"))
			}
		}
		r.note("%s", note)
		r.Detection.add(*t, f.Channels[d.channel].Label)
		used = append(used, d)
	}
	return used, nil
}
