// Package tabulate writes a study's tables a part at a time, so that none is ever whole in memory.
package tabulate

import (
	"cmp"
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

// rowsAtOnce bounds the parts.
const rowsAtOnce = 1000

// Writer says where the tables go.
type Writer struct {
	Dir     string
	Formats []tablefile.Format
	Meta    tablefile.Metadata
}

// Beats writes the table beats from the subjects that each gives. Every row says
// if any subject is synthetic, so it starts again at the first that is.
func (w Writer) Beats(each func(do func(store.Person) error) error) error {
	file, err := tablefile.Create(w.Dir, results.BeatsTable(nil), w.Formats, w.Meta)
	if err != nil {
		return err
	}
	defer file.Discard()
	errSynthetic := errors.New("a subject is synthetic")
	switch err := each(func(p store.Person) error {
		if p.Synthetic && !w.Meta.Synthetic {
			return errSynthetic
		}
		var series []results.Beats
		for _, split := range p.Splits {
			series = append(series, p.Beats(split)...)
		}
		return file.Append(results.BeatsTable(series))
	}); {
	case errors.Is(err, errSynthetic):
		file.Discard()
		w.Meta.Synthetic = true
		return w.Beats(each)
	case err != nil:
		return err
	}
	return file.Close()
}

// Rows writes every other table. The predictions are taken from the folder.
func (w Writer) Rows(ctx context.Context, f folder.Folder, head store.Head, s results.Study, v results.Validation) error {
	named := func(name string, part results.Study) table.Table {
		part.Info = s.Info
		tables := part.Tables()
		return tables[slices.IndexFunc(tables, func(t table.Table) bool { return t.Name == name })]
	}
	// The table measures has a column for whatever any row holds, so each part is built after rows that hold it all.
	widest := widest(s.Measures)
	predictions := func(do func([]results.Prediction) error) error { return head.EachPredictions(ctx, f, do) }
	err := cmp.Or(
		stream(ctx, w, s.Measures, func(rows []results.Measures) table.Table {
			return from(len(widest), named("measures", results.Study{Measures: slices.Concat(widest, rows)}))
		}),
		stream(ctx, w, s.Measures, results.BreathsTable),
		stream(ctx, w, v.People, results.PeopleTable),
		stream(ctx, w, s.Fits, results.FitsTable),
		stream(ctx, w, s.Parameters, results.ParametersTable),
		stream(ctx, w, s.Parameters, results.SamplingTable),
		streamFrom(ctx, w, predictions, func(rows []results.Prediction) table.Table {
			return named("predictions", results.Study{Predictions: rows})
		}))
	s.Measures = nil
	s.Fits = nil
	s.Parameters = nil
	s.Predictions = nil
	v.People = nil
	for _, t := range slices.Concat(s.Tables(), v.Tables()) {
		if err == nil && !slices.Contains([]string{"measures", "people", "fits", "parameters", "sampling", "predictions"}, t.Name) {
			err = cmp.Or(ctx.Err(), tablefile.Write(w.Dir, t, w.Formats, w.Meta))
		}
	}
	return err
}

func stream[R any](ctx context.Context, w Writer, rows []R, build func([]R) table.Table) error {
	return streamFrom(ctx, w, func(do func([]R) error) error { return do(rows) }, build)
}

func streamFrom[R any](ctx context.Context, w Writer, each func(do func([]R) error) error, build func([]R) table.Table) error {
	file, err := tablefile.Create(w.Dir, build(nil), w.Formats, w.Meta)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := each(func(rows []R) error {
		for part := range slices.Chunk(rows, rowsAtOnce) {
			if err := cmp.Or(ctx.Err(), file.Append(build(part))); err != nil {
				return err
			}
		}
		return nil
	}); err != nil {
		return err
	}
	return file.Close()
}

// widest returns, for each measure, the first row that has it.
func widest(rows []results.Measures) (found []results.Measures) {
	for _, c := range hrv.Columns() {
		if i := slices.IndexFunc(rows, func(r results.Measures) bool { return r.Values.Has(c.Name) }); i >= 0 {
			found = append(found, rows[i])
		}
	}
	return found
}

// from drops a table's first n rows.
func from(n int, t table.Table) table.Table {
	for i := range t.Columns {
		c := &t.Columns[i]
		c.Valid, c.Texts, c.Ints, c.Floats, c.Bools = rest(c.Valid, n), rest(c.Texts, n), rest(c.Ints, n), rest(c.Floats, n), rest(c.Bools, n)
	}
	return t
}

func rest[V any](values []V, n int) []V { return values[min(n, len(values)):] }
