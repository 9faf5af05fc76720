package data

import (
	"errors"
	"fmt"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// hrmBeatByBeat is the value of Interval by which a .hrm file says that it holds RR intervals.
const hrmBeatByBeat = "238"

// readHRM reads Polar's .hrm, which has sections like those of an INI file.
// [Params] says how it was recorded, and [HRData] has a line for each interval, in ms.
func readHRM(content string, o Options) (Recording, error) {
	text, _, err := charset.Decode(content, o.Encoding)
	if err != nil {
		return Recording{}, err
	}
	var file hrmFile
	for line := range strings.Lines(text) {
		if err := file.add(line); err != nil {
			return Recording{}, err
		}
	}
	if len(file.rr.Values) == 0 || file.rr.Clock {
		return Recording{}, errors.New("this Polar file has no intervals under [HRData]")
	}
	file.rr.Finish(0)
	if typical := positiveMedian(file.rr.Values); !isPossibleInterval(typical) {
		return Recording{}, fmt.Errorf("the median under [HRData] is %g, which is no interval in ms", typical)
	}
	var r Recording
	r.note("intervals in ms from Polar's [HRData]")
	err = r.placeEndToEnd(beatRows{rr: file.rr.Values}, nil)
	return r, err
}

// hrmFile is what has been read of a .hrm file.
type hrmFile struct {
	lineNumber int
	section    string
	interval   string // the parameter of that name
	rr         grid.Column
}

func (f *hrmFile) add(line string) error {
	f.lineNumber++
	line = strings.Trim(line, "\" \t\n\u00a0")
	switch {
	case line == "" || line == "```": // a fence is left when the text is pasted from a page
		return nil
	case strings.HasPrefix(line, "[") && strings.HasSuffix(line, "]"):
		f.section = strings.ToLower(line)
	case f.section == "[params]":
		key, value, _ := strings.Cut(line, "=")
		if strings.EqualFold(strings.TrimSpace(key), "Interval") {
			f.interval = strings.TrimSpace(value)
		}
	case f.section == "[hrdata]":
		return f.addInterval(line)
	}
	return nil
}

func (f *hrmFile) addInterval(line string) error {
	if f.interval != hrmBeatByBeat {
		return fmt.Errorf("this Polar file has Interval=%.10q, so it holds averaged heart rate; "+
			"record in R-R mode (Interval=238)", f.interval)
	}
	if len(f.rr.Values) == MaxIntervals {
		return errTooMany
	}
	// Speed and other channels may follow the interval.
	if end := strings.IndexAny(line, " \t"); end >= 0 {
		line = line[:end]
	}
	if err := f.rr.Add(line); err != nil {
		return fmt.Errorf("line %d: %w", f.lineNumber, err)
	}
	return nil
}
