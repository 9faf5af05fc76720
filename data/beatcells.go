package data

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// witnessRows is how many rows of a series are held against its heart rate.
const witnessRows = 200

// beatCells are the columns of one series, as the table has them, with a row for each interval of a packet.
type beatCells struct {
	beats, systolic, diastolic grid.Column
	times                      [maxClocks]grid.Column
	heartRate                  []float64
	marks                      []rowMark
	lines                      []int32
	filled                     int  // rows up to the last whose cell of beats is not empty
	inRhythm                   bool // a lasting mark holds
	synthetic                  bool
}

// rowMark is what a table says of a row besides its values.
type rowMark uint8

const (
	doubtedRow  rowMark = 1 << iota // its interval
	abnormalRow                     // its beat
	beatlessRow                     // it is a mark between beats
	packedRow                       // it has the time of the next, with which it came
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

func (c *beatCells) add(l *layout, s *seriesColumns, row grid.Row) error {
	cell := s.beats.cell(row)
	if cell == "" {
		cell = l.flagged.cell(row)
	}
	values := []string{cell}
	if s.packed && !grid.IsMissing(cell) {
		values = packedValues(cell)
		if len(values) == 0 {
			values = []string{""}
		}
		if l.table.Spill {
			values = append(values, row.Cells[min(len(l.all), len(row.Cells)):]...)
		}
	}
	for _, more := range s.more {
		if cell := more.cell(row); !grid.IsMissing(cell) && grid.Number(cell) != 0 {
			values = append(values, cell)
		}
	}
	mark := c.markOf(l, row)
	// A timed table may open with the first beat, which ends no interval.
	if len(c.lines) == 0 && cell == "" && mark == 0 && s.clocks != nil && l.flagged == nil {
		return nil
	}
	for i, value := range values {
		if err := c.addValue(l, s, row, value); err != nil {
			return err
		}
		c.lines = append(c.lines, int32(row.Line))
		c.marks = append(c.marks, mark)
		if i < len(values)-1 {
			c.marks[len(c.marks)-1] |= packedRow
		}
	}
	if cell != "" {
		c.filled = len(c.lines)
	}
	if l.heartRate != nil && len(c.heartRate) < witnessRows {
		c.heartRate = append(c.heartRate, grid.Number(l.heartRate.cell(row)))
	}
	c.synthetic = c.synthetic || l.synthetic != nil && isTrue(l.synthetic.cell(row))
	return nil
}

func (c *beatCells) addValue(l *layout, s *seriesColumns, row grid.Row, value string) error {
	if err := c.beats.Add(value); err != nil && len(l.all) == 1 {
		return err
	} else if err != nil {
		return fmt.Errorf("%s: %w", s.beats.label, err)
	}
	add := func(to *grid.Column, from *column) error {
		if from == nil {
			return nil
		}
		err := to.Add(from.cell(row))
		if err != nil {
			return fmt.Errorf("%s: %w", from.label, err)
		}
		return nil
	}
	for i, clock := range s.clocks {
		if err := add(&c.times[i], clock); err != nil {
			return err
		}
	}
	if err := add(&c.systolic, l.systolic); err != nil {
		return err
	}
	return add(&c.diastolic, l.diastolic)
}

func (c *beatCells) markOf(l *layout, row grid.Row) (mark rowMark) {
	for _, m := range l.marks {
		cell := m.cell(row)
		doubts := m.doubts(cell)
		if m.lasts {
			c.inRhythm = doubts || c.inRhythm && isBlankKey(cell)
			doubts = c.inRhythm
		}
		switch {
		case !doubts:
		case !m.ofBeat:
			mark |= doubtedRow
		case meaningOf(cell) == notABeat:
			mark |= beatlessRow
		default:
			mark |= abnormalRow
		}
	}
	// A remark past the last column may be a label.
	if len(row.Cells) > len(l.all) && !l.unmarked {
		mark |= map[meaning]rowMark{badSignal: doubtedRow, abnormalBeat: abnormalRow}[meaningOf(row.Cells[len(l.all)])]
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

// finish settles the decimal marks, and returns notes on them.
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

// continueWith appends next if its time runs on from c's.
func (c *beatCells) continueWith(next *beatCells) bool {
	own := &c.times[0]
	if len(c.lines) == 0 || len(next.lines) == 0 || !(next.times[0].Values[0] > own.Values[len(own.Values)-1]) || own.Clock {
		return false
	}
	theirs := next.columns()
	for i, column := range c.columns() {
		column.Append(theirs[i])
	}
	if next.filled > 0 {
		c.filled = len(c.lines) + next.filled
	}
	c.marks = append(c.marks, next.marks...)
	c.lines = append(c.lines, next.lines...)
	return true
}
