// Package words has the bits of English that messages and pages share.
package words

import (
	"math"
	"strconv"
	"unicode"
	"unicode/utf8"
)

// Count reads "1 split" or "2 splits".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// People reads "1 person" or "2 people".
func People(n int) string { return strconv.Itoa(n) + " " + Verb(n, "person", "people") }

// Quoted sets off a name that a user chose.
func Quoted(name string) string { return `"` + name + `"` }

// Verb chooses the form that agrees with a subject of n things.
func Verb(n int, singular, plural string) string {
	if n == 1 {
		return singular
	}
	return plural
}

// Capital starts a sentence with text.
func Capital(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if size == 0 {
		return text
	}
	return string(unicode.ToUpper(first)) + text[size:]
}

// Fixed writes a number with so many decimals. NaN is "-".
func Fixed(x float64, decimals int) string {
	if math.IsNaN(x) {
		return "-"
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}
