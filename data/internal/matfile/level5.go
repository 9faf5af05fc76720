package matfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// A level 5 file has a header, and then an element for each variable. An element is
// a tag, which gives its type and its length, and a body that is padded to eight
// bytes. A variable's body is itself a row of elements: its flags, its dimensions,
// its name, and its values or the arrays within it. The names of the constants are
// those of MathWorks' "MAT-File Format".

const (
	header5Size = 128
	tagSize     = 8
)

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
	miUTF8       = 16
	miUTF16      = 17
	miUTF32      = 18
)

// widths are the bytes of one value, and zero for a type that holds none.
var widths = [...]int{
	miInt8: 1, miUint8: 1, miUTF8: 1,
	miInt16: 2, miUint16: 2, miUTF16: 2,
	miInt32: 4, miUint32: 4, miUTF32: 4, miSingle: 4,
	miInt64: 8, miUint64: 8, miDouble: 8,
}

// The classes of arrays; those from mxDouble to mxUint64 are numeric.
const (
	mxCell   = 1
	mxStruct = 2
	mxChar   = 4
	mxDouble = 6
	mxSingle = 7
	mxUint64 = 15
	mxOpaque = 17
)

// The parts of an array's flags.
const (
	classMask   = 0xff
	complexFlag = 0x800
)

// level5Order reads the version and the mark that end the header. It is nil for any other file.
func level5Order(head string) binary.ByteOrder {
	if len(head) < header5Size {
		return nil
	}
	switch head[header5Size-4 : header5Size] {
	case "\x00\x01IM":
		return binary.LittleEndian
	case "\x01\x00MI":
		return binary.BigEndian
	}
	return nil
}

