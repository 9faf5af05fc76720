package grid

import (
	"fmt"
	"regexp"
	"strings"
)

// MaxLine is the longest line of text that is read, in bytes.
const MaxLine = 1 << 20

// emptyQuotes is how pandas writes a row of one empty cell.
const emptyQuotes = `""`

// Text splits text, whose lines end in \n, at the separator that its lines
// share. isHeader recognises a row of column names.
func Text(text string, decimal Decimal, isHeader func([]string) bool) Sheet {
	text = strings.TrimRight(text, "\n ")
	for strings.HasSuffix(text, "\n"+emptyQuotes) { // empty rows at the end are no missing values
		text = strings.TrimRight(strings.TrimSuffix(text, emptyQuotes), "\n")
	}
	separator, skip := declaredSeparator(text)
	if separator == oneColumn {
		separator = findSeparator(text, decimal, isHeader)
	}
	return split(text, separator, skip)
}

// Separated splits text at a separator that is known.
func Separated(text string, separator byte) Sheet { return split(text, separator, 0) }

// split returns the sheet of a text. It passes over a first line of skip bytes, unless that is zero.
func split(text string, separator byte, skip int) Sheet {
	sheet := Sheet{lines: strings.Count(text, "\n") + 1}
	if separator == ',' {
		sheet.decimal = Point
	}
	sheet.Walk = func(visit func(Row) bool) error {
		s := splitter{rest: text[skip:], separator: separator}
		if skip > 0 {
			s.line = 1
		}
		for s.rest != "" {
			row, err := s.next()
			if err != nil {
				return err
			}
			isEmpty := len(row.Cells) == 0 && !row.Comment
			if !isEmpty && !visit(row) {
				break
			}
		}
		return nil
	}
	return sheet
}

// declaredSeparator reads Excel's first line "sep=;", and gives its length.
func declaredSeparator(text string) (separator byte, length int) {
	const (
		prefix  = "sep="
		longest = 16 // bytes, with any quotes and padding
	)
	line, _, found := strings.Cut(text[:min(len(text), longest)], "\n")
	bare := strings.Trim(line, `" `)
	if found && len(bare) > len(prefix) && strings.EqualFold(bare[:len(prefix)], prefix) {
		return bare[len(prefix)], len(line) + 1
	}
	return oneColumn, 0
}

// splitter cuts rows from text. It is not encoding/csv, which cannot split at
// runs of spaces, and either refuses stray quotes or lets one swallow the file.
type splitter struct {
	rest      string
	separator byte
	line      int      // the last that was read
	cells     []string // of the row in hand
	previous  string   // the latest first cell that was not missing
}

// next takes a row from s.rest. It has no cells if its line is empty, or faulty.
func (s *splitter) next() (Row, error) {
	s.line++
	s.cells = s.cells[:0]
	row := Row{Line: s.line}
	line, after, _ := strings.Cut(s.rest, "\n")
	if len(line) > MaxLine {
		return row, fmt.Errorf("line %d is longer than the limit of 1 MiB; put one beat on each line", s.line)
	}
	if comment, ok := cutComment(trim(line)); ok {
		line = comment
		row.Comment = true
	}
	if row.Comment || !strings.Contains(line, `"`) {
		s.rest = after
		s.splitPlain(line)
	} else if err := s.splitQuoted(); err != nil {
		return row, err
	}
	if s.separator == oneColumn && !row.Comment {
		s.splitOffRemark()
	}
	row.Cells = dropEmptyEnd(s.cells)

	// After a number, empty quotes are a missing value. Elsewhere they are an empty row.
	onlyQuotes := len(s.cells) == 1 && trim(line) == emptyQuotes
	if onlyQuotes && isNumber(s.previous) {
		return Row{Line: row.Line, Cells: append(row.Cells, "NA")}, nil
	}
	// A spreadsheet quotes a comment that holds a separator, so its mark shows only now.
	if len(row.Cells) == 1 && !row.Comment {
		row.Cells[0], row.Comment = cutComment(row.Cells[0])
	}
	if !row.Comment && !IsMissing(row.Cell(0)) {
		s.previous = row.Cells[0]
	}
	return row, nil
}

// valueAndRemark matches a number of two or more digits, and words after it.
var valueAndRemark = regexp.MustCompile(`^(\d[\d.,]*\d)[\t ;,|]+([^\t ;,|\d.+-].*)$`)

