package signal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// The text that recorders' programs export is a header of their own above rows of numbers.

// Export is a program's kind of text.
type Export int

// The exports that are read.
const (
	NoExport Export = iota
	LabChartText
	AcqKnowledgeText
	WatchText
	EmpaticaText
)

var (
	labChartStart = regexp.MustCompile(`^Interval=[\t ,;]+"?([\d.,eE+-]+) ?([mµμu]?s|min)\b`)
	acqPeriod     = regexp.MustCompile(`(?m)^([\d.,eE+-]+) (m|micro|milli)?sec/sample[\t ,;]*\n(\d+) channels?\b`)
	// The names of a watch's fields follow the phone's language, so it is known by its device and its units.
	watchDevice = regexp.MustCompile(`(?m)^[^,;\t\n]+[,;\t][ "]*(Apple )?Watch`)
	watchRate   = regexp.MustCompile(`(?im)^[^,;\t\n]+[,;\t][ "]*(\d+(?:[.,]\d+)?)[\s\x{a0}\x{202f}]*(hertz|hz)`)
	watchUnit   = regexp.MustCompile(`(?m)^[^,;\t\n]+[,;\t][ "]*[µμu]V[",; \t]*$`)
	// An E4's signal opens with the session's start and the rate, once for each column.
	empaticaStart = regexp.MustCompile(`^"?(?:1\d{9}(?:\.0+)?|1\.\d+[eE]\+09|\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)"?(?:,[\d.,:" -]*)?\n[\s"]*` +
		`(1|4|32|64|6\.40*[eE]\+01)(?:\.0+)?"?(?:,[\d.," ]*)?\n`)
)

// ExportOf recognises an export by the start of its text.
func ExportOf(text string) Export {
	text = text[:min(len(text), 2048)]
	switch {
	case labChartStart.MatchString(text):
		return LabChartText
	case strings.Contains(text, "sec/sample") && acqPeriod.MatchString(text):
		return AcqKnowledgeText
	case strings.Contains(text, "Watch") && watchDevice.MatchString(text) && watchRate.MatchString(text) && watchUnit.MatchString(text):
		return WatchText
	case empaticaStart.MatchString(text):
		return EmpaticaText
	}
	return NoExport
}

// Opening reads the header of one recording among those of a file.
type Opening func(ctx context.Context) (*File, error)

// Blocks lists the recordings in an export. A rate (Hz) other than zero replaces the stated one.
func (e Export) Blocks(ctx context.Context, x Text, rate float64) ([]Opening, error) {
	x.IsHeader = nil
	if e == LabChartText {
		return labChartBlocks(ctx, x, rate)
	}
	top, err := x.top()
	if err != nil {
		return nil, err
	}
	if ExportOf(strings.Join(top, "\n")) != e {
		return nil, errors.New("its header is damaged; export the recording again")
	}
	read := map[Export]func([]string) (header, error){AcqKnowledgeText: acqHeader, WatchText: watchHeader, EmpaticaText: empaticaHeader}[e]
	h, err := read(top)
	return []Opening{func(ctx context.Context) (*File, error) { return h.open(ctx, x, rate) }}, err
}

// header is what an export says of the rows below it.
type header struct {
	channels     []Channel
	absent       []int   // those whose rows cannot be timed
	rate         float64 // Hz
	lines, last  int     // the line on which it ends, and the last of its rows, or zero
	decimalComma bool
	untimed      bool // no column of times can precede the channels
	separator    byte // if it is known
}

