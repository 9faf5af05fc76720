package data

import (
	"regexp"
	"strings"
)

const kubiosNote = "a Kubios result file: the intervals are taken as Kubios corrected them, " +
	"and so without their times; its results are not used"

// kubiosHeadings matches the headings of the table of beats that ends Kubios's file of results.
var kubiosHeadings = regexp.MustCompile(`(?m)^[ \t"]*[,;\t][ \t"]*Time[ "]*[,;\t][ "]*RR interval`)

// kubiosBeats recognises a file of Kubios's results. It returns the text with those
// results replaced by empty lines, so that the beats' lines keep their numbers.
func kubiosBeats(text string) (beats string, ok bool) {
	const searched = 256 << 10 // bytes; spares searching all of any other long file
	start := startOf(text, searched)
	section := strings.Index(start, "RR INTERVAL DATA")
	if section < 0 {
		return "", false
	}
	at := kubiosHeadings.FindStringIndex(start[section:])
	if at == nil {
		return "", false
	}
	table := section + at[0]
	linesAbove := strings.Count(text[:table], "\n")
	return strings.Repeat("\n", linesAbove) + text[table:], true
}
