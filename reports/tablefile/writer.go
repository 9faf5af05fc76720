package tablefile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/atomicfile"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/column"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// groupRows is the length of the next Parquet row group and Arrow batch, and so the
// most rows that a Writer holds. Short groups spare memory, since the library's
// garbage grows with the square of a group that has nulls. They lengthen with the
// table, so that its footer stays small.
func (w *Writer) groupRows() int {
	const shortest, longest = 4096, 65536
	const growth = 64 // between those, a group is this many times shorter than the rows before it
	return min(max(shortest, w.written/growth), longest)
}

// sink encodes groups of rows in one format.
type sink interface {
	write(group table.Table) error
	close() error
}

func newSink(w io.Writer, format Format, layout table.Table, meta Metadata) (sink, error) {
	switch format {
	case Parquet:
		return newParquetSink(w, layout, meta)
	case Arrow:
		return newArrowSink(w, layout, meta)
	case CSV:
		return csvSink{w}, layout.WriteCSV(w)
	}
	return nil, fmt.Errorf("there is no table format %q", format)
}

type csvSink struct{ w io.Writer }

func (s csvSink) write(group table.Table) error { return group.WriteCSVRows(s.w) }
func (csvSink) close() error                    { return nil }

// output is one file, or buffer, being written.
type output struct {
	sink sink
	// buffer keeps the first write error. The encoders are shown none, because some panic on one.
	buffer *bufio.Writer
	file   *atomicfile.File // nil if the output is in memory
}

// neverFails hides the errors of a buffer, which keeps the first for its Flush.
type neverFails struct{ w *bufio.Writer }

func (n neverFails) Write(p []byte) (int, error) {
	_, _ = n.w.Write(p)
	return len(p), nil
}

// Writer writes one table in parts, to a file for each format, in bounded memory.
// The bytes depend on the rows alone, not on how they were divided. A file
// appears under its name only when it is whole.
type Writer struct {
	meta    Metadata
	pending table.Table // the rows of the group that is not yet full
	written int         // rows
	outputs []output
}

// Create starts dir/NAME.FORMAT for each format. layout gives the name and the
// columns; its rows, if any, are not written. End with Close or Discard.
func Create(dir string, layout table.Table, formats []Format, meta Metadata) (*Writer, error) {
	if !filepath.IsLocal(layout.Name) {
		return nil, fmt.Errorf("%q cannot name a table's file", layout.Name)
	}
	w := newWriter(layout, meta)
	for _, format := range formats {
		file, err := atomicfile.Create(filepath.Join(dir, layout.Name+"."+string(format)))
		if err == nil {
			err = w.addOutput(file, file, format)
		}
		if err != nil {
			w.Discard()
			return nil, err
		}
	}
	return w, nil
}

func newWriter(layout table.Table, meta Metadata) *Writer {
	w := &Writer{meta: meta, pending: table.Table{Name: layout.Name}}
	for _, c := range meta.Mark(layout).Columns {
		w.pending.Columns = append(w.pending.Columns, table.Column{Name: c.Name, Kind: c.Kind})
	}
	return w
}

func (w *Writer) addOutput(to io.Writer, file *atomicfile.File, format Format) (err error) {
	out := output{buffer: bufio.NewWriterSize(to, 1<<16), file: file}
	out.sink, err = newSink(neverFails{out.buffer}, format, w.pending, w.meta)
	w.outputs = append(w.outputs, out)
	return err
}

// Append adds rows, which must have the layout's columns.
func (w *Writer) Append(rows table.Table) error {
	rows = w.meta.Mark(rows)
	if err := rows.Check(); err != nil {
		return err
	}
	sameLayout := func(a, b table.Column) bool { return a.Name == b.Name && a.Kind == b.Kind }
	if !slices.EqualFunc(rows.Columns, w.pending.Columns, sameLayout) {
		return fmt.Errorf("rows with the columns %v do not fit table %s", rows.Names(), w.pending.Name)
	}
	for from := 0; from < rows.Len(); {
		to := min(rows.Len(), from+w.groupRows()-w.pending.Len())
		for j := range rows.Columns {
			column.Append(&w.pending.Columns[j], rows.Columns[j], from, to)
		}
		from = to
		if w.pending.Len() == w.groupRows() {
			if err := w.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// flush writes the pending rows as one group, and empties them without freeing their memory.
func (w *Writer) flush() error {
	if w.pending.Len() == 0 {
		return nil
	}
	for _, out := range w.outputs {
		if err := errors.Join(out.sink.write(w.pending), out.buffer.Flush()); err != nil {
			return err
		}
	}
	w.written += w.pending.Len()
	for j := range w.pending.Columns {
		c := &w.pending.Columns[j]
		c.Valid = c.Valid[:0]
		c.Texts = c.Texts[:0]
		c.Ints = c.Ints[:0]
		c.Floats = c.Floats[:0]
		c.Bools = c.Bools[:0]
	}
	return nil
}

// Close finishes the files and gives them their names.
func (w *Writer) Close() error {
	defer w.Discard()
	if err := w.flush(); err != nil {
		return err
	}
	for _, out := range w.outputs {
		err := errors.Join(out.sink.close(), out.buffer.Flush())
		if err == nil && out.file != nil {
			err = out.file.Commit()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Discard drops the files that Close has not finished. It is safe to defer.
func (w *Writer) Discard() {
	for _, out := range w.outputs {
		if out.file != nil {
			out.file.Discard()
		}
	}
	w.outputs = nil
}

func (w *Writer) writeAll(t table.Table) error {
	defer w.Discard()
	if err := w.Append(t); err != nil {
		return err
	}
	return w.Close()
}

// Write writes a whole table to dir/NAME.FORMAT for each format.
func Write(dir string, t table.Table, formats []Format, meta Metadata) error {
	w, err := Create(dir, t, formats, meta)
	if err != nil {
		return err
	}
	return w.writeAll(t)
}

// Encode returns the bytes of a table's file.
func Encode(t table.Table, format Format, meta Metadata) ([]byte, error) {
	var content bytes.Buffer
	w := newWriter(t, meta)
	err := w.addOutput(&content, nil, format)
	if err == nil {
		err = w.writeAll(t)
	}
	return content.Bytes(), err
}

// AddFiles encodes tables into files, under the names tables/NAME.FORMAT.
func AddFiles(files map[string][]byte, tables []table.Table, formats []Format, meta Metadata) error {
	for _, t := range tables {
		for _, format := range formats {
			content, err := Encode(t, format, meta)
			if err != nil {
				return err
			}
			files["tables/"+t.Name+"."+string(format)] = content
		}
	}
	return nil
}
