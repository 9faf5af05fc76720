package signal

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// wfdbSignal is a signal specification line of header(5).
type wfdbSignal struct {
	file                           string
	format, perFrame, skew, offset int
	gain, baseline                 float64
	checksum                       int // 0 if none is given
}

// wfdbBits is the size of a sample in each format of signal(5) that is read.
var wfdbBits = map[int]int{16: 16, 212: 12, 80: 8, 24: 24, 32: 32, 61: 16, 160: 16}

// nullFormat is that of a signal with no samples, in a record of several segments.
const nullFormat = 0

var (
	wfdbFormat = regexp.MustCompile(`^(\d{1,3})(?:x(\d{1,6}))?(?::(\d{1,9}))?(?:\+(\d{1,9}))?$`)
	wfdbGain   = regexp.MustCompile(`^([^(/]+)(?:\((-?\d+)\))?(?:/(.*))?$`)
)

// WFDB reads the header of a record of one segment. open gives a signal file that the header names.
// rate (Hz) stands in for one that the header does not state.
func WFDB(header string, rate float64, open func(name string) Opener) (*File, error) {
	f := &File{}
	var signals []wfdbSignal
	count, frames, number := -1, 0, 0
	for line := range strings.Lines(header) {
		number++
		var err error
		switch fields := strings.Fields(line); {
		case len(fields) == 0 || fields[0][0] == '#' || len(signals) == count:
		case count < 0:
			count, rate, frames, err = wfdbRecordLine(fields, rate)
		default:
			var s wfdbSignal
			var c Channel
			s, c, err = wfdbSignalLine(fields)
			c.Rate = rate * float64(s.perFrame)
			signals = append(signals, s)
			f.Channels = append(f.Channels, c)
		}
		if err != nil {
			return nil, fmt.Errorf("line %d of the WFDB header: %w", number, err)
		}
	}
	if count <= 0 {
		return nil, errors.New("the WFDB header lists no signals, so there is no wave in which to detect beats")
	} else if len(signals) < count {
		return nil, fmt.Errorf("the WFDB header announces %d signals, but describes %d", count, len(signals))
	}
	openers := map[string]Opener{}
	for _, s := range signals {
		if s.format != nullFormat {
			openers[s.file] = open(s.file)
		}
	}
	f.Seconds = float64(frames) / rate
	if frames == 0 && signals[0].format != nullFormat {
		f.Seconds = framesIn(openers[signals[0].file], signals) / rate
	}
	f.Read = func(ctx context.Context, wanted []int, visit Visit) (doubts []Doubt, err error) {
		// The signals of one file are listed together.
		for first, end := 0, 1; first < count; first, end = end, end+1 {
			for end < count && signals[end].file == signals[first].file {
				end++
			}
			if signals[first].format == nullFormat || !slices.ContainsFunc(wanted, func(i int) bool { return i >= first && i < end }) {
				continue
			}
			g := wfdbGroup{signals[first:end], first, frames, rate, make([]int16, end-first)}
			if err := openers[signals[first].file].with(func(r *bufio.Reader) error { return g.read(ctx, r, wanted, visit) }); err != nil {
				return nil, fmt.Errorf("signal file %q: %w", label(signals[first].file), err)
			}
			for i, s := range g.signals {
				if frames > 0 && s.checksum != 0 && int16(s.checksum) != g.sums[i] && slices.Contains(wanted, first+i) {
					doubts = append(doubts, Doubt{DamageDoubt, fmt.Sprintf("the checksum of signal %d is not the header's, so the file may be damaged", first+i+1)})
				}
			}
		}
		return doubts, nil
	}
	return f, nil
}

// framesIn counts the frames in the file of the first signal by its size. It is zero if that is not known.
func framesIn(open Opener, signals []wfdbSignal) float64 {
	file, err := open()
	if err != nil {
		return 0 // reported when the samples are read
	}
	defer file.Close()
	seeker, ok := file.(io.Seeker)
	if !ok {
		return 0
	}
	bits := 0
	for _, s := range signals {
		if s.file == signals[0].file {
			bits += s.perFrame * wfdbBits[s.format]
		}
	}
	size, err := seeker.Seek(0, io.SeekEnd)
	if err != nil || bits == 0 {
		return 0
	}
	return math.Floor(8 * float64(size-int64(signals[0].offset)) / float64(bits))
}

func wfdbRecordLine(fields []string, fallback float64) (count int, rate float64, frames int, err error) {
	fields = append(fields, "", "", "")
	if strings.Contains(fields[0], "/") {
		return 0, 0, 0, errors.New("it announces several segments, which must be listed, and cannot have segments of their own")
	}
	count, err = strconv.Atoi(fields[1])
	if err != nil || count < 0 || count > MaxChannels {
		return 0, 0, 0, fmt.Errorf("the number of signals is not from 0 to %d", MaxChannels)
	}
	rate = fallback
	if fields[2] != "" {
		text, _, _ := strings.Cut(fields[2], "/")
		rate, _ = strconv.ParseFloat(text, 64)
	}
	if !(rate >= 1e-3 && rate <= 1e9) {
		return 0, 0, 0, errors.New("it states no sampling rate; correct it, or leave it out and give --rate")
	}
	frames, err = strconv.Atoi(cmp.Or(fields[3], "0"))
	if err != nil || frames < 0 {
		return 0, 0, 0, errors.New("the number of samples is not a whole number")
	}
	return count, rate, frames, nil
}

