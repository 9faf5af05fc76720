package data

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// book is a file of text, a workbook or Parquet, opened as rows of cells.
type book struct {
	sheets    []grid.Sheet
	guessed   bool // the text is not UTF-8, and was taken as Windows-1252
	synthetic bool // it opens with syntheticMark
	unclocked bool // its times no longer fit its intervals
	notes     []string
}

// syntheticMark opens the files of the demo cohort.
const syntheticMark = "# synthetic"

// openBook takes isHeader to recognise the row of headings in text.
func openBook(src source, format Format, o Options, isHeader func([]string) bool) (book, error) {
	switch format {
	case Workbook:
		sheets, err := grid.Workbook(src.content, MaxBytes)
		if err == nil && len(sheets) == 0 {
			err = errors.New("it is a zip archive, not an .xlsx workbook; unpack it")
		}
		return book{sheets: sheets}, err
	case MATLAB:
		return openMATLAB(src.content, o)
	case Parquet:
		if o.DecodeParquet == nil {
			return book{}, errors.New("it is a Parquet file, and Options.DecodeParquet is not set")
		}
		rows, err := o.DecodeParquet([]byte(src.content))
		if err != nil {
			return book{}, err
		}
		return book{sheets: []grid.Sheet{sheetOf(rows)}}, nil
	}
	text, guessed, err := charset.Decode(src.content, o.Encoding)
	if end := strings.LastIndexByte(text, '\n'); src.partial && end >= 0 {
		text = text[:end]
	}
	text, notes := kubiosBeats(text)
	return book{
		unclocked: notes != nil,
		notes:     notes,
		sheets:    []grid.Sheet{grid.Text(text, o.decimal(), isHeader)},
		guessed:   guessed,
		synthetic: strings.HasPrefix(strings.ToLower(text[:min(len(text), len(syntheticMark))]), syntheticMark),
	}, err
}

func sheetOf(rows iter.Seq[[]string]) grid.Sheet {
	return grid.Sheet{Walk: func(visit func(grid.Row) bool) error {
		line := 0
		for cells := range rows {
			line++
			if !visit(grid.Row{Line: line, Cells: cells}) {
				break
			}
		}
		return nil
	}}
}

// numbers returns the table of numbers in the named sheet, or in the only one
// that has it. Sheets whose headings isHeader accepts come before the others.
func (b book) numbers(name string, isHeader func([]string) bool) (table *grid.Table, note string, err error) {
	var all, names, headedNames []string
	var tables, headed []*grid.Table
	for _, sheet := range b.sheets {
		all = append(all, fmt.Sprintf("%q", sheet.Name))
		if name != "" && sheet.Name != "" && !strings.EqualFold(sheet.Name, name) {
			continue
		}
		t, err := grid.Numbers(sheet, isHeader)
		if errors.Is(err, grid.ErrNoTable) {
			continue
		} else if err != nil {
			return nil, "", err
		}
		tables = append(tables, t)
		names = append(names, all[len(all)-1])
		if isHeader(headings(t)) {
			headed = append(headed, t)
			headedNames = append(headedNames, all[len(all)-1])
		}
	}
	if headed != nil {
		tables, names = headed, headedNames
	}
	switch {
	case len(tables) > 1:
		return nil, "", fmt.Errorf("sheets %s all hold numbers; choose one with --sheet", strings.Join(names, ", "))
	case len(tables) == 0 && name != "" && b.sheets[0].Name != "":
		return nil, "", fmt.Errorf("it has no sheet %q with numbers; its sheets are %s", name, strings.Join(all, ", "))
	case len(tables) == 0:
		return nil, "", grid.ErrNoTable
	case len(b.sheets) > 1 && name == "":
		note = "sheet " + names[0] + " (--sheet overrides)"
	}
	return tables[0], note, nil
}

func headings(t *grid.Table) []string {
	texts := make([]string, len(t.Names))
	for i, name := range t.Names {
		texts[i] = name.Text
	}
	return texts
}

// withoutEmpty drops the notes that say nothing, and repeats.
func withoutEmpty(notes ...string) []string {
	var kept []string
	for _, note := range notes {
		if note != "" && !slices.Contains(kept, note) {
			kept = append(kept, note)
		}
	}
	return kept
}
