// Package charset turns a text file's bytes into UTF-8, whatever system saved it.
package charset

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

const (
	utf8Mark = "\xef\xbb\xbf"
	dosEnd   = "\x1a" // Ctrl-Z ends the files of DOS programs
	escape   = 0x1b   // starts a terminal's colours, and the shifts of ISO-2022

	// sniffSize is how many of a file's first bytes are taken to show what it is.
	sniffSize = 2048
)

// aliases are names that Windows and Python use, and that the WHATWG's index lacks.
var aliases = map[string]string{
	"cp932":   "shift_jis",
	"cp936":   "gbk",
	"cp949":   "euc-kr",
	"cp950":   "big5",
	"latin-1": "latin1",
}

// Lookup finds an encoding by a name such as windows-1251, cp1251 or shift_jis.
func Lookup(name string) (encoding.Encoding, error) {
	if standard, ok := aliases[strings.ToLower(name)]; ok {
		name = standard
	}
	found, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("%s is unknown; use a name such as windows-1250, windows-1251, shift_jis, gbk or macintosh",
			option.Encoding.Withf("%q", name))
	}
	return found, nil
}

// Decode returns content as UTF-8 with \n line ends. A byte-order mark decides the
// encoding, and failing that the name, if there is one. Otherwise bytes that are not
// UTF-8 are taken as Windows-1252, and guessed says so.
func Decode(content, name string) (text string, guessed bool, err error) {
	known := wideEncoding(content)
	if known == nil && name != "" && !strings.HasPrefix(content, utf8Mark) {
		known, err = Lookup(name)
		if err != nil {
			return "", false, err
		}
	}
	text = content
	if known != nil {
		text, err = known.NewDecoder().String(content)
		if err != nil {
			return "", false, fmt.Errorf("cannot decode the text: %w", err)
		}
	} else if !utf8.ValidString(content) {
		text = fromWindows1252(content)
		guessed = true
	}
	text = strings.TrimPrefix(text, utf8Mark)
	text = strings.TrimRight(text, dosEnd)
	return withUnixLineEnds(text), guessed, nil
}

func withUnixLineEnds(text string) string {
	if !strings.Contains(text, "\r") {
		return text
	}
	// Text mode on Windows doubles the \r of a line that already has one.
	for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
		text = strings.ReplaceAll(text, end, "\n")
	}
	return text
}

// wideEncoding recognises UTF-16 and UTF-32 by their mark, and unmarked UTF-16 by the
// zero half of each ASCII character. It is nil for any other content.
func wideEncoding(content string) encoding.Encoding {
	switch {
	case strings.HasPrefix(content, "\xff\xfe\x00\x00"), strings.HasPrefix(content, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(content, "\xff\xfe"), strings.HasPrefix(content, "\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	pairs := min(len(content), sniffSize) / 2
	littleEndian, bigEndian := 0, 0
	for i := range pairs {
		first, second := content[2*i], content[2*i+1]
		if second == 0 && !isControl(first) {
			littleEndian++
		} else if first == 0 && !isControl(second) {
			bigEndian++
		}
	}
	// A heading in another script may take up to a fifth of the characters.
	isMost := func(n int) bool { return 5*n > 4*pairs }
	switch {
	case isMost(littleEndian):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case isMost(bigEndian):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// fromWindows1252 keeps whatever is valid UTF-8, since a file that was edited on two systems mixes both.
func fromWindows1252(content string) string {
	var out strings.Builder
	out.Grow(len(content) + 16)
	for content != "" {
		r, size := utf8.DecodeRuneInString(content)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(content[0])
		}
		out.WriteRune(r)
		content = content[size:]
	}
	return out.String()
}

// IsText reports whether content starts like text in some encoding. It allows one
// control character, such as dosEnd, and one more in every fifty bytes.
func IsText(content string) bool {
	if wideEncoding(content) != nil {
		return true
	}
	head := content[:min(len(content), sniffSize)]
	controls := 0
	for i := range len(head) {
		if isControl(head[i]) {
			controls++
		}
	}
	return controls <= 1+len(head)/50
}

// isControl reports whether a byte is one that text does not hold.
func isControl(b byte) bool { return b < ' ' && b != '\t' && b != '\n' && b != '\r' && b != escape }
