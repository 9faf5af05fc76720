package grid

import (
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// Column collects a column's cells as numbers.
//
// A number such as "1,234" is ambiguous: its mark may be decimal, or may group
// thousands. It is stored as a fraction at first, and Finish decides by the rest of the column.
type Column struct {
	Values []float64 // NaN for a missing cell; final after Finish
	Unit   string    // typed beside the numbers; "s" for clock times
	Clock  bool      // the cells are clock times, counted from the first midnight
	// Open is set by Finish if every number may as well be a thousand times larger.
	Open bool

	point, comma markUse
	hundreds     int // numbers of three digits, with no mark
	others       int // the other numbers that are not ambiguous, apart from whole ones of zero or less
	calendar     calendar
	hasNumber    bool
}

// markUse is how a column uses the point or the comma.
type markUse struct {
	ambiguous []int32 // the rows in which it may be decimal or may group thousands
	isDecimal bool    // in some number it can only be decimal
}

func (c *Column) useOf(mark Decimal) *markUse {
	if mark == Comma {
		return &c.comma
	}
	return &c.point
}

// Add appends a cell.
func (c *Column) Add(cell string) error {
	n, isNumber := parseNumber(cell)
	if isNumber && !c.Clock {
		return c.addNumber(cell, n)
	}
	if IsMissing(cell) {
		c.Values = append(c.Values, math.NaN())
		return nil
	}
	clock, isClock := parseStamp(cell)
	switch {
	case !isClock && c.Clock:
		return fmt.Errorf("%s is not a clock time like those above it", Quote(cell))
	case !isClock || c.hasNumber:
		return fmt.Errorf("%s is not a number; correct it, or write NA if the value is unknown", Quote(cell))
	}
	seconds, err := c.calendar.seconds(clock)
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
	size := math.Abs(n.value)
	switch {
	case n.ambiguous:
		use := c.useOf(n.mark)
		use.ambiguous = append(use.ambiguous, int32(len(c.Values)))
	case n.mark != 0:
		c.useOf(n.mark).isDecimal = true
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
	for _, mark := range marks {
		own, more := c.useOf(mark), next.useOf(mark)
		for _, row := range more.ambiguous {
			own.ambiguous = append(own.ambiguous, row+int32(len(c.Values)))
		}
		own.isDecimal = own.isDecimal || more.isDecimal
	}
	c.Values = append(c.Values, next.Values...)
	c.hundreds += next.hundreds
	c.others += next.others
}

// Finish decides the ambiguous numbers by the given decimal mark or, if that is
// zero, by the rest of the column. It returns a note on what it has inferred.
func (c *Column) Finish(decimal Decimal) (note string) {
	if decimal == 0 {
		note = c.inferMarks()
	} else {
		c.readAsThousands(decimal.other())
	}
	c.point.ambiguous = nil
	c.comma.ambiguous = nil
	return note
}

func (c *Column) inferMarks() (note string) {
	for _, mark := range marks {
		use := c.useOf(mark)
		if len(use.ambiguous) == 0 || use.isDecimal {
			continue
		}
		c.Open = c.hundreds+c.others == 0
		// As in 983 beside 1,114, where the second has just passed a thousand.
		amongHundreds := c.hundreds > 0 && c.others == 0 && math.Abs(c.Values[use.ambiguous[0]]) < 10
		if amongHundreds || c.useOf(mark.other()).isDecimal {
			c.readAsThousands(mark)
			note = fmt.Sprintf("%q was read as a thousands mark (%s overrides)", mark.text(), option.Decimal)
		}
	}
	usesCommas := len(c.comma.ambiguous) > 0 || c.comma.isDecimal
	if note == "" && usesCommas {
		return "commas were read as decimal marks"
	}
	return note
}

// readAsThousands takes the mark to group thousands wherever it is ambiguous.
func (c *Column) readAsThousands(mark Decimal) {
	for _, row := range c.useOf(mark).ambiguous {
		c.Values[row] = math.Round(c.Values[row] * 1000)
	}
}
