package data

import (
	"regexp"
	"strings"
)

// kubiosHeadings matches the headings of the beats that end Kubios's file of results.
var kubiosHeadings = regexp.MustCompile(`(?m)^[ \t"]*[,;\t][ \t"]*Time[ "]*[,;\t][ "]*RR interval`)

// kubiosBeats blanks the results that Kubios writes above its table of beats,
// so that the lines keep their numbers. Any other text comes back unchanged.
func kubiosBeats(text string) (string, []string) {
	start := text[:min(len(text), 1<<18)]
	mark := strings.Index(start, "RR INTERVAL DATA")
	if mark < 0 {
		return text, nil
	}
	at := kubiosHeadings.FindStringIndex(start[mark:])
	if at == nil {
		return text, nil
	}
	cut := mark + at[0]
	return strings.Repeat("\n", strings.Count(text[:cut], "\n")) + text[cut:],
		[]string{"a Kubios result file: the intervals are taken as Kubios corrected them, and so without their times; its results are not used"}
}
