package data

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// tableFile is a file of text, a workbook, Parquet or MATLAB, opened as sheets of cells.
type tableFile struct {
	sheets []grid.Sheet
	notes  []string

	encodingGuessed bool // the text is not UTF-8, and was taken as Windows-1252
	synthetic       bool // it opens with syntheticMark
	timesAreStale   bool // its intervals were corrected, so that its times no longer fit them
}

// syntheticMark opens the files of the demo cohort.
const syntheticMark = "# synthetic"

// openTableFile opens a file in one of tableFormats. isHeader recognises the row of headings in text.
func openTableFile(src source, format Format, o Options, isHeader func([]string) bool) (tableFile, error) {
	switch format {
	case Workbook:
		return openWorkbook(src.content)
	case MATLAB:
		return openMATLAB(src.content, o)
	case Parquet:
		return openParquet(src.content, o)
	}
	return openText(src, o, isHeader)
}

func openWorkbook(content string) (tableFile, error) {
	sheets, err := grid.Workbook(content, MaxBytes)
	if err == nil && len(sheets) == 0 {
		err = errors.New("it is a zip archive, not an .xlsx workbook; unpack it")
	}
	return tableFile{sheets: sheets}, err
}

func openParquet(content string, o Options) (tableFile, error) {
	if o.DecodeParquet == nil {
		return tableFile{}, errors.New("it is a Parquet file, and Options.DecodeParquet is not set")
	}
	rows, err := o.DecodeParquet([]byte(content))
	if err != nil {
		return tableFile{}, err
	}
	walk := func(visit func(grid.Row) bool) error {
		line := 0
		for cells := range rows {
			line++
			if !visit(grid.Row{Line: line, Cells: cells}) {
				break
			}
		}
		return nil
	}
	return tableFile{sheets: []grid.Sheet{{Walk: walk}}}, nil
}

func openText(src source, o Options, isHeader func([]string) bool) (tableFile, error) {
	text, guessed, err := charset.Decode(src.content, o.Encoding)
	if err != nil {
		return tableFile{}, err
	}
	if end := strings.LastIndexByte(text, '\n'); src.partial && end >= 0 {
		text = text[:end] // the last line may be cut short
	}
	file := tableFile{encodingGuessed: guessed}
	if beats, ok := kubiosBeats(text); ok {
		text = beats
		file.timesAreStale = true
		file.notes = []string{kubiosNote}
	}
	file.synthetic = strings.ToLower(startOf(text, len(syntheticMark))) == syntheticMark
	file.sheets = []grid.Sheet{grid.Text(text, o.decimal(), isHeader)}
	return file, nil
}

// sheetTable is a table of numbers, with the quoted name of its sheet.
type sheetTable struct {
	*grid.Table
	sheet string
}

// numericTable returns the table of numbers in the named sheet, or in the only sheet
// that has one. Sheets whose headings isHeader accepts are preferred to the others.
func (f tableFile) numericTable(name string, isHeader func([]string) bool) (t *grid.Table, note string, err error) {
	var allSheets []string
	var tables []sheetTable
	for _, sheet := range f.sheets {
		quoted := strconv.Quote(sheet.Name)
		allSheets = append(allSheets, quoted)
		if name != "" && sheet.Name != "" && !strings.EqualFold(sheet.Name, name) {
			continue
		}
		t, err := grid.Numbers(sheet, isHeader)
		if errors.Is(err, grid.ErrNoTable) {
			continue
		}
		if err != nil {
			return nil, "", err
		}
		tables = append(tables, sheetTable{t, quoted})
	}
	if headed := filtered(tables, func(t sheetTable) bool { return isHeader(headings(t.Table)) }); headed != nil {
		tables = headed
	}
	switch {
	case len(tables) > 1:
		return nil, "", errSeveralSheets(tables)
	case len(tables) == 0 && name != "" && f.sheets[0].Name != "":
		return nil, "", fmt.Errorf("it has no sheet %q with numbers; its sheets are %s",
			name, strings.Join(allSheets, ", "))
	case len(tables) == 0:
		return nil, "", grid.ErrNoTable
	case len(f.sheets) > 1 && name == "":
		note = "sheet " + tables[0].sheet + " " + overridable(option.Sheet)
	}
	return tables[0].Table, note, nil
}

func errSeveralSheets(tables []sheetTable) error {
	var names []string
	for _, t := range tables {
		names = append(names, t.sheet)
	}
	return fmt.Errorf("sheets %s all hold numbers; choose one with %s", strings.Join(names, ", "), option.Sheet)
}

func headings(t *grid.Table) []string {
	texts := make([]string, len(t.Names))
	for i, name := range t.Names {
		texts[i] = name.Text
	}
	return texts
}
