// Package signal reads files of sampled signals, a piece at a time. It passes
// on nothing of a header but the channels' labels, units and rates.
package signal

import (
	"bufio"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
)

// Limits on what a header may ask for.
const (
	MaxChannels = 1024
	MaxHeader   = 1 << 20  // bytes of a WFDB header, BIDS sidecar or the text above a table
	MaxRecord   = 16 << 20 // bytes of an EDF data record or a WFDB frame
)

// Channel is one of a file's signals.
type Channel struct {
	Label, Unit string
	Rate        float64 // Hz; 0 for a column that holds no signal
}

// Visit takes consecutive samples of a channel, the first at start (s). They are
// in the channel's unit, or NaN where lost. The slice is reused.
type Visit func(channel int, start float64, samples []float64) error

// File is a recording whose header has been read.
type File struct {
	Channels []Channel
	Seconds  float64  // that it spans by its header, or zero if that does not say
	Notes    []string // what was inferred
	Doubts   []Doubt
	// Read visits all samples of the wanted channels, each channel's in order,
	// and returns any further doubts. It may be called again.
	Read func(ctx context.Context, wanted []int, visit Visit) ([]Doubt, error)
}

// Doubt is a reason to distrust the samples or their times.
type Doubt struct {
	Kind    DoubtKind
	Finding string
}

// DoubtKind says what a Doubt is about.
type DoubtKind int

// The kinds of doubt.
const (
	ClockDoubt  DoubtKind = iota // the times and the samples disagree
	RateDoubt                    // the rate changes, or two sources give different ones
	DamageDoubt                  // the file is not as its header describes it
)

func (f *File) doubt(kind DoubtKind, finding string) {
	f.Doubts = append(f.Doubts, Doubt{kind, finding})
}

// Opener opens the same bytes each time that it is called.
type Opener func() (io.ReadCloser, error)

// with passes use the content, unpacked if it is gzipped.
func (open Opener) with(use func(*bufio.Reader) error) error {
	file, err := open()
	if err != nil {
		return err
	}
	defer file.Close()
	r := bufio.NewReaderSize(file, 1<<16)
	if magic, _ := r.Peek(3); string(magic) == "\x1f\x8b\x08" {
		unpacked, err := gzip.NewReader(r)
		if err != nil {
			return damaged(err)
		}
		r = bufio.NewReaderSize(unpacked, 1<<16)
	}
	return use(r)
}

func damaged(err error) error { return fmt.Errorf("the data are damaged or cut short: %w", err) }

// fill reads as much of buffer as there is. Only a fault is an error, not the end.
func fill(r io.Reader, buffer []byte) (n int, err error) {
	for n < len(buffer) && err == nil {
		var more int
		more, err = r.Read(buffer[n:])
		n += more
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return n, damaged(err)
	}
	return n, nil
}

// label makes a header's text fit to print.
func label(text string) string {
	text = strings.Map(func(r rune) rune {
		if r == unicode.ReplacementChar || !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, text[:min(len(text), 80)])
	return strings.Join(strings.Fields(text), " ")
}

// signed reads a little-endian two's complement number.
func signed(b []byte) int32 {
	v := int32(int8(b[len(b)-1]))
	for i := len(b) - 2; i >= 0; i-- {
		v = v<<8 | int32(b[i])
	}
	return v
}
