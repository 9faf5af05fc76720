package data

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// tidyName makes names equal that look alike. Accents are composed, and any run
// of spaces or control characters becomes one space.
func tidyName(name string) string {
	isBlank := func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }
	parts := strings.FieldsFunc(strings.ToValidUTF8(name, "\ufffd"), isBlank)
	// The copy lets go of the file's content, of which name may be a part.
	return strings.Clone(norm.NFC.String(strings.Join(parts, " ")))
}

// folded is a name without regard to letter case or the width of its characters.
func folded(name string) string { return strings.ToLower(norm.NFKC.String(name)) }

// firstSpellings remembers how each value of each column was first spelt.
type firstSpellings map[[2]string]string

// first returns the first spelling of the values that differ from name only in
// letter case, width or a closing full stop.
func (s firstSpellings) first(column, name string) string {
	key := [2]string{column, strings.TrimSuffix(folded(name), ".")}
	if _, seen := s[key]; !seen {
		s[key] = name
	}
	return s[key]
}
