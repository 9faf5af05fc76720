package signal

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// edf is the layout of an EDF, EDF+ or BDF file (Kemp and others 1992; Kemp and Olivan 2003).
type edf struct {
	size                     int // bytes of a sample
	records                  int // -1 if unknown
	duration                 float64
	discontinuous            bool
	headerBytes, recordBytes int
	channels                 []Channel
	signals                  []edfSignal // of each channel
	clock                    edfSignal   // the first signal of annotations, which times the records
}

// edfSignal is a signal's place in a data record, in bytes, and its scale.
type edfSignal struct {
	from, to   int
	gain, zero float64
}

// EDF reads the header of an EDF, EDF+ or BDF file.
func EDF(open Opener) (*File, error) {
	var e edf
	if err := open.with(e.readHeader); err != nil {
		return nil, err
	}
	seconds := float64(max(e.records, 0)) * e.duration
	return &File{Channels: e.channels, Seconds: seconds, Read: func(ctx context.Context, wanted []int, visit Visit) (doubts []Doubt, err error) {
		err = open.with(func(r *bufio.Reader) error {
			if _, err := r.Discard(e.headerBytes); err != nil {
				return damaged(err)
			}
			doubts, err = e.read(ctx, r, wanted, visit)
			return err
		})
		return doubts, err
	}}, nil
}

func (e *edf) readHeader(r *bufio.Reader) error {
	var fault error
	number := func(field []byte, what string, low, high float64) float64 {
		// Some recorders write a decimal comma, or pad with zero bytes.
		v, err := strconv.ParseFloat(strings.Replace(strings.Trim(string(field), " \x00"), ",", ".", 1), 64)
		if err != nil || !(v >= low && v <= high) {
			fault = cmp.Or(fault, fmt.Errorf("the EDF header's %s is not a number from %g to %g", what, low, high))
			return low
		}
		return v
	}
	errShort := errors.New("the EDF header is cut short")
	head := make([]byte, 256)
	if n, err := fill(r, head); n < len(head) {
		return cmp.Or(err, errShort)
	}
	e.size = 2
	if head[0] == 0xff {
		e.size = 3
	}
	e.discontinuous = string(head[193:197]) == "DF+D"
	count := int(number(head[252:256], "number of signals", 1, MaxChannels))
	e.headerBytes = 256 * (count + 1)
	number(head[184:192], "length", float64(e.headerBytes), float64(e.headerBytes))
	e.records = int(number(head[236:244], "number of records", -1, 1e8))
	e.duration = number(head[244:252], "duration of a record", 1e-6, 1e6)
	if fault != nil {
		return fault
	}
	head = make([]byte, 256*count)
	if n, err := fill(r, head); n < len(head) {
		return cmp.Or(err, errShort)
	}
	for i := range count {
		// Each field is given for all signals before the next field.
		field := func(offset, width int) []byte { return head[offset*count+i*width:][:width] }
		samples := int(number(field(216, 8), fmt.Sprintf("number of samples of signal %d", i+1), 0, MaxRecord))
		s := edfSignal{from: e.recordBytes, to: e.recordBytes + samples*e.size}
		e.recordBytes = s.to
		if e.recordBytes > MaxRecord {
			return fmt.Errorf("an EDF data record is larger than the limit of %d MiB", MaxRecord>>20)
		}
		c := Channel{Label: label(string(field(0, 16))), Unit: label(strings.Replace(string(field(96, 8)), "\xb5", "u", 1)), Rate: float64(samples) / e.duration}
		if c.Label == "EDF Annotations" || c.Label == "BDF Annotations" {
			e.clock = cmp.Or(e.clock, s)
			continue
		}
		var limits [4]float64 // physical and digital, least and greatest
		for k := range limits {
			limits[k] = number(field(104+8*k, 8), fmt.Sprintf("range of signal %d", i+1), -1e99, 1e99)
		}
		s.gain = (limits[1] - limits[0]) / (limits[3] - limits[2])
		s.zero = limits[0] - s.gain*limits[2]
		e.channels = append(e.channels, c)
		e.signals = append(e.signals, s)
	}
	switch {
	case fault == nil && e.recordBytes == 0:
		return errors.New("the EDF data records hold no samples")
	case fault == nil && e.discontinuous && e.clock.to == 0:
		return errors.New("the EDF+ file is discontinuous, but has no annotations to time its records")
	}
	return fault
}

