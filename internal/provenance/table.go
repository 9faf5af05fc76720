package provenance

import (
	"bytes"
	"encoding/csv"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// byteOrderMark makes spreadsheets, and a command with --encoding, read the table as UTF-8.
const byteOrderMark = "\ufeff"

// Columns are those of a cohort table that every study reads.
var Columns = []string{"subject", "group", "condition", "file", "breathing", "start_s", "end_s", "edits", "synthetic"}

// Table returns the cohort table. It has only the columns that the study read, so
// that a name or a date of birth in the user's own table does not travel with the results.
func (r Record) Table() []byte {
	// A table gives the conditions their order by the row in which each first appears.
	recordings := slices.Clone(r.Recordings)
	slices.SortStableFunc(recordings, func(a, b Recording) int {
		return slices.Index(r.Conditions, a.Condition) - slices.Index(r.Conditions, b.Condition)
	})
	columns := slices.DeleteFunc(slices.Clone(Columns), func(column string) bool {
		return !slices.ContainsFunc(recordings, func(rec Recording) bool { return rec.cell(column) != "" })
	})
	columns = append(columns, r.Covariates...)
	rows := [][]string{columns}
	for _, recording := range recordings {
		var row []string
		for _, column := range columns {
			row = append(row, recording.cell(column))
		}
		rows = append(rows, row)
	}
	return writeRows(rows)
}

func (r Recording) cell(column string) string {
	switch column {
	case "subject":
		return r.Subject
	case "condition":
		return r.Condition
	case "file":
		return r.Path
	case "edits":
		return r.Edits.Path
	}
	return r.Cells[column]
}

func writeRows(rows [][]string) []byte {
	var text bytes.Buffer
	w := csv.NewWriter(&text)
	for _, row := range rows {
		guarded := make([]string, len(row))
		for i, cell := range row {
			guarded[i] = guard(cell)
		}
		_ = w.Write(guarded) // a buffer takes everything
	}
	w.Flush()
	if isASCII := utf8.RuneCount(text.Bytes()) == text.Len(); !isASCII {
		return append([]byte(byteOrderMark), text.Bytes()...)
	}
	return text.Bytes()
}

// guard keeps a spreadsheet from running text as a formula, and our reader from taking
// it for a comment. The reader drops the space again, which it would not do with an apostrophe.
func guard(cell string) string {
	_, err := strconv.ParseFloat(cell, 64)
	opensWithMark := strings.IndexAny(cell, "=+-@#%`") == 0 || strings.HasPrefix(cell, "//")
	isNumber := err == nil
	if opensWithMark && !isNumber {
		return " " + cell
	}
	return cell
}

// Relocated returns the text of the cohort table in dir with its paths as Locate finds
// them. It reports false if no file has stayed behind, and the table serves as it is.
func (r Record) Relocated(dir string, table []byte) (relocated []byte, needed bool) {
	rows, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(table, []byte(byteOrderMark)))).ReadAll()
	if err != nil || len(rows) == 0 {
		return nil, false
	}
	for _, row := range rows[1:] {
		for i, column := range rows[0] {
			holdsPath := column == "file" || column == "edits"
			if !holdsPath || row[i] == "" {
				continue
			}
			path := strings.TrimSpace(row[i])
			_, stayed := r.search(dir, path)
			needed = needed || stayed
			row[i] = r.Locate(dir, path)
		}
	}
	return writeRows(rows), needed
}
