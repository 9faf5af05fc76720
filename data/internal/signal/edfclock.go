package signal

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
)

// A record that starts within this long (s) of when it is due is on time.
const (
	discontinuousSlack = 0.001
	continuousSlack    = 0.011 // since writers of continuous files round both the times and the duration
)

// recordClock times the data records of an EDF file by their annotations.
type recordClock struct {
	*edf
	runStart float64 // s, of the run of records that have followed each other without a gap
	runFirst int     // its first record
	previous float64 // s, the last time that a record stated
	jumps    int
	// ignored is set once the times of a file that calls itself continuous cannot be followed.
	ignored bool
}

// start returns the time (s) of record k.
func (c *recordClock) start(k int, record []byte) (float64, error) {
	due := c.runStart + float64(k-c.runFirst)*c.duration
	if !c.hasAnnotations() || c.ignored {
		return due, nil
	}
	onset, isStated := c.onset(record)
	late, slack := onset-due, discontinuousSlack
	if !c.discontinuous {
		// Each step is judged alone, so that the rounding of the duration does not add up.
		late, slack = onset-c.previous-c.duration, continuousSlack
	}
	c.previous = onset
	isEarly := k > 0 && late < -slack
	switch {
	case !c.discontinuous && (!isStated || isEarly):
		c.ignored = true
	case !isStated:
		return 0, fmt.Errorf("data record %d does not state its time", k+1)
	case isEarly:
		return 0, fmt.Errorf("data record %d starts before the one before it ends", k+1)
	case k == 0:
		c.runStart = onset
		return onset, nil
	case late > slack:
		c.runStart = due + late
		c.runFirst = k
		c.jumps++
		return c.runStart, nil
	}
	return due, nil
}

// onset reads a record's first annotation, which is its start (s), as in "+12.5\x14\x14".
func (c *recordClock) onset(record []byte) (seconds float64, ok bool) {
	const latest = 1e9
	text, _, _ := bytes.Cut(record[c.annotations.from:c.annotations.to], []byte{0x14})
	seconds, err := strconv.ParseFloat(string(text), 64)
	return seconds, err == nil && math.Abs(seconds) < latest
}

// doubts says where a file that calls itself continuous is not.
// Some writers give every record the time zero, which is no cause for doubt.
func (c *recordClock) doubts() []Doubt {
	switch {
	case c.discontinuous:
		return nil
	case c.jumps > 0:
		return []Doubt{doubtf(ClockDoubt,
			"the file calls itself continuous, but the times of its records jump in %d place(s), which are read as gaps",
			c.jumps)}
	case c.ignored && c.previous != 0:
		return []Doubt{doubtf(ClockDoubt,
			"the times of the file's records go back; they are read as continuous, as its header says")}
	}
	return nil
}
