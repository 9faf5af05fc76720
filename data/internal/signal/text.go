package signal

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// Text is delimited text with a row for each instant.
type Text struct {
	Open     Opener
	Decimal  grid.Decimal
	Encoding string
	IsHeader func(cells []string) bool // recognises the row of headings; may be nil

	skip      int  // lines above the table that a format's own header takes
	separator byte // if the format fixes it
}

func (x Text) isHeader(cells []string) bool { return x.IsHeader != nil && x.IsHeader(cells) }

// errEnough ends a reading early, and is no fault.
var errEnough = errors.New("enough was read")

// leadSize is the length of the first piece of text, from which the layout is found.
const leadSize = 1 << 16

// chunks visits the text in pieces of whole lines, each with the number of lines before it.
func (x Text) chunks(visit func(text string, before int) error) error {
	err := x.Open.with(func(packed *bufio.Reader) error {
		r := transform.NewReader(packed, unicode.BOMOverride(transform.Nop))
		buffer := make([]byte, MaxHeader)
		held, before, more := 0, 0, true
		for size := leadSize; more; size = len(buffer) {
			n, err := fill(r, buffer[held:size])
			if err != nil {
				return err
			}
			n += held
			end := n
			more = n == size
			if more {
				end = endOfLines(buffer[:n])
			}
			if more && end == 0 && size == len(buffer) {
				return fmt.Errorf("line %d is longer than the limit of 1 MiB; put each instant on a line of its own", before+1)
			}
			text, _, err := charset.Decode(string(buffer[:end]), x.Encoding)
			if err == nil {
				err = visit(text, before)
			}
			if err != nil {
				return err
			}
			before += strings.Count(text, "\n")
			held = copy(buffer, buffer[end:n])
		}
		return nil
	})
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

// endOfLines is the length of the whole lines in text, which end in \n or else in \r.
func endOfLines(text []byte) int {
	if end := bytes.LastIndexByte(text, '\n'); end >= 0 {
		return end + 1
	}
	return bytes.LastIndexByte(text[:len(text)-1], '\r') + 1
}

// top returns the lines of the first piece of text.
func (x Text) top() (lines []string, err error) {
	err = x.chunks(func(text string, _ int) error {
		lines = strings.Split(text, "\n")
		return errEnough
	})
	return lines, err
}

// afterLines returns text without its first n lines.
func afterLines(text string, n int) string {
	for ; n > 0 && text != ""; n-- {
		_, text, _ = strings.Cut(text, "\n")
	}
	return text
}

// sheet walks the rows up to line last, or all if that is zero. It may pass over
// those before line first. The table's start is put in front of each later piece
// of text, so that all are split alike.
func (x Text) sheet(first, last int) grid.Sheet {
	split := func(text string) grid.Sheet {
		if x.separator != 0 {
			return grid.Separated(text, x.separator)
		}
		return grid.Text(text, x.Decimal, x.isHeader)
	}
	return grid.Sheet{Walk: func(visit func(grid.Row) bool) error {
		lead := ""
		return x.chunks(func(text string, before int) error {
			end := before + strings.Count(text, "\n")
			if last > 0 && end >= last {
				text = text[:len(text)-len(afterLines(text, last-before))]
			}
			if before < x.skip {
				text = afterLines(text, x.skip-before)
				before = x.skip
			}
			stopped := last > 0 && end >= last
			joined := lead + text
			inLead := strings.Count(lead, "\n")
			if lead == "" {
				lead = text[:strings.LastIndexByte(text[:min(len(text), leadSize)], '\n')+1]
			}
			var err error
			if end+1 >= first {
				err = split(joined).Walk(func(row grid.Row) bool {
					if row.Line <= inLead {
						return true
					}
					row.Line += before - inLead
					more := visit(row)
					stopped = stopped || !more
					return more
				})
			}
			if err == nil && stopped {
				return errEnough
			}
			return err
		})
	}}
}
