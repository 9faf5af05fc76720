package grid

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// cellFormat says whether a cell's number counts days. A workbook stores a date or
// a time as such a count, and only the cell's format shows that it is one.
type cellFormat uint8

const (
	plainCell cellFormat = iota
	dateCell
	timeCell // with or without a date
)

// literals are the parts of a format code that show no part of the value: quoted
// text, escaped and padding characters, and colours or conditions in brackets.
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^hms][^\]]*\]|\[magenta\]|general`)

func formatOfStyle(book *excelize.File, id string) cellFormat {
	n, _ := strconv.Atoi(id)
	style, err := book.GetStyle(n)
	if err != nil {
		return plainCell
	}
	// These are the numbers of the built-in formats (ECMA-376, 18.8.30).
	switch style.NumFmt {
	case 14, 15, 16, 17:
		return dateCell
	case 18, 19, 20, 21, 22, 45, 46, 47:
		return timeCell
	}
	if style.CustomNumFmt == nil {
		return plainCell
	}
	code := literals.ReplaceAllString(strings.ToLower(*style.CustomNumFmt), "")
	isNumberWithUnit := strings.HasPrefix(code, "0") || strings.HasPrefix(code, "#")
	switch {
	case strings.ContainsAny(code, "hs") && !isNumberWithUnit:
		return timeCell
	case strings.ContainsAny(code, "yd"):
		return dateCell
	}
	return plainCell
}

// dayZero is the day from which a workbook counts.
var dayZero = time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)

// spell writes a count of days as the date or time that the cell shows, in full.
// Any other cell stays as it is.
func (f cellFormat) spell(cell string) string {
	// A count from 1927 to 2173 is a date. A smaller one is a duration, or a number in the wrong format.
	const earliestDate, latestDate = 10_000, 100_000
	if f == plainCell {
		return cell
	}
	days, err := strconv.ParseFloat(cell, 64)
	inRange := days >= 0 && days < latestDate
	switch {
	case err != nil || !inRange:
		return cell
	case days >= earliestDate:
		// Beside a date, a cell holds no more than milliseconds.
		ms := math.Round(days * secondsPerDay * 1e3)
		at := dayZero.Add(time.Duration(ms) * time.Millisecond)
		if f == dateCell && days == math.Trunc(days) {
			return at.Format(time.DateOnly)
		}
		return at.Format("2006-01-02 15:04:05.000")
	case f == timeCell:
		us := int64(math.Round(days * secondsPerDay * 1e6))
		seconds := us / 1e6
		return fmt.Sprintf("%d:%02d:%02d.%06d", seconds/secondsPerHour, seconds/60%60, seconds%60, us%1e6)
	}
	return cell
}
