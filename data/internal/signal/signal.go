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

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// Limits on what a header may ask for.
const (
	MaxChannels = 1024
	MaxHeader   = 1 << 20  // bytes of a WFDB header, BIDS sidecar or the text above a table
	MaxRecord   = 16 << 20 // bytes of an EDF data record or a WFDB frame
)

// isRate reports whether a stated sampling rate (Hz) can be meant.
func isRate(hz float64) bool { return hz >= 1e-3 && hz <= 1e9 }

// samplesPerVisit is about how many samples of a channel are passed on at a time.
const samplesPerVisit = 4096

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

// Doubt is a finding that the samples or their times may be wrong. The caller makes a warning of it.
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

func doubtf(kind DoubtKind, format string, args ...any) Doubt {
	return Doubt{Kind: kind, Finding: fmt.Sprintf(format, args...)}
}

func (f *File) addDoubt(kind DoubtKind, format string, args ...any) {
	f.Doubts = append(f.Doubts, doubtf(kind, format, args...))
}

func (f *File) addNote(format string, args ...any) {
	f.Notes = append(f.Notes, fmt.Sprintf(format, args...))
}

// Opener opens the same bytes each time that it is called.
type Opener func() (io.ReadCloser, error)

// with opens the content, unpacked if it is gzipped, for the time that use takes.
func (open Opener) with(use func(*bufio.Reader) error) error {
	const (
		bufferSize = 1 << 16
		gzipMagic  = "\x1f\x8b\x08"
	)
	file, err := open()
	if err != nil {
		return err
	}
	defer file.Close()
	r := bufio.NewReaderSize(file, bufferSize)
	start, _ := r.Peek(len(gzipMagic))
	if string(start) == gzipMagic {
		unpacked, err := gzip.NewReader(r)
		if err != nil {
			return damaged(err)
		}
		r = bufio.NewReaderSize(unpacked, bufferSize)
	}
	return use(r)
}

func damaged(err error) error { return fmt.Errorf("the data are damaged or cut short: %w", err) }

// fill reads as much of buffer as there is. The end of the file is no error. Unlike
// io.ReadFull, it tells that end from a gzipped stream that is cut short.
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
	const longest = 80 // bytes
	printable := func(r rune) rune {
		if r == unicode.ReplacementChar || !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}
	text = strings.Map(printable, text[:min(len(text), longest)])
	return strings.Join(strings.Fields(text), " ")
}

// numberOrZero is numeric.ParseDecimal for a caller that refuses zero anyway.
func numberOrZero(text string) float64 {
	x, _ := numeric.ParseDecimal(text)
	return x
}

// signed reads a little-endian two's complement number.
func signed(b []byte) int32 {
	v := int32(int8(b[len(b)-1]))
	for i := len(b) - 2; i >= 0; i-- {
		v = v<<8 | int32(b[i])
	}
	return v
}