// open takes the last columns for the channels. One before them is the clock.
func (h header) open(ctx context.Context, x Text, given float64) (*File, error) {
	if !(h.rate >= 1e-3 && h.rate <= 1e9) || len(h.channels) == 0 || len(h.channels) > MaxChannels {
		return nil, fmt.Errorf("line %d: the header above gives no sampling rate or no channels; export the recording again", h.lines+1)
	}
	x.skip, x.separator = h.lines, h.separator
	if h.decimalComma {
		x.Decimal = cmp.Or(x.Decimal, grid.Comma)
	}
	t, err := x.rows(h.last)
	if err != nil {
		return nil, err
	}
	before := 0
	if !h.untimed {
		before = t.columnsBefore(len(h.channels), h.rate)
	}
	t.Table = t.Widened(before + len(h.channels))
	if len(t.Names) > before+len(h.channels) {
		return nil, fmt.Errorf("line %d: the rows have %d columns, but the header names %d channel(s); a spreadsheet may have split decimal commas, so give the file as it was exported", h.lines+1, len(t.Names), len(h.channels))
	}
	timing := Timing{Given: given, Stated: h.rate, Clock: -1}
	for i := range before {
		if t.rises(i) {
			timing.Clock = i
		}
	}
	columns := make([]int, len(h.channels))
	for i := range columns {
		columns[i] = before + i
		if slices.Contains(h.absent, i) {
			columns[i] = -1
		}
	}
	f, err := t.timedFile(ctx, timing, columns, slices.Clone(h.channels))
	if err == nil && h.absent != nil {
		f.Notes = append(f.Notes, fmt.Sprintf("%d channel(s) with fewer samples than the rows are not read; export all channels at one rate", len(h.absent)))
	}
	return f, err
}

// columnsBefore counts the columns of a time, and perhaps a date, that precede so many channels.
func (t Table) columnsBefore(channels int, rate float64) int {
	const dateAndTime = 2
	before := max(0, min(len(t.Names)-channels, dateAndTime))
	if before > 0 || len(t.Names) == 1 || !t.rises(0) {
		return before
	}
	// The last channel may be empty, so a clock is also known by keeping the stated rate.
	v := t.head(0).Values
	if n := len(v); math.Abs((v[n-1]-v[0])*rate/float64(n-1)-1) < 0.01 && len(slices.Compact(v)) == n {
		return 1
	}
	return 0
}

// rises reports whether a column's first values climb and never fall.
func (t Table) rises(i int) bool {
	v := t.head(i).Values
	return len(v) > 1 && slices.IsSorted(v) && v[len(v)-1] > v[0]
}

func number(text string) float64 {
	x, _ := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return x
}

// labChartBlocks finds each block's header: lines of "Name=" and tabs, from "Interval=" on.
// A block is what was sampled from one press of Start to the next Stop.
func labChartBlocks(ctx context.Context, x Text, rate float64) ([]Opening, error) {
	const mostBlocks = 10_000
	var headers []header
	err := x.chunks(func(text string, number int) error {
		for line := range strings.Lines(text) {
			number++
			if line[0] < 'A' {
				continue
			}
			key, _, isField := strings.Cut(line, "=")
			n := len(headers)
			switch {
			case key == "Interval" && n == mostBlocks:
				return fmt.Errorf("it has more than the limit of %d blocks", mostBlocks)
			case key == "Interval" && isField:
				if n > 0 {
					headers[n-1].last = number - 1
				}
				headers = append(headers, header{lines: number})
				headers[n].takeLabChart(line)
			case isField && n > 0 && headers[n-1].lines == number-1 && !strings.Contains(key, "\t"):
				headers[n-1].lines = number
				headers[n-1].takeLabChart(line)
			}
		}
		return ctx.Err()
	})
	var blocks []Opening
	for _, h := range headers {
		blocks = append(blocks, func(ctx context.Context) (*File, error) { return h.open(ctx, x, rate) })
	}
	if err == nil && blocks == nil {
		err = errors.New("it has no line that starts with Interval=")
	}
	return blocks, err
}

