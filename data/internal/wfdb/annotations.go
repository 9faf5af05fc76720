// Package wfdb reads PhysioNet's annotation files (MIT format) and the sampling
// rate in their headers.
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

// Codes with a meaning of their own in the file.
const (
	codeNote = 22
	codeSkip = 59
	codeNum  = 60
	codeSub  = 61
	codeChan = 62
	codeAux  = 63
)

// symbols holds the mnemonic of each standard code.
const symbols = ` NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r`

// Symbol is the annotation's mnemonic, or a space if the code is not standard.
func (a Annotation) Symbol() byte {
	if int(a.Code) >= len(symbols) {
		return ' '
	}
	return symbols[a.Code]
}

// IsBeat reports whether the annotation marks a heartbeat.
func (a Annotation) IsBeat() bool {
	switch a.Code {
	case 25, 30, 31, 34, 35, 38, 41:
		return true
	}
	return a.Code >= 1 && a.Code <= 13
}

// ErrTruncated says that the file stops before its end mark.
var ErrTruncated = errors.New("the WFDB annotations stop before their end mark, so the file is cut short or is not an annotation file")

// Read calls visit with each annotation. A leading note of the ticks per second
// is returned instead; rate is zero if there is none.
func Read(content string, visit func(Annotation) error) (rate float64, err error) {
	r := reader{rest: content}
	preamble := true
	for {
		a, more, err := r.next()
		if err != nil || !more {
			return rate, err
		}
		preamble = preamble && a.Sample == 0 && a.Code == codeNote && a.Sub == 0
		if text, ok := strings.CutPrefix(a.Aux, "## time resolution: "); ok && preamble {
			rate, err = parseRate(strings.TrimSpace(text))
		} else if a.Code != 0 {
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

// peek splits the next little-endian word into its 6-bit code and 10-bit value.
func (r *reader) peek() (code uint8, value int, ok bool) {
	if len(r.rest) < 2 {
		return 0, 0, false
	}
	return r.rest[1] >> 2, int(r.rest[1]&3)<<8 | int(r.rest[0]), true
}

func (r *reader) next() (a Annotation, more bool, err error) {
	a = Annotation{Sample: r.last.Sample, Channel: r.last.Channel, Item: r.last.Item}
	code, value, ok := r.peek()
	for ; ok && code == codeSkip && len(r.rest) >= 6; code, value, ok = r.peek() {
		b := r.rest
		a.Sample += int64(int32(uint32(b[3])<<24 | uint32(b[2])<<16 | uint32(b[5])<<8 | uint32(b[4])))
		r.rest = b[6:]
	}
	switch {
	case !ok || code == codeSkip:
		return a, false, ErrTruncated
	case code == 0 && value == 0 && strings.Trim(r.rest, "\x00") != "":
		return a, false, errors.New("data follow the end mark of the WFDB annotations, so the file is damaged or is not an annotation file")
	case code == 0 && value == 0:
		return a, false, nil
	case code > 49:
		return a, false, fmt.Errorf("code %d is not a WFDB annotation, so the file is damaged or is not an annotation file", code)
	}
	a.Code = code
	a.Sample += int64(value)
	r.rest = r.rest[2:]
	for code, value, ok = r.peek(); ok && code >= codeNum; code, value, ok = r.peek() {
		r.rest = r.rest[2:]
		switch code {
		case codeNum:
			a.Item = uint8(value)
		case codeSub:
			a.Sub = uint8(value)
		case codeChan:
			a.Channel = uint8(value)
		case codeAux:
			n := value & 0xff
			if len(r.rest) < n+n%2 {
				return a, false, ErrTruncated
			}
			a.Aux, _, _ = strings.Cut(r.rest[:n], "\x00")
			r.rest = r.rest[n+n%2:]
		}
	}
	r.last = a
	return a, true, nil
}

func parseRate(text string) (float64, error) {
	rate, err := strconv.ParseFloat(text, 64)
	if err != nil || !(rate >= 1e-3 && rate <= 1e9) {
		return 0, fmt.Errorf("%.20q is not a sampling rate", text)
	}
	return rate, nil
}