func (e *edf) read(ctx context.Context, r *bufio.Reader, wanted []int, visit Visit) ([]Doubt, error) {
	record := make([]byte, e.recordBytes)
	var samples []float64
	clock := recordClock{edf: e}
	for k := 0; k != e.records; k++ {
		n, err := fill(r, record)
		err = cmp.Or(err, ctx.Err())
		switch {
		case err != nil:
			return nil, err
		case n < len(record) && e.records < 0:
			return clock.doubts(), nil
		case n < len(record):
			return nil, fmt.Errorf("it is cut short: it holds %d of the header's %d data records; copy it again, or repair the header", k, e.records)
		}
		start, err := clock.start(k, record)
		if err != nil {
			return nil, err
		}
		for _, i := range wanted {
			s := e.signals[i]
			if s.gain == 0 || !numeric.Finite(s.gain) {
				return nil, fmt.Errorf("the EDF header gives channel %d an empty range", i+1)
			}
			samples = samples[:0]
			for at := s.from; at < s.to; at += e.size {
				samples = append(samples, s.zero+s.gain*float64(signed(record[at:at+e.size])))
			}
			if err := visit(i, start, samples); err != nil {
				return nil, err
			}
		}
	}
	// Reading to the end also checks a gzipped file's sum.
	n, err := fill(r, record)
	doubts := clock.doubts()
	if n == len(record) {
		doubts = append(doubts, Doubt{DamageDoubt, fmt.Sprintf("data after the header's %d records were not read", e.records)})
	}
	return doubts, err
}

// recordClock times the data records of an EDF file by their annotations.
type recordClock struct {
	*edf
	origin   float64 // s, the start of a run of records
	since    int     // its first
	previous float64 // s, the last time that a record stated
	// Of a file that calls itself continuous: its jumps, and whether its times cannot be followed.
	jumps  int
	broken bool
}

// start returns the time (s) of record k.
func (c *recordClock) start(k int, record []byte) (float64, error) {
	expected := c.origin + float64(k-c.since)*c.duration
	if c.clock.to == 0 || c.broken {
		return expected, nil
	}
	// A record's first annotation is its start, as in "+12.5\x14\x14".
	text, _, _ := bytes.Cut(record[c.clock.from:c.clock.to], []byte{0x14})
	onset, err := strconv.ParseFloat(string(text), 64)
	stated := err == nil && math.Abs(onset) < 1e9
	late, slack := onset-expected, 1e-3
	if !c.discontinuous {
		// Writers of continuous files round both the times and the duration, so each step is judged alone.
		late = onset - c.previous - c.duration
		slack = 0.011
	}
	c.previous = onset
	early := k > 0 && late < -slack
	switch {
	case !c.discontinuous && (!stated || early):
		c.broken = true
	case !stated:
		return 0, fmt.Errorf("data record %d does not state its time", k+1)
	case early:
		return 0, fmt.Errorf("data record %d starts before the one before it ends", k+1)
	case k == 0:
		c.origin = onset
		return onset, nil
	case late > slack:
		c.origin, c.since = expected+late, k
		c.jumps++
		return c.origin, nil
	}
	return expected, nil
}

func (c *recordClock) doubts() []Doubt {
	switch {
	case c.discontinuous:
	case c.jumps > 0:
		return []Doubt{{ClockDoubt, fmt.Sprintf("the file calls itself continuous, but the times of its records jump in %d place(s), which are read as gaps", c.jumps)}}
	case c.broken && c.previous != 0:
		return []Doubt{{ClockDoubt, "the times of the file's records go back; they are read as continuous, as its header says"}}
	}
	return nil
}
