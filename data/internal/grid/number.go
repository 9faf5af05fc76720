package grid

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Decimal is the mark before a number's fraction; zero means that it is inferred.
type Decimal byte

// The decimal marks.
const (
	Point Decimal = '.'
	Comma Decimal = ','
)

var marks = [...]Decimal{Point, Comma}

// other is the mark that groups thousands where d is the decimal one.
func (d Decimal) other() Decimal {
	if d == Point {
		return Comma
	}
	return Point
}

func (d Decimal) text() string { return string(rune(d)) }

// spelled is a number with the clues that its spelling gives about its column.
type spelled struct {
	value     float64
	mark      Decimal // the decimal mark that it shows or implies, if any
	ambiguous bool    // as in "1,234", the mark may group thousands; value takes it as decimal
	unit      string
}

// Number reads one cell by itself, taking any mark as decimal. It is NaN if the cell is no number.
func Number(cell string) float64 {
	if n, ok := parseNumber(cell); ok {
		return n.value
	}
	return math.NaN()
}

// beatLabelS beside a number marks a supraventricular beat. The second is written in lower case.
const beatLabelS = "S"

// typography replaces a true minus sign, and drops the apostrophes and the
// non-breaking spaces that group thousands. An ordinary space may part two values, and stays.
var typography = strings.NewReplacer("\u2212", "-", "\u00a0", "", "\u202f", "", "\u2009", "", "'", "", "\u2019", "")

// spacedThousand is the one case in which an ordinary space groups thousands: an interval such as "1 012".
var spacedThousand = regexp.MustCompile(`^[12] \d{3}([.,]\d+)?$`)

// parseNumber reads a number, which may have a unit or a comment after it, and may be set in fine typography.
func parseNumber(cell string) (spelled, bool) {
	const longest = 80 // bytes; this bounds the work on a cell of prose
	if len(cell) > longest {
		return spelled{}, false
	}
	if n, ok := parseBare(cell); ok {
		return n, true
	}
	isDigitOfAnyWidth := func(r rune) bool { return r >= '0' && r <= '9' || r >= '０' && r <= '９' }
	if !strings.ContainsFunc(cell, isDigitOfAnyWidth) {
		return spelled{}, false
	}
	cell, _, _ = strings.Cut(cell, " #")
	cell = trim(norm.NFKC.String(typography.Replace(cell)))
	end := strings.LastIndexAny(cell, digits) + 1
	bare := cell[:end]
	suffix := trim(cell[end:])
	unit := Unit(suffix)
	unknownSuffix := suffix != "" && unit == ""
	if unknownSuffix || suffix == beatLabelS {
		return spelled{}, false
	}
	if spacedThousand.MatchString(bare) {
		bare = strings.Replace(bare, " ", "", 1)
	}
	n, ok := parseBare(bare)
	n.unit = unit
	return n, ok
}

// parseBare reads digits with a sign, marks and an exponent.
func parseBare(cell string) (n spelled, ok bool) {
	var points, commas, lastMark int
	for i := range len(cell) {
		switch cell[i] {
		case '.':
			points++
			lastMark = i
		case ',':
			commas++
			lastMark = i
		case '0', '1', '2', '3', '4', '5', '6', '7', '8', '9', '-', '+', 'e', 'E':
		default:
			return n, false
		}
	}
	switch {
	case points+commas == 1:
		n.mark = Decimal(cell[lastMark])
		n.ambiguous = isGrouped(cell, n.mark)
	case points+commas > 1:
		// In "1,234.5" the last mark is decimal. In "1,234,567" it implies that the other would be.
		n.mark = Decimal(cell[lastMark])
		whole := cell[:lastMark]
		if points == 0 || commas == 0 {
			n.mark = n.mark.other()
			whole = cell
		}
		if !isGrouped(whole, n.mark.other()) {
			return n, false
		}
		cell = strings.ReplaceAll(cell, n.mark.other().text(), "")
	}
	if n.mark == Comma {
		cell = strings.Replace(cell, ",", ".", 1)
	}
	var err error
	n.value, err = strconv.ParseFloat(cell, 64)
	return n, err == nil
}

// isGrouped reports whether text is a whole number with mark between its thousands.
func isGrouped(text string, mark Decimal) bool {
	const group = len(",000")
	text = strings.TrimLeft(text, "+-")
	first := strings.IndexByte(text, byte(mark))
	opensWell := first >= 1 && first < group && text[0] != '0'
	if !opensWell || (len(text)-first)%group != 0 {
		return false
	}
	for i := range len(text) {
		markIsDue := i >= first && (i-first)%group == 0
		if markIsDue && text[i] != byte(mark) {
			return false
		}
		if !markIsDue && !isDigit(text[i]) {
			return false
		}
	}
	return true
}

// withinFactor reports whether each of two numbers is less than the given multiple of the other.
func withinFactor(a, b, factor float64) bool { return a < factor*b && b < factor*a }
