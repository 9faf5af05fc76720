package page_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// everywhere puts text in every place that takes any.
func everywhere(text string) page.Page {
	p := page.Page{Title: text, Subtitle: text}
	p.Add(page.Section(text), page.Section(text), page.Section(text), page.Subsection(text), page.Text(text), page.List{text}, page.Facts{{text, text}},
		page.Callout{Title: text, Text: text, Items: []string{text}},
		page.Fold{Summary: text, Blocks: []page.Block{
			page.Table{Caption: text, Data: table.Table{}.With(table.Texts(text, []string{text}))},
			page.Table{Data: table.Table{}.With(table.Texts("a", []string{"b"})).With(table.Texts("c", []string{"d"})), Note: func(int, int) string { return text },
				PictureTitle: text, Pictures: []figure.Figure{figure.One(figure.Plot{})}, Pages: []page.Page{{Title: text, Subtitle: text, Blocks: []page.Block{page.Text(text)}}}},
			page.Figure{Name: text, Caption: text, Figure: figure.One(figure.Plot{Title: text})},
			page.Figure{Name: text},
		}})
	return p
}

func TestTextStaysText(t *testing.T) {
	plain, files := everywhere(strings.Repeat("x", 40)).Files("p"), everywhere("1. ../<i a=\"\">|*b* _c_ d_e [f](g) `h`\n# &amp;").Files("p")
	for _, markup := range []string{"<", ">", `"`, "\n"} {
		if got, want := strings.Count(string(files["p.html"]), markup), strings.Count(string(plain["p.html"]), markup); got != want {
			t.Errorf("the HTML has %d of %q, and %d with plain text", got, markup, want)
		}
	}
	const escaped = "../&lt;i a=\"\"&gt;\\|\\*b\\* \\_c\\_ d_e \\[f\\](g) \\`h\\`\\\\n\\# &amp;amp;"
	if md := string(files["p.md"]); strings.Count(md, escaped) != 22 || strings.Contains(md, "\n1. ") || strings.Contains(md, "- 1. ") {
		t.Errorf("%d escaped in:\n%s", strings.Count(md, escaped), md)
	}
	want := []string{"figures/1-i-a-b-c-d-e-f-g-h-amp-2.svg", "figures/1-i-a-b-c-d-e-f-g-h-amp.svg", "p.html", "p.md"}
	if got := slices.Sorted(maps.Keys(files)); !slices.Equal(got, want) {
		t.Errorf("the files are %q", got)
	}
}

func TestSyntheticDataIsMarkedOnEveryPart(t *testing.T) {
	p := everywhere("x")
	p.Synthetic = true
	// In Markdown: the notice, two tables and two figures.
	for name, want := range map[string]int{"p.md": 5, "figures/x.svg": 1, "figures/x-2.svg": 1} {
		if got := strings.Count(string(p.Files("p")[name]), "Synthetic data"); got != want {
			t.Errorf("%s says so %d times, want %d", name, got, want)
		}
	}
}

func TestALongTableSaysThatItIsCut(t *testing.T) {
	p := page.Page{Title: "T", Blocks: []page.Block{page.Table{Caption: "C.", MaxRows: 2, Data: table.Table{}.With(table.Floats("x", []float64{1.23456, 2, 3}))}}}
	if got := string(p.Files("p")["p.md"]); got != "# T\n\nC. The first 2 of 3 rows are shown.\n\n| x |\n| --: |\n| 1.235 |\n| 2 |\n" {
		t.Errorf("got %q", got)
	}
}
