package grid

import (
	"fmt"
	"regexp"
	"strings"
)

// MaxLine is the longest line of text that is read, in bytes.
const MaxLine = 1 << 20

// Text splits text, whose lines end in \n, at the separator that its lines
// share. isHeader recognises a row of column names.
func Text(text string, decimal Decimal, isHeader func([]string) bool) Sheet {
	for text = strings.TrimRight(text, "\n "); strings.HasSuffix(text, "\n\"\""); {
		text = strings.TrimRight(strings.TrimSuffix(text, `""`), "\n")
	}
	separator, skip := declaredSeparator(text)
	if separator == none {
		separator = findSeparator(text, decimal, isHeader)
	}
	return split(text, separator, skip)
}

// Separated splits text at a separator that is known.
func Separated(text string, separator byte) Sheet { return split(text, separator, 0) }

// split passes over a first line of the given length.
func split(text string, separator byte, skip int) Sheet {
	return Sheet{lines: strings.Count(text, "\n") + 1, decimal: map[byte]Decimal{',': Point}[separator], Walk: func(visit func(Row) bool) error {
		s := splitter{rest: text[skip:], separator: separator, line: min(skip, 1)}
		for s.rest != "" {
			row, err := s.next()
			if err != nil {
				return err
			}
			if (len(row.Cells) > 0 || row.Comment) && !visit(row) {
				break
			}
		}
		return nil
	}}
}

// declaredSeparator reads Excel's first line "sep=;", and gives its length.
func declaredSeparator(text string) (separator byte, length int) {
	line, _, found := strings.Cut(text[:min(len(text), 16)], "\n")
	if bare := strings.Trim(line, `" `); found && len(bare) >= 5 && strings.EqualFold(bare[:4], "sep=") {
		return bare[4], len(line) + 1
	}
	return none, 0
}

// splitter cuts rows from text. It is not encoding/csv, which cannot split at
// runs of spaces, and either refuses stray quotes or lets one swallow the file.
type splitter struct {
	rest      string
	separator byte
	line      int
	cells     []string
	previous  string // the last first cell that had a value
}

func (s *splitter) next() (Row, error) {
	s.line++
	s.cells = s.cells[:0]
	row := Row{Line: s.line}
	line, after, _ := strings.Cut(s.rest, "\n")
	if len(line) > MaxLine {
		return row, fmt.Errorf("line %d is longer than the limit of 1 MiB; put one beat on each line", s.line)
	}
	if comment, ok := cutComment(trim(line)); ok {
		line, row.Comment = comment, true
	}
	if row.Comment || !strings.Contains(line, `"`) {
		s.rest = after
		s.plain(line)
	} else if err := s.quoted(); err != nil {
		return row, err
	}
	if s.separator == none && !row.Comment {
		s.partRemark()
	}
	row.Cells = dropEmptyEnd(s.cells)
	switch {
	case len(s.cells) == 1 && trim(line) == `""`:
		// Between numbers, this is how pandas writes a missing value; elsewhere, an empty row.
		if kindOf(s.previous) == number {
			return Row{Line: row.Line, Cells: append(row.Cells, "NA")}, nil
		}
	case len(row.Cells) == 1 && !row.Comment:
		// A spreadsheet quotes a comment that holds a separator.
		row.Cells[0], row.Comment = cutComment(row.Cells[0])
	}
	if len(row.Cells) > 0 && !row.Comment && !IsMissing(row.Cells[0]) {
		s.previous = row.Cells[0]
	}
	return row, nil
}

var remarked = regexp.MustCompile(`^(\d[\d.,]*\d)[\t ;,|]+([^\t ;,|\d.+-].*)$`)

// partRemark gives a cell of its own to the words after a list's value. The value
// must be like the one before it, unlike the 5 of "5 minutes of rest".
func (s *splitter) partRemark() {
	cell := s.cells[0]
	if !strings.ContainsAny(cell, "\t ;,|") || kindOf(cell) != word {
		return
	}
	m := remarked.FindStringSubmatch(cell)
	if m == nil {
		return
	}
	value, ok := parseNumber(m[1])
	before, known := parseNumber(s.previous)
	if !known {
		next, _, _ := strings.Cut(s.rest, "\n")
		before, _ = parseNumber(trim(next))
	}
	if ok && (cell[len(m[1])] == '\t' && known || value.value < 3*before.value && before.value < 3*value.value && (value.mark == before.mark || value.value > 100)) {
		s.cells = append(s.cells[:0], m[1], m[2])
	}
}

func (s *splitter) plain(line string) {
	switch s.separator {
	case none:
		s.cells = append(s.cells, trim(strings.TrimRight(trim(line), ",;")))
	case spaces:
		for word := range strings.FieldsFuncSeq(line, isBlank) {
			s.addWord(trim(word))
		}
	default:
		for {
			i := strings.IndexByte(line, s.separator)
			if i < 0 {
				break
			}
			s.cells = append(s.cells, trim(line[:i]))
			line = line[i+1:]
		}
		s.cells = append(s.cells, trim(line))
	}
}

func isBlank(r rune) bool { return r == ' ' || r == '\t' }

// addWord keeps a unit with the name or number before it, as in "RR (ms)" or "812 ms".
func (s *splitter) addWord(word string) {
	if n := len(s.cells); n > 0 && len(s.cells[n-1]) < 64 && isUnitCell(word) && word != beatLabelS && !isUnitCell(s.cells[n-1]) {
		s.cells[n-1] += " " + word
		return
	}
	s.cells = append(s.cells, word)
}

// quoted takes one row from s.rest. A quoted cell may hold separators and line ends.
func (s *splitter) quoted() error {
	stops, padding := "\n", " "
	switch s.separator {
	case none:
	case spaces:
		stops, padding = "\n \t", " \t"
	default:
		stops += string(rune(s.separator))
	}
	for {
		s.rest = strings.TrimLeft(s.rest, padding)
		inside := ""
		if strings.HasPrefix(s.rest, `"`) {
			end := closingQuote(s.rest)
			if end < 0 {
				return fmt.Errorf("line %d: a quotation mark is never closed", s.line)
			}
			inside = strings.ReplaceAll(s.rest[1:end], `""`, `"`)
			s.rest = s.rest[end+1:]
		}
		end := strings.IndexAny(s.rest, stops)
		if end < 0 {
			end = len(s.rest)
		}
		breaks := strings.Count(inside, "\n")
		if breaks > 0 && trim(s.rest[:end]) != "" {
			return fmt.Errorf("line %d: a quotation mark is not closed until line %d, in the middle of a cell", s.line, s.line+breaks)
		}
		s.line += breaks
		outside := s.rest[:end]
		if s.separator == none {
			outside = strings.TrimRight(trim(outside), ",;")
		}
		s.cells = append(s.cells, trim(inside+outside))
		last := end == len(s.rest) || s.rest[end] == '\n'
		s.rest = s.rest[min(end+1, len(s.rest)):]
		if last {
			return nil
		}
	}
}

// closingQuote finds the end of the quoted cell that starts text.
func closingQuote(text string) int {
	for i := 1; i < min(len(text), MaxLine); i++ {
		if text[i] != '"' {
			continue
		}
		if i+1 == len(text) || text[i+1] != '"' {
			return i
		}
		i++
	}
	return -1
}
