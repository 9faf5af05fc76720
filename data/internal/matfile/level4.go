package matfile

import (
	"encoding/binary"
	"regexp"
)

// header4 opens each array of a level 4 file, which has no signature.
type header4 struct {
	// Kind has four decimal digits: byte order, zero, precision, and 0 for numbers.
	Kind, Rows, Columns, Complex, NameLength uint32
}

const header4Size = 20

// The last digits of Kind that mark text and a sparse matrix.
const text4, sparse4 = 1, 2

var (
	name4       = regexp.MustCompile(`^[A-Za-z]\w*\x00+$`)
	precisions4 = [...]uint32{miDouble, miSingle, miInt32, miInt16, miUint16, miUint8}
)

func level4Header(b []byte) (h header4, order binary.ByteOrder, ok bool) {
	for machine, order := range [...]binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if _, err := binary.Decode(b, order, &h); err == nil && int(h.Kind/100) == 10*machine && int(h.Kind/10%10) < len(precisions4) && h.Kind%10 <= 2 &&
			h.Complex <= 1 && int64(h.NameLength) <= int64(min(len(b)-header4Size, 64)) && name4.Match(b[header4Size:][:h.NameLength]) {
			return h, order, true
		}
	}
	return h, nil, false
}

func (r *reader) level4(rest []byte) error {
	for len(rest) > 0 {
		h, order, ok := level4Header(rest)
		if !ok {
			return errDamaged
		}
		if err := r.count(0); err != nil {
			return err
		}
		name := identifier(rest[header4Size:][:h.NameLength])
		kind := precisions4[h.Kind/10%10]
		r.order = order
		rest = rest[header4Size+h.NameLength:]
		size := float64(h.Rows) * float64(h.Columns) * float64(widths[kind]) * float64(1+h.Complex)
		if size > float64(len(rest)) {
			return errDamaged
		}
		body := rest[:int(size)]
		rest = rest[int(size):]
		if h.Complex == 1 || h.Kind%10 == sparse4 || size == 0 {
			r.Others = append(r.Others, name)
			continue
		}
		a, err := r.take(kind, body)
		if err != nil {
			return err
		}
		if h.Kind%10 == text4 {
			r.text(name, a, float64(h.Rows), float64(h.Columns))
			continue
		}
		a.Name = name
		a.Rows = int(h.Rows)
		a.Columns = int(h.Columns)
		a.single = kind == miSingle
		r.Arrays = append(r.Arrays, a)
	}
	return nil
}
