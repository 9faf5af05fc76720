// Package ingest lets package data read Parquet files.
//
// The decoder is in reports/tablefile, the only package that imports Arrow. Package
// data lies below reports and may not import it, so it takes the decoder as an option.
package ingest

import (
	"iter"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
)

// Options returns o, able to read Parquet too.
func Options(o data.Options) data.Options {
	o.DecodeParquet = decodeParquet
	return o
}

// decodeParquet gives a file's rows as text, the headings first. Each row reuses the slice of the one before.
func decodeParquet(content []byte) (iter.Seq[[]string], error) {
	t, meta, err := tablefile.Decode(content)
	if err != nil {
		return nil, err
	}
	t = meta.Mark(t) // a synthetic file gains the column that says so
	rows := func(yield func([]string) bool) {
		cells := t.Names()
		if !yield(cells) {
			return
		}
		for i := range t.Len() {
			for j, column := range t.Columns {
				cells[j] = column.Exact(i)
			}
			if !yield(cells) {
				return
			}
		}
	}
	return rows, nil
}