// splitOffRemark gives a cell of its own to the words after a list's value, as in
// "812 coughed". The value must be like its neighbour, unlike the 10 of "10 minutes
// of rest", or else a tab must follow it.
func (s *splitter) splitOffRemark() {
	const (
		alike = 3   // the ratio within which neighbouring values lie
		large = 100 // a value above this may lack the decimal mark of its neighbour
	)
	cell := s.cells[0]
	if !strings.ContainsAny(cell, "\t ;,|") || !isWord(cell) {
		return
	}
	match := valueAndRemark.FindStringSubmatch(cell)
	if match == nil {
		return
	}
	valueText, remark := match[1], match[2]
	own, ok := parseNumber(valueText)
	if !ok {
		return
	}
	neighbour, followsValue := parseNumber(s.previous)
	if !followsValue {
		nextLine, _, _ := strings.Cut(s.rest, "\n")
		neighbour, _ = parseNumber(trim(nextLine))
	}
	tabbed := followsValue && cell[len(valueText)] == '\t'
	spelledAlike := own.mark == neighbour.mark || own.value > large
	if tabbed || withinFactor(own.value, neighbour.value, alike) && spelledAlike {
		s.cells = append(s.cells[:0], valueText, remark)
	}
}

// splitPlain splits a line that has no quoted cell.
func (s *splitter) splitPlain(line string) {
	switch s.separator {
	case oneColumn:
		s.cells = append(s.cells, trim(withoutPadding(line)))
	case spaces:
		isBlank := func(r rune) bool { return r == ' ' || r == '\t' }
		for word := range strings.FieldsFuncSeq(line, isBlank) {
			s.addWord(trim(word))
		}
	default:
		for {
			end := strings.IndexByte(line, s.separator)
			if end < 0 {
				break
			}
			s.cells = append(s.cells, trim(line[:end]))
			line = line[end+1:]
		}
		s.cells = append(s.cells, trim(line))
	}
}

// withoutPadding drops the separators of empty columns that a spreadsheet leaves after a list's value.
func withoutPadding(line string) string { return strings.TrimRight(trim(line), ",;") }

// addWord keeps a unit with the name or number before it, as in "RR (ms)" or "812 ms".
func (s *splitter) addWord(word string) {
	const longestWithUnit = 64 // bytes; this bounds the joining on a line of nothing but units
	isUnit := isUnitCell(word) && word != beatLabelS
	if isUnit && len(s.cells) > 0 {
		last := &s.cells[len(s.cells)-1]
		if len(*last) < longestWithUnit && !isUnitCell(*last) {
			*last += " " + word
			return
		}
	}
	s.cells = append(s.cells, word)
}

// splitQuoted takes one row from s.rest. A quoted cell may hold separators and line ends.
func (s *splitter) splitQuoted() error {
	cellEnds, padding := "\n", " "
	switch s.separator {
	case oneColumn:
	case spaces:
		cellEnds, padding = "\n \t", " \t"
	default:
		cellEnds += string(rune(s.separator))
	}
	for {
		s.rest = strings.TrimLeft(s.rest, padding)
		inside, err := s.takeQuoted()
		if err != nil {
			return err
		}
		end := strings.IndexAny(s.rest, cellEnds)
		if end < 0 {
			end = len(s.rest)
		}
		outside := s.rest[:end]
		// Two stray marks on different lines would otherwise swallow the lines between them.
		breaks := strings.Count(inside, "\n")
		if breaks > 0 && trim(outside) != "" {
			return fmt.Errorf("line %d: a quotation mark is not closed until line %d, in the middle of a cell",
				s.line, s.line+breaks)
		}
		s.line += breaks
		if s.separator == oneColumn {
			outside = withoutPadding(outside)
		}
		s.cells = append(s.cells, trim(inside+outside))
		endsRow := end == len(s.rest) || s.rest[end] == '\n'
		s.rest = s.rest[min(end+1, len(s.rest)):]
		if endsRow {
			return nil
		}
	}
}

// takeQuoted takes the quoted text with which s.rest opens, if it does. Within it, two marks stand for one.
func (s *splitter) takeQuoted() (string, error) {
	text := s.rest
	if !strings.HasPrefix(text, `"`) {
		return "", nil
	}
	for i := 1; i < min(len(text), MaxLine); i++ {
		switch {
		case strings.HasPrefix(text[i:], `""`):
			i++
		case text[i] == '"':
			s.rest = text[i+1:]
			return strings.ReplaceAll(text[1:i], `""`, `"`), nil
		}
	}
	return "", fmt.Errorf("line %d: a quotation mark is never closed", s.line)
}
