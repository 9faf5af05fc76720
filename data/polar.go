package data

import (
	"errors"
	"fmt"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// beatByBeat is the recording interval by which a .hrm file says that it holds RR intervals.
const beatByBeat = "238"

func readHRM(content string, o Options) (Recording, error) {
	text, _, err := charset.Decode(content, o.Encoding)
	if err != nil {
		return Recording{}, err
	}
	var rr grid.Column
	section, interval, number := "", "", 0
	for line := range strings.Lines(text) {
		number++
		line = strings.Trim(line, "\" \t\n\u00a0")
		switch {
		case line == "" || line == "```":
		case line[0] == '[' && line[len(line)-1] == ']':
			section = strings.ToLower(line)
		case section == "[params]":
			if key, value, _ := strings.Cut(line, "="); strings.EqualFold(strings.TrimSpace(key), "Interval") {
				interval = strings.TrimSpace(value)
			}
		case section != "[hrdata]":
		case interval != beatByBeat:
			return Recording{}, fmt.Errorf("this Polar file has Interval=%.10q, so it holds averaged heart rate; record in R-R mode (Interval=238)", interval)
		case len(rr.Values) == MaxIntervals:
			return Recording{}, errTooMany
		default:
			// Speed and other channels may follow.
			if end := strings.IndexAny(line, " \t"); end > 0 {
				line = line[:end]
			}
			if err := rr.Add(line); err != nil {
				return Recording{}, fmt.Errorf("line %d: %w", number, err)
			}
		}
	}
	if len(rr.Values) == 0 || rr.Clock {
		return Recording{}, errors.New("this Polar file has no intervals under [HRData]")
	}
	rr.Finish(0)
	if typical := positiveMedian(rr.Values); !isStatedInterval(typical) {
		return Recording{}, fmt.Errorf("the median under [HRData] is %g, which is no interval in ms", typical)
	}
	var r Recording
	r.note("intervals in ms from Polar's [HRData]")
	err = r.place(beatRows{rr: rr.Values}, nil)
	return r, err
}