// level5 reads the variables that follow the header.
func (r *reader) level5(rest []byte) error {
	for len(rest) > 0 {
		kind, body, err := r.element(&rest)
		if err == nil && kind == miCompressed {
			kind, body, err = r.unpack(body)
		}
		if err == nil && kind == miMatrix {
			err = r.matrix(body, "", 0)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// element takes the next data element from rest.
func (r *reader) element(rest *[]byte) (kind uint32, body []byte, err error) {
	const half = tagSize / 2
	b := *rest
	if len(b) < tagSize {
		return 0, nil, errDamaged
	}
	kind = r.order.Uint32(b)

	// A small element has its length in the upper half of its type, and its body in place of the length.
	smallLength := kind >> 16
	if smallLength > half {
		return 0, nil, errDamaged
	}
	if smallLength > 0 {
		*rest = b[tagSize:]
		return kind & 0xffff, b[half : half+smallLength], nil
	}

	end := tagSize + int64(r.order.Uint32(b[half:]))
	if end > int64(len(b)) {
		return 0, nil, errDamaged
	}
	body = b[tagSize:end]
	if kind != miCompressed {
		padded := (end + tagSize - 1) / tagSize * tagSize
		end = min(padded, int64(len(b)))
	}
	*rest = b[end:]
	return kind, body, nil
}

// unpack returns the one element in a compressed one. Its tag gives its size, so
// one that is too large is refused before it is unpacked.
func (r *reader) unpack(packed []byte) (kind uint32, body []byte, err error) {
	const mostShrinkage = 1032 // times, by which deflate can shrink anything
	stream, err := zlib.NewReader(bytes.NewReader(packed))
	if err != nil {
		return 0, nil, errDamaged
	}
	tag := make([]byte, tagSize)
	if _, err := io.ReadFull(stream, tag); err != nil {
		return 0, nil, errDamaged
	}
	size := tagSize + int64(r.order.Uint32(tag[tagSize/2:]))
	if size > mostShrinkage*int64(len(packed)) {
		return 0, nil, errDamaged
	}
	r.mayUnpack -= size
	if r.mayUnpack < 0 {
		return 0, nil, errors.New(
			"the MATLAB file unpacks to more than the limit on a file's size; save the beats or one wave alone")
	}
	whole := make([]byte, size)
	copy(whole, tag)
	if _, err := io.ReadFull(stream, whole[tagSize:]); err != nil {
		return 0, nil, errDamaged
	}
	// Only padding may be left. Reading to the end also checks the stream's sum.
	if _, err := io.CopyN(io.Discard, stream, tagSize); !errors.Is(err, io.EOF) {
		return 0, nil, errDamaged
	}
	return r.element(&whole)
}

// vector takes the next element as a vector.
func (r *reader) vector(rest *[]byte) (Array, error) {
	kind, body, err := r.element(rest)
	if err != nil {
		return Array{}, err
	}
	return r.vectorOf(kind, body)
}

// numbers takes the next element as the few numbers that describe an array.
func (r *reader) numbers(rest *[]byte) ([]float64, error) {
	const most = 64
	a, err := r.vector(rest)
	return a.Head(most), err
}

// arrayHeader is what precedes an array's values.
type arrayHeader struct {
	class     uint32
	isComplex bool
	size      shape // of the first two dimensions
	isFlat    bool  // it has no more
	name      string
}

func (r *reader) arrayHeader(rest *[]byte) (h arrayHeader, err error) {
	flags, err := r.numbers(rest)
	if err != nil || len(flags) == 0 {
		return h, errDamaged
	}
	h.class = uint32(flags[0]) & classMask
	h.isComplex = uint32(flags[0])&complexFlag != 0
	if h.class != mxOpaque { // an object has no dimensions
		dimensions, err := r.numbers(rest)
		if err != nil || len(dimensions) < 2 {
			return h, errDamaged
		}
		h.size = shape{rows: dimensions[0], columns: dimensions[1]}
		h.isFlat = len(dimensions) == 2
	}
	_, name, err := r.element(rest)
	h.name = identifier(name)
	return h, err
}

// matrix reads an array that lies within so many others. Only an outermost one states its own name.
func (r *reader) matrix(body []byte, name string, depth int) error {
	if err := r.countArray(depth); err != nil {
		return err
	}
	if len(body) == 0 { // an empty cell or field
		return nil
	}
	h, err := r.arrayHeader(&body)
	if err != nil {
		return err
	}
	if depth == 0 {
		name = h.name
	}
	isRealNumbers := h.class >= mxDouble && h.class <= mxUint64 && !h.isComplex
	switch {
	case name == "": // MATLAB's own store of objects
		return nil
	case h.class == mxCell:
		return r.parts(body, depth, func(i int) string { return fmt.Sprintf("%s{%d}", name, i+1) })
	case h.class == mxStruct:
		return r.structure(body, name, h.size, depth)
	case h.class == mxChar && h.isFlat:
		characters, _ := r.vector(&body) // text that cannot be read is only listed
		r.keepText(name, characters, h.size)
		return nil
	case !isRealNumbers || !h.isFlat:
		r.Others = append(r.Others, name)
		return nil
	}
	values, err := r.vector(&body)
	if err != nil || values.Len() == 0 {
		return err
	}
	return r.keepNumbers(name, values, h.size, h.class == mxSingle)
}

// structure reads the width of the fields' names, the names, and then each member's fields in turn.
func (r *reader) structure(body []byte, name string, size shape, depth int) error {
	stated, err := r.numbers(&body)
	if err != nil || len(stated) != 1 {
		return errDamaged
	}
	_, names, err := r.element(&body)
	if err != nil {
		return err
	}
	hasFields := stated[0] >= 1 && stated[0] <= float64(len(names))
	if !hasFields {
		return nil
	}
	width := int(stated[0])
	fields := len(names) / width
	hasSeveralMembers := size.rows*size.columns > 1
	return r.parts(body, depth, func(i int) string {
		member, field := i/fields, i%fields
		fieldName := identifier(names[field*width:][:width])
		if hasSeveralMembers {
			return fmt.Sprintf("%s(%d).%s", name, member+1, fieldName)
		}
		return name + "." + fieldName
	})
}

// parts reads the arrays within a cell array or a structure.
func (r *reader) parts(body []byte, depth int, nameOf func(i int) string) error {
	for i := 0; len(body) > 0; i++ {
		kind, part, err := r.element(&body)
		if err != nil || kind != miMatrix {
			return errDamaged
		}
		if err := r.matrix(part, nameOf(i), depth+1); err != nil {
			return err
		}
	}
	return nil
}
