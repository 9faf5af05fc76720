package tablefile

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Limits on what is read. A small file can claim any size, and running out of
// memory is not an error that a program can report.
const (
	maxCells  = 100_000_000
	maxBuffer = 256 << 20 // bytes
)

var errTooLarge = fmt.Errorf("it claims more than %d cells", maxCells)

// Read reads a whole table, named after its file. See [Decode].
func Read(path string) (table.Table, Metadata, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return table.Table{}, Metadata{}, err
	}
	t, meta, err := Decode(content)
	if err != nil {
		return t, meta, fmt.Errorf("%s: %w", path, err)
	}
	t.Name = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	return t, meta, nil
}

// Decode reads a table of up to 100 million cells from the bytes of a file, whose
// format it tells from the content. Arrow's columns must hold text, numbers or
// truth values; Parquet's dates, times, lists and other types become text. CSV must be as this package writes it.
func Decode(content []byte) (t table.Table, meta Metadata, err error) {
	name, decode := "CSV", decodeCSV
	switch {
	case bytes.HasPrefix(content, []byte("PAR1")):
		name, decode = "Parquet", decodeParquet
	case bytes.HasPrefix(content, []byte(arrowMagic)):
		name, decode = "Arrow", decodeArrow
	}
	defer func() {
		// Arrow's decoders panic on many kinds of damage.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("it is damaged (%v)", cause)
		}
		if err != nil {
			t = table.Table{}
			meta = Metadata{}
			err = fmt.Errorf("cannot read the %s file: %w", name, err)
		}
	}()
	if t, meta.Synthetic, err = decode(content); err != nil {
		return t, meta, err
	}
	if c, ok := t.Column(syntheticKey); ok && c.Kind == table.KindBool {
		for _, synthetic := range c.Bools {
			meta.Synthetic = meta.Synthetic || synthetic
		}
	}
	return t, meta, t.Check()
}

func errColumnType(name string, kind fmt.Stringer) error {
	return fmt.Errorf("column %q is of type %s; only text, numbers and truth values can be read", name, kind)
}

// cappedAllocator panics, for Decode to recover, rather than exhaust memory.
type cappedAllocator struct{ memory.GoAllocator }

func checkSize(size int) {
	if size < 0 || size > maxBuffer {
		panic(errors.New("a part of it claims an impossible size"))
	}
}

func (a *cappedAllocator) Allocate(size int) []byte {
	checkSize(size)
	return a.GoAllocator.Allocate(size)
}

func (a *cappedAllocator) Reallocate(size int, b []byte) []byte {
	checkSize(size)
	return a.GoAllocator.Reallocate(size, b)
}

func addNull(c *table.Column) {
	switch c.Kind {
	case table.KindText:
		c.Texts = append(c.Texts, "")
	case table.KindInt:
		c.Ints = append(c.Ints, 0)
	case table.KindFloat:
		c.Floats = append(c.Floats, 0)
	case table.KindBool:
		c.Bools = append(c.Bools, false)
	}
	c.Valid = append(c.Valid, false)
}

// addText copies text, once for a run of equal values.
func addText[S ~string | ~[]byte](c *table.Column, text S) {
	if n := len(c.Texts); n > 0 && c.Texts[n-1] == string(text) {
		c.Texts = append(c.Texts, c.Texts[n-1])
	} else {
		c.Texts = append(c.Texts, strings.Clone(string(text)))
	}
	c.Valid = append(c.Valid, true)
}

func addInt[I int32 | int64](c *table.Column, n I) {
	c.Ints = append(c.Ints, int64(n))
	c.Valid = append(c.Valid, true)
}

func addFloat[F float32 | float64](c *table.Column, v F) {
	if x := float64(v); !numeric.Finite(x) {
		addNull(c)
	} else {
		c.Floats = append(c.Floats, x)
		c.Valid = append(c.Valid, true)
	}
}

func addBool(c *table.Column, b bool) {
	c.Bools = append(c.Bools, b)
	c.Valid = append(c.Valid, true)
}
