package grid

import (
	"slices"
	"strings"
)

// Two values of a separator stand for more than themselves.
const (
	oneColumn byte = 0
	spaces    byte = ' ' // runs of spaces and tabs
)

// sample is the first lines of a text that hold something, and what is known of the text.
type sample struct {
	lines    []string
	decimal  Decimal
	isHeader func([]string) bool
}

// findSeparator returns the mark between the cells of a text.
//
// It judges by the later of the first lines, which are past any title. A tab, a
// semicolon or a bar in most of them is the separator. Spaces and commas need more
// care, since both also occur within a number. If most lines show no separator, some
// columns may be short, and headings or a run of longer rows decide.
func findSeparator(text string, decimal Decimal, isHeader func([]string) bool) byte {
	s := sample{firstLines(text), decimal, isHeader}
	body := s.lines[len(s.lines)/2:]
	withCommas := most(body, hasComma)
	commasAreNamed := func() bool { return withCommas && s.hasHeadingsAt(',') }

	for _, separator := range []byte{'\t', ';', '|'} {
		if !most(body, func(line string) bool { return hasUnquoted(line, separator) }) {
			continue
		}
		// If the headings have commas and lack this mark, it lies within the cells.
		heading := s.commaHeading()
		if heading != "" && !hasUnquoted(heading, separator) && commasAreNamed() {
			return ','
		}
		return separator
	}
	if most(body, isSpacedValues) && !commasAreNamed() {
		return spaces
	}
	if !withCommas {
		return s.separatorOfShortColumns()
	}
	if most(body, isNumber) && !s.commasPartNumbers() {
		return oneColumn
	}
	return ','
}

// firstLines returns the first lines that are neither comments nor empty, without the commas that pad their ends.
func firstLines(text string) (lines []string) {
	const longest = 4096 // bytes of a line that are looked at
	for line := range strings.SplitSeq(text, "\n") {
		line, isComment := cutComment(trim(line[:min(len(line), longest)]))
		isEmpty := strings.Trim(line, ",;\t\" ") == ""
		if isComment || isEmpty {
			continue
		}
		lines = append(lines, strings.TrimRight(line, ","))
		if len(lines) == headRows {
			break
		}
	}
	return lines
}

// separatorOfShortColumns looks for later columns that are empty or cut short in most rows.
func (s sample) separatorOfShortColumns() byte {
	withComma := s
	withComma.lines = slices.DeleteFunc(slices.Clone(s.lines), func(line string) bool { return !hasComma(line) })
	if len(withComma.lines) > shortestRun && withComma.commasPartValues() {
		return ','
	}
	for _, separator := range []byte{'\t', ';'} {
		if s.hasHeadingsAt(separator) || s.countValuePairs(separator) >= shortestRun {
			return separator
		}
	}
	if s.hasHeadingsAt(',') {
		return ','
	}
	return oneColumn
}

// commasPartValues reports whether lines that all have commas are several values each.
func (s sample) commasPartValues() bool {
	if most(s.lines, isNumber) {
		return s.commasPartNumbers()
	}
	return s.countValuePairs(',') >= shortestRun
}

// countValuePairs counts the lines that open with two values at a separator.
func (s sample) countValuePairs(separator byte) (n int) {
	for _, line := range s.lines {
		row := splitLine(line, separator)
		if IsValue(row.Cell(0)) && IsValue(row.Cell(1)) {
			n++
		}
	}
	return n
}

// splitLine has no cells for a line that cannot be split.
func splitLine(line string, separator byte) Row {
	s := splitter{rest: line, separator: separator}
	row, _ := s.next()
	return row
}

// allButLast returns the lines that may be headings, which need a line below them.
func (s sample) allButLast() []string { return s.lines[:max(len(s.lines)-1, 0)] }

// namesSeveral reports whether cells are names of several columns. "RR, ms" names one.
func namesSeveral(cells []string) bool {
	return len(cells) > 1 && !isUnitCell(cells[1]) && !hasValue(cells)
}

// commaHeading returns the line above the data that is words with bare commas
// between them, as a program writes headings and nobody writes a title.
func (s sample) commaHeading() string {
	for _, line := range s.allButLast() {
		cells := strings.Split(line, ",")
		if IsValue(cells[0]) {
			break
		}
		hasBareCommas := hasComma(line) && !strings.Contains(line, ", ")
		if hasBareCommas && namesSeveral(cells) {
			return line
		}
	}
	return ""
}

// hasHeadingsAt reports whether a line above some digits is known headings, when it is split at this separator.
func (s sample) hasHeadingsAt(separator byte) bool {
	for i, line := range s.allButLast() {
		if !hasUnquoted(line, separator) || !isWord(line) {
			continue
		}
		cells := splitLine(line, separator).Cells
		if namesSeveral(cells) && s.isHeader(cells) && hasDigit(s.lines[i+1]) {
			return true
		}
	}
	return false
}

// most reports whether over half of the lines pass the test.
func most(lines []string, test func(string) bool) bool {
	n := 0
	for _, line := range lines {
		if test(line) {
			n++
		}
	}
	return 2*n > len(lines)
}

func hasComma(line string) bool { return hasUnquoted(line, ',') }

// hasUnquoted reports whether line holds separator outside quotation marks.
func hasUnquoted(line string, separator byte) bool {
	quoted := false
	for i := range len(line) {
		if line[i] == '"' {
			quoted = !quoted
		} else if line[i] == separator && !quoted {
			return true
		}
	}
	return false
}

// isSpacedValues reports whether line is several values, perhaps with labels, set apart by spaces.
func isSpacedValues(line string) bool {
	if !strings.Contains(line, " ") {
		return false
	}
	spacesPadCommas := strings.Contains(line, ", ") || strings.Contains(line, " ,")
	isOneValue := spacedThousand.MatchString(line) || kindOf(line) == stamp
	if spacesPadCommas || isOneValue {
		return false
	}
	s := splitter{separator: spaces}
	s.splitPlain(line)
	values := 0
	for _, cell := range s.cells {
		if IsValue(strings.Trim(cell, `"`)) {
			values++
		} else if strings.Contains(cell, ",") {
			return false
		}
	}
	return len(s.cells) > 1 && 2*values >= len(s.cells)
}
