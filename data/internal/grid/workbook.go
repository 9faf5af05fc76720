package grid

import (
	"fmt"
	"strings"
	"sync"

	"github.com/xuri/excelize/v2"
)

// Workbook returns the sheets of an .xlsx file that unpacks to at most limit bytes.
func Workbook(content string, limit int64) (sheets []Sheet, err error) {
	defer recoverDamaged(&err)
	// With equal limits nothing is unpacked to temporary files, so the book need not be closed.
	limits := excelize.Options{UnzipSizeLimit: limit, UnzipXMLSizeLimit: limit}
	book, err := excelize.OpenReader(strings.NewReader(content), limits)
	if err != nil {
		return nil, fmt.Errorf("cannot open it as an .xlsx workbook: %w", err)
	}
	for _, name := range book.GetSheetList() {
		sheets = append(sheets, sheetOf(book, name))
	}
	return sheets, nil
}

// sheetOf reads nothing until the sheet is first walked.
func sheetOf(book *excelize.File, name string) Sheet {
	readOnce := sync.OnceValues(func() (*sheetLayout, error) { return readLayout(book, name) })
	walk := func(visit func(Row) bool) (err error) {
		defer recoverDamaged(&err)
		layout, err := readOnce()
		if err != nil {
			return fmt.Errorf("sheet %q: %w", name, err)
		}
		return walkSheet(book, name, layout, visit)
	}
	return Sheet{Name: name, Walk: walk}
}

func walkSheet(book *excelize.File, name string, layout *sheetLayout, visit func(Row) bool) error {
	rows, err := book.Rows(name)
	if err != nil {
		return fmt.Errorf("sheet %q: %w", name, err)
	}
	defer rows.Close()
	merged := mergeFiller{waiting: layout.merges, open: map[int]merge{}}
	for line := 1; rows.Next(); line++ {
		if line > excelize.TotalRows {
			return fmt.Errorf("sheet %q has more rows than a workbook can hold", name)
		}
		// The values are read raw, because a cell's display format rounds them.
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return fmt.Errorf("sheet %q, row %d: %w", name, line, err)
		}
		for i := range cells {
			cells[i] = layout.formatAt(i, line).spell(trim(cells[i]))
		}
		row := Row{Line: line, Cells: dropEmptyEnd(cells)}
		if len(row.Cells) == 0 {
			continue
		}
		row.Cells = merged.fill(row)
		row.Cells[0], row.Comment = cutComment(row.Cells[0])
		if !visit(row) {
			return nil
		}
	}
	return rows.Error()
}

// recoverDamaged turns the workbook library's panic on a damaged file into an error.
func recoverDamaged(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("the workbook is damaged: %v", r)
	}
}
