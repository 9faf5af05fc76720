package grid

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// cellKind says what a cell holds.
type cellKind int

const (
	empty   cellKind = iota
	missing          // a spelling of "no value", such as NA
	number
	stamp // a clock time
	word  // anything else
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

// IsValue reports whether cell is a number or a clock time.
func IsValue(cell string) bool {
	kind := kindOf(cell)
	return kind == number || kind == stamp
}

// IsMissing reports whether cell is empty or a usual spelling of "no value".
func IsMissing(cell string) bool {
	const longest = 10 // bytes; a longer cell need not be put into lower case
	if len(cell) > longest {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "na", "n/a", "n.a.", "<na>", "nan", "-nan", "nat", "null", "none", "nil", "missing",
		"-", "--", "\u2013", "\u2014", ".", "?",
		"inf", "+inf", "-inf", "infinity", "-infinity",
		"#n/a", "#nv", "#value!", "#div/0!", "#num!", "#ref!", "#name?", "#null!":
		return true
	}
	return false
}

func isWord(cell string) bool   { return kindOf(cell) == word }
func isNumber(cell string) bool { return kindOf(cell) == number }

func hasValue(cells []string) bool { return slices.ContainsFunc(cells, IsValue) }
func hasWord(cells []string) bool  { return slices.ContainsFunc(cells, isWord) }

// isOnlyWords reports whether the cells hold words and no values, as headings do.
func isOnlyWords(cells []string) bool { return hasWord(cells) && !hasValue(cells) }

const digits = "0123456789"

func isDigit(c byte) bool       { return c >= '0' && c <= '9' }
func hasDigit(text string) bool { return strings.ContainsAny(text, digits) }

// trim removes white space from a cell's ends, and the invisible marks that exports leave there.
func trim(cell string) string {
	isVisible := func(c byte) bool { return c > ' ' && c < unicode.MaxASCII }
	if cell == "" || isVisible(cell[0]) && isVisible(cell[len(cell)-1]) { // nearly every cell
		return cell
	}
	const byteOrderMark, zeroWidthSpace = '\ufeff', '\u200b'
	return strings.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r == 0 || r == byteOrderMark || r == zeroWidthSpace
	})
}

// Quote shortens a cell and quotes it for a message.
func Quote(cell string) string {
	const most = 40 // characters
	enoughBytes := utf8.UTFMax * (most + 1)
	runes := []rune(cell[:min(len(cell), enoughBytes)])
	if len(runes) > most {
		cell = string(runes[:most]) + "..."
	}
	return strconv.Quote(cell)
}
