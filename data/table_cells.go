package data

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// heartRateRows is how many of a series' first rows are checked against its heart rate.
const heartRateRows = 200

// beatCells are the values of one series, still in the table's own units. Each
// interval of a packet has a row of its own.
type beatCells struct {
	beats, systolic, diastolic grid.Column
	times                      [maxClocks]grid.Column
	heartRate                  []float64
	marks                      []rowMark
	lines                      []int32 // of the file, for messages

	filledRows int  // up to the last row whose cell of beats is not empty
	nonSinus   bool // the latest label of a rhythm is not a sinus rhythm's
	synthetic  bool
}

// rowMark is what a table says of a row besides its values.
type rowMark uint8

const (
	badInterval rowMark = 1 << iota // the row's interval is an artefact
	badBeat                         // its beat is abnormal, which spoils two intervals
	noBeat                          // it is an annotation between beats
	inPacket                        // it came in one packet with the next row, whose time it has
)

// reserve makes room for n rows, which spares a long recording half its memory.
func (c *beatCells) reserve(s seriesColumns, n int) {
	c.lines = make([]int32, 0, n)
	c.marks = make([]rowMark, 0, n)
	c.beats.Values = make([]float64, 0, n)
	for i := range s.clocks {
		c.times[i].Values = make([]float64, 0, n)
	}
}

// add takes in a row of the table.
func (c *beatCells) add(l *layout, s *seriesColumns, row grid.Row) error {
	cell := s.beats.cell(row)
	if cell == "" {
		cell = l.flaggedIntervals.cell(row)
	}
	mark := c.markOf(l, row)
	// A timed table may open with the first beat, which ends no interval.
	opensEmpty := len(c.lines) == 0 && cell == "" && mark == 0
	if opensEmpty && s.clocks != nil && l.flaggedIntervals == nil {
		return nil
	}

	values := []string{cell}
	if s.packed && !grid.IsMissing(cell) {
		values = unpack(cell, l, row)
	}
	for _, more := range s.more {
		further := more.cell(row)
		if !grid.IsMissing(further) && grid.Number(further) != 0 {
			values = append(values, further)
		}
	}
	for _, value := range values {
		if err := c.addValue(l, s, row, value); err != nil {
			return err
		}
		c.lines = append(c.lines, int32(row.Line))
		c.marks = append(c.marks, mark|inPacket)
	}
	c.marks[len(c.marks)-1] = mark // the last of a packet has its own time

	if cell != "" {
		c.filledRows = len(c.lines)
	}
	if l.heartRate != nil && len(c.heartRate) < heartRateRows {
		c.heartRate = append(c.heartRate, grid.Number(l.heartRate.cell(row)))
	}
	if l.synthetic != nil && !c.synthetic {
		c.synthetic = isTrue(l.synthetic.cell(row))
	}
	return nil
}

// unpack returns the intervals in a packed cell and any that run on past the last
// column. An empty list gives one empty value.
func unpack(cell string, l *layout, row grid.Row) []string {
	values := packedValues(cell)
	if len(values) == 0 {
		values = []string{""}
	}
	if l.table.Spill && len(row.Cells) > len(l.all) {
		values = append(values, row.Cells[len(l.all):]...)
	}
	return values
}

// addValue appends one interval or beat time, with the times and pressures of its row.
func (c *beatCells) addValue(l *layout, s *seriesColumns, row grid.Row, value string) error {
	if err := c.beats.Add(value); err != nil {
		if len(l.all) == 1 {
			return err
		}
		return fmt.Errorf("%s: %w", s.beats.label, err)
	}
	for i, clock := range s.clocks {
		if err := appendCell(&c.times[i], clock, row); err != nil {
			return err
		}
	}
	if err := appendCell(&c.systolic, l.systolic, row); err != nil {
		return err
	}
	return appendCell(&c.diastolic, l.diastolic, row)
}

// appendCell does nothing for a column that the table lacks.
func appendCell(to *grid.Column, from *column, row grid.Row) error {
	if from == nil {
		return nil
	}
	if err := to.Add(from.cell(row)); err != nil {
		return fmt.Errorf("%s: %w", from.label, err)
	}
	return nil
}

// markOf reads a row's labels, and keeps track of the rhythm.
func (c *beatCells) markOf(l *layout, row grid.Row) rowMark {
	var mark rowMark
	for _, labels := range l.labels {
		cell := labels.cell(row)
		rejected := labels.rejects(cell)
		if labels.ofRhythm {
			if !isBlankKey(cell) {
				c.nonSinus = rejected
			}
			rejected = c.nonSinus
		}
		if !rejected {
			continue
		}
		switch {
		case !labels.ofBeat:
			mark |= badInterval
		case meaningOf(cell) == notABeat:
			mark |= noBeat
		default:
			mark |= badBeat
		}
	}
	// A remark past the last column may be a label.
	if len(row.Cells) > len(l.all) && !l.ignoresLabels {
		switch meaningOf(row.Cells[len(l.all)]) {
		case badSignal:
			mark |= badInterval
		case abnormalBeat:
			mark |= badBeat
		}
	}
	return mark
}

func (c *beatCells) columns() []*grid.Column {
	all := []*grid.Column{&c.beats, &c.systolic, &c.diastolic}
	for i := range c.times {
		all = append(all, &c.times[i])
	}
	return all
}

// finish decides each column's decimal mark, and returns notes on those.
func (c *beatCells) finish(decimal grid.Decimal) (notes []string) {
	for _, column := range c.columns() {
		notes = append(notes, column.Finish(decimal))
	}
	return notes
}

func (c *beatCells) rows() beatRows {
	rows := beatRows{rr: c.beats.Values, lines: c.lines}
	if slices.ContainsFunc(c.marks, func(m rowMark) bool { return m != 0 }) {
		rows.marks = c.marks
	}
	return rows
}

// continues reports whether c starts later than another series ends, on a clock of plain numbers.
func (c *beatCells) continues(before *beatCells) bool {
	if len(before.lines) == 0 || len(c.lines) == 0 || before.times[0].Clock {
		return false
	}
	earlier := before.times[0].Values
	return c.times[0].Values[0] > earlier[len(earlier)-1]
}

// extend appends the rows of next.
func (c *beatCells) extend(next *beatCells) {
	theirs := next.columns()
	for i, column := range c.columns() {
		column.Append(theirs[i])
	}
	if next.filledRows > 0 {
		c.filledRows = len(c.lines) + next.filledRows
	}
	c.marks = append(c.marks, next.marks...)
	c.lines = append(c.lines, next.lines...)
}
