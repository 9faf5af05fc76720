// Package grid finds the table in delimited text or a workbook, as people type
// and spreadsheets save them, and reads its cells as numbers and times. It
// knows nothing of heartbeats.
//
// Reading takes four steps.
//
//  1. [Text] or [Workbook] gives a [Sheet], whose rows of cells can be walked many times.
//  2. [Numbers], [Headed] or [Plain] looks at the sheet's first rows and finds the
//     [Table]: its headings, and where its data start below any title.
//  3. [Table.Each] visits the rows of data, and passes over comments and totals.
//  4. A [Column] collects the cells of one column as numbers.
//
// The files follow those steps:
//
//	sheet.go        Sheet and Row
//	text.go         cutting text into rows and cells
//	separator.go    finding the mark between the cells
//	commas.go       deciding whether "1,812" is one number or two
//	workbook.go     the sheets of an .xlsx file
//	sheetlayout.go  a sheet's merged cells, and which cells have a date's format
//	cellformat.go   writing such a cell as a date or a time
//	table.go        Table, and finding a column by its name
//	locate.go       finding the table in a sheet
//	headings.go     finding its headings and its first row
//	transpose.go    tables that have a row for each column
//	each.go         walking a table's rows
//	name.go         a heading's words and unit
//	cell.go         what kind of thing a cell holds
//	number.go       the spellings of a number
//	stamp.go        clock times and dates
//	column.go       a column of numbers, and its decimal mark
//
// The limits in these rules are judgements about how people lay out their files.
package grid
