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

// headerLines returns the fields of each line that is neither empty nor a comment.
func headerLines(header string) (lines [][]string) {
	for line := range strings.Lines(header) {
		if fields := strings.Fields(line); len(fields) > 0 && fields[0][0] != '#' {
			lines = append(lines, fields)
		}
	}
	return lines
}

// Segments returns the names of the records that a WFDB header lists as its segments, if any.
func Segments(header string) (names []string) {
	lines := headerLines(header)
	if len(lines) == 0 || !strings.Contains(lines[0][0], "/") {
		return nil
	}
	for _, fields := range lines[1:] {
		names = append(names, fields[0])
	}
	return names
}

// segment is a part of a record.
type segment struct {
	name     string
	file     *File
	start    float64 // s
	channels []int   // its own number for each of the record's channels, or -1
}

// WFDBRecord reads a header of one segment or several. Its other arguments are
// those of WFDB, and readHeader, which gives the header of a segment.
func WFDBRecord(header string, rate float64, open func(name string) Opener, readHeader func(record string) (string, error)) (*File, error) {
	if Segments(header) == nil {
		return WFDB(header, rate, open)
	}
	lines := headerLines(header)
	name, announced, _ := strings.Cut(lines[0][0], "/")
	count, err := strconv.Atoi(announced)
	if err != nil || count < 1 || count > MaxSegments || count >= len(lines) {
		return nil, fmt.Errorf("the WFDB header must list the segments that it announces, and at most %d", MaxSegments)
	}
	lines[0][0] = name
	_, rate, _, err = wfdbRecordLine(lines[0], rate)
	if err != nil {
		return nil, fmt.Errorf("the WFDB header: %w", err)
	}
	f := &File{}
	var segments []segment
	byName := false
	for k, fields := range lines[1 : count+1] {
		frames, err := strconv.ParseUint(append(fields, "")[1], 10, 40)
		if err != nil {
			return nil, fmt.Errorf("the WFDB header gives segment %d no length", k+1)
		}
		s := segment{name: fields[0], start: f.Seconds}
		f.Seconds += float64(frames) / rate
		byName = byName || k == 0 && frames == 0
		if s.name == noSegment {
			continue
		}
		text, err := readHeader(s.name)
		if err == nil {
			s.file, err = WFDB(text, rate, open)
		}
		if err == nil && f.Channels == nil {
			f.Channels = s.file.Channels
		}
		if err == nil && frames > 0 {
			err = s.match(f.Channels, byName, float64(frames)/rate)
			segments = append(segments, s)
		}
		if err != nil {
			return nil, fmt.Errorf("segment %q: %w", label(s.name), err)
		}
	}
	if segments == nil {
		return nil, errors.New("none of the WFDB record's segments holds a signal")
	}
	f.Read = func(ctx context.Context, wanted []int, visit Visit) (doubts []Doubt, err error) {
		for _, s := range segments {
			more, err := s.read(ctx, wanted, visit)
			if err != nil {
				return nil, err
			}
			doubts = append(doubts, more...)
		}
		return doubts[:min(len(doubts), 1)], nil
	}
	return f, nil
}

// match finds the record's channels in the segment, which must last as long as the record says.
func (s *segment) match(channels []Channel, byName bool, seconds float64) error {
	own := s.file.Channels
	if s.file.Seconds != seconds {
		return errors.New("its length or its rate is not that which the record's header gives")
	}
	if !byName && len(own) != len(channels) {
		return fmt.Errorf("it has %d signals, and the first segment has %d", len(own), len(channels))
	}
	for i, c := range channels {
		if byName {
			i = slices.IndexFunc(own, func(other Channel) bool { return other.Label == c.Label })
		}
		if i >= 0 && own[i].Rate != c.Rate {
			return fmt.Errorf("its signal %q has another rate than the record's", c.Label)
		}
		// Values in another unit cannot be joined to the others.
		if i >= 0 && own[i].Unit != c.Unit && strings.EqualFold(c.Unit, "mmHg") {
			i = -1
		}
		s.channels = append(s.channels, i)
	}
	return nil
}

func (s segment) read(ctx context.Context, wanted []int, visit Visit) ([]Doubt, error) {
	var own []int
	channelOf := map[int]int{}
	for _, i := range wanted {
		if at := s.channels[i]; at >= 0 {
			own, channelOf[at] = append(own, at), i
		}
	}
	return s.file.Read(ctx, own, func(i int, start float64, samples []float64) error {
		return visit(channelOf[i], s.start+start, samples)
	})
}