func wfdbSignalLine(fields []string) (s wfdbSignal, c Channel, err error) {
	fields = append(fields, make([]string, 8)...)
	format := wfdbFormat.FindStringSubmatch(fields[1])
	gain := wfdbGain.FindStringSubmatch(cmp.Or(fields[2], "0"))
	if format == nil || gain == nil {
		return s, c, errors.New("it does not start with a file, a format and a gain")
	}
	whole := func(text string) int {
		n, bad := strconv.Atoi(cmp.Or(text, "0"))
		if bad != nil {
			err = errors.New("the baseline, zero or checksum is not a whole number")
		}
		return n
	}
	s = wfdbSignal{
		file: fields[0], format: whole(format[1]), perFrame: max(whole(format[2]), 1), skew: whole(format[3]), offset: whole(format[4]),
		baseline: float64(whole(cmp.Or(gain[2], fields[4]))), checksum: whole(fields[6]),
	}
	c = Channel{Label: label(strings.Join(fields[8:], " ")), Unit: label(cmp.Or(gain[3], "mV"))}
	var bad error
	s.gain, bad = strconv.ParseFloat(gain[1], 64)
	switch {
	case bad != nil || !numeric.Finite(s.gain):
		return s, c, errors.New("the gain is not a number")
	case s.gain == 0:
		s.gain, c.Unit = 200, "uncalibrated"
	}
	return s, c, err
}

// wfdbGroup is the signals that share a file, in which their samples alternate frame by frame.
type wfdbGroup struct {
	signals       []wfdbSignal
	first, frames int
	rate          float64
	sums          []int16
}

func (g wfdbGroup) read(ctx context.Context, r *bufio.Reader, wanted []int, visit Visit) error {
	format, width := g.signals[0].format, 0
	for _, s := range g.signals {
		width += s.perFrame
		if s.format != format {
			return errors.New("its signals differ in format")
		}
	}
	bits := wfdbBits[format]
	if bits == 0 {
		return fmt.Errorf("format %d is not read; convert it to format 16 with WFDB's xform", format)
	} else if width*bits/8 > MaxRecord {
		return fmt.Errorf("a frame is larger than the limit of %d MiB", MaxRecord>>20)
	}
	if _, err := io.CopyN(io.Discard, r, int64(g.signals[0].offset)); err != nil {
		return damaged(err)
	}
	// An even number of frames, because format 212 packs samples in pairs.
	raw := make([]byte, 2*(1+8192/width)*width*bits/8)
	var values []int32
	var samples []float64
	for done := 0; done < g.frames || g.frames == 0; {
		n, err := fill(r, raw)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		values = unpack(values[:0], raw[:n], format)
		got := len(values) / width
		switch {
		case g.frames > 0 && got == 0:
			return fmt.Errorf("it is cut short: it holds %d of the header's %d samples; copy it again, or correct the header", done, g.frames)
		case got == 0:
			return nil
		case g.frames > 0:
			got = min(got, g.frames-done)
		}
		column := 0
		for i, s := range g.signals {
			column += s.perFrame
			if !slices.Contains(wanted, g.first+i) {
				continue
			}
			samples = samples[:0]
			for frame := range got {
				for _, v := range values[frame*width+column-s.perFrame:][:s.perFrame] {
					g.sums[i] += int16(v)
					switch {
					case done+frame < s.skew: // these precede the record's start
					case v == -1<<(bits-1):
						samples = append(samples, math.NaN())
					default:
						samples = append(samples, (float64(v)-s.baseline)/s.gain)
					}
				}
			}
			if err := visit(g.first+i, float64(max(done-s.skew, 0))/g.rate, samples); err != nil {
				return err
			}
		}
		done += got
	}
	return nil
}

// unpack appends the whole samples that raw holds.
func unpack(values []int32, raw []byte, format int) []int32 {
	if format == 212 {
		for ; len(raw) >= 2; raw = raw[min(3, len(raw)):] {
			values = append(values, int32(int8(raw[1]<<4))<<4|int32(raw[0]))
			if len(raw) > 2 {
				values = append(values, int32(int8(raw[1]&0xf0))<<4|int32(raw[2]))
			}
		}
		return values
	}
	for size := wfdbBits[format] / 8; len(raw) >= size; raw = raw[size:] {
		switch format {
		case 61: // big-endian
			raw[0], raw[1] = raw[1], raw[0]
		case 80, 160: // offset binary
			raw[size-1] ^= 0x80
		}
		values = append(values, signed(raw[:size]))
	}
	return values
}
