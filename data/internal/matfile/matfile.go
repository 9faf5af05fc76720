// Package matfile reads the real, two-dimensional numeric arrays in MATLAB's
// MAT-files of levels 4 and 5, which are versions 4 to 7.
package matfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
)

// Limits on a file.
const (
	MaxDepth  = 16         // of structures and cells within each other
	MaxArrays = 10_000     // numeric or not
	MaxValues = 20_000_000 // in all arrays together
)

// Array is a variable, or a part of one.
type Array struct {
	Name          string // as MATLAB would index it: "rr", "study.rr", "people{2}"
	Rows, Columns int
	Values        []float64 // column after column
	Single        bool      // the values have single precision
}

// File is what a MAT-file holds.
type File struct {
	Arrays []Array
	Others []string // names of text, tables, objects, and arrays that are complex, sparse or of more dimensions
}

var errDamaged = errors.New("the MATLAB file is damaged or cut short")

const headerSize = 128

// Is reports whether a file starts as one that Read can read.
func Is(head string) bool {
	_, _, old := level4Header([]byte(head[:min(len(head), 128)]))
	return old || level5Order(head) != nil
}

func level5Order(head string) binary.ByteOrder {
	switch {
	case len(head) < headerSize:
	case head[124:128] == "\x00\x01IM":
		return binary.LittleEndian
	case head[124:128] == "\x01\x00MI":
		return binary.BigEndian
	}
	return nil
}

type reader struct {
	File
	order          binary.ByteOrder
	unpackable     int64 // bytes
	arrays, values int
}

// Read decodes a file whose compressed parts unpack to at most limit bytes.
func Read(content string, limit int64) (File, error) {
	r := reader{order: level5Order(content), unpackable: limit}
	if r.order == nil {
		err := r.level4([]byte(content))
		return r.File, err
	}
	for rest := []byte(content[headerSize:]); len(rest) > 0; {
		kind, body, err := r.element(&rest)
		if err == nil && kind == miCompressed {
			if body, err = r.unpack(body); err == nil {
				whole := body
				kind, body, err = r.element(&whole)
			}
		}
		if err == nil && kind == miMatrix {
			err = r.matrix(body, "", 0)
		}
		if err != nil {
			return File{}, err
		}
	}
	return r.File, nil
}

// The types of data elements.
const (
	miInt8       = 1
	miUint8      = 2
	miInt16      = 3
	miUint16     = 4
	miInt32      = 5
	miUint32     = 6
	miSingle     = 7
	miDouble     = 9
	miInt64      = 12
	miUint64     = 13
	miMatrix     = 14
	miCompressed = 15
)

var widths = map[uint32]int{miInt8: 1, miUint8: 1, miInt16: 2, miUint16: 2, miInt32: 4, miUint32: 4, miSingle: 4, miDouble: 8, miInt64: 8, miUint64: 8}

// The classes of arrays; those from mxDouble to mxUint64 are numeric.
const (
	mxCell   = 1
	mxStruct = 2
	mxDouble = 6
	mxSingle = 7
	mxUint64 = 15
	mxOpaque = 17

	complexFlag = 0x800
)

// element takes the next data element from rest.
func (r *reader) element(rest *[]byte) (kind uint32, body []byte, err error) {
	b := *rest
	if len(b) < 8 {
		return 0, nil, errDamaged
	}
	kind = r.order.Uint32(b)
	// Up to four bytes share eight with their tag.
	if small := kind >> 16; small > 4 {
		return 0, nil, errDamaged
	} else if small > 0 {
		*rest = b[8:]
		return kind & 0xffff, b[4 : 4+small], nil
	}
	end := 8 + int64(r.order.Uint32(b[4:]))
	if end > int64(len(b)) {
		return 0, nil, errDamaged
	}
	if body = b[8:end]; kind != miCompressed {
		end = min((end+7)&^7, int64(len(b)))
	}
	*rest = b[end:]
	return kind, body, nil
}

func (r *reader) unpack(packed []byte) ([]byte, error) {
	stream, err := zlib.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, errDamaged
	}
	body, err := io.ReadAll(io.LimitReader(stream, r.unpackable+1))
	if r.unpackable -= int64(len(body)); r.unpackable < 0 {
		return nil, errors.New("the MATLAB file unpacks to more than the limit on a file's size; save the beats alone")
	} else if err != nil {
		return nil, errDamaged
	}
	return body, nil
}

