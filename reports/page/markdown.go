package page

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// markdownWriter writes GitHub's dialect. Every block ends in a blank line.
type markdownWriter struct{ body bytes.Buffer }

var (
	// inlineMarkup also breaks what GitHub would turn into a link or a mention.
	inlineMarkup = strings.NewReplacer(
		`\`, `\\`, "`", "\\`", "*", `\*`, "[", `\[`, "]", `\]`, "|", `\|`, "~", `\~`, "#", `\#`, "$", `\$`,
		"<", "&lt;", ">", "&gt;", "&", "&amp;",
		"://", `\://`, "www.", `www\.`, "@", `\@`)
	// An underscore between letters or digits is not markup, and column names are full of them.
	underscores = regexp.MustCompile(`[[:alnum:]]+(_[[:alnum:]]+)*|_`)
	// blockMarkup matches what would open a list or underline a heading, at the start of a line.
	blockMarkup = regexp.MustCompile(`^(\d*)([-+=]|[.)](?: |$))`)
)

func escapeInline(s string) string {
	s = inlineMarkup.Replace(strings.TrimSpace(table.Printable(s)))
	if !strings.Contains(s, "_") {
		return s
	}
	return underscores.ReplaceAllStringFunc(s, func(word string) string {
		if word == "_" {
			return `\_`
		}
		return word
	})
}

// escapeBlock is for text that starts a line, where it could open a list.
func escapeBlock(s string) string { return blockMarkup.ReplaceAllString(escapeInline(s), `$1\$2`) }

func (w *markdownWriter) printf(format string, args ...any) {
	fmt.Fprintf(&w.body, format, args...)
}

func (w *markdownWriter) heading(level int, _, text string) {
	w.printf("%s %s\n\n", strings.Repeat("#", level), escapeInline(text))
}

func (w *markdownWriter) paragraph(text string) {
	if text != "" {
		w.printf("%s\n\n", escapeBlock(text))
	}
}

func (w *markdownWriter) list(items []string) {
	for _, item := range items {
		w.printf("- %s\n", escapeBlock(item))
	}
	w.printf("\n")
}

func (w *markdownWriter) code(text string) {
	fence := "```"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	w.printf("%s\n%s\n%[1]s\n\n", fence, text)
}

func (w *markdownWriter) facts(facts Facts) {
	for _, f := range facts {
		w.printf("- **%s**: %s\n", escapeInline(f[0]), escapeInline(f[1]))
	}
	w.printf("\n")
}

func (w *markdownWriter) callout(c Callout) {
	var parts []string
	if c.Title != "" {
		parts = append(parts, "> **"+escapeInline(c.Title)+"**\n")
	}
	if c.Text != "" {
		parts = append(parts, "> "+escapeBlock(c.Text)+"\n")
	}
	var items strings.Builder
	for _, item := range c.Items {
		items.WriteString("> - " + escapeBlock(item) + "\n")
	}
	if items.Len() > 0 {
		parts = append(parts, items.String())
	}
	w.printf("%s\n", strings.Join(parts, ">\n"))
}

func (w *markdownWriter) table(g grid) {
	w.paragraph(g.Caption)
	if len(g.rows) == 0 {
		w.paragraph("None.")
		return
	}
	w.row(g, headerRow, g.header)
	for _, numeric := range g.numeric {
		if numeric {
			w.printf("| --: ")
		} else {
			w.printf("| --- ")
		}
	}
	w.printf("|\n")
	for i, row := range g.rows {
		w.row(g, i, row)
	}
	w.printf("\n")
}

func (w *markdownWriter) row(g grid, i int, cells []string) {
	for j, cell := range cells {
		text := escapeInline(g.noted(i, j, cell))
		if j == 0 && i != headerRow && i < len(g.Links) {
			text = "[" + text + "](<" + g.Links[i] + ">)"
		}
		w.printf("| %s ", text)
	}
	w.printf("|\n")
}

func (w *markdownWriter) figure(file, caption string, _ figure.Figure, _ []byte) {
	w.paragraph(caption)
	w.printf("![%s](%s)\n\n", strings.TrimSuffix(strings.TrimPrefix(file, "figures/"), ".svg"), file)
}

func (w *markdownWriter) openFold(summary string) { w.printf("**%s**\n\n", escapeInline(summary)) }
func (w *markdownWriter) closeFold()              {}

func (w *markdownWriter) finish(p Page) []byte {
	var head markdownWriter
	head.heading(1, "", p.Title)
	head.paragraph(p.Subtitle)
	text := append(head.body.Bytes(), w.body.Bytes()...)
	return append(bytes.TrimRight(text, "\n"), '\n')
}
