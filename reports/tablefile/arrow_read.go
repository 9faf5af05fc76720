package tablefile

import (
	"bytes"
	"encoding/binary"
	"errors"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	flatbuffers "github.com/google/flatbuffers/go"

	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

const arrowMagic = "ARROW1"

var arrowKinds = map[arrow.Type]table.Kind{
	arrow.STRING: table.KindText, arrow.LARGE_STRING: table.KindText, arrow.BOOL: table.KindBool,
	arrow.INT32: table.KindInt, arrow.INT64: table.KindInt, arrow.FLOAT32: table.KindFloat, arrow.FLOAT64: table.KindFloat,
}

func decodeArrow(content []byte) (t table.Table, synthetic bool, err error) {
	if err := checkArrowFooter(content); err != nil {
		return t, false, err
	}
	reader, err := ipc.NewFileReader(bytes.NewReader(content), ipc.WithAllocator(&cappedAllocator{}))
	if err != nil {
		return t, false, err
	}
	for _, field := range reader.Schema().Fields() {
		kind, ok := arrowKinds[field.Type.ID()]
		if !ok {
			return t, false, errColumnType(field.Name, field.Type)
		}
		t.Columns = append(t.Columns, table.Column{Name: field.Name, Kind: kind})
	}
	for i := range reader.NumRecords() {
		record, err := reader.RecordAt(i)
		if err != nil {
			return t, false, err
		}
		mostRows := maxCells / max(len(t.Columns), 1)
		if record.NumRows() > int64(mostRows-t.Len()) {
			return t, false, errTooLarge
		}
		for j := range t.Columns {
			for row := range int(record.NumRows()) {
				addArrowValue(&t.Columns[j], record.Column(j), row)
			}
		}
	}
	mark, _ := reader.Schema().Metadata().GetValue(syntheticKey)
	return t, mark == "true", nil
}

func addArrowValue(c *table.Column, values arrow.Array, i int) {
	if values.IsNull(i) {
		addNull(c)
		return
	}
	switch a := values.(type) {
	case *array.String:
		addText(c, a.Value(i))
	case *array.LargeString:
		addText(c, a.Value(i))
	case *array.Boolean:
		addBool(c, a.Value(i))
	case *array.Int32:
		addInt(c, a.Value(i))
	case *array.Int64:
		addInt(c, a.Value(i))
	case *array.Float32:
		addFloat(c, a.Value(i))
	case *array.Float64:
		addFloat(c, a.Value(i))
	}
}

// The slots of the footer's tables that are checked, as Arrow's File.fbs and Schema.fbs number them.
const (
	footerSchema   = 1
	schemaFields   = 1
	schemaMetadata = 2
	fieldChildren  = 5
	fieldMetadata  = 6
)

// checkArrowFooter bounds the lists of the schema, for which the library allocates whatever length
// the file claims. No list can have more items than the footer has bytes.
//
// A file ends in its footer, the footer's length in four bytes, and arrowMagic.
func checkArrowFooter(content []byte) error {
	end := len(content) - len(arrowMagic) - 4
	if end < 0 || !bytes.HasSuffix(content, []byte(arrowMagic)) {
		return errors.New("it is cut short")
	}
	size := int(binary.LittleEndian.Uint32(content[end:]))
	footer := content[end-size : end]
	root := flatTable{flatbuffers.Table{Bytes: footer, Pos: flatbuffers.GetUOffsetT(footer)}}
	schema := root.follow(root.Pos + root.slot(footerSchema))
	if max(schema.length(schemaFields), schema.length(schemaMetadata)) > size {
		return errInconsistent
	}
	for j := range schema.length(schemaFields) {
		field := schema.item(schemaFields, j)
		if field.length(fieldChildren) != 0 {
			return errors.New("it has a nested column, or is damaged")
		}
		if field.length(fieldMetadata) > size {
			return errInconsistent
		}
	}
	return nil
}

// flatTable reads a FlatBuffers table by the numbers of its slots.
type flatTable struct{ flatbuffers.Table }

// slot is the offset of a slot's value within the table, or 0 if it has none. The table's
// index has a header of four bytes, and then two bytes for each slot.
func (t flatTable) slot(n int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(t.Offset(flatbuffers.VOffsetT(4 + 2*n)))
}

// length is that of the list in a slot.
func (t flatTable) length(n int) int {
	if t.slot(n) == 0 {
		return 0
	}
	return t.VectorLen(t.slot(n))
}

// item returns the j-th table of the list in a slot.
func (t flatTable) item(n, j int) flatTable {
	return t.follow(t.Vector(t.slot(n)) + flatbuffers.UOffsetT(flatbuffers.SizeUOffsetT*j))
}

// follow returns the table to which the offset at a position points.
func (t flatTable) follow(position flatbuffers.UOffsetT) flatTable {
	return flatTable{flatbuffers.Table{Bytes: t.Bytes, Pos: t.Indirect(position)}}
}
