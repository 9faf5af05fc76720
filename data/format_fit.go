package data

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/muktihari/fit/decoder"
	"github.com/muktihari/fit/kit/hash/crc16"
	"github.com/muktihari/fit/profile/basetype"
	"github.com/muktihari/fit/profile/mesgdef"
	"github.com/muktihari/fit/profile/typedef"
	"github.com/muktihari/fit/proto"
)

// Garmin's FIT is a stream of messages, of which three kinds may hold beats. The
// hrv and beat_intervals messages have intervals in ms, with no times of their own.
// They are given the time of the latest other message, which is a time of arrival
// (time_arrival.go). The hr messages have beat times that a strap stored under water.

// These are the numbers of fields in the FIT profile.
const (
	fitTimestampField     = 253
	fitHRVTimeField       = 0
	fitBeatIntervalsField = 1
	fitEventTimeField     = 9
	fitEventTime12Field   = 10
)

// fitTicksPerS is the resolution of the beat times in hr messages.
const fitTicksPerS = 1024

func readFIT(ctx context.Context, content string) (Recording, error) {
	beats, err := decodeFIT(ctx, content)
	if err != nil {
		return Recording{}, err
	}
	var r Recording
	switch {
	case len(beats.hrv.rr) > 0:
		r.note("intervals in ms from the FIT file's hrv messages")
		err = r.placeFIT(beats.hrv)
	case len(beats.beatIntervals.rr) > 0:
		r.note("intervals in ms from the FIT file's beat_intervals messages")
		err = r.placeFIT(beats.beatIntervals)
	case len(beats.beatTimes) > 1:
		r.note("beat times in 1/1024 s from the FIT file's hr messages")
		err = r.placeBeatTimes(scale{unit: unitSamples, factor: 1000.0 / fitTicksPerS}, beatRows{rr: beats.beatTimes})
	default:
		err = errors.New("this FIT file holds no beat intervals; " +
			"the device must have HRV logging on and a chest strap paired")
	}
	return r, err
}

func decodeFIT(ctx context.Context, content string) (beats *fitBeats, err error) {
	// The decoder may panic on a damaged file.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the FIT file is damaged: %v", cause)
		}
	}()
	if err := checkFITSums(content); err != nil {
		return nil, err
	}
	beats = &fitBeats{
		hrv:           fitIntervalList{pauses: map[int]float64{}},
		beatIntervals: fitIntervalList{pauses: map[int]float64{}},
	}
	file := decoder.New(strings.NewReader(content),
		decoder.WithMesgListener(beats),
		decoder.WithBroadcastOnly(),
		decoder.WithNoComponentExpansion(),
		decoder.WithIgnoreChecksum(),
	)
	for {
		if _, err := file.DecodeWithContext(ctx); err != nil {
			return nil, fmt.Errorf("the FIT file is damaged or cut short: %w", err)
		}
		if !file.Next() {
			return beats, nil
		}
	}
}

func hasFITHeader(content string) bool { return len(content) >= 12 && content[8:12] == ".FIT" }

// checkFITSums verifies each of the sequences that are chained in a file. A sequence is a
// header, the messages, and a checksum of both. Some writers sum only the messages,
// which is also all that the decoder's own check would accept.
func checkFITSums(content string) error {
	const checksumSize = 2
	// Whatever follows the last sequence is padding, which the decoder judges.
	for hasFITHeader(content) {
		headerSize := int64(content[0])
		messagesSize := int64(binary.LittleEndian.Uint32([]byte(content[4:8])))
		end := headerSize + messagesSize + checksumSize
		if end > int64(len(content)) {
			return errors.New("the FIT file is cut short")
		}
		if !endsInItsCRC(content[:end]) && !endsInItsCRC(content[headerSize:end]) {
			return errors.New("the FIT file is damaged: its checksum does not match")
		}
		content = content[end:]
	}
	return nil
}

func endsInItsCRC(part string) bool {
	sum := crc16.New()
	_, _ = sum.Write([]byte(part)) // a hash never fails
	return sum.Sum16() == 0
}

// fitIntervalList is the intervals of one kind of message.
type fitIntervalList struct {
	rr       []float64       // ms
	arrivals []float64       // s on the device's clock, less the pauses
	pauses   map[int]float64 // s before the interval of that index
}

// addPause records a pause before the next interval, unless that will be the first.
func (l *fitIntervalList) addPause(seconds float64) {
	if len(l.rr) > 0 {
		l.pauses[len(l.rr)] += seconds
	}
}

// fitBeats listens to a FIT file's messages. Its times are seconds on the device's clock.
type fitBeats struct {
	hrv, beatIntervals fitIntervalList
	beatTimes          []float64 // of the hr messages, in ticks

	now         float64 // the latest timestamp
	totalPaused float64
	stoppedAt   float64 // when the timer stopped; 0 while it runs
	sinceStop   float64 // the sum of the intervals that have come since then
}

