package signal

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// wfdbBits is the size of a sample in each format of signal(5) that is read.
var wfdbBits = map[int]int{16: 16, 212: 12, 80: 8, 24: 24, 32: 32, 61: 16, 160: 16}

// read visits the wanted signals, a file at a time. The signals of one file are listed together.
func (r *wfdbRecord) read(ctx context.Context, wanted []int, visit Visit) (doubts []Doubt, err error) {
	var newFiles []int
	for i := 1; i < len(r.signals); i++ {
		if r.signals[i].file != r.signals[i-1].file {
			newFiles = append(newFiles, i)
		}
	}
	for first, end := range ranges(newFiles, len(r.signals)) {
		g := r.group(first, end, wanted)
		if g.format == nullFormat || len(g.wanted) == 0 {
			continue
		}
		name := r.signals[first].file
		err := r.openers[name].with(func(content *bufio.Reader) error { return g.read(ctx, content, visit) })
		if err != nil {
			return nil, fmt.Errorf("signal file %q: %w", label(name), err)
		}
		doubts = append(doubts, g.checkSums()...)
	}
	return doubts, nil
}

// wfdbGroup is the signals that share a file. The file is a row of frames, each of
// which holds the samples of every signal in turn for one tick of the record's rate.
type wfdbGroup struct {
	record  *wfdbRecord
	signals []wfdbSignal
	format  int // that of the first, which all must share
	width   int // the samples in a frame
	wanted  []wfdbColumn
}

// wfdbColumn is a signal that is being read.
type wfdbColumn struct {
	wfdbSignal
	channel int   // its number in the record
	place   int   // of its first sample in a frame
	sum     int16 // of its samples so far, which wraps round as the checksum does
}

// group returns the group of the signals from first to end-1.
func (r *wfdbRecord) group(first, end int, wanted []int) *wfdbGroup {
	g := &wfdbGroup{record: r, signals: r.signals[first:end], format: r.signals[first].format}
	for i, s := range g.signals {
		if slices.Contains(wanted, first+i) {
			g.wanted = append(g.wanted, wfdbColumn{wfdbSignal: s, channel: first + i, place: g.width})
		}
		g.width += s.perFrame
	}
	return g
}

// check says why the group cannot be read.
func (g *wfdbGroup) check() error {
	bits := wfdbBits[g.format]
	switch {
	case slices.ContainsFunc(g.signals, func(s wfdbSignal) bool { return s.format != g.format }):
		return errors.New("its signals differ in format")
	case bits == 0:
		return fmt.Errorf("format %d is not read; convert it to format 16 with WFDB's xform", g.format)
	case g.width*bits/8 > MaxRecord:
		return fmt.Errorf("a frame is larger than the limit of %d MiB", MaxRecord>>20)
	}
	return nil
}

func (g *wfdbGroup) read(ctx context.Context, content io.Reader, visit Visit) error {
	if err := g.check(); err != nil {
		return err
	}
	if _, err := io.CopyN(io.Discard, content, int64(g.signals[0].offset)); err != nil {
		return damaged(err)
	}
	// Frames are read in pairs, because format 212 packs two samples into three bytes.
	pairs := 1 + 2*samplesPerVisit/g.width
	raw := make([]byte, 2*pairs*g.width*wfdbBits[g.format]/8)
	var stored []int32
	var samples []float64
	stated := g.record.frames
	for done := 0; done < stated || stated == 0; {
		n, err := fill(content, raw)
		if err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		stored = unpack(stored[:0], raw[:n], g.format)
		frames := len(stored) / g.width
		switch {
		case frames == 0 && stated == 0:
			return nil
		case frames == 0:
			return fmt.Errorf(
				"it is cut short: it holds %d of the header's %d samples; copy it again, or correct the header",
				done, stated)
		case stated > 0:
			frames = min(frames, stated-done)
		}
		for i := range g.wanted {
			c := &g.wanted[i]
			samples = c.convert(samples[:0], stored[:frames*g.width], g.width, done)
			start := float64(max(done-c.skew, 0)) / g.record.rate
			if err := visit(c.channel, start, samples); err != nil {
				return err
			}
		}
		done += frames
	}
	return nil
}

// convert appends the signal's samples in whole frames of the given width, which follow so many others.
func (c *wfdbColumn) convert(samples []float64, stored []int32, width, done int) []float64 {
	lost := int32(-1) << (wfdbBits[c.format] - 1) // the format's lowest value
	for frame := range len(stored) / width {
		precedesStart := done+frame < c.skew
		for _, v := range stored[frame*width+c.place:][:c.perFrame] {
			c.sum += int16(v)
			if precedesStart {
				continue
			}
			sample := (float64(v) - c.baseline) / c.gain
			if v == lost {
				sample = math.NaN()
			}
			samples = append(samples, sample)
		}
	}
	return samples
}

// checkSums compares what was read with the header's checksums, which hold only for a stated length.
func (g *wfdbGroup) checkSums() (doubts []Doubt) {
	for _, c := range g.wanted {
		hasChecksum := g.record.frames > 0 && c.checksum != 0
		if hasChecksum && int16(c.checksum) != c.sum {
			doubts = append(doubts, doubtf(DamageDoubt,
				"the checksum of signal %d is not the header's, so the file may be damaged", c.channel+1))
		}
	}
	return doubts
}

// unpack appends the whole samples that raw holds. It may change raw.
func unpack(stored []int32, raw []byte, format int) []int32 {
	if format == 212 {
		return unpack212(stored, raw)
	}
	size := wfdbBits[format] / 8
	for ; len(raw) >= size; raw = raw[size:] {
		switch format {
		case 61: // big-endian
			raw[0], raw[1] = raw[1], raw[0]
		case 80, 160: // offset binary
			raw[size-1] ^= 0x80
		}
		stored = append(stored, signed(raw[:size]))
	}
	return stored
}

// unpack212 reads pairs of 12-bit samples from three bytes each. The outer bytes are
// their low bits. The middle one has the first's high bits in its lower half, and the second's in its upper.
func unpack212(stored []int32, raw []byte) []int32 {
	// join takes the high bits, with their sign, from the upper half of a byte.
	join := func(high, low byte) int32 { return int32(int8(high&0xf0))<<4 | int32(low) }
	for ; len(raw) >= 3; raw = raw[3:] {
		stored = append(stored, join(raw[1]<<4, raw[0]), join(raw[1], raw[2]))
	}
	if len(raw) == 2 { // an odd number of samples
		stored = append(stored, join(raw[1]<<4, raw[0]))
	}
	return stored
}
