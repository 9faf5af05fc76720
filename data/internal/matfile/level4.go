package matfile

import (
	"encoding/binary"
	"regexp"
)

// header4 opens each array of a level 4 file. The array's name and its values follow.
type header4 struct {
	// Kind has four decimal digits: the byte order, a zero, the precision, and the content.
	Kind       uint32
	Rows       uint32
	Columns    uint32
	Complex    uint32 // 1 if imaginary parts follow the real ones
	NameLength uint32
}

const header4Size = 20

// The contents of an array other than numbers.
const text4, sparse4 = 1, 2

// The meanings of the other digits.
var (
	orders4     = [...]binary.ByteOrder{binary.LittleEndian, binary.BigEndian}
	precisions4 = [...]uint32{miDouble, miSingle, miInt32, miInt16, miUint16, miUint8}
)

var name4 = regexp.MustCompile(`^[A-Za-z]\w*\x00+$`)

func (h header4) precision() int { return int(h.Kind / 10 % 10) }
func (h header4) content() int   { return int(h.Kind % 10) }

// level4Header reads the header at the start of b. Such a file has no signature,
// so it is known only by a header and a name that make sense in one byte order.
func level4Header(b []byte) (h header4, order binary.ByteOrder, ok bool) {
	for digit, order := range orders4 {
		if _, err := binary.Decode(b, order, &h); err != nil {
			break
		}
		statesOrder := int(h.Kind/100) == 10*digit
		isKnown := h.precision() < len(precisions4) && h.content() <= sparse4 && h.Complex <= 1
		rest := b[header4Size:]
		hasName := int64(h.NameLength) <= int64(min(len(rest), longestName)) && name4.Match(rest[:h.NameLength])
		if statesOrder && isKnown && hasName {
			return h, order, true
		}
	}
	return h, nil, false
}

// level4 reads a whole file.
func (r *reader) level4(rest []byte) error {
	for len(rest) > 0 {
		h, order, ok := level4Header(rest)
		if !ok {
			return errDamaged
		}
		if err := r.countArray(0); err != nil {
			return err
		}
		r.order = order
		rest = rest[header4Size:]
		name := identifier(rest[:h.NameLength])
		rest = rest[h.NameLength:]

		// In floating point, the product cannot overflow.
		width := widths[precisions4[h.precision()]]
		length := float64(h.Rows) * float64(h.Columns) * float64(width) * float64(1+h.Complex)
		if length > float64(len(rest)) {
			return errDamaged
		}
		if err := r.array4(name, h, rest[:int(length)]); err != nil {
			return err
		}
		rest = rest[int(length):]
	}
	return nil
}

func (r *reader) array4(name string, h header4, body []byte) error {
	if h.Complex == 1 || h.content() == sparse4 || len(body) == 0 {
		r.Others = append(r.Others, name)
		return nil
	}
	kind := precisions4[h.precision()]
	values, err := r.vectorOf(kind, body)
	if err != nil {
		return err
	}
	size := shape{rows: float64(h.Rows), columns: float64(h.Columns)}
	if h.content() == text4 {
		r.keepText(name, values, size)
		return nil
	}
	return r.keepNumbers(name, values, size, kind == miSingle)
}
