package signal

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// An EDF, EDF+ or BDF file (Kemp and others 1992; Kemp and Olivan 2003) has a header of
// text in fields of fixed width: 256 bytes on the file, and 256 more for each signal.
// Data records of one duration follow. Each holds some samples of every signal in turn.

const edfHeaderUnit = 256 // bytes

// edfField is the place of a field in the header, in bytes.
type edfField struct{ offset, width int }

// The fields on the file.
var (
	edfHeaderLength = edfField{184, 8}
	edfVariant      = edfField{193, 4} // "DF+D" in a discontinuous EDF+ or BDF+ file
	edfRecords      = edfField{236, 8}
	edfDuration     = edfField{244, 8}
	edfSignalCount  = edfField{252, 4}
)

// The fields on the signals, at the places that they have if there is one signal.
var (
	edfLabel       = edfField{0, 16}
	edfUnit        = edfField{96, 8}
	edfPhysicalMin = edfField{104, 8}
	edfPhysicalMax = edfField{112, 8}
	edfDigitalMin  = edfField{120, 8}
	edfDigitalMax  = edfField{128, 8}
	edfSamples     = edfField{216, 8} // in each record
)

func (f edfField) in(header []byte) string { return string(header[f.offset:][:f.width]) }

// of returns the place of the field for signal i. Each field is given for all signals before the next field.
func (f edfField) of(i, signals int) edfField {
	return edfField{offset: f.offset*signals + i*f.width, width: f.width}
}

// edf is the layout of a file.
type edf struct {
	sampleBytes   int
	headerBytes   int
	recordBytes   int
	records       int     // -1 if unknown
	duration      float64 // of a record, s
	discontinuous bool
	channels      []Channel
	signals       []edfSignal // of each channel
	annotations   edfSignal   // the first signal of annotations, which times the records
}

// edfSignal is a signal's place in a data record, in bytes, and its scale.
type edfSignal struct {
	from, to   int
	gain, zero float64 // a sample is zero + gain * stored
}

func (e *edf) hasAnnotations() bool { return e.annotations.to > 0 }

// EDF reads the header of an EDF, EDF+ or BDF file.
func EDF(open Opener) (*File, error) {
	var e edf
	if err := open.with(e.readHeader); err != nil {
		return nil, err
	}
	f := &File{Channels: e.channels, Seconds: float64(max(e.records, 0)) * e.duration}
	f.Read = func(ctx context.Context, wanted []int, visit Visit) (doubts []Doubt, err error) {
		err = open.with(func(r *bufio.Reader) error {
			doubts, err = e.readRecords(ctx, r, wanted, visit)
			return err
		})
		return doubts, err
	}
	return f, nil
}

// edfHeader is a part of the header, and the first fault that was found in its numbers.
type edfHeader struct {
	text  []byte
	fault error
}

func readEDFHeader(r io.Reader, units int) (*edfHeader, error) {
	h := &edfHeader{text: make([]byte, units*edfHeaderUnit)}
	n, err := fill(r, h.text)
	if n < len(h.text) {
		return nil, cmp.Or(err, errors.New("the EDF header is cut short"))
	}
	return h, nil
}

// number reads a field that must lie from low to high. If it does not, that is a fault, and it counts as low.
func (h *edfHeader) number(field edfField, what string, low, high float64) float64 {
	// Some recorders write a decimal comma, or pad with zero bytes.
	v, err := numeric.ParseDecimal(strings.Trim(field.in(h.text), " \x00"))
	if err == nil && v >= low && v <= high {
		return v
	}
	if h.fault == nil {
		h.fault = fmt.Errorf("the EDF header's %s is not a number from %g to %g", what, low, high)
	}
	return low
}

func (e *edf) readHeader(r *bufio.Reader) error {
	h, err := readEDFHeader(r, 1)
	if err != nil {
		return err
	}
	e.sampleBytes = 2
	isBDF := h.text[0] == 0xff
	if isBDF {
		e.sampleBytes = 3
	}
	e.discontinuous = edfVariant.in(h.text) == "DF+D"
	count := int(h.number(edfSignalCount, "number of signals", 1, MaxChannels))
	e.headerBytes = edfHeaderUnit * (count + 1)
	h.number(edfHeaderLength, "length", float64(e.headerBytes), float64(e.headerBytes))
	e.records = int(h.number(edfRecords, "number of records", -1, 1e8))
	e.duration = h.number(edfDuration, "duration of a record", 1e-6, 1e6)
	if h.fault != nil {
		return h.fault
	}

	h, err = readEDFHeader(r, count)
	if err != nil {
		return err
	}
	for i := range count {
		e.addSignal(h, i, count)
		if e.recordBytes > MaxRecord {
			return fmt.Errorf("an EDF data record is larger than the limit of %d MiB", MaxRecord>>20)
		}
	}
	switch {
	case h.fault != nil:
		return h.fault
	case e.recordBytes == 0:
		return errors.New("the EDF data records hold no samples")
	case e.discontinuous && !e.hasAnnotations():
		return errors.New("the EDF+ file is discontinuous, but has no annotations to time its records")
	}
	return nil
}

// addSignal reads the fields of the i-th of so many signals.
func (e *edf) addSignal(h *edfHeader, i, count int) {
	const latin1Micro = "\xb5"
	text := func(field edfField) string { return field.of(i, count).in(h.text) }
	limit := func(field edfField) float64 {
		return h.number(field.of(i, count), fmt.Sprintf("range of signal %d", i+1), -1e99, 1e99)
	}

	samples := int(h.number(edfSamples.of(i, count), fmt.Sprintf("number of samples of signal %d", i+1), 0, MaxRecord))
	s := edfSignal{from: e.recordBytes, to: e.recordBytes + samples*e.sampleBytes}
	e.recordBytes = s.to
	c := Channel{
		Label: label(text(edfLabel)),
		Unit:  label(strings.Replace(text(edfUnit), latin1Micro, "u", 1)),
		Rate:  float64(samples) / e.duration,
	}
	if c.Label == "EDF Annotations" || c.Label == "BDF Annotations" {
		e.annotations = cmp.Or(e.annotations, s)
		return
	}
	physicalMin, physicalMax := limit(edfPhysicalMin), limit(edfPhysicalMax)
	digitalMin, digitalMax := limit(edfDigitalMin), limit(edfDigitalMax)
	s.gain = (physicalMax - physicalMin) / (digitalMax - digitalMin)
	s.zero = physicalMin - s.gain*digitalMin
	e.channels = append(e.channels, c)
	e.signals = append(e.signals, s)
}

// readRecords visits the wanted channels of a file that has just been opened.
func (e *edf) readRecords(ctx context.Context, r *bufio.Reader, wanted []int, visit Visit) ([]Doubt, error) {
	if _, err := r.Discard(e.headerBytes); err != nil {
		return nil, damaged(err)
	}
	record := make([]byte, e.recordBytes)
	var samples []float64
	clock := recordClock{edf: e}
	for k := 0; k != e.records; k++ {
		n, err := fill(r, record)
		switch {
		case err != nil:
			return nil, err
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case n < len(record) && e.records < 0:
			return clock.doubts(), nil
		case n < len(record):
			return nil, fmt.Errorf(
				"it is cut short: it holds %d of the header's %d data records; copy it again, or repair the header",
				k, e.records)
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
			for at := s.from; at < s.to; at += e.sampleBytes {
				stored := signed(record[at : at+e.sampleBytes])
				samples = append(samples, s.zero+s.gain*float64(stored))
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
		doubts = append(doubts, doubtf(DamageDoubt, "data after the header's %d records were not read", e.records))
	}
	return doubts, err
}
