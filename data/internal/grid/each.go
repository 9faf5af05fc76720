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
//
// People write totals and remarks below a table. Such rows are held back as they
// come. If the sheet ends there, they were a footer. If more data follow, they are
// faulty rows of data, and are reported as such.
func (t *Table) Each(ctx context.Context, visit func(Row) error) (notes []string, err error) {
	const rowsPerCheck = 4096 // of the context
	w := walk{table: t, visit: visit}
	count := 0
	walkErr := t.sheet.Walk(func(row Row) bool {
		count++
		if count%rowsPerCheck == 0 {
			err = ctx.Err()
		}
		if err == nil && row.Line >= t.start {
			err = w.next(row)
			w.previousLine = row.Line
		}
		return err == nil
	})
	if err == nil && w.visited == 0 { // a footer needs data above it
		err = w.releaseFooter()
	}
	return w.notes(), errors.Join(walkErr, err)
}

// walk tells a table's rows of data from what people write between and below them.
type walk struct {
	table        *Table
	visit        func(Row) error
	footer       []Row // rows that end the table, unless more data follow
	previousLine int

	visited  int // rows
	blanks   int // places with empty lines
	comments int // rows
	remarks  int // rows with words past the last column
}

func (w *walk) next(row Row) error {
	if row.Comment {
		if len(row.Cells) > 0 {
			w.comments++
		}
		return nil
	}
	mayBeFooter := w.table.isTotals(row) || w.table.isProse(row)
	if mayBeFooter && len(w.footer) < headRows {
		w.footer = append(w.footer, Row{Line: row.Line, Cells: slices.Clone(row.Cells)})
		return nil
	}
	if err := w.releaseFooter(); err != nil {
		return err
	}
	if w.previousLine > 0 && row.Line > w.previousLine+1 {
		w.blanks++
	}
	return w.data(row)
}

// releaseFooter treats the rows that were held back as data, since they do not end the table.
func (w *walk) releaseFooter() error {
	for _, row := range w.footer {
		if w.table.isTotals(row) {
			return fmt.Errorf("line %d: the summary row %s has more data below it; remove it", row.Line, Quote(row.text()))
		}
		if err := w.data(row); err != nil {
			return err
		}
	}
	w.footer = nil
	return nil
}

// data visits a row, unless it runs past the last column in a way that the table does not allow.
func (w *walk) data(row Row) error {
	width := len(w.table.Names)
	if len(row.Cells) > width {
		extraIsValue := IsValue(row.Cells[width])
		isRemark := !extraIsValue && w.table.allowsRemarks
		isSpill := extraIsValue && w.table.Spill
		if !isRemark && !isSpill {
			return fmt.Errorf(
				"line %d has %d cells, but the table has %d columns; a decimal comma between commas must be quoted",
				row.Line, len(row.Cells), width)
		}
		if isRemark {
			w.remarks++
		}
	}
	w.visited++
	if err := w.visit(row); err != nil {
		return fmt.Errorf("line %d: %w", row.Line, err)
	}
	return nil
}

func (w *walk) notes() (notes []string) {
	note := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	t := w.table
	if len(t.Above) > 0 {
		note("skipped %d line(s) above the data, from %s", len(t.Above), Quote(t.Above[0].text()))
	}
	if w.blanks > 0 && len(t.Names) == 1 { // in a list, an empty line may have been meant as a missing value
		note("skipped empty lines in %d place(s); write NA where a value is missing", w.blanks)
	}
	if w.comments > 0 {
		note("skipped %d comment line(s) among the rows", w.comments)
	}
	if w.remarks > 0 {
		note("%d row(s) have a remark beside them", w.remarks)
	}
	if len(w.footer) > 0 {
		note("skipped the summary from line %d on (%s)", w.footer[0].Line, Quote(w.footer[0].text()))
	}
	return notes
}

// isProse recognises a row that opens with words or a ruled line where numbers
// belong, or that opens with words and stops short of the numbers.
func (t *Table) isProse(row Row) bool {
	first := row.firstFilled()
	label := row.Cell(first)
	if !t.allowsRemarks || isMeantAsNumber(label) {
		return false
	}
	opensInNumbers := first >= len(t.Numeric) || t.Numeric[first]
	if !opensInNumbers {
		reached := t.Numeric[:min(len(row.Cells), len(t.Numeric))]
		if slices.Contains(reached, true) {
			return false
		}
	}
	if !isWord(label) {
		return false
	}
	// A row of three or more cells that is whole but for its first is a faulty row of data.
	isFull := len(t.Names) >= 3 && len(row.Cells) == len(t.Names) && !slices.Contains(row.Cells, "")
	return !isFull || hasWord(row.Cells[first+1:])
}

// isMeantAsNumber reports whether a cell opens with a digit, or has digits after some sign.
func isMeantAsNumber(cell string) bool {
	first, _ := utf8.DecodeRuneInString(cell)
	return unicode.IsDigit(first) || !unicode.IsLetter(first) && hasDigit(cell)
}

// isTotals recognises a row that sums up the table, by a label that is its only text.
func (t *Table) isTotals(row Row) bool {
	first := row.firstFilled()
	label := row.Cell(first)
	if label == "" || label[0] < 'A' { // digits and signs come before the letters
		return false
	}
	end := strings.IndexAny(label, " :,;\t")
	if end > 0 {
		label = label[:end]
	}
	switch strings.ToLower(label) {
	case "total", "totals", "sum", "mean", "average", "avg", "median", "sd", "std", "stdev", "count",
		"sdnn", "rmssd", "pnn50":
		return !hasWord(row.Cells[first+1:])
	case "min", "max", "minimum", "maximum":
		// These count only where numbers belong, since a subject may be called Max.
		return first < len(t.Numeric) && t.Numeric[first]
	}
	return false
}
