package grid

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Name is a column's heading, freed of letter case and punctuation.
type Name struct {
	Text  string   // as written
	Words []string // in lower case, without the unit
	Unit  string   // as Unit gives it
	// RateHz is how many of the column's units make a second, where the heading
	// says so, as "s/256" does. Unit is then "samples".
	RateHz float64
	// Foreign is set if the heading has the unit of another quantity, such as mV.
	Foreign bool
}

// mixedCaseUnits rejoins the units that a capital letter has split.
var mixedCaseUnits = strings.NewReplacer("mm hg", "mmhg", "k pa", "kpa", "(m s", "(ms", "[m s", "[ms", "_m s", "_ms")

// ParseName splits a heading such as "R-R (ms)", "rr_ms" or "beatTime".
func ParseName(text string) Name {
	name := Name{Text: text}
	text = name.takeUnit(norm.NFKC.String(text[:min(len(text), 200)]))
	var spaced strings.Builder
	previous := ' '
	for _, r := range text {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	plain := mixedCaseUnits.Replace(spaced.String())
	name.Words = strings.FieldsFunc(plain, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	if n := len(name.Words); n > 0 && name.Unit == "" {
		name.Unit = Unit(name.Words[n-1])
		if name.Unit != "" {
			name.Words = name.Words[:n-1]
		}
		if n > 2 && name.Unit != "" && name.Words[n-2] == "in" {
			name.Words = name.Words[:n-2]
		}
	}
	return name
}

var (
	bracketed = regexp.MustCompile(`[(\[][^()\[\]]*[)\]]`)
	// A fraction of a second: s/256, 1/1024 s, 0.1 ms, or samples at 250 Hz.
	fraction    = regexp.MustCompile(`(?i)\b(m?s)(?:ec)? ?/ ?(\d+)\b|\b1 ?/ ?(\d+) ?(m?s)?(?:ec\w*)?\b|[(\[] ?(?:x ?)?(0[.,]0*1|10+) ?(m?s) ?[)\]]|(?:samples?|ticks?)\D{1,6}(\d+(?:\.\d+)?) ?hz`)
	foreignUnit = regexp.MustCompile(`(?i)^([mkuμ]?(v|ohms?|ω|g|m|l|hz|w|j|cal|siemens)|cm|%|°.?|deg\w*|a\.?u\.?|n\.?u\.?|db\w?|b?rpm|years?|yrs?|m?s\^?2|.*[^1]/(s|h|min|hz)|1?/min)$`)
)

// takeUnit reads a unit that stands in brackets, or is a fraction of a second,
// and returns the heading without it.
func (n *Name) takeUnit(text string) string {
	if !strings.ContainsAny(text, "([/zZ") {
		return text
	}
	if m := fraction.FindStringSubmatch(text); m != nil {
		rate, _ := strconv.ParseFloat(strings.Replace(m[2]+m[3]+m[5]+m[7], ",", ".", 1), 64)
		if m[5] != "" {
			rate = 1 / rate
		}
		if strings.EqualFold(m[1]+m[4]+m[6], "ms") {
			rate *= 1000
		}
		// A bare 1/2 is more likely "the first of two".
		if rate >= 10 && rate <= 1e9 {
			n.Unit = "samples"
			n.RateHz = rate
			text = strings.Replace(text, m[0], " ", 1)
		}
	}
	return bracketed.ReplaceAllStringFunc(text, func(group string) string {
		inside := strings.TrimSpace(group[1 : len(group)-1])
		switch unit := Unit(inside); {
		case unit != "" && n.Unit == "":
			n.Unit = unit
			return " "
		case strings.Count(inside, "/") > 2: // the address of a data type
			return " "
		}
		n.Foreign = n.Foreign || foreignUnit.MatchString(inside)
		return group
	})
}

// Key is the name without its unit, as one word.
func (n Name) Key() string { return strings.Join(n.Words, "") }

// Is reports whether typed means this column. It may leave out the unit.
func (n Name) Is(typed string) bool {
	other := ParseName(typed)
	return other.Key()+other.Unit != "" && n.Key() == other.Key() && (other.Unit == "" || other.Unit == n.Unit)
}

// Unit gives the usual symbol of a unit that a heading or cell spells out, or nothing.
func Unit(text string) string {
	if len(text) > 16 {
		return ""
	}
	switch strings.ToLower(text) {
	case "s", "sec", "secs", "second", "seconds", "с":
		return "s"
	case "ms", "msec", "msecs", "millis", "millisecond", "milliseconds", "мс":
		return "ms"
	case "us", "µs", "μs", "usec", "microseconds":
		return "us"
	case "ns", "nanoseconds":
		return "ns"
	case "min", "minutes":
		return "min"
	case "sample", "samples", "ticks":
		return "samples"
	case "bpm":
		return "bpm"
	case "mmhg", "mm hg":
		return "mmhg"
	case "kpa":
		return "kpa"
	}
	return ""
}

// isUnitCell reports whether cell is only a unit, bare or in brackets.
func isUnitCell(cell string) bool {
	return Unit(cell) != "" || len(cell) > 1 && strings.ContainsAny(cell[:1], "([") && strings.ContainsAny(cell[len(cell)-1:], ")]")
}
