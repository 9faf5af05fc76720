package signal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// LabChart's text is a row of blocks, each sampled from one press of Start to the next
// Stop. A block's header is lines of "Name=" and a value for each channel, from "Interval=" on.

// labChartStart matches the first line of a block, with its period and that period's unit.
var labChartStart = regexp.MustCompile(`^Interval=[\t ,;]+"?([\d.,eE+-]+) ?([mµμu]?s|min)\b`)

// labChartHeaders reads through the whole text for each block's header.
func labChartHeaders(ctx context.Context, x Text) ([]exportHeader, error) {
	const mostBlocks = 10_000
	var headers []exportHeader
	// takeField takes a line of "key=", with its number.
	takeField := func(key, line string, number int) error {
		if key == "Interval" {
			if len(headers) == mostBlocks {
				return fmt.Errorf("it has more than the limit of %d blocks", mostBlocks)
			}
			if len(headers) > 0 {
				headers[len(headers)-1].lastRow = number - 1
			}
			headers = append(headers, exportHeader{end: number - 1})
		}
		if len(headers) == 0 {
			return nil
		}
		h := &headers[len(headers)-1]
		continuesHeader := number == h.end+1 && !strings.Contains(key, "\t")
		if continuesHeader {
			h.end = number
			h.takeLabChartField(line)
		}
		return nil
	}
	err := x.chunks(func(text string, number int) error {
		for line := range strings.Lines(text) {
			number++
			if line[0] < 'A' { // a row of numbers
				continue
			}
			key, _, isField := strings.Cut(line, "=")
			if !isField {
				continue
			}
			if err := takeField(key, line, number); err != nil {
				return err
			}
		}
		return ctx.Err()
	})
	if err == nil && headers == nil {
		err = errors.New("it has no line that starts with Interval=")
	}
	return headers, err
}

// takeLabChartField reads a line of a block's header. A channel's unit follows the
// number in Range, unless UnitName says that it was converted to another.
func (h *exportHeader) takeLabChartField(line string) {
	key, values, _ := strings.Cut(strings.TrimRight(line, "\t\n "), "=")
	if key == "Interval" {
		h.takeLabChartInterval(line, values)
		return
	}
	separator := string(rune(cmp.Or(h.separator, '\t')))
	values = strings.TrimRight(strings.TrimPrefix(values, separator), separator)
	cells := strings.Split(values, separator)
	switch key {
	case "ChannelTitle":
		for _, title := range cells[:min(len(cells), MaxChannels+1)] { // one too many is enough to be refused
			h.channels = append(h.channels, Channel{Label: label(title)})
		}
	case "Range":
		for i, cell := range cells {
			_, unit, _ := strings.Cut(strings.TrimSpace(cell), " ")
			h.setUnit(i, unit)
		}
	case "UnitName":
		for i, unit := range cells {
			h.setUnit(i, unit)
		}
	}
}

func (h *exportHeader) takeLabChartInterval(line, values string) {
	if values != "" && values[0] != ' ' {
		h.separator = values[0] // a tab, unless a spreadsheet has saved it again
	}
	match := labChartStart.FindStringSubmatch(line)
	if match == nil {
		return
	}
	period, unit := match[1], match[2]
	h.rate = roundRate(1 / (numberOrZero(period) * secondsIn[grid.Unit(unit)]))
	h.decimalComma = strings.Contains(period, ",")
}

// setUnit passes over the "*" that stands for no unit.
func (h *exportHeader) setUnit(channel int, unit string) {
	unit = label(unit)
	if channel < len(h.channels) && unit != "*" && unit != "" {
		h.channels[channel].Unit = unit
	}
}
