package grid

import (
	"math"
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

type cellKind int

const (
	empty cellKind = iota
	missing
	number
	stamp
	word
)

func kindOf(cell string) cellKind {
	if cell == "" {
		return empty
	}
	if _, ok := parseNumber(cell); ok {
		return number
	}
	if IsMissing(cell) {
		return missing
	}
	if _, ok := parseStamp(cell); ok {
		return stamp
	}
	return word
}

// IsMissing reports whether cell is empty or a usual spelling of "no value".
func IsMissing(cell string) bool {
	if len(cell) > 10 {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "na", "n/a", "n.a.", "<na>", "nan", "-nan", "nat", "null", "none", "nil", "missing", "-", "--", "\u2013", "\u2014", ".", "?",
		"inf", "+inf", "-inf", "infinity", "-infinity",
		"#n/a", "#nv", "#value!", "#div/0!", "#num!", "#ref!", "#name?", "#null!":
		return true
	}
	return false
}

// spelled is a number with the clues that its spelling gives about its column.
type spelled struct {
	value float64
	mark  Decimal // the decimal mark that it shows or implies, if any
	open  bool    // as in "1,234", the mark may group thousands; value takes it as decimal
	unit  string
}

func parseNumber(cell string) (spelled, bool) {
	if len(cell) > 80 {
		return spelled{}, false
	}
	if n, ok := parseBare(cell); ok {
		return n, true
	}
	if !strings.ContainsFunc(cell, func(r rune) bool { return r >= '0' && r <= '9' || r >= '０' && r <= '９' }) {
		return spelled{}, false
	}
	cell, _, _ = strings.Cut(cell, " #")
	// Spaces that do not break group thousands; an ordinary one may part two values.
	cell = trim(norm.NFKC.String(typography.Replace(cell)))
	end := strings.LastIndexAny(cell, "0123456789") + 1
	digits := cell[:end]
	suffix := trim(cell[end:])
	unit := Unit(suffix)
	if suffix != "" && unit == "" || suffix == beatLabelS {
		return spelled{}, false
	}
	if groupedThousand.MatchString(digits) {
		digits = strings.Replace(digits, " ", "", 1)
	}
	n, ok := parseBare(digits)
	n.unit = unit
	return n, ok
}

// beatLabelS beside a number marks a supraventricular beat. The second is written in lower case.
const beatLabelS = "S"

var typography = strings.NewReplacer("\u2212", "-", "\u00a0", "", "\u202f", "", "\u2009", "", "'", "", "\u2019", "")

// parseBare reads digits with a sign, marks and an exponent.
func parseBare(cell string) (n spelled, ok bool) {
	points, commas, last := 0, 0, -1
	for i := range len(cell) {
		switch c := cell[i]; {
		case c == '.':
			points, last = points+1, i
		case c == ',':
			commas, last = commas+1, i
		case (c < '0' || c > '9') && c != '-' && c != '+' && c != 'e' && c != 'E':
			return n, false
		}
	}
	switch {
	case points+commas == 1:
		n.mark = Decimal(cell[last])
		n.open = isGrouped(cell, cell[last])
	case points+commas > 1:
		n.mark = Decimal(cell[last])
		whole := cell[:last]
		if points == 0 || commas == 0 {
			n.mark, whole = n.mark.other(), cell
		}
		group := n.mark.other()
		if !isGrouped(whole, byte(group)) {
			return n, false
		}
		cell = strings.ReplaceAll(cell, string(rune(group)), "")
	}
	if n.mark == Comma {
		cell = strings.Replace(cell, ",", ".", 1)
	}
	var err error
	n.value, err = strconv.ParseFloat(cell, 64)
	return n, err == nil
}

func (d Decimal) other() Decimal { return Point + Comma - d }

// isGrouped reports whether text is a whole number with mark between its thousands.
func isGrouped(text string, mark byte) bool {
	text = strings.TrimLeft(text, "+-")
	first := strings.IndexByte(text, mark)
	if first < 1 || first > 3 || text[0] == '0' || (len(text)-first)%4 != 0 {
		return false
	}
	for i := range len(text) {
		if atMark := i >= first && (i-first)%4 == 0; atMark && text[i] != mark || !atMark && (text[i] < '0' || text[i] > '9') {
			return false
		}
	}
	return true
}

// Number reads one cell by itself, taking any mark as decimal. It is NaN if the cell is no number.
func Number(cell string) float64 {
	if n, ok := parseNumber(cell); ok {
		return n.value
	}
	return math.NaN()
}
