package table

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// Format is a way to print a table.
type Format string

// The formats.
const (
	FormatTable Format = "table"
	FormatCSV   Format = "csv"
	FormatJSON  Format = "json"
)

// ParseFormat reads a format's name, in any letter case.
func ParseFormat(name string) (Format, error) {
	switch f := Format(strings.ToLower(name)); f {
	case FormatTable, FormatCSV, FormatJSON:
		return f, nil
	}
	return "", fmt.Errorf("there is no format %q; choose table, csv or json", name)
}

// Write prints the table in the given format.
func (t Table) Write(w io.Writer, format Format) error {
	switch format {
	case FormatCSV:
		return t.WriteCSV(w)
	case FormatJSON:
		return t.WriteJSON(w)
	}
	return t.WriteText(w)
}

// Exact returns row i at full precision, and the empty string for a null.
func (c Column) Exact(i int) string {
	switch {
	case !c.Valid[i]:
		return ""
	case c.Kind == KindText:
		return c.Texts[i]
	}
	return string(c.appendScalar(nil, i))
}

// Rounded returns row i for a reader: floats by [Round], and "-" for a null.
func (c Column) Rounded(i int) string {
	switch {
	case !c.Valid[i]:
		return "-"
	case c.Kind == KindFloat:
		return Round(c.Floats[i], 5)
	}
	return c.Exact(i)
}

// Outside these sizes a number is written with an exponent, and not with a long run of zeros.
const (
	smallestPlain = 1e-6
	largestPlain  = 1e15
)

// Round writes x to a number of significant digits, without trailing zeros.
// Digits before the point are all kept, and NaN is "-".
func Round(x float64, digits int) string {
	size := math.Abs(x)
	switch {
	case !numeric.Finite(x):
		return "-"
	case x == 0:
		return "0"
	case size < largestPlain && size >= math.Pow10(digits-1):
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}

// appendScalar appends a valid row that is not text, in the shortest form that
// reads back exactly. CSV and JSON share it.
func (c *Column) appendScalar(b []byte, i int) []byte {
	switch c.Kind {
	case KindInt:
		return strconv.AppendInt(b, c.Ints[i], 10)
	case KindBool:
		return strconv.AppendBool(b, c.Bools[i])
	}
	x := c.Floats[i]
	size := math.Abs(x)
	if x != 0 && (size < smallestPlain || size >= largestPlain) {
		return strconv.AppendFloat(b, x, 'e', -1, 64)
	}
	return strconv.AppendFloat(b, x, 'f', -1, 64)
}
