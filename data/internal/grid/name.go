package grid

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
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
	const longest = 200 // bytes that are read; this bounds the work on a cell of prose
	name := Name{Text: text}
	text = norm.NFKC.String(text[:min(len(text), longest)])
	if strings.ContainsAny(text, "([/zZ") { // few headings have brackets, a fraction or Hz
		text = name.takeFraction(text)
		text = name.takeBrackets(text)
	}
	isPunctuation := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	name.Words = strings.FieldsFunc(mixedCaseUnits.Replace(splitCamelCase(text)), isPunctuation)
	if name.Unit == "" {
		name.takeLastWord()
	}
	return name
}

// splitCamelCase turns "beatTime" into "beat time".
func splitCamelCase(text string) string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range text {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	return spaced.String()
}

// takeLastWord makes the last word the unit, if it is one, as in "rr_ms" or "RR in ms".
func (n *Name) takeLastWord() {
	last := len(n.Words) - 1
	if last < 0 || Unit(n.Words[last]) == "" {
		return
	}
	n.Unit = Unit(n.Words[last])
	if last >= 2 && n.Words[last-1] == "in" {
		last--
	}
	n.Words = n.Words[:last]
}

// fraction matches the ways of naming a fraction of a second.
var fraction = regexp.MustCompile(`(?i)` + strings.Join([]string{
	`\b(?P<unit>m?s)(?:ec)? ?/ ?(?P<rate>\d+)\b`,                  // s/256
	`\b1 ?/ ?(?P<rate>\d+) ?(?P<unit>m?s)?(?:ec\w*)?\b`,           // 1/1024 s
	`[(\[] ?(?:x ?)?(?P<step>0[.,]0*1|10+) ?(?P<unit>m?s) ?[)\]]`, // (0.1 ms)
	`(?:samples?|ticks?)\D{1,6}(?P<rate>\d+(?:\.\d+)?) ?hz`,       // samples at 250 Hz
}, "|"))

// takeFraction reads a unit that is a fraction of a second, and returns the heading without it.
func (n *Name) takeFraction(text string) string {
	const (
		leastRate = 10 // Hz; a bare 1/2 is more likely "the first of two"
		mostRate  = 1e9
	)
	match := fraction.FindStringSubmatch(text)
	if match == nil {
		return text
	}
	parts := map[string]string{} // only one of the ways has matched, so a name has one text at most
	for i, name := range fraction.SubexpNames() {
		parts[name] += match[i]
	}
	rate, _ := numeric.ParseDecimal(parts["rate"])
	if parts["step"] != "" {
		step, _ := numeric.ParseDecimal(parts["step"])
		rate = 1 / step
	}
	if strings.EqualFold(parts["unit"], "ms") {
		rate *= 1000
	}
	if rate < leastRate || rate > mostRate {
		return text
	}
	n.Unit = "samples"
	n.RateHz = rate
	return strings.Replace(text, match[0], " ", 1)
}

var bracketed = regexp.MustCompile(`[(\[][^()\[\]]*[)\]]`)

// foreignUnit matches the units of quantities other than time, heart rate and pressure.
var foreignUnit = regexp.MustCompile(`(?i)^(` + strings.Join([]string{
	`[mkuμ]?(v|ohms?|ω|g|m|l|hz|w|j|cal|siemens)`, // with or without a prefix
	`cm|%|°.?|deg\w*|db\w?|years?|yrs?`,
	`a\.?u\.?|n\.?u\.?`,                // arbitrary and normalised units
	`m?s\^?2`,                          // powers of variability
	`b?rpm|.*[^1]/(s|h|min|hz)|1?/min`, // rates and densities
}, "|") + `)$`)

// takeBrackets reads a unit that stands in brackets, and returns the heading without it.
func (n *Name) takeBrackets(text string) string {
	return bracketed.ReplaceAllStringFunc(text, func(group string) string {
		inside := strings.TrimSpace(group[1 : len(group)-1])
		isAddress := strings.Count(inside, "/") > 2 // of a data type, which some exports add
		switch {
		case Unit(inside) != "" && n.Unit == "":
			n.Unit = Unit(inside)
			return " "
		case isAddress:
			return " "
		case foreignUnit.MatchString(inside):
			n.Foreign = true
		}
		return group
	})
}

// Key is the name without its unit, as one word.
func (n Name) Key() string { return strings.Join(n.Words, "") }

// Is reports whether typed means this column. It may leave out the unit.
func (n Name) Is(typed string) bool {
	other := ParseName(typed)
	saysSomething := other.Key() != "" || other.Unit != ""
	unitAgrees := other.Unit == "" || other.Unit == n.Unit
	return saysSomething && n.Key() == other.Key() && unitAgrees
}

// longestUnit (bytes) is more than any spelling of a unit takes.
const longestUnit = 16

// Unit gives the usual symbol of a unit that a heading or cell spells out, or nothing.
func Unit(text string) string {
	if len(text) > longestUnit {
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
	opens := strings.HasPrefix(cell, "(") || strings.HasPrefix(cell, "[")
	closes := strings.HasSuffix(cell, ")") || strings.HasSuffix(cell, "]")
	return opens && closes || Unit(cell) != ""
}
