package charset

import (
	"strings"
	"testing"
)

func TestDecode(t *testing.T) {
	for _, c := range []struct {
		content, encoding, want string
		guessed                 bool
	}{
		{"\xef\xbb\xbfé", "windows-1251", "é", false},
		{"\xff\xfea\x00\x16\x04", "windows-1251", "aЖ", false},
		{"\xfe\xff\x00a\x04\x16", "", "aЖ", false},
		{"\xff\xfe\x00\x00a\x00\x00\x00", "", "a", false},
		{"\x00\x00\xfe\xff\x00\x00\x00a", "", "a", false},
		{"a\x00b\x00c\x00d\x00e\x00\x16\x04", "", "abcdeЖ", false},
		{"\x00a\x00b\x00c\x00d\x00e\x04\x16", "", "abcdeЖ", false},
		{"a\x00b\x00c\x00d\x00\x16\x04", "", "a\x00b\x00c\x00d\x00\x16\x04", false},
		{"\x01\x00\x02\x00", "", "\x01\x00\x02\x00", false},
		{"\x00\x01\x00\x02", "", "\x00\x01\x00\x02", false},
		{"\xc6", "cp1251", "Ж", false},
		{"\x82\xa0", "CP932", "あ", false},
		{"\xe9 é \x80 \ufffd", "", "é é € \ufffd", true},
		{"a\r\r\nb\r\nc\rd\x1a", "", "a\nb\nc\nd", false},
	} {
		got, guessed, err := Decode(c.content, c.encoding)
		if err != nil || got != c.want || guessed != c.guessed {
			t.Errorf("%q gives %q, guessed %t, %v; want %q", c.content, got, guessed, err, c.want)
		}
	}
	if _, _, err := Decode("a", "klingon"); err == nil || !strings.Contains(err.Error(), `Encoding="klingon" is unknown`) {
		t.Errorf("an unknown encoding gives %v", err)
	}
}

func TestIsText(t *testing.T) {
	letters := func(n int) string { return strings.Repeat("a", n) }
	for content, want := range map[string]bool{
		"\x1f":                                   true,
		"\x1f\x1f" + letters(47):                 false,
		"\x1f\x1f" + letters(48):                 true,
		"\t\t\n\n\r\r\x1b\x1b  ":                 true,
		"a\x00b\x00":                             true,
		letters(2048) + string(make([]byte, 99)): true,
	} {
		if got := IsText(content); got != want {
			t.Errorf("%.20q of %d bytes is text: %t", content, len(content), got)
		}
	}
}
