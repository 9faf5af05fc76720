package tablefile

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/schema"

	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// parquetKind is the kind of column that holds a Parquet type. Dates and times
// become text, as does whatever has no kind of its own.
func parquetKind(c *schema.Column) table.Kind {
	switch logical := c.LogicalType().(type) {
	case *schema.DecimalLogicalType:
		return table.KindFloat
	case *schema.TimestampLogicalType, *schema.TimeLogicalType, schema.DateLogicalType:
		return table.KindText
	case *schema.IntLogicalType:
		if !logical.IsSigned() && c.PhysicalType() == parquet.Types.Int64 {
			return table.KindText // it may pass the range of an int64
		}
	}
	switch c.PhysicalType() {
	case parquet.Types.Boolean:
		return table.KindBool
	case parquet.Types.Int32, parquet.Types.Int64:
		return table.KindInt
	case parquet.Types.Float, parquet.Types.Double:
		return table.KindFloat
	}
	return table.KindText
}

const (
	clockLayout   = "15:04:05.999999999"
	stampLayout   = time.DateOnly + " " + clockLayout
	secondsPerDay = 86400
)

// addStored returns the function that adds a stored integer with its logical meaning.
func addStored[I int32 | int64](layout *schema.Column) func(*table.Column, I) {
	asText := func(spell func(n int64) string) func(*table.Column, I) {
		return func(c *table.Column, n I) { addText(c, spell(int64(n))) }
	}
	switch logical := layout.LogicalType().(type) {
	case *schema.DecimalLogicalType:
		return func(c *table.Column, n I) { addDecimal(c, strconv.FormatInt(int64(n), 10), logical) }
	case *schema.TimestampLogicalType:
		return asText(func(n int64) string { return sinceEpoch(n, logical.TimeUnit()).Format(stampLayout) })
	case *schema.TimeLogicalType:
		return asText(func(n int64) string { return sinceEpoch(n, logical.TimeUnit()).Format(clockLayout) })
	case schema.DateLogicalType:
		return asText(func(days int64) string { return time.Unix(days*secondsPerDay, 0).UTC().Format(time.DateOnly) })
	case *schema.IntLogicalType:
		if logical.IsSigned() {
			break
		}
		if layout.PhysicalType() == parquet.Types.Int64 {
			return asText(func(n int64) string { return strconv.FormatUint(uint64(n), 10) })
		}
		return func(c *table.Column, n I) { addInt(c, int64(n)&math.MaxUint32) }
	}
	return addInt[I]
}

func sinceEpoch(n int64, unit schema.TimeUnitType) time.Time {
	switch unit {
	case schema.TimeUnitMillis:
		return time.UnixMilli(n).UTC()
	case schema.TimeUnitMicros:
		return time.UnixMicro(n).UTC()
	}
	return time.Unix(0, n).UTC()
}

// addDecimal goes by way of text, which rounds only once.
func addDecimal(c *table.Column, digits string, logical *schema.DecimalLogicalType) {
	exponent := strconv.Itoa(-int(logical.Scale()))
	x, _ := strconv.ParseFloat(digits+"e"+exponent, 64) // out of range is infinite, and so null
	addFloat(c, x)
}

// addBytes returns the function that adds stored bytes: a decimal, text, or else their hexadecimal digits.
func addBytes[B ~[]byte](layout *schema.Column) func(*table.Column, B) {
	const longestShown = 32 // bytes; also those of the widest decimal
	logical, isDecimal := layout.LogicalType().(*schema.DecimalLogicalType)
	return func(c *table.Column, b B) {
		switch {
		case isDecimal && (len(b) == 0 || len(b) > longestShown):
			addNull(c)
		case isDecimal:
			n := new(big.Int).SetBytes(b)
			if b[0] >= 0x80 { // two's complement
				n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
			}
			addDecimal(c, n.String(), logical)
		case layout.PhysicalType() == parquet.Types.ByteArray && utf8.Valid(b):
			addText(c, []byte(b))
		default:
			addText(c, fmt.Sprintf("0x%x", []byte(b[:min(len(b), longestShown)])))
		}
	}
}

// addInt96 adds the timestamp of older writers.
func addInt96(c *table.Column, v parquet.Int96) { addText(c, v.ToTime().UTC().Format(stampLayout)) }
