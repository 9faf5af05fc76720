package grid

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func sheetsOf(t *testing.T, book *excelize.File) []Sheet {
	t.Helper()
	content, err := book.WriteToBuffer()
	check(t, err)
	sheets, err := Workbook(content.String(), 1<<20)
	check(t, err)
	return sheets
}

// Day 43832 is 2 January 2020.
func TestACellIsSpeltAsItsFormatShowsIt(t *testing.T) {
	custom := func(code string) excelize.Style { return excelize.Style{CustomNumFmt: &code} }
	builtIn := func(n int) excelize.Style { return excelize.Style{NumFmt: n} }
	cases := []struct {
		style excelize.Style
		value any
		want  string
	}{
		{builtIn(2), 0.8125, "0.8125"},
		{builtIn(14), 43832, "2020-01-02"},
		{builtIn(17), 43832.5, "2020-01-02 12:00:00.000"},
		{builtIn(14), 9999, "9999"},
		{builtIn(14), 10000, "1927-05-18"},
		{builtIn(14), 100000, "100000"},
		{builtIn(22), 43832, "2020-01-02 00:00:00.000"},
		{builtIn(21), 1 + 3723.25/86400, "25:02:03.250000"},
		{builtIn(45), 0, "0:00:00.000000"},
		{builtIn(21), -0.5, "-0.5"},
		{builtIn(21), " text ", "text"},
		{custom("[h]:MM:SS"), 0.5, "12:00:00.000000"},
		{custom("dd/mm/yyyy"), 43832, "2020-01-02"},
		{custom("0.000 s"), 0.5, "0.5"},
		{custom("#.# s"), 0.5, "0.5"},
		{custom(`[Red]"days "0`), 43832, "43832"},
	}
	book := excelize.NewFile()
	var want []string
	for i, c := range cases {
		cell := fmt.Sprint("C", 2*i+1) // every other row is empty
		style, err := book.NewStyle(&c.style)
		check(t, err, book.SetCellValue("Sheet1", cell, c.value), book.SetCellStyle("Sheet1", cell, cell, style))
		want = append(want, fmt.Sprint(2*i+1, ":||", c.want))
	}
	if got := rowsOf(sheetsOf(t, book)[0]); got != strings.Join(want, " ") {
		t.Errorf(" got: %s\nwant: %s", got, strings.Join(want, " "))
	}
}

func TestAMergedCellFillsItsRowsInItsOwnSheet(t *testing.T) {
	book := excelize.NewFile()
	_, err := book.NewSheet("Second")
	check(t, err)
	for _, sheet := range book.GetSheetList() {
		check(t,
			book.SetSheetCol(sheet, "A1", &[]any{"# remark", "a", nil, nil, "b"}),
			book.SetSheetCol(sheet, "B2", &[]any{1, 2, 3, 4, 5}),
			book.SetCellValue(sheet, "C4", "c"))
	}
	check(t, book.MergeCell("Second", "C4", "C5"), book.MergeCell("Second", "A2", "A3"), book.MergeCell("Second", "D2", "D6"))
	sheets := sheetsOf(t, book)
	expect.Says(t, sheets[0].Name+" "+rowsOf(sheets[0]), "Sheet1 1# remark 2:a|1 3:|2 4:|3|c 5:b|4 6:|5")
	expect.Says(t, sheets[1].Name+" "+rowsOf(sheets[1]), "Second 1# remark 2:a|1 3:a|2 4:|3|c 5:b|4|c 6:|5")

	visits := 0
	check(t, sheets[0].Walk(func(Row) bool { visits++; return false }))
	expect.Near(t, "the visits of a walk that is stopped", float64(visits), 1, 0)
}

// Some writers leave out the places of rows and cells that follow each other.
func TestCellsWithoutPlacesAreCounted(t *testing.T) {
	book := excelize.NewFile()
	style, err := book.NewStyle(&excelize.Style{NumFmt: 14})
	check(t, err)
	book.Pkg.Store("xl/worksheets/sheet1.xml", fmt.Appendf(nil, `<row><c/><c/></row><row><c/><c s="%d"/></row>`, style))
	layout, err := readLayout(book, "Sheet1")
	check(t, err)
	if want := map[int][]formatRun{1: {{line: 2, format: dateCell}}}; !reflect.DeepEqual(layout.formats, want) {
		t.Errorf("the formats are %v", layout.formats)
	}
}

func TestAWorkbookThatCannotBeReadSaysSo(t *testing.T) {
	content, err := excelize.NewFile().WriteToBuffer()
	check(t, err)
	_, tooLarge := Workbook(content.String(), 100)
	_, cutShort := Workbook(content.String()[:200], 1<<20)
	expect.Says(t, errorText(tooLarge), "cannot open it as an .xlsx workbook")
	expect.Says(t, errorText(cutShort), "cannot open it as an .xlsx workbook")
}
