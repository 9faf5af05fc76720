package tablefile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/file"

	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

var errInconsistent = errors.New("it is damaged (its index and its content disagree)")

func decodeParquet(content []byte) (t table.Table, synthetic bool, err error) {
	capped := file.WithReadProps(parquet.NewReaderProperties(&cappedAllocator{}))
	reader, err := file.NewParquetReader(bytes.NewReader(content), capped)
	if err != nil {
		return t, false, err
	}
	layout := reader.MetaData().Schema
	if reader.NumRows() > int64(maxCells/max(layout.NumColumns(), 1)) {
		return t, false, errTooLarge
	}
	for j := range layout.NumColumns() {
		leaf := layout.Column(j)
		column := table.Column{Name: leaf.Path(), Kind: parquetKind(leaf)}
		if leaf.MaxRepetitionLevel() > 0 {
			column.Name = strings.TrimSuffix(strings.TrimSuffix(column.Name, ".list.element"), ".list.item")
			column.Kind = table.KindText
		}
		t.Columns = append(t.Columns, column)
	}
	for g := range reader.NumRowGroups() {
		group := reader.RowGroup(g)
		if group.NumRows() > reader.NumRows()-int64(t.Len()) {
			return t, false, errInconsistent
		}
		for j := range t.Columns {
			if err := readChunk(&t.Columns[j], group, j, len(content)); err != nil {
				return t, false, err
			}
		}
	}
	if int64(t.Len()) != reader.NumRows() {
		return t, false, errInconsistent
	}
	mark := reader.MetaData().KeyValueMetadata().FindValue(syntheticKey)
	return t, mark != nil && *mark == "true", nil
}

// readChunk adds the rows that one row group has in column j.
func readChunk(c *table.Column, group *file.RowGroupReader, j, fileSize int) error {
	chunk, err := group.MetaData().ColumnChunk(j)
	if err != nil {
		return err
	}
	if chunk.TotalCompressedSize() > int64(fileSize) {
		return errInconsistent
	}
	if _, err := compress.GetCodec(chunk.Compression()); err != nil {
		return fmt.Errorf("its compression, %s, is not read; write it with snappy, gzip or zstd", chunk.Compression())
	}
	// The library has no name for BYTE_STREAM_SPLIT.
	const byteStreamSplit = parquet.Encoding(9)
	if slices.Contains(chunk.Encodings(), byteStreamSplit) {
		return errors.New("its encoding BYTE_STREAM_SPLIT is not read; " +
			"write it as Parquet version 1 (in DuckDB, PARQUET_VERSION V1)")
	}
	column, err := group.Column(j)
	if err != nil {
		return err
	}
	if column.Descriptor().MaxRepetitionLevel() == 0 {
		_, err = readLeaf(c, column, group.NumRows())
		return err
	}
	return readLists(c, column, group.NumRows(), chunk.NumValues())
}

// readLists adds a text for each row of a column of lists, which have so many items in all.
func readLists(c *table.Column, column file.ColumnChunkReader, rows, allItems int64) error {
	if allItems > maxListItems {
		return fmt.Errorf("its lists claim more than %d items; leave out column %q", maxListItems, c.Name)
	}
	items := table.Column{Kind: parquetKind(column.Descriptor())}
	starts, err := readLeaf(&items, column, allItems)
	if err == nil && int64(len(starts)) != rows {
		err = errInconsistent
	}
	for row, from := range starts {
		to := len(items.Valid)
		if row+1 < len(starts) {
			to = starts[row+1]
		}
		addList(c, items, from, to)
	}
	return err
}

// maxListItems bounds the lists in one column of a row group.
const maxListItems = 10_000_000

// addList adds some items as text, such as "[783, 795]". An empty list is null.
func addList(c *table.Column, items table.Column, from, to int) {
	var texts []string
	for i := from; i < to; i++ {
		isEmptyList := !items.Valid[i] && to == from+1 // which Parquet stores as one null
		if !isEmptyList {
			texts = append(texts, cmp.Or(items.Exact(i), "null"))
		}
	}
	if texts == nil {
		addNull(c)
	} else {
		addText(c, "["+strings.Join(texts, ", ")+"]")
	}
}

// readLeaf adds n values or nulls. If they are the items of lists, it returns the first of each row.
func readLeaf(c *table.Column, column file.ColumnChunkReader, n int64) (starts []int, err error) {
	layout := column.Descriptor()
	switch r := column.(type) {
	case *file.ByteArrayColumnChunkReader:
		return readValues(c, r, n, addBytes[parquet.ByteArray](layout))
	case *file.FixedLenByteArrayColumnChunkReader:
		return readValues(c, r, n, addBytes[parquet.FixedLenByteArray](layout))
	case *file.BooleanColumnChunkReader:
		return readValues(c, r, n, addBool)
	case *file.Int32ColumnChunkReader:
		return readValues(c, r, n, addStored[int32](layout))
	case *file.Int64ColumnChunkReader:
		return readValues(c, r, n, addStored[int64](layout))
	case *file.Int96ColumnChunkReader:
		return readValues(c, r, n, addInt96)
	case *file.Float32ColumnChunkReader:
		return readValues(c, r, n, addFloat[float32])
	case *file.Float64ColumnChunkReader:
		return readValues(c, r, n, addFloat[float64])
	}
	return nil, errInconsistent
}

type batchReader[V any] interface {
	file.ColumnChunkReader
	ReadBatch(size int64, values []V, definitions, repetitions []int16) (rows int64, valid int, err error)
}

// readValues is readLeaf for one stored type. Parquet stores no value for a null. Each entry has instead
// a definition level, which is at its greatest where there is a value, and a repetition level, which is 0
// where a new row starts.
func readValues[V any](c *table.Column, r batchReader[V], left int64, add func(*table.Column, V)) (starts []int, err error) {
	// Bytes are read one at a time: they point into a page that the next overwrites, and a batch may span pages.
	size := int64(4096)
	if r.Type() == parquet.Types.ByteArray || r.Type() == parquet.Types.FixedLenByteArray {
		size = 1
	}
	values := make([]V, size)
	levels := make([]int16, size)
	repeats := make([]int16, size)
	for left > 0 {
		n, valid, err := r.ReadBatch(min(left, size), values, levels, repeats)
		if err := errors.Join(err, r.Err()); err != nil {
			return nil, err
		}
		if n <= 0 {
			return nil, errInconsistent
		}
		next := values[:valid]
		for i, level := range levels[:n] {
			if r.Descriptor().MaxRepetitionLevel() > 0 && repeats[i] == 0 {
				starts = append(starts, len(c.Valid))
			}
			if level < r.Descriptor().MaxDefinitionLevel() {
				addNull(c)
				continue
			}
			add(c, next[0])
			next = next[1:]
		}
		left -= n
	}
	return starts, nil
}
