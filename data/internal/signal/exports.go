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

// The text that recorders' programs export is a header of their own above rows of
// numbers. Each program's header is read into an exportHeader, and the rows are then
// read alike.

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

// acqStart matches AcqKnowledge's period, the prefix of its unit, and the number of channels.
var acqStart = regexp.MustCompile(`(?m)^([\d.,eE+-]+) (m|micro|milli)?sec/sample[\t ,;]*\n(\d+) channels?\b`)

// watchField matches a line up to its value. The names of a watch's fields follow the
// phone's language, so it is known by its device and its units.
const watchField = `^[^,;\t\n]+[,;\t][ "]*`

var (
	watchDevice = regexp.MustCompile(`(?m)` + watchField + `(Apple )?Watch`)
	watchRate   = regexp.MustCompile(`(?im)` + watchField + `(\d+(?:[.,]\d+)?)[\s\x{a0}\x{202f}]*(hertz|hz)`)
	watchUnit   = regexp.MustCompile(`(?m)` + watchField + `[µμu]V[",; \t]*$`)
)

// empaticaStart matches the two lines that open an E4's signal, each with a value for every column.
var empaticaStart = regexp.MustCompile(
	`^"?(?:1\d{9}(?:\.0+)?|1\.\d+[eE]\+09|\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)"?(?:,[\d.,:" -]*)?\n` + // the session's start
		`[\s"]*(1|4|32|64|6\.40*[eE]\+01)(?:\.0+)?"?(?:,[\d.," ]*)?\n`) // the rate

// ExportOf recognises an export by the start of its text.
func ExportOf(text string) Export {
	const enough = 2048 // bytes
	text = text[:min(len(text), enough)]
	// Every file of text comes here, so a plain search goes before the slower patterns.
	switch {
	case labChartStart.MatchString(text):
		return LabChartText
	case strings.Contains(text, "sec/sample") && acqStart.MatchString(text):
		return AcqKnowledgeText
	case strings.Contains(text, "Watch") && isWatchHeader(text):
		return WatchText
	case empaticaStart.MatchString(text):
		return EmpaticaText
	}
	return NoExport
}

func isWatchHeader(text string) bool {
	return watchDevice.MatchString(text) && watchRate.MatchString(text) && watchUnit.MatchString(text)
}

// Opening reads the header of one recording among those of a file.
type Opening func(ctx context.Context) (*File, error)

// Blocks lists the recordings in an export. A rate (Hz) other than zero replaces the stated one.
func (e Export) Blocks(ctx context.Context, x Text, rate float64) ([]Opening, error) {
	x.IsHeader = nil
	headers, err := e.headers(ctx, x)
	if err != nil {
		return nil, err
	}
	var blocks []Opening
	for _, h := range headers {
		blocks = append(blocks, func(ctx context.Context) (*File, error) { return h.open(ctx, x, rate) })
	}
	return blocks, nil
}

func (e Export) headers(ctx context.Context, x Text) ([]exportHeader, error) {
	if e == LabChartText {
		return labChartHeaders(ctx, x)
	}
	lines, err := x.firstLines()
	if err != nil {
		return nil, err
	}
	text := strings.Join(lines, "\n")
	if ExportOf(text) != e {
		return nil, errors.New("its header is damaged; export the recording again")
	}
	var h exportHeader
	switch e {
	case AcqKnowledgeText:
		h, err = acqHeader(text)
	case WatchText:
		h = watchHeader(text)
	case EmpaticaText:
		h, err = empaticaHeader(text)
	}
	return []exportHeader{h}, err
}

// exportHeader is what an export says of the rows below it.
type exportHeader struct {
	channels     []Channel
	slower       []int   // the channels with fewer samples than rows, which cannot be timed
	rate         float64 // Hz
	end          int     // its own last line
	lastRow      int     // the line of its last row, or toTheEnd
	decimalComma bool
	untimed      bool // no column of times can precede the channels
	separator    byte // if it is known
}

// open takes the last columns for the channels. One before them is the clock.
func (h exportHeader) open(ctx context.Context, x Text, givenRate float64) (*File, error) {
	channels := len(h.channels)
	if !isRate(h.rate) || channels == 0 || channels > MaxChannels {
		return nil, fmt.Errorf(
			"line %d: the header above gives no sampling rate or no channels; export the recording again", h.end+1)
	}
	x.skip = h.end
	x.separator = h.separator
	if h.decimalComma {
		x.Decimal = cmp.Or(x.Decimal, grid.Comma)
	}
	t, err := x.plainTable(h.lastRow)
	if err != nil {
		return nil, err
	}
	before := 0
	if !h.untimed {
		before = t.timeColumns(channels, h.rate)
	}
	if len(t.Names) > before+channels {
		return nil, fmt.Errorf("line %d: the rows have %d columns, but the header names %d channel(s); "+
			"a spreadsheet may have split decimal commas, so give the file as it was exported",
			h.end+1, len(t.Names), channels)
	}
	t.Table = t.Widened(before + channels)

	timing := Timing{Given: givenRate, Stated: h.rate, Clock: noColumn}
	for i := range before {
		if rises(t.firstValues(i).Values) {
			timing.Clock = i
		}
	}
	columns := make([]int, channels)
	for i := range columns {
		columns[i] = before + i
	}
	for _, i := range h.slower {
		columns[i] = noColumn
	}
	f, err := t.timedFile(ctx, timing, columns, slices.Clone(h.channels))
	if err == nil && h.slower != nil {
		f.addNote("%d channel(s) with fewer samples than the rows are not read; export all channels at one rate",
			len(h.slower))
	}
	return f, err
}

