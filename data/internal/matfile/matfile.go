// Package matfile reads the text and the real, two-dimensional numeric arrays in MATLAB's
// MAT-files of levels 4 and 5, which are versions 4 to 7.
//
// A level 4 file is a row of arrays, each with a short header (level4.go). A level 5
// file is a tree of tagged elements, which may be compressed (level5.go). Structures
// and cell arrays are flattened, so that each array in them is listed under the name by
// which MATLAB would index it. The values stay in the file's bytes (array.go).
//
// Every size that a file states is checked against the bytes that it has, before
// anything is allocated.
package matfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
)

// Limits on a file, which bound the time and the memory that it can take.
const (
	MaxDepth  = 16         // of structures and cells within each other
	MaxArrays = 10_000     // numeric or not
	MaxValues = 64_000_000 // in all arrays together
)

// longestName is MATLAB's limit on a name, in bytes, with the zero that ends it.
const longestName = 64

var errDamaged = errors.New("the MATLAB file is damaged or cut short")

// File is what a MAT-file holds.
type File struct {
	Arrays []Array
	Texts  map[string][]string // the rows of each array of characters
	// Others names what is not in Arrays: text, tables, objects, and arrays that are
	// complex, sparse or of more dimensions.
	Others []string
}

// Array returns the array of a name, which is empty if there is none.
func (f File) Array(name string) Array {
	for _, a := range f.Arrays {
		if a.Name == name {
			return a
		}
	}
	return Array{}
}

// Is reports whether a file starts as one that Read can read.
func Is(head string) bool {
	enough := []byte(head[:min(len(head), header4Size+longestName)])
	_, _, isLevel4 := level4Header(enough)
	return isLevel4 || level5Order(head) != nil
}

// Read decodes a file whose compressed parts unpack to at most limit bytes.
func Read(content string, limit int64) (File, error) {
	r := reader{order: level5Order(content), mayUnpack: limit}
	r.Texts = map[string][]string{}
	var err error
	if r.order == nil {
		err = r.level4([]byte(content))
	} else {
		err = r.level5([]byte(content[header5Size:]))
	}
	if err != nil {
		return File{}, err
	}
	return r.File, nil
}

// reader collects a file's arrays, and holds them to the limits.
type reader struct {
	File
	order     binary.ByteOrder
	mayUnpack int64 // bytes
	arrays    int   // seen so far
	values    int   // likewise
}

// countArray counts an array that lies within so many others.
func (r *reader) countArray(depth int) error {
	r.arrays++
	if r.arrays > MaxArrays || depth > MaxDepth {
		return fmt.Errorf("the MATLAB file passes the limit of %d arrays, nested %d deep; save the beats alone",
			MaxArrays, MaxDepth)
	}
	return nil
}

// vectorOf returns bytes as a vector of values of the given type.
func (r *reader) vectorOf(kind uint32, body []byte) (Array, error) {
	if int(kind) >= len(widths) || widths[kind] == 0 {
		return Array{}, errDamaged
	}
	a := Array{Rows: len(body) / widths[kind], Columns: 1, kind: kind, order: r.order, stored: body, stride: 1}
	r.values += a.Len()
	if r.values > MaxValues {
		return Array{}, fmt.Errorf(
			"the MATLAB file passes the limit of %d values; save the beats or one wave alone", MaxValues)
	}
	return a, nil
}

// shape is the size that a file states for an array. It is not yet trusted to be whole, or to fit in an int.
type shape struct{ rows, columns float64 }

// keepNumbers keeps a vector as an array of the given shape, which must be that of its values.
func (r *reader) keepNumbers(name string, a Array, size shape, single bool) error {
	isWhole := size.rows == math.Trunc(size.rows) && size.columns == math.Trunc(size.columns)
	if size.rows < 1 || !isWhole || size.rows*size.columns != float64(a.Len()) {
		return errDamaged
	}
	a.Name = name
	a.Rows = int(size.rows)
	a.Columns = int(size.columns)
	a.single = single
	r.Arrays = append(r.Arrays, a)
	return nil
}

// keepText lists an array of characters, and keeps its text if it has the shape that it claims.
func (r *reader) keepText(name string, a Array, size shape) {
	r.Others = append(r.Others, name)
	if a.kind == miUTF8 {
		a = a.asUTF16()
	}
	if size.rows >= 1 && size.columns >= 1 && size.rows*size.columns == float64(a.Len()) {
		a.Rows = int(size.rows)
		a.Columns = int(size.columns)
		r.Texts[name] = a.lines()
	}
}

// identifier reads a name, which zero bytes may pad.
func identifier(b []byte) string {
	name, _, _ := strings.Cut(string(b[:min(len(b), longestName)]), "\x00")
	return strings.ToValidUTF8(name, "?")
}
