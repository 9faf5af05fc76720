// Package wfdb reads PhysioNet's annotation files (MIT format), and the sampling
// rate in their headers. Package signal reads a record's samples.
//
// An annotation file is a series of little-endian 16-bit words, each with a 6-bit
// code and a 10-bit value. An ordinary word is an annotation, whose value is the
// number of samples since the one before. A SKIP word before it adds a longer time,
// and NUM, SUB, CHN and AUX words after it set its other fields. A word of zeros
// ends the file.
package wfdb

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Annotation is one mark in a record.
type Annotation struct {
	Sample             int64
	Code               uint8
	Sub, Channel, Item uint8 // WFDB's subtyp, chan and num
	Aux                string
}

// These codes have a meaning of their own in the file.
const (
	codeNote    = 22
	highestCode = 49 // of an annotation
	codeSkip    = 59
	codeNum     = 60
	codeSub     = 61
	codeChan    = 62
	codeAux     = 63
)

// These are sizes in bytes.
const (
	wordSize = 2
	skipSize = 6 // the word, and a 32-bit time
)

// symbols holds the mnemonic of each standard code.
const symbols = ` NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r`

// beatSymbols are those that mark a heartbeat.
const beatSymbols = `NLRaVFJASEj/QB?!enfr`

// Symbol is the annotation's mnemonic, or a space if the code is not standard.
func (a Annotation) Symbol() byte {
	if int(a.Code) >= len(symbols) {
		return ' '
	}
	return symbols[a.Code]
}

// IsBeat reports whether the annotation marks a heartbeat.
func (a Annotation) IsBeat() bool { return strings.IndexByte(beatSymbols, a.Symbol()) >= 0 }

// ErrTruncated says that the file stops before its end mark.
var ErrTruncated = errors.New("the WFDB annotations stop before their end mark, " +
	"so the file is cut short or is not an annotation file")

// Read calls visit with each annotation. A file may open with a note of its ticks per
// second, which is returned instead of being visited. rate is zero if there is none.
func Read(content string, visit func(Annotation) error) (rate float64, err error) {
	r := reader{rest: content}
	inPreamble := true
	for {
		a, more, err := r.next()
		if err != nil || !more {
			return rate, err
		}
		inPreamble = inPreamble && a.Sample == 0 && a.Code == codeNote && a.Sub == 0
		resolution, statesResolution := strings.CutPrefix(a.Aux, "## time resolution: ")
		if inPreamble && statesResolution {
			rate, err = parseRate(strings.TrimSpace(resolution))
		} else if a.Code != 0 { // code 0 only lets time pass
			err = visit(a)
		}
		if err != nil {
			return 0, err
		}
	}
}

type reader struct {
	rest string
	last Annotation
}

// peek splits the next word into its code and value.
func (r *reader) peek() (code uint8, value int, ok bool) {
	if len(r.rest) < wordSize {
		return 0, 0, false
	}
	word := uint16At(r.rest, 0)
	return uint8(word >> 10), int(word & 0x3ff), true
}

func uint16At(content string, at int) uint16 { return uint16(content[at]) | uint16(content[at+1])<<8 }

// next returns the next annotation. more is false at the end mark.
func (r *reader) next() (a Annotation, more bool, err error) {
	// The channel and the number hold until they are changed.
	a = Annotation{Sample: r.last.Sample, Channel: r.last.Channel, Item: r.last.Item}
	a.Sample += r.readSkips()
	code, value, ok := r.peek()
	isEndMark := code == 0 && value == 0
	switch {
	case !ok || code == codeSkip:
		return a, false, ErrTruncated
	case isEndMark && strings.Trim(r.rest, "\x00") != "":
		return a, false, errors.New("data follow the end mark of the WFDB annotations, " +
			"so the file is damaged or is not an annotation file")
	case isEndMark:
		return a, false, nil
	case code > highestCode:
		return a, false, fmt.Errorf("code %d is not a WFDB annotation, "+
			"so the file is damaged or is not an annotation file", code)
	}
	r.rest = r.rest[wordSize:]
	a.Code = code
	a.Sample += int64(value)
	if err := r.readFields(&a); err != nil {
		return a, false, err
	}
	r.last = a
	return a, true, nil
}

// readSkips adds up the times of any SKIP words. Each is signed, and has its high half first.
func (r *reader) readSkips() (samples int64) {
	for len(r.rest) >= skipSize {
		if code, _, _ := r.peek(); code != codeSkip {
			break
		}
		high, low := uint16At(r.rest, wordSize), uint16At(r.rest, 2*wordSize)
		samples += int64(int32(uint32(high)<<16 | uint32(low)))
		r.rest = r.rest[skipSize:]
	}
	return samples
}

// readFields reads the words that follow an annotation and describe it.
func (r *reader) readFields(a *Annotation) error {
	for {
		code, value, _ := r.peek()
		if code < codeNum {
			return nil
		}
		r.rest = r.rest[wordSize:]
		switch code {
		case codeNum:
			a.Item = uint8(value)
		case codeSub:
			a.Sub = uint8(value)
		case codeChan:
			a.Channel = uint8(value)
		case codeAux:
			length := value & 0xff
			padded := length + length%2
			if len(r.rest) < padded {
				return ErrTruncated
			}
			a.Aux, _, _ = strings.Cut(r.rest[:length], "\x00")
			r.rest = r.rest[padded:]
		}
	}
}

func parseRate(text string) (float64, error) {
	const lowestHz, highestHz = 1e-3, 1e9
	rate, err := strconv.ParseFloat(text, 64)
	isInRange := rate >= lowestHz && rate <= highestHz // false for NaN
	if err != nil || !isInRange {
		return 0, fmt.Errorf("%.20q is not a sampling rate", text)
	}
	return rate, nil
}
