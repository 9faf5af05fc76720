package grid

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	none   byte = 0   // one column
	spaces byte = ' ' // runs of spaces and tabs
)

// findSeparator judges by the later of the first lines, which are past any title.
func findSeparator(text string, decimal Decimal, isHeader func([]string) bool) byte {
	var lines []string
	for line := range strings.SplitSeq(text, "\n") {
		line, comment := cutComment(trim(line[:min(len(line), 4096)]))
		if !comment && strings.Trim(line, ",;\t\" ") != "" {
			lines = append(lines, strings.TrimRight(line, ","))
			if len(lines) == headRows {
				break
			}
		}
	}
	body := lines[len(lines)/2:]
	for _, separator := range []byte{'\t', ';', '|'} {
		if !most(body, func(line string) bool { return unquoted(line, separator) }) {
			continue
		}
		// The headings say which mark parts the cells, and which lies within them.
		if heading := commaHeading(lines); heading != "" && !unquoted(heading, separator) && most(body, hasComma) && namesColumns(lines, ',', isHeader) {
			return ','
		}
		return separator
	}
	switch {
	case most(body, isSpacedValues) && (!most(body, hasComma) || !namesColumns(lines, ',', isHeader)):
		return spaces
	case most(body, func(line string) bool { return kindOf(line) == number }):
		// Each line reads as one value, but "1,812" may also be two.
		if most(body, hasComma) {
			if commasSeparate(lines, decimal, isHeader) {
				return ','
			}
			return none
		}
	case most(body, hasComma):
		return ','
	}
	// The later columns may be empty or cut short in most rows.
	if full := slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return !hasComma(line) }); len(full) > shortestRun && commasPart(full, decimal, isHeader) {
		return ','
	}
	for _, separator := range []byte{'\t', ';', ','} {
		if namesColumns(lines, separator, isHeader) || separator != ',' && countValuePairs(lines, separator) >= shortestRun {
			return separator
		}
	}
	return none
}

// shortestRun is the fewest rows of values that are data, and not details above it.
const shortestRun = 10

// commasPart reports whether lines that all have commas are several values each.
func commasPart(lines []string, decimal Decimal, isHeader func([]string) bool) bool {
	if most(lines, func(line string) bool { return kindOf(line) == number }) {
		return commasSeparate(lines, decimal, isHeader)
	}
	return countValuePairs(lines, ',') >= shortestRun
}

// countValuePairs counts the lines that open with two values at a separator.
func countValuePairs(lines []string, separator byte) (n int) {
	for _, line := range lines {
		s := splitter{rest: line, separator: separator}
		if row, err := s.next(); err == nil && IsValue(row.Cell(0)) && IsValue(row.Cell(1)) {
			n++
		}
	}
	return n
}

// commaHeading returns the line above the data that is words with bare commas
// between them, as a program writes headings and nobody writes a title.
func commaHeading(lines []string) string {
	for _, line := range lines[:max(len(lines)-1, 0)] {
		cells := strings.Split(line, ",")
		if IsValue(cells[0]) {
			break
		}
		if hasComma(line) && !strings.Contains(line, ", ") && !hasValue(Row{Cells: cells}) && !isUnitCell(cells[1]) {
			return line
		}
	}
	return ""
}

func most(lines []string, test func(string) bool) bool {
	n := 0
	for _, line := range lines {
		if test(line) {
			n++
		}
	}
	return 2*n > len(lines)
}

func hasComma(line string) bool { return unquoted(line, ',') }

// unquoted reports whether line holds separator outside quotation marks.
func unquoted(line string, separator byte) bool {
	inside := false
	for i := range len(line) {
		if line[i] == '"' {
			inside = !inside
		} else if line[i] == separator && !inside {
			return true
		}
	}
	return false
}

// isSpacedValues reports whether line is several values, perhaps with labels, set apart by spaces.
func isSpacedValues(line string) bool {
	if !strings.Contains(line, " ") || strings.Contains(line, ", ") || strings.Contains(line, " ,") || groupedThousand.MatchString(line) || kindOf(line) == stamp {
		return false
	}
	s := splitter{separator: spaces}
	s.plain(line)
	values := 0
	for _, cell := range s.cells {
		if kind := kindOf(strings.Trim(cell, `"`)); kind == number || kind == stamp {
			values++
		} else if strings.Contains(cell, ",") {
			return false
		}
	}
	return len(s.cells) > 1 && 2*values >= len(s.cells)
}

var groupedThousand = regexp.MustCompile(`^[12] \d{3}([.,]\d+)?$`)

// namesColumns reports whether a line is a header of several names at this separator.
func namesColumns(lines []string, separator byte, isHeader func([]string) bool) bool {
	for i, line := range lines[:max(len(lines)-1, 0)] {
		if !unquoted(line, separator) || kindOf(line) != word {
			continue
		}
		s := splitter{rest: line, separator: separator}
		row, err := s.next()
		// "RR, ms" names one column.
		if err == nil && len(row.Cells) > 1 && !isUnitCell(row.Cells[1]) && !hasValue(row) && isHeader(row.Cells) &&
			strings.ContainsAny(lines[i+1], "0123456789") {
			return true
		}
	}
	return false
}

// commasSeparate decides whether lines such as "1,812" are two numbers, as they
// are when the first counts the rows or adds up the second.
func commasSeparate(lines []string, decimal Decimal, isHeader func([]string) bool) bool {
	if decimal == Comma {
		return false
	}
	// No program leaves out the zero before a decimal comma.
	if most(lines, func(line string) bool { return strings.Count(line, ",") > 1 || strings.HasPrefix(line, ",") }) {
		return true
	}
	var firsts, seconds []float64
	padded := false
	for _, line := range lines {
		a, b, _ := strings.Cut(line, ",")
		first, errA := strconv.ParseFloat(a, 64)
		second, errB := strconv.ParseFloat(b, 64)
		if errA == nil && errB == nil {
			firsts = append(firsts, first)
			seconds = append(seconds, second)
			padded = padded || len(b) > 1 && b[0] == '0' && b[1] != '.'
		}
	}
	n := len(firsts)
	if n < 2 || padded {
		return false
	}
	timed := slices.ContainsFunc(firsts, func(x float64) bool { return x != math.Trunc(x) })
	// The digits of a fraction take any value; a rate, a pressure or a yes-or-no does not.
	low := slices.Min(seconds)
	high := slices.Max(seconds)
	narrow := n >= 10 && low < high && (low >= 30 && high <= 250 || high == 1) && (timed || slices.Min(firsts) > 99)
	// Nor does a second column of intervals, or intervals after a key.
	paired := low >= 250 && high < 4*low && slices.Min(firsts) > 9 && len(slices.Compact(slices.Sorted(slices.Values(seconds)))) > 8
	if narrow || paired || n >= 10 && low < high && slices.IsSorted(seconds) || commaHeading(lines) != "" || timed && slices.Min(firsts) < 1 || namesColumns(lines, ',', isHeader) {
		return true
	}
	// "1,812.5" is a row number and a value, or one value with a thousands mark.
	if !slices.IsSorted(firsts) || firsts[n-1] == firsts[0] {
		return decimal == Point && slices.Max(firsts) > 9
	}
	sum := 0.0
	for _, second := range seconds[1:] {
		sum += second
	}
	span := firsts[n-1] - firsts[0]
	counts := span == float64(n-1) && len(slices.Compact(slices.Clone(firsts))) == n
	near := func(ratio float64) bool { return ratio > 0.8 && ratio < 1.25 }
	return decimal == Point || timed || counts || near(sum/span) || n > 20 && near(sum/span/1000)
}
