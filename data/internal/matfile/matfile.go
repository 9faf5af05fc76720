// Package matfile reads the text and the real, two-dimensional numeric arrays in MATLAB's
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
	"slices"
	"strings"
)

// Limits on a file.
const (
	MaxDepth  = 16         // of structures and cells within each other
	MaxArrays = 10_000     // numeric or not
	MaxValues = 64_000_000 // in all arrays together
)

// File is what a MAT-file holds.
type File struct {
	Arrays []Array
	Texts  map[string][]string // the rows of each array of characters
	Others []string            // names of text, tables, objects, and arrays that are complex, sparse or of more dimensions
}

// Array returns the array of a name, which is empty if there is none.
func (f File) Array(name string) Array {
	if i := slices.IndexFunc(f.Arrays, func(a Array) bool { return a.Name == name }); i >= 0 {
		return f.Arrays[i]
	}
	return Array{}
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
	r := reader{File: File{Texts: map[string][]string{}}, order: level5Order(content), unpackable: limit}
	if r.order == nil {
		err := r.level4([]byte(content))
		return r.File, err
	}
	for rest := []byte(content[headerSize:]); len(rest) > 0; {
		kind, body, err := r.element(&rest)
		if err == nil && kind == miCompressed {
			body, err = r.unpack(body)
			if err == nil {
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
	miUTF8       = 16
	miUTF16      = 17
	miUTF32      = 18
)

// widths are the bytes of one value, and zero for a type that holds none.
var widths = [...]int{miInt8: 1, miUint8: 1, miInt16: 2, miUint16: 2, miInt32: 4, miUint32: 4, miSingle: 4, miDouble: 8, miInt64: 8, miUint64: 8, miUTF8: 1, miUTF16: 2, miUTF32: 4}

// The classes of arrays; those from mxDouble to mxUint64 are numeric.
const (
	mxCell   = 1
	mxStruct = 2
	mxChar   = 4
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
	body = b[8:end]
	if kind != miCompressed {
		end = min((end+7)&^7, int64(len(b)))
	}
	*rest = b[end:]
	return kind, body, nil
}

// unpack returns the one element in a compressed one. Its tag gives its size, so
// one that is too large is refused before it is unpacked.
func (r *reader) unpack(packed []byte) ([]byte, error) {
	const mostPacked = 1032 // times, by which deflate can shrink anything
	stream, err := zlib.NewReader(bytes.NewReader(packed))
	tag := make([]byte, 8)
	if err == nil {
		_, err = io.ReadFull(stream, tag)
	}
	if err != nil {
		return nil, errDamaged
	}
	size := int64(len(tag)) + int64(r.order.Uint32(tag[4:]))
	r.unpackable -= size
	switch {
	case size > mostPacked*int64(len(packed)):
		return nil, errDamaged
	case r.unpackable < 0:
		return nil, errors.New("the MATLAB file unpacks to more than the limit on a file's size; save the beats or one wave alone")
	}
	whole := append(make([]byte, 0, size), tag...)[:size]
	if _, err := io.ReadFull(stream, whole[len(tag):]); err != nil {
		return nil, errDamaged
	}
	// Reading to the end also checks the stream's sum. Padding may be left.
	if _, err := io.CopyN(io.Discard, stream, 8); !errors.Is(err, io.EOF) {
		return nil, errDamaged
	}
	return whole, nil
}

// vector takes the next element as a vector.
func (r *reader) vector(rest *[]byte) (Array, error) {
	kind, body, err := r.element(rest)
	if err != nil {
		return Array{}, err
	}
	return r.take(kind, body)
}

// numbers takes the next element as the few numbers that describe an array.
func (r *reader) numbers(rest *[]byte) ([]float64, error) {
	const most = 64
	a, err := r.vector(rest)
	return a.Head(most), err
}

func (r *reader) take(kind uint32, body []byte) (Array, error) {
	if int(kind) >= len(widths) || widths[kind] == 0 {
		return Array{}, errDamaged
	}
	a := Array{Rows: len(body) / widths[kind], Columns: 1, kind: kind, order: r.order, stored: body, stride: 1}
	r.values += a.Len()
	if r.values > MaxValues {
		return Array{}, fmt.Errorf("the MATLAB file passes the limit of %d values; save the beats or one wave alone", MaxValues)
	}
	return a, nil
}

// text keeps an array of characters, if it has the size that it claims.
func (r *reader) text(name string, a Array, rows, columns float64) {
	r.Others = append(r.Others, name)
	if a.kind == miUTF8 {
		a = a.widened()
		a.Rows = len(a.stored) / 2
	}
	if rows >= 1 && columns >= 1 && rows*columns == float64(a.Len()) {
		a.Rows, a.Columns = int(rows), int(columns)
		r.Texts[name] = a.lines()
	}
}

func (r *reader) count(depth int) error {
	r.arrays++
	if r.arrays > MaxArrays || depth > MaxDepth {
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
	class := uint32(flags[0]) & 0xff
	size := []float64{0, 0}
	if class != mxOpaque {
		size, err = r.numbers(&body)
		if err != nil || len(size) < 2 {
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
	case class == mxChar && len(size) == 2:
		characters, _ := r.vector(&body) // text that cannot be read is only a name
		r.text(name, characters, size[0], size[1])
		return nil
	case class < mxDouble || class > mxUint64 || len(size) > 2 || uint32(flags[0])&complexFlag != 0:
		r.Others = append(r.Others, name)
		return nil
	}
	a, err := r.vector(&body)
	if err != nil || a.Len() == 0 {
		return err
	} else if size[0] < 1 || size[0] != math.Trunc(size[0]) || size[1] != math.Trunc(size[1]) || size[0]*size[1] != float64(a.Len()) {
		return errDamaged
	}
	a.Name = name
	a.Rows = int(size[0])
	a.Columns = int(size[1])
	a.single = class == mxSingle
	r.Arrays = append(r.Arrays, a)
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
