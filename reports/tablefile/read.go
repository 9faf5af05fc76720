package tablefile

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow/memory"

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
// truth values; Parquet's dates, times, lists and other types become text.
// CSV must be as this package writes it.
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
	t, meta.Synthetic, err = decode(content)
	if err != nil {
		return t, meta, err
	}
	if mark, _ := t.Column(syntheticKey); slices.Contains(mark.Bools, true) {
		meta.Synthetic = true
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