// takeLabChart reads a line of a block's header. A unit follows the number in
// Range, unless UnitName, in which * is none, says that it was converted.
func (h *header) takeLabChart(line string) {
	key, rest, _ := strings.Cut(strings.TrimRight(line, "\t\n "), "=")
	if key == "Interval" && rest != "" && rest[0] != ' ' {
		h.separator = rest[0] // a tab, unless a spreadsheet has saved it again
	}
	separator := string(rune(cmp.Or(h.separator, '\t')))
	cells := strings.Split(strings.TrimRight(strings.TrimPrefix(rest, separator), separator), separator)
	switch key {
	case "Interval":
		if m := labChartStart.FindStringSubmatch(line); m != nil {
			h.rate = rounded(1 / (number(m[1]) * secondsIn[grid.Unit(m[2])]))
			h.decimalComma = strings.Contains(m[1], ",")
		}
	case "ChannelTitle":
		for _, title := range cells[:min(len(cells), MaxChannels+1)] {
			h.channels = append(h.channels, Channel{Label: label(title)})
		}
	case "Range", "UnitName":
		for i, unit := range cells[:min(len(cells), len(h.channels))] {
			if key == "Range" {
				_, unit, _ = strings.Cut(strings.TrimSpace(unit), " ")
			}
			unit = label(unit)
			if unit != "*" && unit != "" {
				h.channels[i].Unit = unit
			}
		}
	}
}

var (
	acqHeadings = regexp.MustCompile(`\bCH\d+\b`)
	acqCounts   = regexp.MustCompile(`^[\t ,;]*(\d+( samples)?[\t ,;]*)+$`)
	digits      = regexp.MustCompile(`\d+`)
)

// acqHeader reads the period, the number of channels, and a line each for a channel's
// name and unit. Later versions add a row of headings, and one of the counts of samples.
func acqHeader(lines []string) (h header, err error) {
	text := strings.Join(lines, "\n")
	at := acqPeriod.FindStringSubmatchIndex(text)
	m := acqPeriod.FindStringSubmatch(text)
	h.rate = rounded(1 / (number(m[1]) * map[string]float64{"": 1, "m": 1e-3, "milli": 1e-3, "micro": 1e-6}[m[2]]))
	h.lines = strings.Count(text[:at[1]], "\n") + 1
	count, _ := strconv.Atoi(m[3])
	if count > MaxChannels || h.lines+2*count+2 > len(lines) {
		return h, fmt.Errorf("line %d: the header announces %s channels, but does not describe them", h.lines, m[3])
	}
	for range count {
		h.channels = append(h.channels, Channel{Label: label(strings.TrimRight(lines[h.lines], ",;")), Unit: label(strings.TrimRight(lines[h.lines+1], ",;"))})
		h.lines += 2
	}
	if !acqHeadings.MatchString(lines[h.lines]) {
		return h, nil
	}
	h.lines++
	counts := digits.FindAllString(lines[h.lines], -1)
	if !acqCounts.MatchString(lines[h.lines]) || len(counts) != count {
		return h, nil
	}
	h.lines++
	most := number(slices.MaxFunc(counts, func(a, b string) int { return cmp.Compare(number(a), number(b)) }))
	for i, samples := range counts {
		// Channels of one rate may differ by a few samples at the end.
		if number(samples) < 0.9*most {
			h.absent = append(h.absent, i)
		}
	}
	return h, nil
}

// watchHeader reads an Apple Watch's fields, of which the unit is the last. The
// one column below has the decimal mark of the phone's language.
func watchHeader(lines []string) (h header, err error) {
	text := strings.Join(lines, "\n")
	h.rate = number(watchRate.FindStringSubmatch(text)[1])
	end := watchUnit.FindStringIndex(text)[1]
	h.lines = strings.Count(text[:end], "\n") + 1
	h.channels = []Channel{{Label: "ECG Lead I", Unit: "uV"}}
	h.untimed = true
	h.decimalComma = strings.Contains(text[end:], ",") && !strings.Contains(text[end:], ".")
	return h, nil
}

// empaticaHeader tells an E4's signals by their rates: only the pulse wave has 64 Hz.
func empaticaHeader(lines []string) (h header, err error) {
	m := empaticaStart.FindStringSubmatch(strings.Join(lines, "\n"))
	if rate := m[1]; number(rate) != 64 {
		return h, fmt.Errorf("it is an Empatica signal at %s Hz, which is not the pulse wave; give BVP.csv or IBI.csv", rate)
	}
	return header{channels: []Channel{{Label: "BVP"}}, rate: 64, lines: strings.Count(m[0], "\n"), untimed: true}, nil
}
