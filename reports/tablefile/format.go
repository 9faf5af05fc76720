// Package tablefile writes and reads tables as Parquet, Arrow IPC and CSV files.
// It is the only package that imports Arrow.
//
// A [Writer] (writer.go) gathers rows into groups, and hands each group to a sink for
// each format (parquet_write.go, arrow_write.go). The bounds of the groups depend on the
// rows alone, so a table has the same bytes however it was divided.
//
// [Decode] (read.go) tells the format from the content, and calls its decoder
// (parquet_read.go with parquet_types.go, arrow_read.go, csv_read.go). A file may come from
// anywhere, so every size that it claims is checked before memory is set aside for it.
package tablefile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Format is a file format, and also its extension.
type Format string

// The formats.
const (
	Parquet Format = "parquet"
	Arrow   Format = "arrow" // the IPC file format, also called Feather 2
	CSV     Format = "csv"
)

// Formats lists every format.
func Formats() []Format { return []Format{Parquet, Arrow, CSV} }

// ParseFormats reads a list such as "parquet,csv", and returns it in the order of [Formats].
func ParseFormats(list string) ([]Format, error) {
	var asked []Format
	for name := range strings.SplitSeq(list, ",") {
		f := Format(strings.ToLower(strings.TrimSpace(name)))
		if !slices.Contains(Formats(), f) {
			return nil, fmt.Errorf("there is no table format %q; choose from parquet, arrow and csv", name)
		}
		asked = append(asked, f)
	}
	return slices.DeleteFunc(Formats(), func(f Format) bool { return !slices.Contains(asked, f) }), nil
}

// Metadata describes a file's table.
type Metadata struct {
	// Synthetic marks data that is not from people. Parquet and Arrow files get the
	// key "synthetic". CSV has no metadata, so in every format the table also gets a
	// last column "synthetic", all true, unless it has a column of that name.
	Synthetic bool
}

const syntheticKey = "synthetic"

// Mark returns t as a file with this metadata holds it.
func (m Metadata) Mark(t table.Table) table.Table {
	if _, marked := t.Column(syntheticKey); marked || !m.Synthetic {
		return t
	}
	all := slices.Repeat([]bool{true}, t.Len())
	return t.With(table.Column{Name: syntheticKey, Kind: table.KindBool, Valid: all, Bools: all})
}
