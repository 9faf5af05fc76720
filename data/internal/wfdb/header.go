package wfdb

import (
	"errors"
	"strings"
)

// HeaderRate returns the sampling rate (Hz) on the record line of a .hea file, or zero
// if the line stops before it. That line is the first which is no comment, and reads
// "name signals rate ...".
func HeaderRate(text string) (float64, error) {
	for line := range strings.Lines(text) {
		fields := strings.Fields(line)
		if len(fields) == 0 || strings.HasPrefix(fields[0], "#") {
			continue
		}
		if len(fields) < 3 {
			return 0, nil
		}
		// A counter's frequency may follow, as in 250/24000(0).
		rate, _, _ := strings.Cut(fields[2], "/")
		return parseRate(rate)
	}
	return 0, errors.New("it has no record line")
}
