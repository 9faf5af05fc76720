package matfile

import (
	"encoding/binary"
	"math"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Array is a variable, or a part of one. Its values stay as they are stored, which
// may be in a byte each, and are converted when they are asked for.
type Array struct {
	Name          string // as MATLAB would index it: "rr", "study.rr", "people{2}"
	Rows, Columns int

	kind   uint32 // of the stored values
	order  binary.ByteOrder
	stored []byte
	stride int // values from one of this array's to the next
	single bool
}

// Len is the number of values.
func (a Array) Len() int { return a.Rows * a.Columns }

// Single reports whether the values have single precision.
func (a Array) Single() bool { return a.single }

// from returns the bytes from value i on.
func (a *Array) from(i int) []byte { return a.stored[i*a.stride*widths[a.kind]:] }

// At returns value i, counting column after column.
func (a Array) At(i int) float64 {
	b := a.from(i)
	switch a.kind {
	case miInt8:
		return float64(int8(b[0]))
	case miUint8, miUTF8:
		return float64(b[0])
	case miInt16:
		return float64(int16(a.order.Uint16(b)))
	case miUint16, miUTF16:
		return float64(a.order.Uint16(b))
	case miInt32:
		return float64(int32(a.order.Uint32(b)))
	case miUint32, miUTF32:
		return float64(a.order.Uint32(b))
	case miSingle:
		return float64(math.Float32frombits(a.order.Uint32(b)))
	case miInt64:
		return float64(int64(a.order.Uint64(b)))
	case miUint64:
		return float64(a.order.Uint64(b))
	default:
		return math.Float64frombits(a.order.Uint64(b))
	}
}

// Head returns the first values, at most so many.
func (a Array) Head(most int) []float64 {
	values := make([]float64, min(a.Len(), most))
	for i := range values {
		values[i] = a.At(i)
	}
	return values
}

// Part returns, as a vector, n values that start at the first and lie a step apart.
func (a Array) Part(first, n, step int) Array {
	a.stored = a.from(first)
	a.stride *= step
	a.Rows, a.Columns = n, 1
	return a
}

// Row returns row i as a vector.
func (a Array) Row(i int) Array { return a.Part(i, a.Columns, a.Rows) }

// Column returns column i as a vector.
func (a Array) Column(i int) Array { return a.Part(i*a.Rows, a.Rows, 1) }

// longestText is the most characters of an array that are kept. Labels and units are far shorter.
const longestText = 1 << 16

// lines returns the rows of an array of characters, without the spaces that pad them.
func (a Array) lines() (lines []string) {
	if a.Len() > longestText {
		return nil
	}
	for i := range a.Rows {
		var units []uint16
		for _, code := range a.Row(i).Head(a.Columns) {
			units = append(units, uint16(code))
		}
		lines = append(lines, strings.TrimRight(string(utf16.Decode(units)), " \x00"))
	}
	return lines
}

// asUTF16 returns text in UTF-8 as a vector with 16 bits for each character, so that it can be indexed.
func (a Array) asUTF16() Array {
	text := string(a.stored[:min(len(a.stored), utf8.UTFMax*longestText)])
	units := utf16.Encode([]rune(text))
	var wide []byte
	for _, unit := range units {
		wide = binary.LittleEndian.AppendUint16(wide, unit)
	}
	a.Rows = len(units)
	a.kind = miUTF16
	a.order = binary.LittleEndian
	a.stored = wide
	return a
}
