package tablefile

import (
	"errors"
	"io"

	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/metadata"
	"github.com/apache/arrow/go/v15/parquet/schema"

	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

type parquetSink struct {
	file *file.Writer
	// The rest are buffers, reused from column to column.
	levels []int16
	texts  []parquet.ByteArray
	ints   []int64
	floats []float64
	bools  []bool
}

var parquetTypes = map[table.Kind]parquet.Type{
	table.KindText:  parquet.Types.ByteArray,
	table.KindInt:   parquet.Types.Int64,
	table.KindFloat: parquet.Types.Double,
	table.KindBool:  parquet.Types.Boolean,
}

func newParquetSink(w io.Writer, layout table.Table, meta Metadata) (sink, error) {
	// Only text gets a dictionary, and it never fills up. Besides being faster, that leaves each
	// column one kind of data page. The library would list several kinds in the order of a map,
	// and the file's bytes would then vary from run to run.
	properties := []parquet.WriterProperty{
		parquet.WithCompression(compress.Codecs.Snappy),
		parquet.WithDictionaryDefault(false),
		parquet.WithDictionaryPageSizeLimit(1 << 30),
	}
	var fields schema.FieldList
	for _, c := range layout.Columns {
		var logical schema.LogicalType = schema.NoLogicalType{}
		if c.Kind == table.KindText {
			logical = schema.StringLogicalType{}
			properties = append(properties, parquet.WithDictionaryFor(c.Name, true))
		}
		const unset = -1 // neither a fixed length nor a field id applies
		node, err := schema.NewPrimitiveNodeLogical(
			validUTF8(c.Name), parquet.Repetitions.Optional, logical, parquetTypes[c.Kind], unset, unset)
		if err != nil {
			return nil, err
		}
		fields = append(fields, node)
	}
	root, err := schema.NewGroupNode("schema", parquet.Repetitions.Required, fields, -1)
	if err != nil {
		return nil, err
	}
	pairs := metadata.NewKeyValueMetadata()
	if meta.Synthetic {
		if err := pairs.Append(syntheticKey, "true"); err != nil {
			return nil, err
		}
	}
	withProperties := file.WithWriterProps(parquet.NewWriterProperties(properties...))
	return &parquetSink{file: file.NewParquetWriter(w, root, withProperties, file.WithWriteMetadata(pairs))}, nil
}

func (s *parquetSink) write(group table.Table) error {
	rows := s.file.AppendRowGroup()
	for _, c := range group.Columns {
		column, err := rows.NextColumn()
		if err != nil {
			return err
		}
		if err := errors.Join(s.writeColumn(column, c), column.Close()); err != nil {
			return err
		}
	}
	return rows.Close()
}

// writeColumn writes the valid values, and a definition level for each row: 0 for null, else 1.
func (s *parquetSink) writeColumn(column file.ColumnChunkWriter, c table.Column) (err error) {
	s.levels = s.levels[:0]
	for _, valid := range c.Valid {
		var level int16
		if valid {
			level = 1
		}
		s.levels = append(s.levels, level)
	}
	switch w := column.(type) {
	case *file.ByteArrayColumnChunkWriter:
		_, err = w.WriteBatch(s.validTexts(c), s.levels, nil)
	case *file.Int64ColumnChunkWriter:
		s.ints = appendValid(s.ints[:0], c.Ints, c.Valid)
		_, err = w.WriteBatch(s.ints, s.levels, nil)
	case *file.Float64ColumnChunkWriter:
		s.floats = appendValid(s.floats[:0], c.Floats, c.Valid)
		_, err = w.WriteBatch(s.floats, s.levels, nil)
	case *file.BooleanColumnChunkWriter:
		s.bools = appendValid(s.bools[:0], c.Bools, c.Valid)
		_, err = w.WriteBatch(s.bools, s.levels, nil)
	}
	return err
}

// validTexts converts a run of equal texts once.
func (s *parquetSink) validTexts(c table.Column) []parquet.ByteArray {
	s.texts = s.texts[:0]
	last, converted := "", parquet.ByteArray{}
	for i, text := range c.Texts {
		if !c.Valid[i] {
			continue
		}
		if text != last {
			last = text
			converted = parquet.ByteArray(validUTF8(text))
		}
		s.texts = append(s.texts, converted)
	}
	return s.texts
}

func appendValid[V int64 | float64 | bool](dst, values []V, valid []bool) []V {
	for i, v := range values {
		if valid[i] {
			dst = append(dst, v)
		}
	}
	return dst
}

func (s *parquetSink) close() error { return s.file.Close() }
