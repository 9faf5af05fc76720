// Package reporttest writes pages and tables as short texts, for tests to search and to keep as golden files.
//
// A text has every sentence and cell, and the numbers that each figure plots. It leaves out how
// they are drawn, so that it stays small and does not change with the style of the figures.
// The packages under reports have their own helper for this, which is internal to them.
package reporttest

import (
	"fmt"
	"reflect"
	"runtime"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Blocks writes each block of a page.
func Blocks(blocks ...page.Block) string {
	var b strings.Builder
	for _, block := range blocks {
		switch block := block.(type) {
		case page.Table:
			fmt.Fprintf(&b, "Table: %s\n%s", block.Caption, rows(block.Data, block.Tone))
		case page.Figure:
			fmt.Fprintf(&b, "Figure %s (columns %d): %s\n", block.Name, block.Figure.Columns, block.Caption)
			for _, plot := range block.Figure.Plots {
				writePlot(&b, plot)
			}
		case page.List:
			fmt.Fprintf(&b, "- %s\n", strings.Join(block, "\n- "))
		default:
			fmt.Fprintf(&b, "%s: %s\n", reflect.TypeOf(block).Name(), Value(block))
		}
		b.WriteString("\n")
	}
	return b.String()
}

func writePlot(b *strings.Builder, plot figure.Plot) {
	fmt.Fprintf(b, "  plot %q, x %s, y %s\n", plot.Title, Value(plot.X), Value(plot.Y))
	for _, mark := range plot.Marks {
		fmt.Fprintf(b, "    %s %s\n", reflect.TypeOf(mark).Name(), Value(mark))
	}
}

// Tables writes each table's name and rows, in the form that expect.Cell reads.
func Tables(tables ...table.Table) string {
	var b strings.Builder
	for _, t := range tables {
		fmt.Fprintf(&b, "%s\n%s\n", t.Name, rows(t, nil))
	}
	return b.String()
}

func rows(t table.Table, tone func(row, column int) page.Tone) string {
	var b strings.Builder
	fmt.Fprintf(&b, "| %s |\n", strings.Join(t.Names(), " | "))
	for row := range t.Len() {
		for k, name := range t.Names() {
			column, _ := t.Column(name)
			cell := column.Exact(row)
			if column.Kind == table.KindFloat {
				cell = table.Round(column.Number(row), 4)
			}
			if tone != nil && tone(row, k) != page.Plain {
				cell += fmt.Sprintf(" (%s)", tone(row, k))
			}
			fmt.Fprintf(&b, "| %s ", cell)
		}
		b.WriteString("|\n")
	}
	return b.String()
}

// Value writes a value with its numbers to four digits. Of a struct it takes the
// exported fields that are not zero, and of a long list of numbers only the ends.
func Value(x any) string { return value(reflect.ValueOf(x)) }

func value(v reflect.Value) string {
	var parts []string
	switch v.Kind() {
	case reflect.Float64:
		return fmt.Sprintf("%.4g", v.Float())
	case reflect.Struct:
		for i := range v.NumField() {
			if field := v.Type().Field(i); field.IsExported() && !v.Field(i).IsZero() {
				parts = append(parts, field.Name+": "+value(v.Field(i)))
			}
		}
		return "{" + strings.Join(parts, ", ") + "}"
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			parts = append(parts, value(v.Index(i)))
		}
		const mostNumbers = 12
		if n := len(parts); n > mostNumbers && v.Type().Elem().Kind() == reflect.Float64 {
			parts = []string{parts[0], parts[1], fmt.Sprintf("(%d more)", n-3), parts[n-1]}
		}
		return "[" + strings.Join(parts, " ") + "]"
	}
	return fmt.Sprint(v)
}

// Recorded fails the test unless a search or a simulation gave the text that the golden file holds.
// Such a text shows that no default number has moved by accident. Other processors round
// differently, which sends a search along another path, so it is compared only on amd64.
func Recorded(t expect.Reporter, path, got string) {
	t.Helper()
	if runtime.GOARCH == "amd64" {
		expect.Golden(t, path, got)
	}
}
