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

// fitIntervalList is the intervals of one kind of message. They have no times of
// their own, but arrive among messages that do.
type fitIntervalList struct {
	rr       []float64       // ms
	arrivals []float64       // s on the device's clock, less the pauses
	pauses   map[int]float64 // s before the interval of that index
}

// fitBeats listens to a FIT file's messages.
type fitBeats struct {
	hrv, beatIntervals fitIntervalList
	events             []float64 // beat times of the hr messages, in 1/1024 s

	now     float64 // Unix time of the latest record
	paused  float64 // s in all
	stopped float64 // Unix time at which the timer stopped; 0 while it runs
	since   float64 // s of intervals since then
}

func (b *fitBeats) OnMesg(message proto.Message) {
	const timestampField = 253
	switch message.Num {
	case typedef.MesgNumRecord, typedef.MesgNumBeatIntervals, typedef.MesgNumEvent:
		if stamp := message.FieldValueByNum(timestampField).Uint32(); stamp != basetype.Uint32Invalid {
			b.now = max(b.now, float64(stamp))
		}
	}
	switch message.Num {
	case typedef.MesgNumHrv:
		b.add(&b.hrv, message.FieldValueByNum(0))
	case typedef.MesgNumBeatIntervals:
		b.add(&b.beatIntervals, message.FieldValueByNum(1))
	case typedef.MesgNumHr:
		b.onEvents(&message)
	case typedef.MesgNumEvent:
		if event := mesgdef.NewEvent(&message); event.Event == typedef.EventTimer && !event.Timestamp.IsZero() {
			b.onTimer(event.EventType == typedef.EventTypeStart)
		}
	}
}

func (b *fitBeats) add(list *fitIntervalList, value proto.Value) {
	// An array of one is decoded as a plain value.
	for _, ms := range append(value.SliceUint16(), value.Uint16()) {
		if ms != basetype.Uint16Invalid && len(list.rr) <= MaxIntervals {
			list.rr = append(list.rr, float64(ms))
			list.arrivals = append(list.arrivals, b.now-b.paused)
			b.since += float64(ms) / 1000
		}
	}
}

func (b *fitBeats) onTimer(start bool) {
	// The timer counts whole seconds, and intervals are written a little late.
	const slackS = 2
	switch {
	case !start && b.stopped == 0:
		b.stopped, b.since = b.now, 0
	case start && b.stopped != 0:
		if pause := b.now - b.stopped - b.since; pause > slackS {
			b.paused += pause
			for _, list := range [...]*fitIntervalList{&b.hrv, &b.beatIntervals} {
				if len(list.rr) > 0 {
					list.pauses[len(list.rr)] += pause
				}
			}
		}
		b.stopped = 0
	}
}

// onEvents reads the beat times that a strap stored under water: whole, or
// only their low 12 bits, two to three bytes.
func (b *fitBeats) onEvents(message *proto.Message) {
	const wholeField, packedField, period = 9, 10, 1 << 12
	if len(b.events) > MaxIntervals {
		return
	}
	whole := message.FieldValueByNum(wholeField)
	for _, time := range append(whole.SliceUint32(), whole.Uint32()) {
		if time != basetype.Uint32Invalid {
			b.events = append(b.events, float64(time))
		}
	}
	packed := message.FieldValueByNum(packedField).SliceUint8()
	for bit := 0; bit+12 <= 8*len(packed) && len(b.events) > 0; bit += 12 {
		low := int64(binary.LittleEndian.Uint16(packed[bit/8:]) >> (bit % 8))
		last := int64(b.events[len(b.events)-1])
		if step := (low - last) & (period - 1); step > 0 {
			b.events = append(b.events, float64(last+step))
		}
	}
}

// checkFIT verifies each of a file's chained sequences. The checksum covers the
// header too, though some writers leave that out, as the decoder's own check does.
func checkFIT(content string) error {
	for content != "" {
		if len(content) < 12 || content[8:12] != ".FIT" {
			return nil // padding; the decoder judges it
		}
		header := int64(content[0])
		end := header + int64(binary.LittleEndian.Uint32([]byte(content[4:8]))) + 2
		if end > int64(len(content)) {
			return errors.New("the FIT file is cut short")
		}
		sound := func(part string) bool {
			sum := crc16.New()
			_, _ = sum.Write([]byte(part))
			return sum.Sum16() == 0
		}
		if !sound(content[:end]) && !sound(content[header:end]) {
			return errors.New("the FIT file is damaged: its checksum does not match")
		}
		content = content[end:]
	}
	return nil
}

func readFIT(ctx context.Context, content string) (r Recording, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the FIT file is damaged: %v", cause)
		}
	}()
	if err := checkFIT(content); err != nil {
		return r, err
	}
	var beats fitBeats
	beats.hrv.pauses, beats.beatIntervals.pauses = map[int]float64{}, map[int]float64{}
	file := decoder.New(strings.NewReader(content), decoder.WithMesgListener(&beats), decoder.WithBroadcastOnly(), decoder.WithNoComponentExpansion(), decoder.WithIgnoreChecksum())
	for first := true; first || file.Next(); first = false {
		if _, err := file.DecodeWithContext(ctx); err != nil {
			return r, fmt.Errorf("the FIT file is damaged or cut short: %w", err)
		}
	}
	switch {
	case len(beats.hrv.rr) > 0:
		r.note("intervals in ms from the FIT file's hrv messages")
		err = r.placeFIT(beats.hrv)
	case len(beats.beatIntervals.rr) > 0:
		r.note("intervals in ms from the FIT file's beat_intervals messages")
		err = r.placeFIT(beats.beatIntervals)
	case len(beats.events) > 1:
		r.note("beat times in 1/1024 s from the FIT file's hr messages")
		err = r.placeBeatTimes(scale{unit: "samples", factor: 1000.0 / 1024}, beatRows{rr: beats.events})
	default:
		err = errors.New("this FIT file holds no beat intervals; the device must have HRV logging on and a chest strap paired")
	}
	return r, err
}

// placeFIT lays out the intervals, with the timer's pauses and the dropouts that the records' clock shows.
func (r *Recording) placeFIT(list fitIntervalList) error {
	rows := beatRows{rr: list.rr}
	t, err := newTimeline(rows)
	if err != nil {
		return err
	}
	// Intervals that come before any record take the first one's time.
	times := list.arrivals
	for i := len(times) - 2; i >= 0; i-- {
		if times[i] <= 0 {
			times[i] = times[i+1]
		}
	}
	if span := times[len(times)-1] - times[0]; span > 0 {
		const tickS = 1
		gaps := dropouts(times, t, tickS)
		lag := lagOf(times, t)
		drift := lag[len(lag)-1] - lag[0]
		for i, gap := range gaps {
			list.pauses[i] += gap
			drift -= gap
		}
		if math.Abs(drift) > 10+0.01*span {
			r.note("the device's clock and the intervals with their gaps differ by %.0f s in %.0f, so single beats may be lost or repeated at places unknown", math.Abs(drift), span)
		}
	}
	return r.place(rows, list.pauses)
}
