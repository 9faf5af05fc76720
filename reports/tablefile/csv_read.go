package tablefile

import (
	"bytes"
	"encoding/csv"
	"errors"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

func decodeCSV(content []byte) (t table.Table, synthetic bool, err error) {
	const byteOrderMark = "\uFEFF"
	content = bytes.TrimPrefix(content, []byte(byteOrderMark))
	records, err := csv.NewReader(bytes.NewReader(content)).ReadAll()
	if err != nil {
		return t, false, err
	}
	if len(records) == 0 {
		return t, false, errors.New("it is empty")
	}
	for j, name := range records[0] {
		// CSV declares no kinds, so a column takes the first that suits all its cells. Text suits any.
		for _, kind := range []table.Kind{table.KindInt, table.KindFloat, table.KindBool, table.KindText} {
			c := table.Column{Name: table.UnguardCSV(name), Kind: kind}
			if fill(&c, records[1:], j) {
				t.Columns = append(t.Columns, c)
				break
			}
		}
	}
	return t, false, nil
}

// fill reads column j as c's kind, if every cell would be written back unchanged.
// So a subject "007" stays text.
func fill(c *table.Column, records [][]string, j int) bool {
	for i, record := range records {
		cell := record[j]
		switch {
		case cell == "":
			addNull(c)
		case c.Kind == table.KindText:
			addText(c, table.UnguardCSV(cell))
			continue
		case c.Kind == table.KindInt:
			n, _ := strconv.ParseInt(cell, 10, 64)
			addInt(c, n)
		case c.Kind == table.KindFloat:
			x, _ := strconv.ParseFloat(cell, 64)
			addFloat(c, x)
		default:
			addBool(c, cell == "true")
		}
		if c.Exact(i) != cell {
			return false
		}
	}
	return true
}
