package signal

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A WFDB record of several segments lists them, each with its length in frames. A
// segment is an ordinary record, or "~" for a gap. If the first has no length, it
// only names the signals, and each of the others holds some of them in any order.

// MaxSegments limits the segments of a WFDB record.
const MaxSegments = 20_000

// noSegment stands for a stretch with no signals.
const noSegment = "~"

// noChannel stands for a channel of the record that a segment lacks.
const noChannel = -1

// Segments returns the names of the records that a WFDB header lists as its segments, if any.
func Segments(header string) (names []string) {
	lines := headerLines(header)
	if len(lines) == 0 || !strings.Contains(lines[0].field(0), "/") {
		return nil
	}
	for _, line := range lines[1:] {
		names = append(names, line.field(0))
	}
	return names
}

// segment is a part of a record.
type segment struct {
	file     *File
	start    float64 // s
	channels []int   // its own number for each of the record's channels, or noChannel
}

// WFDBRecord reads a header of one segment or several. Its other arguments are
// those of WFDB, and readHeader, which gives the header of a segment.
func WFDBRecord(
	header string, rate float64, open func(name string) Opener, readHeader func(record string) (string, error),
) (*File, error) {
	if Segments(header) == nil {
		return WFDB(header, rate, open)
	}
	listed, rate, err := segmentLines(header, rate)
	if err != nil {
		return nil, err
	}
	var r segmentedRecord
	r.openSegment = func(name string) (*File, error) {
		text, err := readHeader(name)
		if err != nil {
			return nil, err
		}
		return WFDB(text, rate, open)
	}
	for k, line := range listed {
		const bits = 40 // enough for a month at 400 kHz
		frames, err := strconv.ParseUint(line.field(1), 10, bits)
		if err != nil {
			return nil, fmt.Errorf("the WFDB header gives segment %d no length", k+1)
		}
		if k == 0 && frames == 0 {
			r.matchByName = true
		}
		name := line.field(0)
		if err := r.add(name, float64(frames)/rate); err != nil {
			return nil, fmt.Errorf("segment %q: %w", label(name), err)
		}
	}
	if r.segments == nil {
		return nil, errors.New("none of the WFDB record's segments holds a signal")
	}
	return &File{Channels: r.channels, Seconds: r.seconds, Read: r.read}, nil
}

// segmentLines returns the line of each segment of a header, and the record's rate.
func segmentLines(header string, fallbackRate float64) (listed []headerLine, rate float64, err error) {
	lines := headerLines(header)
	first, listed := lines[0], lines[1:]
	name, announced, _ := strings.Cut(first.field(0), "/")
	count, err := strconv.Atoi(announced)
	if err != nil || count < 1 || count > min(MaxSegments, len(listed)) {
		return nil, 0, fmt.Errorf("the WFDB header must list the segments that it announces, and at most %d", MaxSegments)
	}
	first.fields[0] = name // the rest of the line is that of an ordinary record
	record, err := parseRecordLine(first, fallbackRate)
	if err != nil {
		return nil, 0, fmt.Errorf("the WFDB header: %w", err)
	}
	return listed[:count], record.rate, nil
}

// segmentedRecord is a record whose segments are added in order.
type segmentedRecord struct {
	openSegment func(name string) (*File, error)
	matchByName bool      // the segments hold the channels in any order
	channels    []Channel // those of the first segment
	segments    []segment
	seconds     float64
}

func (r *segmentedRecord) add(name string, seconds float64) error {
	start := r.seconds
	r.seconds += seconds
	if name == noSegment {
		return nil
	}
	file, err := r.openSegment(name)
	if err != nil {
		return err
	}
	if r.channels == nil {
		r.channels = file.Channels
	}
	if seconds == 0 {
		return nil
	}
	if file.Seconds != seconds {
		return errors.New("its length or its rate is not that which the record's header gives")
	}
	channels, err := r.match(file.Channels)
	r.segments = append(r.segments, segment{file: file, start: start, channels: channels})
	return err
}

// match finds each of the record's channels among a segment's own.
func (r *segmentedRecord) match(own []Channel) ([]int, error) {
	if !r.matchByName && len(own) != len(r.channels) {
		return nil, fmt.Errorf("it has %d signals, and the first segment has %d", len(own), len(r.channels))
	}
	places := make([]int, len(r.channels))
	for i, c := range r.channels {
		at := i
		if r.matchByName {
			at = slices.IndexFunc(own, func(other Channel) bool { return other.Label == c.Label })
		}
		switch {
		case at < 0:
			places[i] = noChannel
		case own[at].Rate != c.Rate:
			return nil, fmt.Errorf("its signal %q has another rate than the record's", c.Label)
		case own[at].Unit != c.Unit && strings.EqualFold(c.Unit, "mmHg"):
			places[i] = noChannel // a pressure's values are used, so those in another unit cannot be joined to them
		default:
			places[i] = at
		}
	}
	return places, nil
}

// read gives only the first doubt, since thousands of segments may have the same.
func (r *segmentedRecord) read(ctx context.Context, wanted []int, visit Visit) ([]Doubt, error) {
	var doubts []Doubt
	for _, s := range r.segments {
		more, err := s.read(ctx, wanted, visit)
		if err != nil {
			return nil, err
		}
		doubts = append(doubts, more...)
	}
	return doubts[:min(len(doubts), 1)], nil
}

func (s segment) read(ctx context.Context, wanted []int, visit Visit) ([]Doubt, error) {
	var own []int
	channelOf := map[int]int{} // the record's number for each of the segment's
	for _, i := range wanted {
		at := s.channels[i]
		if at != noChannel {
			own = append(own, at)
			channelOf[at] = i
		}
	}
	return s.file.Read(ctx, own, func(i int, start float64, samples []float64) error {
		return visit(channelOf[i], s.start+start, samples)
	})
}
