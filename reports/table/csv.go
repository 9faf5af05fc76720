package table

import (
	"io"
	"regexp"
	"strings"
)

// flushSize is how many bytes the CSV and JSON writers gather between writes.
const flushSize = 1 << 16

// WriteCSV writes a header and the rows, at full precision. A null is an empty
// cell. Text that a spreadsheet would run as a formula gets a leading
// apostrophe, which [UnguardCSV] removes.
func (t Table) WriteCSV(w io.Writer) error {
	var header []byte
	for j, c := range t.Columns {
		if j > 0 {
			header = append(header, ',')
		}
		header = appendCSVText(header, c.Name)
	}
	if _, err := w.Write(append(header, '\n')); err != nil {
		return err
	}
	return t.WriteCSVRows(w)
}

// WriteCSVRows is [Table.WriteCSV] without the header, for a table written in parts.
func (t Table) WriteCSVRows(w io.Writer) error {
	// A long table repeats its keys from row to row, so each column keeps its last text and that text's cell.
	texts := make([]string, len(t.Columns))
	cells := make([][]byte, len(t.Columns))
	return t.writeRows(w, func(b []byte, i int) []byte {
		start := len(b)
		for j := range t.Columns {
			if j > 0 {
				b = append(b, ',')
			}
			c := &t.Columns[j]
			switch {
			case !c.Valid[i]: // a null is an empty cell
			case c.Kind == KindText:
				if c.Texts[i] != texts[j] {
					texts[j] = c.Texts[i]
					cells[j] = appendCSVText(cells[j][:0], texts[j])
				}
				b = append(b, cells[j]...)
			default:
				b = c.appendScalar(b, i)
			}
		}
		if len(b) == start {
			b = append(b, `""`...) // readers skip an empty line
		}
		return append(b, '\n')
	})
}

// writeRows has appendRow encode each row, and writes them in large pieces.
func (t Table) writeRows(w io.Writer, appendRow func(b []byte, i int) []byte) error {
	if err := t.Check(); err != nil {
		return err
	}
	var b []byte
	for i := range t.Len() {
		b = appendRow(b, i)
		if len(b) >= flushSize || i == t.Len()-1 {
			if _, err := w.Write(b); err != nil {
				return err
			}
			b = b[:0]
		}
	}
	return nil
}

func appendCSVText(b []byte, s string) []byte {
	s = strings.ToValidUTF8(s, "\uFFFD")
	if looksLikeFormula(s) {
		s = "'" + s
	}
	// Semicolons and tabs are quoted too: some locales split on them.
	if !strings.ContainsAny(s, ",;\t\"\r\n") && strings.TrimSpace(s) == s {
		return append(b, s...)
	}
	b = append(b, '"')
	b = append(b, strings.ReplaceAll(s, `"`, `""`)...)
	return append(b, '"')
}

var negativeNumber = regexp.MustCompile(`^-\d+(\.\d+)?$`)

// looksLikeFormula reports whether a spreadsheet could run the text. It looks past leading
// apostrophes, so that such a text is guarded once more, and guarding can be undone exactly.
func looksLikeFormula(s string) bool {
	s = strings.TrimLeft(s, "' ")
	return s != "" && strings.IndexByte("=+-@\t\r\n", s[0]) >= 0 && !negativeNumber.MatchString(s)
}

// UnguardCSV returns the text that [Table.WriteCSV] wrote as cell.
func UnguardCSV(cell string) string {
	if looksLikeFormula(cell) {
		return strings.TrimPrefix(cell, "'")
	}
	return cell
}
