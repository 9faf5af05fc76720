// Package tabulate writes a study's tables a part at a time, so that none is ever whole in memory.
//
// The columns are those of package results. This package only feeds it the rows
// in parts, and appends each part to the table's files.
package tabulate

import (
	"context"
	"errors"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// rowsAtOnce is the most rows in a part. It bounds the memory, and has no effect on what is written.
const rowsAtOnce = 1000

// Writer says where the tables go.
type Writer struct {
	Dir     string
	Formats []tablefile.Format
	Meta    tablefile.Metadata
}

// Beats writes the table beats. Each call of eachPerson must go through all the subjects.
//
// Every row says whether any subject is synthetic, which is known only as they are
// loaded. So the table is started again at the first subject that is.
func (w Writer) Beats(eachPerson func(do func(store.Person) error) error) error {
	file, err := tablefile.Create(w.Dir, results.BeatsTable(nil), w.Formats, w.Meta)
	if err != nil {
		return err
	}
	defer file.Discard()
	err = eachPerson(func(p store.Person) error {
		if p.Synthetic && !w.Meta.Synthetic {
			return errSynthetic
		}
		var series []results.Beats
		for _, split := range p.Splits {
			series = append(series, p.Beats(split)...)
		}
		return file.Append(results.BeatsTable(series))
	})
	if errors.Is(err, errSynthetic) {
		file.Discard()
		w.Meta.Synthetic = true
		return w.Beats(eachPerson)
	}
	if err != nil {
		return err
	}
	return file.Close()
}

var errSynthetic = errors.New("a subject is synthetic")

// Rows writes every table but beats. The predictions are taken from the folder.
func (w Writer) Rows(ctx context.Context, f folder.Folder, head store.Head, s results.Study, v results.Validation) error {
	savedPredictions := func(do func([]results.Prediction) error) error { return head.EachPredictions(ctx, f, do) }
	predictionsTable := func(rows []results.Prediction) table.Table {
		return tableNamed("predictions", results.Study{Info: s.Info, Predictions: rows})
	}
	long := []longTable{
		inParts(allOf(s.Measures), measuresBuilder(s)),
		inParts(allOf(s.Measures), results.BreathsTable),
		inParts(allOf(v.People), results.PeopleTable),
		inParts(allOf(s.Fits), results.FitsTable),
		inParts(allOf(s.Parameters), results.ParametersTable),
		inParts(allOf(s.Parameters), results.SamplingTable),
		inParts(savedPredictions, predictionsTable),
	}
	written := map[string]bool{}
	for _, t := range long {
		if err := w.writeInParts(ctx, t); err != nil {
			return err
		}
		written[t.layout.Name] = true
	}

	// The other tables are short, and are built whole. Dropping the long lists keeps their tables from being built too.
	s.Measures = nil
	s.Fits = nil
	s.Parameters = nil
	s.Predictions = nil
	v.People = nil
	for _, t := range slices.Concat(s.Tables(), v.Tables()) {
		if written[t.Name] {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := tablefile.Write(w.Dir, t, w.Formats, w.Meta); err != nil {
			return err
		}
	}
	return nil
}

// longTable is a table that is built a part at a time.
type longTable struct {
	layout   table.Table // its name and columns, with no rows
	eachPart func(do func(table.Table) error) error
}

// rowSource gives do all of a table's rows in order, in one call or in several.
type rowSource[R any] func(do func([]R) error) error

func allOf[R any](rows []R) rowSource[R] {
	return func(do func([]R) error) error { return do(rows) }
}

func inParts[R any](source rowSource[R], build func([]R) table.Table) longTable {
	eachPart := func(do func(table.Table) error) error {
		return source(func(rows []R) error {
			for part := range slices.Chunk(rows, rowsAtOnce) {
				if err := do(build(part)); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return longTable{layout: build(nil), eachPart: eachPart}
}

func (w Writer) writeInParts(ctx context.Context, t longTable) error {
	file, err := tablefile.Create(w.Dir, t.layout, w.Formats, w.Meta)
	if err != nil {
		return err
	}
	defer file.Discard()
	err = t.eachPart(func(part table.Table) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		return file.Append(part)
	})
	if err != nil {
		return err
	}
	return file.Close()
}

func tableNamed(name string, s results.Study) table.Table {
	tables := s.Tables()
	return tables[slices.IndexFunc(tables, func(t table.Table) bool { return t.Name == name })]
}

// measuresBuilder returns what builds a part of the table measures. That table has a column
// for whatever any of its rows holds, and all parts need the same columns. So each part is
// built behind a few rows that together hold every measure, and those rows are then dropped.
func measuresBuilder(s results.Study) func([]results.Measures) table.Table {
	leading := firstWithEachMeasure(s.Measures)
	return func(rows []results.Measures) table.Table {
		t := tableNamed("measures", results.Study{Info: s.Info, Measures: slices.Concat(leading, rows)})
		return dropRows(t, len(leading))
	}
}

func firstWithEachMeasure(rows []results.Measures) (found []results.Measures) {
	for _, column := range hrv.Columns() {
		i := slices.IndexFunc(rows, func(row results.Measures) bool { return row.Values.Has(column.Name) })
		if i >= 0 {
			found = append(found, rows[i])
		}
	}
	return found
}

// dropRows drops a table's first n rows.
func dropRows(t table.Table, n int) table.Table {
	for i := range t.Columns {
		c := &t.Columns[i]
		c.Valid = dropFirst(c.Valid, n)
		c.Texts = dropFirst(c.Texts, n)
		c.Ints = dropFirst(c.Ints, n)
		c.Floats = dropFirst(c.Floats, n)
		c.Bools = dropFirst(c.Bools, n)
	}
	return t
}

// dropFirst also takes the empty slices that a column has for the types that it is not of.
func dropFirst[V any](values []V, n int) []V { return values[min(n, len(values)):] }
