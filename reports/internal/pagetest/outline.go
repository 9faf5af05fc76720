package pagetest

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
)

// Outline writes all that the blocks hold as plain text, to search or to keep as a golden file.
// Unlike Markdown, it has no escapes, and it shows tones, pictures and the marks of figures.
func Outline(blocks []page.Block) string {
	var o outline
	for _, block := range all(blocks) {
		o.block(block)
	}
	return o.String()
}

// PageOutline is the Outline of a page, after its title.
func PageOutline(p page.Page) string {
	return fmt.Sprintf("# %s\n%s\nsynthetic: %t\n%s", p.Title, p.Subtitle, p.Synthetic, Outline(p.Blocks))
}

type outline struct{ strings.Builder }

func (o *outline) line(format string, args ...any) {
	o.WriteString(strings.TrimRight(fmt.Sprintf(format, args...), " ") + "\n")
}

func (o *outline) block(block page.Block) {
	switch b := block.(type) {
	case page.Section:
		o.line("\n## %s", b)
	case page.Subsection:
		o.line("\n### %s", b)
	case page.Fold:
		o.line("\nfold: %s", b.Summary)
	case page.List:
		o.list(b)
	case page.Facts:
		for _, fact := range b {
			o.line("%s: %s", fact[0], fact[1])
		}
	case page.Callout:
		o.line("callout [%s]: %s", b.Tone, strings.TrimSpace(b.Title+" "+b.Text))
		o.list(b.Items)
	case page.Table:
		o.table(b)
	case page.Figure:
		o.line("figure %s: %s", b.Name, b.Caption)
		o.figure(b.Figure)
	default:
		o.line("%s", b)
	}
}

func (o *outline) list(items []string) {
	for _, item := range items {
		o.line("- %s", item)
	}
}

func (o *outline) table(t page.Table) {
	o.line("table: %s", t.Caption)
	for i := -1; i < t.Data.Len(); i++ {
		var cells []string
		for j := range t.Data.Columns {
			cells = append(cells, cell(t, i, j))
		}
		o.line("| %s |", strings.Join(cells, " | "))
	}
	for _, picture := range t.Pictures {
		o.figure(picture)
	}
}

// cell has any small print in round brackets, and any tone in square ones. The headings are row -1.
func cell(t page.Table, i, j int) string {
	text := t.Data.Columns[j].Name
	if i >= 0 {
		text = t.Data.Columns[j].Rounded(i)
	}
	if t.Note != nil && t.Note(i, j) != "" {
		text += " (" + t.Note(i, j) + ")"
	}
	if i >= 0 && t.Tone != nil && t.Tone(i, j) != page.Plain {
		text += " [" + string(t.Tone(i, j)) + "]"
	}
	return text
}

func (o *outline) figure(f figure.Figure) {
	plots := f.Plots
	f.Plots = nil
	o.line("  %s", describe(reflect.ValueOf(f)))
	for _, plot := range plots {
		marks := plot.Marks
		plot.Marks = nil
		o.line("  %s", describe(reflect.ValueOf(plot)))
		for _, mark := range marks {
			o.line("    %s", describe(reflect.ValueOf(mark)))
		}
	}
}

// describe writes a value without the fields that are zero, with floats to four digits and long lists cut short.
func describe(v reflect.Value) string {
	var parts []string
	switch v.Kind() {
	case reflect.Float64:
		return fmt.Sprintf("%.4g", math.Round(1e9*v.Float())/1e9+0) // adding 0 turns -0 into 0
	case reflect.String:
		return strconv.Quote(v.String())
	case reflect.Slice:
		for i := range v.Len() {
			parts = append(parts, describe(v.Index(i)))
		}
		const mostListed = 20
		if len(parts) > mostListed {
			return fmt.Sprintf("[%s %s ... %s; %d in all]", parts[0], parts[1], parts[len(parts)-1], len(parts))
		}
		return "[" + strings.Join(parts, " ") + "]"
	case reflect.Struct:
		for i := range v.NumField() {
			if !v.Field(i).IsZero() {
				parts = append(parts, v.Type().Field(i).Name+":"+describe(v.Field(i)))
			}
		}
		return v.Type().Name() + "{" + strings.Join(parts, " ") + "}"
	}
	return fmt.Sprint(v)
}
