package table

import (
	"bufio"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"
)

// widths ignores the locale, so that output is the same everywhere.
var widths = runewidth.Condition{StrictEmojiNeutral: true}

// WriteText prints aligned columns for a person: numbers rounded and set to the
// right, "-" for null, and text made [Printable].
func (t Table) WriteText(w io.Writer) error {
	if err := t.Check(); err != nil {
		return err
	}
	cells := make([][]string, len(t.Columns)) // of each column, with its name first
	width := make([]int, len(t.Columns))
	for j, c := range t.Columns {
		cells[j] = append(make([]string, 0, t.Len()+1), Printable(c.Name))
		for i := range t.Len() {
			cells[j] = append(cells[j], Printable(c.Rounded(i)))
		}
		for _, cell := range cells[j] {
			width[j] = max(width[j], widths.StringWidth(cell))
		}
	}
	out := bufio.NewWriter(w)
	for i := range t.Len() + 1 {
		var line strings.Builder
		for j, c := range t.Columns {
			pad := strings.Repeat(" ", width[j]-widths.StringWidth(cells[j][i]))
			if c.Numeric() {
				line.WriteString(pad + cells[j][i] + "  ")
			} else {
				line.WriteString(cells[j][i] + pad + "  ")
			}
		}
		// A bufio.Writer keeps its first error for Flush.
		_, _ = out.WriteString(strings.TrimRight(line.String(), " ") + "\n")
	}
	return out.Flush()
}

// Printable spells out, as Go escapes, the characters that would move a
// terminal's cursor or reorder a line, and replaces invalid UTF-8.
func Printable(s string) string {
	s = strings.ToValidUTF8(s, "\uFFFD")
	if !strings.ContainsFunc(s, isControl) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if isControl(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func isControl(r rune) bool {
	// No character that reorders or breaks a line lies below this one, so most text is spared the slow look-up.
	const firstToLookUp = 0x600
	return unicode.IsControl(r) || r >= firstToLookUp && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}
