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

// leadSize is the length of the first chunk of text, from which the layout is found.
const leadSize = 1 << 16

// chunks visits the text in chunks of whole lines, each with the number of lines before it.
func (x Text) chunks(visit func(text string, before int) error) error {
	err := x.Open.with(func(raw *bufio.Reader) error {
		r := transform.NewReader(raw, unicode.BOMOverride(transform.Nop)) // this decodes UTF-16 that has its mark
		buffer := make([]byte, MaxHeader)
		size := leadSize
		held := 0 // bytes of a line that the last chunk did not complete
		lines := 0
		for {
			n, err := fill(r, buffer[held:size])
			if err != nil {
				return err
			}
			filled := held + n
			isLast := filled < size
			end := filled
			if !isLast {
				end = endOfLines(buffer[:filled])
			}
			if end == 0 && filled == len(buffer) {
				return fmt.Errorf("line %d is longer than the limit of 1 MiB; put each instant on a line of its own", lines+1)
			}
			text, _, err := charset.Decode(string(buffer[:end]), x.Encoding)
			if err != nil {
				return err
			}
			if err := visit(text, lines); err != nil || isLast {
				return err
			}
			lines += strings.Count(text, "\n")
			held = copy(buffer, buffer[end:filled])
			size = len(buffer)
		}
	})
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

// endOfLines is the length of the whole lines in text, which end in \n or else in \r.
func endOfLines(text []byte) int {
	end := bytes.LastIndexByte(text, '\n')
	if end < 0 {
		end = bytes.LastIndexByte(text[:len(text)-1], '\r') // a \r at the very end may be half of a \r\n
	}
	return end + 1
}

// firstLines returns the lines of the first chunk of text.
func (x Text) firstLines() (lines []string, err error) {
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

// sheet walks the rows up to line last. It may pass over those before line first.
//
// Package grid finds the separator from the start of a text. So the table's first
// lines, the lead, are put in front of each later chunk, and all are split alike.
func (x Text) sheet(first, last int) grid.Sheet {
	walk := func(visit func(grid.Row) bool) error {
		lead := ""
		return x.chunks(func(text string, before int) error {
			end := before + strings.Count(text, "\n") // the chunk's last whole line
			isLast := last != toTheEnd && end >= last
			if isLast {
				text = strings.TrimSuffix(text, afterLines(text, last-before))
			}
			if before < x.skip {
				text = afterLines(text, x.skip-before)
				before = x.skip
			}
			if end+1 >= first {
				if err := x.walkChunk(lead, text, before, visit); err != nil {
					return err
				}
			}
			if isLast {
				return errEnough
			}
			if lead == "" {
				start := text[:min(len(text), leadSize)]
				lead = start[:strings.LastIndexByte(start, '\n')+1]
			}
			return nil
		})
	}
	return grid.Sheet{Walk: walk}
}

// walkChunk visits the rows of a chunk that has so many lines before it. It returns errEnough if visit ends the walk.
func (x Text) walkChunk(lead, text string, before int, visit func(grid.Row) bool) error {
	leadLines := strings.Count(lead, "\n")
	more := true
	err := x.split(lead + text).Walk(func(row grid.Row) bool {
		if row.Line > leadLines {
			row.Line += before - leadLines
			more = visit(row)
		}
		return more
	})
	if err == nil && !more {
		return errEnough
	}
	return err
}

func (x Text) split(text string) grid.Sheet {
	if x.separator != 0 {
		return grid.Separated(text, x.separator)
	}
	return grid.Text(text, x.Decimal, x.isHeader)
}