// timeColumns counts the columns of a time, and perhaps a date, that precede so many channels.
func (t Table) timeColumns(channels int, rate float64) int {
	const dateAndTime = 2
	spare := len(t.Names) - channels
	if spare > 0 {
		return min(spare, dateAndTime)
	}
	// The last channel may be empty, so a clock is also known by keeping the stated rate.
	v := t.firstValues(0).Values
	if len(t.Names) == 1 || !risesStrictly(v) {
		return 0
	}
	steps := len(v) - 1
	periodsPerStep := (v[steps] - v[0]) * rate / float64(steps)
	if math.Abs(periodsPerStep-1) < rateAgreement {
		return 1
	}
	return 0
}

// lineAt is the line, from 1, on which an offset of the text lies.
func lineAt(text string, offset int) int { return strings.Count(text[:offset], "\n") + 1 }

var (
	acqPrefixes = map[string]float64{"": 1, "m": 1e-3, "milli": 1e-3, "micro": 1e-6}
	acqHeadings = regexp.MustCompile(`\bCH\d+\b`)
	acqCounts   = regexp.MustCompile(`^[\t ,;]*(\d+( samples)?[\t ,;]*)+$`)
	wholeNumber = regexp.MustCompile(`\d+`)
)

// acqHeader reads the period, the number of channels, and a line each for a channel's
// name and unit. Later versions add a row of headings, and one of the counts of samples.
func acqHeader(text string) (h exportHeader, err error) {
	match := acqStart.FindStringSubmatch(text)
	period, prefix, announced := match[1], match[2], match[3]
	h.rate = roundRate(1 / (numberOrZero(period) * acqPrefixes[prefix]))
	h.end = lineAt(text, acqStart.FindStringIndex(text)[1])

	// Lines count from 1, so lines[h.end] is the next below the header.
	lines := strings.Split(text, "\n")
	count, _ := strconv.Atoi(announced)
	const optionalRows = 2
	if count > MaxChannels || h.end+2*count+optionalRows > len(lines) {
		return h, fmt.Errorf("line %d: the header announces %s channels, but does not describe them", h.end, announced)
	}
	for range count {
		name := strings.TrimRight(lines[h.end], ",;")
		unit := strings.TrimRight(lines[h.end+1], ",;")
		h.channels = append(h.channels, Channel{Label: label(name), Unit: label(unit)})
		h.end += 2
	}
	if !acqHeadings.MatchString(lines[h.end]) {
		return h, nil
	}
	h.end++
	counts := wholeNumber.FindAllString(lines[h.end], -1)
	if acqCounts.MatchString(lines[h.end]) && len(counts) == count {
		h.end++
		h.slower = slowerChannels(counts)
	}
	return h, nil
}

// slowerChannels returns the channels that have clearly fewer samples than the most.
func slowerChannels(counts []string) (slower []int) {
	const nearlyAll = 0.9 // channels of one rate may differ by a few samples at the end
	most := 0.0
	for _, count := range counts {
		most = max(most, numberOrZero(count))
	}
	for i, count := range counts {
		if numberOrZero(count) < nearlyAll*most {
			slower = append(slower, i)
		}
	}
	return slower
}

// watchHeader reads an Apple Watch's fields, of which the unit is the last. The
// one column below has the decimal mark of the phone's language.
func watchHeader(text string) exportHeader {
	end := watchUnit.FindStringIndex(text)[1]
	samples := text[end:]
	return exportHeader{
		channels:     []Channel{{Label: "ECG Lead I", Unit: "uV"}},
		rate:         numberOrZero(watchRate.FindStringSubmatch(text)[1]),
		end:          lineAt(text, end),
		decimalComma: strings.Contains(samples, ",") && !strings.Contains(samples, "."),
		untimed:      true,
	}
}

// empaticaHeader tells an E4's signals by their rates, since only the pulse wave has 64 Hz.
func empaticaHeader(text string) (exportHeader, error) {
	const pulseRate = 64
	match := empaticaStart.FindStringSubmatch(text)
	header, rate := match[0], match[1]
	if numberOrZero(rate) != pulseRate {
		return exportHeader{}, fmt.Errorf(
			"it is an Empatica signal at %s Hz, which is not the pulse wave; give BVP.csv or IBI.csv", rate)
	}
	return exportHeader{
		channels: []Channel{{Label: "BVP"}},
		rate:     pulseRate,
		end:      strings.Count(header, "\n"),
		untimed:  true,
	}, nil
}