// numbers takes the next element as numbers.
func (r *reader) numbers(rest *[]byte) ([]float64, error) {
	kind, body, err := r.element(rest)
	if err != nil {
		return nil, err
	}
	return r.convert(kind, body)
}

func (r *reader) convert(kind uint32, body []byte) ([]float64, error) {
	width := widths[kind]
	if width == 0 {
		return nil, errDamaged
	}
	if r.values += len(body) / width; r.values > MaxValues {
		return nil, fmt.Errorf("the MATLAB file passes the limit of %d values; save the beats alone", MaxValues)
	}
	values := make([]float64, len(body)/width)
	for i := range values {
		switch b := body[i*width:]; kind {
		case miInt8:
			values[i] = float64(int8(b[0]))
		case miUint8:
			values[i] = float64(b[0])
		case miInt16:
			values[i] = float64(int16(r.order.Uint16(b)))
		case miUint16:
			values[i] = float64(r.order.Uint16(b))
		case miInt32:
			values[i] = float64(int32(r.order.Uint32(b)))
		case miUint32:
			values[i] = float64(r.order.Uint32(b))
		case miSingle:
			values[i] = float64(math.Float32frombits(r.order.Uint32(b)))
		case miDouble:
			values[i] = math.Float64frombits(r.order.Uint64(b))
		case miInt64:
			values[i] = float64(int64(r.order.Uint64(b)))
		case miUint64:
			values[i] = float64(r.order.Uint64(b))
		}
	}
	return values, nil
}

func (r *reader) count(depth int) error {
	if r.arrays++; r.arrays > MaxArrays || depth > MaxDepth {
		return fmt.Errorf("the MATLAB file passes the limit of %d arrays, nested %d deep; save the beats alone", MaxArrays, MaxDepth)
	}
	return nil
}

// matrix reads an array. One within another has its name from there.
func (r *reader) matrix(body []byte, name string, depth int) error {
	if err := r.count(depth); err != nil || len(body) == 0 {
		return err
	}
	flags, err := r.numbers(&body)
	if err != nil || len(flags) == 0 {
		return errDamaged
	}
	class, size := uint32(flags[0])&0xff, []float64{0, 0}
	if class != mxOpaque {
		if size, err = r.numbers(&body); err != nil || len(size) < 2 {
			return errDamaged
		}
	}
	_, own, err := r.element(&body)
	if depth == 0 {
		name = identifier(own)
	}
	switch {
	case err != nil || name == "": // MATLAB's own store of objects has no name
		return err
	case class == mxCell:
		return r.parts(body, depth, func(i int) string { return fmt.Sprintf("%s{%d}", name, i+1) })
	case class == mxStruct:
		return r.structure(body, name, size[0]*size[1] > 1, depth)
	case class < mxDouble || class > mxUint64 || len(size) > 2 || uint32(flags[0])&complexFlag != 0:
		r.Others = append(r.Others, name)
		return nil
	}
	values, err := r.numbers(&body)
	if err != nil || len(values) == 0 {
		return err
	} else if size[0] < 1 || size[0] != math.Trunc(size[0]) || size[1] != math.Trunc(size[1]) || size[0]*size[1] != float64(len(values)) {
		return errDamaged
	}
	r.Arrays = append(r.Arrays, Array{name, int(size[0]), int(size[1]), values, class == mxSingle})
	return nil
}

func identifier(b []byte) string {
	name, _, _ := strings.Cut(string(b[:min(len(b), 64)]), "\x00")
	return strings.ToValidUTF8(name, "?")
}

func (r *reader) structure(body []byte, name string, several bool, depth int) error {
	width, err := r.numbers(&body)
	if err != nil || len(width) != 1 {
		return errDamaged
	}
	_, names, err := r.element(&body)
	if err != nil || !(width[0] >= 1 && width[0] <= float64(len(names))) {
		return err // it has no fields
	}
	n := int(width[0])
	fields := len(names) / n
	return r.parts(body, depth, func(i int) string {
		field := identifier(names[i%fields*n:][:n])
		if several {
			return fmt.Sprintf("%s(%d).%s", name, i/fields+1, field)
		}
		return name + "." + field
	})
}

// parts reads the arrays within a cell array or a structure.
func (r *reader) parts(body []byte, depth int, name func(i int) string) error {
	for i := 0; len(body) > 0; i++ {
		kind, part, err := r.element(&body)
		if err != nil || kind != miMatrix {
			return errDamaged
		}
		if err := r.matrix(part, name(i), depth+1); err != nil {
			return err
		}
	}
	return nil
}
