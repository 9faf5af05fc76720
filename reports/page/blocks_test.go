package page_test

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/tone"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
)

// everyBlock has each kind of block, and each feature of a table, with texts that tell them apart.
func everyBlock() page.Page {
	type row struct {
		name, share, remark string
		x                   float64
		n                   int
	}
	rows := []row{{"1", "3 of 8", strings.Repeat("x", 29), 1.23456, 1}, {"2", "<0.01 *", "brief", math.NaN(), 2}, {"3", "-", "", 1e5, 3}}
	data := table.Build("", rows,
		table.Text("Name", func(r row) string { return r.name }),
		table.Text("Share", func(r row) string { return r.share }),
		table.Text("Remark", func(r row) string { return r.remark }),
		table.Text("Word", func(row) string { return strings.Repeat("y", 28) }),
		table.Float("X", func(r row) float64 { return r.x }),
		table.BoolOrNull("Odd", func(r row) (bool, bool) { return r.n == 1, r.n < 3 }))
	two := table.Table{}.With(table.Texts("A", []string{"a", "b"}), table.Texts("B", []string{"c", "d"}))
	sortable := page.Table{Data: two, Sortable: true, Links: []string{"a.html"}}
	inner := page.Page{Title: "Inner", Subtitle: "Its subtitle", Blocks: []page.Block{page.Section("Within"), sortable}}
	return page.Page{Title: "Title", Subtitle: "Subtitle", Blocks: []page.Block{
		page.Section("One"), page.Text("Run with --sf-min (--a), not a--b."), page.Text(""), page.List{"first", "second"},
		page.Section("One"), page.Subsection("Part"), page.Code("a\x1b\n```\n"), page.Facts{{"Name", "value"}},
		page.Section("Con"), page.Callout{Tone: page.Bad, Title: "Heading", Text: "Text", Items: []string{"item"}},
		page.Callout{Text: "Alone"},
		page.Fold{Summary: "Summary", Blocks: []page.Block{page.Table{Caption: "Empty.", Data: table.Table{}.With(table.Texts("A", nil))}}},
		page.Table{
			Caption: "Caption.", Data: data, Pages: []page.Page{{}, inner},
			Tone: func(row, column int) page.Tone { return tone.WarnIf(row == 0 && column == 1) },
			Note: func(row, column int) string {
				return map[[2]int]string{{-1, 4}: "ms", {1, 2}: "small print"}[[2]int{row, column}]
			},
		},
		page.Table{
			Caption: "Pictured.", Data: two, PictureTitle: "Picture", PictureCaption: "Of pictures.",
			Pictures: []figure.Figure{figure.One(figure.Plot{}), {}},
		},
		page.Figure{Name: "Narrow", Caption: "One plot.", Figure: figure.Figure{Plots: make([]figure.Plot, 1), Width: 300}},
		page.Figure{Name: "Wide", Caption: "Four plots.", Figure: figure.Figure{Plots: make([]figure.Plot, 4), Columns: 4}},
	}}
}

var (
	embedded = regexp.MustCompile(`(?s)<svg.*?</svg>\n?|<style>\n.*?</style>|<script>.*?</script>|sha256-[^']*`)
	script   = regexp.MustCompile(`(?s)<script>(.*?)</script>`)
)

func TestEveryBlock(t *testing.T) {
	files := everyBlock().Files("p")
	markdown, html := string(files["p.md"]), string(files["p.html"])
	expect.Cell(t, markdown, []string{"1"}, "X (ms)", "1.235")
	for name, odd := range map[string]string{"1": "yes", "2": "no", "3": "-"} {
		expect.Cell(t, markdown, []string{name}, "Odd", odd)
	}
	expect.Omits(t, markdown, "Of pictures.", "Inner")
	sum := sha256.Sum256([]byte(script.FindStringSubmatch(html)[1]))
	expect.Says(t, html, "script-src 'sha256-"+base64.StdEncoding.EncodeToString(sum[:])+"'")

	expect.Golden(t, "testdata/blocks.md", markdown)
	expect.Golden(t, "testdata/blocks.html.txt", embedded.ReplaceAllString(html, "…"))
}

func TestAShortPageHasNoContentsAndNoScript(t *testing.T) {
	p := page.Page{Blocks: []page.Block{page.Section("a"), page.Section("b"), page.Subsection("c"), page.List{}}}
	expect.Omits(t, string(p.Files("p")["p.html"]), "<nav", "<script", "script-src", "<ul>")
}

func TestLimitsOfLength(t *testing.T) {
	long := page.Table{Data: table.Table{}.With(table.Floats("x", make([]float64, 501)))}
	files := page.Page{Blocks: []page.Block{long, page.Figure{Name: "09az" + strings.Repeat("a", 70)}, page.Figure{Name: "?"}}}.Files("p")
	expect.Says(t, string(files["p.md"]), "The first 500 of 501 rows", "/09az"+strings.Repeat("a", 56)+".svg", "/untitled.svg")
}

func TestABundleHasTheOtherFormatsAndTheTables(t *testing.T) {
	plot := func(title string) figure.Figure {
		return figure.Figure{Plots: []figure.Plot{{Title: title}}, Width: 60, Height: 60}
	}
	p := page.Page{Synthetic: true, Blocks: []page.Block{
		page.Fold{Blocks: []page.Block{page.Figure{Name: "both", Figure: plot("静安静")}}},
		page.Fold{SVGOnly: true, Blocks: []page.Block{page.Figure{Name: "one", Figure: plot("心")}}},
	}}
	var warnings string
	warn := func(text string) { warnings += text }
	p.WarnOfMissingLetters(warn)
	p.Figures = []figure.Format{figure.PNG}
	page.Page{Figures: p.Figures}.WarnOfMissingLetters(warn)
	expect.Omits(t, warnings, "font")
	p.WarnOfMissingLetters(warn)
	expect.Says(t, warnings, `such as "安静",`)

	files, err := p.Bundle("p", []tablefile.Format{tablefile.CSV}, table.Table{Name: "t"}.With(table.Floats("x", []float64{1})))
	got := fmt.Sprint(slices.Sorted(maps.Keys(files)), err, " ", string(files["tables/t.csv"]))
	expect.Says(t, got, "[figures/both.png figures/both.svg figures/one.svg p.html p.md tables/t.csv] <nil> x,synthetic\n1,true\n")
}

func TestMarkdownMakesNoLinkOrMentionOfAText(t *testing.T) {
	p := page.Page{Blocks: []page.Block{page.Text("- @anna ~$5 www.a x://b")}}
	expect.Says(t, string(p.Files("p")["p.md"]), `\- \@anna \~\$5 www\.a x\://b`)
}
