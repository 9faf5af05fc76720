package grid

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Each visits the rows of data, and returns notes on the rows that it passed over.
func (t *Table) Each(ctx context.Context, visit func(Row) error) (notes []string, err error) {
	w := walk{table: t, visit: visit}
	count := 0
	walkErr := t.sheet.Walk(func(row Row) bool {
		count++
		if count%4096 == 0 {
			if err = ctx.Err(); err != nil {
				return false
			}
		}
		if row.Line >= t.start {
			err = w.next(row)
		}
		return err == nil
	})
	if err == nil && w.visited == 0 {
		err = w.release()
	}
	return w.notes(), errors.Join(walkErr, err)
}

// walk tells a table's rows of data from what people write between and below them.
type walk struct {
	table *Table
	visit func(Row) error
	held  []Row // rows that are a summary, unless more data follow

	previous                          int // line
	visited, blank, comments, remarks int
}

func (w *walk) next(row Row) error {
	defer func() { w.previous = row.Line }()
	switch {
	case row.Comment:
		if len(row.Cells) > 0 {
			w.comments++
		}
		return nil
	case len(w.held) < headRows && (w.table.isTotals(row) || w.table.isText(row)):
		w.held = append(w.held, Row{Line: row.Line, Cells: slices.Clone(row.Cells)})
		return nil
	}
	if err := w.release(); err != nil {
		return err
	}
	if w.previous > 0 && row.Line > w.previous+1 {
		w.blank++
	}
	return w.data(row)
}

// release treats the held rows as data, since they do not end the table.
func (w *walk) release() error {
	for _, row := range w.held {
		if w.table.isTotals(row) {
			return fmt.Errorf("line %d: the summary row %s has more data below it; remove it", row.Line, Quote(strings.Join(row.Cells, " ")))
		}
		if err := w.data(row); err != nil {
			return err
		}
	}
	w.held = nil
	return nil
}

func (w *walk) data(row Row) error {
	if t := w.table; len(row.Cells) > len(t.Names) {
		switch isValue := IsValue(row.Cells[len(t.Names)]); {
		case !isValue && t.remarks:
			w.remarks++
		case !isValue || !t.Spill:
			return fmt.Errorf("line %d has %d cells, but the table has %d columns; a decimal comma between commas must be quoted", row.Line, len(row.Cells), len(t.Names))
		}
	}
	w.visited++
	if err := w.visit(row); err != nil {
		return fmt.Errorf("line %d: %w", row.Line, err)
	}
	return nil
}

func (w *walk) notes() (notes []string) {
	t := w.table
	if len(t.Above) > 0 {
		notes = append(notes, fmt.Sprintf("skipped %d line(s) above the data, from %s", len(t.Above), Quote(strings.Join(t.Above[0].Cells, " "))))
	}
	if w.blank > 0 && len(t.Names) == 1 {
		notes = append(notes, fmt.Sprintf("skipped empty lines in %d place(s); write NA where a value is missing", w.blank))
	}
	if w.comments > 0 {
		notes = append(notes, fmt.Sprintf("skipped %d comment line(s) among the rows", w.comments))
	}
	if w.remarks > 0 {
		notes = append(notes, fmt.Sprintf("%d row(s) have a remark beside them", w.remarks))
	}
	if len(w.held) > 0 {
		notes = append(notes, fmt.Sprintf("skipped the summary from line %d on (%s)", w.held[0].Line, Quote(strings.Join(w.held[0].Cells, " "))))
	}
	return notes
}

func firstFilled(row Row) int {
	return slices.IndexFunc(row.Cells, func(cell string) bool { return cell != "" })
}

// isText recognises a row that opens with words or a rule where numbers belong,
// or with words and stops short of the numbers.
func (t *Table) isText(row Row) bool {
	first := firstFilled(row)
	label := row.Cell(first)
	if r, _ := utf8.DecodeRuneInString(label); !t.remarks || unicode.IsDigit(r) || !unicode.IsLetter(r) && strings.ContainsAny(label, "0123456789") {
		return false
	}
	inNumbers := first >= len(t.Numeric) || t.Numeric[first]
	if !inNumbers && slices.Contains(t.Numeric[:min(len(row.Cells), len(t.Numeric))], true) {
		return false
	}
	// A row that is whole but for its first cell is a faulty row.
	return kindOf(label) == word && (len(t.Names) < 3 || len(row.Cells) != len(t.Names) || slices.Contains(row.Cells, "") || hasWord(Row{Cells: row.Cells[first+1:]}))
}

// isTotals recognises a row that sums up the table. A label in a column of text
// counts only if it is the row's only text, since a subject may be called Max.
func (t *Table) isTotals(row Row) bool {
	first := firstFilled(row)
	label := row.Cell(first)
	if label == "" || label[0] < 'A' {
		return false
	}
	if end := strings.IndexAny(label, " :,;\t"); end > 0 {
		label = label[:end]
	}
	switch strings.ToLower(label) {
	case "total", "totals", "sum", "mean", "average", "avg", "median", "sd", "std", "stdev", "count", "sdnn", "rmssd", "pnn50":
	case "min", "max", "minimum", "maximum":
		return first < len(t.Numeric) && t.Numeric[first]
	default:
		return false
	}
	return !slices.ContainsFunc(row.Cells[first+1:], func(cell string) bool { return kindOf(cell) == word })
}
