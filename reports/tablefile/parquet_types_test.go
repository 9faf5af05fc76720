package tablefile_test

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/schema"

	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
)

// foreignParquet has two rows in the types that other programs write.
func foreignParquet(tb testing.TB) []byte {
	leaf := func(name string, logical schema.LogicalType, stored parquet.Type, length int) schema.Node {
		return schema.MustPrimitive(schema.NewPrimitiveNodeLogical(name, parquet.Repetitions.Required, logical, stored, length, -1))
	}
	types := parquet.Types
	root := schema.MustGroup(schema.NewGroupNode("schema", parquet.Repetitions.Required, schema.FieldList{
		leaf("stamp", schema.NewTimestampLogicalType(true, schema.TimeUnitNanos), types.Int64, -1),
		leaf("time", schema.NewTimeLogicalType(true, schema.TimeUnitMillis), types.Int32, -1),
		leaf("date", schema.DateLogicalType{}, types.Int32, -1),
		leaf("decimal", schema.NewDecimalLogicalType(9, 3), types.Int32, -1),
		leaf("wide", schema.NewDecimalLogicalType(4, 1), types.FixedLenByteArray, 2),
		leaf("u32", schema.NewIntLogicalType(32, false), types.Int32, -1),
		leaf("u64", schema.NewIntLogicalType(64, false), types.Int64, -1),
		leaf("bytes", schema.NoLogicalType{}, types.FixedLenByteArray, 2),
		schema.MustGroup(schema.ListOf(schema.NewInt32Node("rr", parquet.Repetitions.Required, -1), parquet.Repetitions.Required, -1)),
	}, -1))
	var out bytes.Buffer
	w := file.NewParquetWriter(&out, root)
	group := w.AppendRowGroup()
	for _, values := range [][]int64{{1709632800123456789, 0}, {812, 3600000}, {19787, 0}, {812, -1}, nil, {-1, 7}, {-1, 7}, nil, {783, 795}} {
		column, err := group.NextColumn()
		must(tb, err)
		switch c := column.(type) {
		case *file.Int64ColumnChunkWriter:
			_, err = c.WriteBatch(values, nil, nil)
		case *file.Int32ColumnChunkWriter:
			if narrow := []int32{int32(values[0]), int32(values[1])}; c.Descr().MaxRepetitionLevel() > 0 {
				_, err = c.WriteBatch(narrow, []int16{1, 1, 0}, []int16{0, 1, 0})
			} else {
				_, err = c.WriteBatch(narrow, nil, nil)
			}
		case *file.FixedLenByteArrayColumnChunkWriter:
			_, err = c.WriteBatch([]parquet.FixedLenByteArray{{0x1f, 0xbd}, {0xff, 0xfe}}, nil, nil)
		}
		must(tb, err)
	}
	must(tb, w.Close())
	return out.Bytes()
}

func TestParquetOfOtherPrograms(t *testing.T) {
	read, _, err := tablefile.Decode(foreignParquet(t))
	must(t, err)
	got := ""
	for _, c := range read.Columns {
		got += fmt.Sprintf("%s %s|%s\n", c.Name, c.Exact(0), c.Exact(1))
	}
	if want := `stamp 2024-03-05 10:00:00.123456789|1970-01-01 00:00:00
time 00:00:00.812|01:00:00
date 2024-03-05|1970-01-01
decimal 0.812|-0.001
wide 812.5|-0.2
u32 4294967295|7
u64 18446744073709551615|7
bytes 0x1fbd|0xfffe
rr [783, 795]|
`; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
