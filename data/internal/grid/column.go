package grid

import (
	"fmt"
	"math"
)

// Column collects a column's cells as numbers. Whether "1,234" is a fraction or
// a thousand is settled at the end, by the rest of the column.
type Column struct {
	Values []float64 // NaN for a missing cell; final after Finish
	Unit   string    // typed beside the numbers; "s" for clock times
	Clock  bool      // the cells are clock times, counted from the first midnight
	// Open is set by Finish if every number may as well be a thousand times larger.
	Open bool

	open      [2][]int32 // rows of open numbers, by mark
	shown     [2]bool    // marks known to be decimal
	hundreds  int        // numbers with no mark, of three digits
	others    int        // the other numbers that are not open, zero apart
	calendar  calendar
	hasNumber bool
}

func (d Decimal) index() int {
	if d == Comma {
		return 1
	}
	return 0
}

// Add appends a cell.
func (c *Column) Add(cell string) error {
	if n, ok := parseNumber(cell); ok && !c.Clock {
		return c.addNumber(cell, n)
	}
	if IsMissing(cell) {
		c.Values = append(c.Values, math.NaN())
		return nil
	}
	s, ok := parseStamp(cell)
	switch {
	case !ok && c.Clock:
		return fmt.Errorf("%s is not a clock time like those above it", Quote(cell))
	case !ok || c.hasNumber:
		return fmt.Errorf("%s is not a number; correct it, or write NA if the value is unknown", Quote(cell))
	}
	seconds, err := c.calendar.seconds(s)
	c.Values = append(c.Values, seconds)
	c.Clock = true
	c.Unit = "s"
	return err
}

func (c *Column) addNumber(cell string, n spelled) error {
	if n.unit != "" {
		if c.Unit != "" && c.Unit != n.unit {
			return fmt.Errorf("%s is in another unit than the %s above it", Quote(cell), c.Unit)
		}
		c.Unit = n.unit
	}
	switch size := math.Abs(n.value); {
	case n.open:
		c.open[n.mark.index()] = append(c.open[n.mark.index()], int32(len(c.Values)))
	case n.mark != 0:
		c.shown[n.mark.index()] = true
		c.others++
	case size >= 100 && size < 1000:
		c.hundreds++
	case n.value > 0:
		c.others++
	}
	c.Values = append(c.Values, n.value)
	c.hasNumber = true
	return nil
}

// Append adds the cells of next, as if they had been added to c.
func (c *Column) Append(next *Column) {
	for m, rows := range next.open {
		for _, i := range rows {
			c.open[m] = append(c.open[m], i+int32(len(c.Values)))
		}
		c.shown[m] = c.shown[m] || next.shown[m]
	}
	c.Values = append(c.Values, next.Values...)
	c.hundreds += next.hundreds
	c.others += next.others
}

// Finish settles the open numbers, and returns a note if they or decimal commas
// needed a decision.
func (c *Column) Finish(decimal Decimal) (note string) {
	for _, mark := range [...]Decimal{Point, Comma} {
		rows := c.open[mark.index()]
		groups := decimal == mark.other()
		if decimal == 0 && len(rows) > 0 && !c.shown[mark.index()] {
			// 983 beside 1,114: the second has just passed a thousand.
			groups = c.shown[mark.other().index()] || c.hundreds > 0 && c.others == 0 && math.Abs(c.Values[rows[0]]) < 10
			c.Open = c.hundreds+c.others == 0
		}
		switch {
		case groups && len(rows) > 0:
			for _, i := range rows {
				c.Values[i] = math.Round(c.Values[i] * 1000)
			}
			if decimal == 0 {
				note = fmt.Sprintf("%q was read as a thousands mark (--decimal overrides)", string(rune(mark)))
			}
		case decimal == 0 && mark == Comma && (len(rows) > 0 || c.shown[mark.index()]) && note == "":
			note = "commas were read as decimal marks"
		}
	}
	c.open = [2][]int32{}
	return note
}