// OnMesg is called by the decoder with each message.
func (b *fitBeats) OnMesg(message proto.Message) {
	switch message.Num {
	case typedef.MesgNumRecord:
		b.advanceClock(&message)
	case typedef.MesgNumHrv:
		b.addIntervals(&b.hrv, message.FieldValueByNum(fitHRVTimeField))
	case typedef.MesgNumBeatIntervals:
		b.advanceClock(&message)
		b.addIntervals(&b.beatIntervals, message.FieldValueByNum(fitBeatIntervalsField))
	case typedef.MesgNumHr:
		b.addBeatTimes(&message)
	case typedef.MesgNumEvent:
		b.advanceClock(&message)
		b.followTimer(mesgdef.NewEvent(&message))
	}
}

func (b *fitBeats) advanceClock(message *proto.Message) {
	stamp := message.FieldValueByNum(fitTimestampField).Uint32()
	if stamp != basetype.Uint32Invalid {
		b.now = max(b.now, float64(stamp))
	}
}

func (b *fitBeats) addIntervals(list *fitIntervalList, value proto.Value) {
	// An array of one is decoded as a plain value. Whichever form is absent is invalid.
	for _, ms := range append(value.SliceUint16(), value.Uint16()) {
		if ms != basetype.Uint16Invalid && len(list.rr) <= MaxIntervals {
			list.rr = append(list.rr, float64(ms))
			list.arrivals = append(list.arrivals, b.now-b.totalPaused)
			b.sinceStop += float64(ms) / 1000
		}
	}
}

// followTimer finds the pauses in which the user stopped the timer and no intervals were written.
func (b *fitBeats) followTimer(event *mesgdef.Event) {
	const slackS = 2 // the timer counts whole seconds, and intervals are written a little late
	if event.Event != typedef.EventTimer || event.Timestamp.IsZero() {
		return
	}
	starts := event.EventType == typedef.EventTypeStart
	isRunning := b.stoppedAt == 0
	switch {
	case isRunning && !starts:
		b.stoppedAt = b.now
		b.sinceStop = 0
	case !isRunning && starts:
		pause := b.now - b.stoppedAt - b.sinceStop
		if pause > slackS {
			b.totalPaused += pause
			b.hrv.addPause(pause)
			b.beatIntervals.addPause(pause)
		}
		b.stoppedAt = 0
	}
}

// addBeatTimes reads an hr message. It has whole times, or only their low 12 bits,
// which are packed two to three bytes and count on from the time before.
func (b *fitBeats) addBeatTimes(message *proto.Message) {
	const bits = 12
	if len(b.beatTimes) > MaxIntervals {
		return
	}
	whole := message.FieldValueByNum(fitEventTimeField)
	for _, time := range append(whole.SliceUint32(), whole.Uint32()) {
		if time != basetype.Uint32Invalid {
			b.beatTimes = append(b.beatTimes, float64(time))
		}
	}
	if len(b.beatTimes) == 0 {
		return
	}
	packed := message.FieldValueByNum(fitEventTime12Field).SliceUint8()
	for bit := 0; bit+bits <= 8*len(packed); bit += bits {
		low := int64(binary.LittleEndian.Uint16(packed[bit/8:]) >> (bit % 8))
		last := int64(b.beatTimes[len(b.beatTimes)-1])
		step := (low - last) & (1<<bits - 1)
		if step > 0 {
			b.beatTimes = append(b.beatTimes, float64(last+step))
		}
	}
}

// placeFIT lays out the intervals, with the timer's pauses and the dropouts that the device's clock shows.
func (r *Recording) placeFIT(list fitIntervalList) error {
	const (
		resolutionS = 1
		// A drift is noted if it exceeds leastNotedS by this share of the recording.
		leastNotedS = 10
		notedShare  = 0.01
	)
	rows := beatRows{rr: list.rr}
	t, err := newTimeline(rows)
	if err != nil {
		return err
	}
	// Intervals that come before any timestamp take the first one.
	times := list.arrivals
	for i := len(times) - 2; i >= 0; i-- {
		if times[i] <= 0 {
			times[i] = times[i+1]
		}
	}
	span := times[len(times)-1] - times[0]
	if span <= 0 {
		return r.placeEndToEnd(rows, list.pauses)
	}
	lag := t.lagOf(times)
	drift := lag[len(lag)-1] - lag[0]
	for i, gap := range t.findDropouts(times, resolutionS) {
		list.pauses[i] += gap
		drift -= gap
	}
	if math.Abs(drift) > leastNotedS+notedShare*span {
		r.note("the device's clock and the intervals with their gaps differ by %.0f s in %.0f, "+
			"so single beats may be lost or repeated at places unknown", math.Abs(drift), span)
	}
	return r.placeEndToEnd(rows, list.pauses)
}
