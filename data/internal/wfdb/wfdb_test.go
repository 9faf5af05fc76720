package wfdb

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
)

func word(code, value int) string {
	return string(binary.LittleEndian.AppendUint16(nil, uint16(code<<10|value)))
}

func aux(text string) string { return word(63, len(text)) + text + strings.Repeat("\x00", len(text)%2) }

func TestRead(t *testing.T) {
	end := word(0, 0)
	resolution := aux("## time resolution: 360")
	for _, c := range []struct{ name, content, want string }{
		{"nothing", end + end, "[] 0 <nil>"},
		{"times", word(1, 1023) + word(0, 7) + word(49, 1) + end, "[{1023 1 0 0 0 } {1031 49 0 0 0 }] 0 <nil>"},
		{"skips", word(59, 0) + "\x01\x00\x02\x01" + word(59, 0) + "\xff\xff\xff\xff" + word(1, 0) + end,
			"[{65793 1 0 0 0 }] 0 <nil>"},
		{"fields", word(5, 1) + word(61, 2) + word(62, 3) + word(60, 4) + aux("ab\x00c?") + word(1, 1) + end,
			"[{1 5 2 3 4 ab} {2 1 0 3 4 }] 0 <nil>"},
		{"a rate", word(22, 0) + resolution + word(1, 9) + end, "[{9 1 0 0 0 }] 360 <nil>"},
		{"a later note", word(22, 1) + resolution + end, "360}] 0 <nil>"},
		{"a note after a beat", word(1, 0) + word(22, 0) + resolution + end, "360}] 0 <nil>"},
		{"a note of a subtype", word(22, 0) + word(61, 1) + resolution + end, "360}] 0 <nil>"},
		{"a wrong rate", word(22, 0) + aux("## time resolution: x") + end, `[] 0 "x" is not a sampling rate`},
		{"no end", word(1, 1) + "\x00", "stop before their end mark"},
		{"a short skip", word(59, 0) + "\x00\x00\x00", "stop before their end mark"},
		{"a short text", word(1, 1) + word(63, 3) + "abc", "[] 0 the WFDB annotations stop before"},
		{"more after the end", end + "\x01", "data follow the end mark"},
		{"an unknown code", word(50, 1) + end, "code 50 is not"},
	} {
		var all []Annotation
		rate, err := Read(c.content, func(a Annotation) error {
			all = append(all, a)
			return nil
		})
		if got := fmt.Sprint(all, rate, err); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestWhichCodesAreBeats(t *testing.T) {
	var codes []int
	for code := range uint8(64) {
		if (Annotation{Code: code}).IsBeat() {
			codes = append(codes, int(code))
		}
	}
	if want := "[1 2 3 4 5 6 7 8 9 10 11 12 13 25 30 31 34 35 38 41]"; fmt.Sprint(codes) != want {
		t.Errorf("the beats have codes %v, want %s", codes, want)
	}
	if got := (Annotation{Code: 42}).Symbol(); got != ' ' {
		t.Errorf("a code that is not standard has the symbol %q", got)
	}
}

func TestHeaderRate(t *testing.T) {
	for header, want := range map[string]string{
		"# a 1 500\n\nr 2 250/24000(0) 9\n": "250 <nil>",
		"r 2\nr.dat 16 200\n":               "0 <nil>",
		"r 2 0.001":                         "0.001 <nil>",
		"r 2 1e9":                           "1e+09 <nil>",
		"r 2 0.0009":                        `0 "0.0009" is not a sampling rate`,
		"r 2 1.1e9":                         `0 "1.1e9" is not a sampling rate`,
		"r 2 NaN":                           `0 "NaN" is not a sampling rate`,
		"# r 2 250\n":                       "0 it has no record line",
	} {
		if got := fmt.Sprint(HeaderRate(header)); got != want {
			t.Errorf("%q: got %s, want %s", header, got, want)
		}
	}
}
