package page

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html"
	"regexp"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

//go:embed style.css
var style string

//go:embed sort.js
var sortScript string

// minContents is the number of sections from which a page lists them.
const minContents = 3

// phoneWidth is that of a figure on a small screen, in pixels.
const phoneWidth = 368

type htmlWriter struct {
	body, contents bytes.Buffer // contents lists the sections
	sections       int
	// inner holds the pages that tables open, and opened counts them. They stay apart,
	// since one growing buffer would take three times their size.
	inner  [][]byte
	opened int
	// prefix keeps the ids of an inner page apart.
	prefix string
	// sorts says that some table needs the script.
	sorts bool
}

func escapeHTML(s string) string { return html.EscapeString(table.Printable(s)) }

// flag matches a flag of the command, with the character before it.
var flag = regexp.MustCompile(`(^|[\s(])(--[a-z][a-z-]*)`)

// prose escapes a text, and sets its flags as code, so that they do not break at their hyphens.
func prose(s string) string { return flag.ReplaceAllString(escapeHTML(s), "$1<code>$2</code>") }

func (w *htmlWriter) printf(format string, args ...any) { fmt.Fprintf(&w.body, format, args...) }

func (w *htmlWriter) heading(level int, id, text string) {
	w.printf("<h%d id=\"%s\">%s</h%[1]d>\n", level, w.prefix+id, escapeHTML(text))
	if level == 2 {
		w.sections++
		fmt.Fprintf(&w.contents, "<li><a href=\"#%s\">%s</a></li>\n", id, escapeHTML(text))
	}
}

func (w *htmlWriter) paragraph(text string) {
	if text != "" {
		w.printf("<p>%s</p>\n", prose(text))
	}
}

func (w *htmlWriter) list(items []string) {
	if len(items) == 0 {
		return
	}
	w.printf("<ul>\n")
	for _, item := range items {
		w.printf("<li>%s</li>\n", prose(item))
	}
	w.printf("</ul>\n")
}

func (w *htmlWriter) code(text string) { w.printf("<pre>%s</pre>\n", html.EscapeString(text)) }

func (w *htmlWriter) facts(facts Facts) {
	w.printf("<dl>\n")
	for _, f := range facts {
		w.printf("<dt>%s</dt><dd>%s</dd>\n", escapeHTML(f[0]), prose(f[1]))
	}
	w.printf("</dl>\n")
}

func (w *htmlWriter) callout(c Callout) {
	w.printf("<aside class=\"%s\">\n", slug(string(c.Tone)))
	if c.Title != "" {
		w.printf("<p><strong>%s</strong></p>\n", prose(c.Title))
	}
	w.paragraph(c.Text)
	w.list(c.Items)
	w.printf("</aside>\n")
}

// figure holds a wide figure twice, and the style shows the one that suits the screen.
func (w *htmlWriter) figure(_, caption string, f figure.Figure, svg []byte) {
	class := ""
	if narrow, ok := f.Narrowed(phoneWidth); ok {
		class = ` class="twice"`
		svg = slices.Concat(svg, narrow.SVG())
	}
	w.printf("<figure>\n<div%s role=\"img\" aria-label=\"%s\">%s</div>\n", class, escapeHTML(caption), svg)
	w.printf("<figcaption>%s</figcaption>\n</figure>\n", prose(caption))
}

func (w *htmlWriter) openFold(summary string) {
	w.printf("<details>\n<summary>%s</summary>\n", escapeHTML(summary))
}

func (w *htmlWriter) closeFold() { w.printf("</details>\n") }

func (w *htmlWriter) finish(p Page) []byte {
	title := escapeHTML(p.Title)
	contents := ""
	if w.sections >= minContents {
		contents = "<nav aria-label=\"Contents\"><ol>\n" + w.contents.String() + "</ol></nav>\n"
	}
	policy := "default-src 'none'; style-src 'unsafe-inline'"
	script := ""
	if w.sorts {
		// The policy lets this one script run, and no other.
		sum := sha256.Sum256([]byte(sortScript))
		policy += "; script-src 'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
		script = "<script>" + sortScript + "</script>\n"
	}
	head := fmt.Appendf(nil, `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="%s">
<title>%s</title>
<style>
%s</style>
</head>
<body>
<header><h1>%s</h1><p>%s</p></header>
%s<main>
`, policy, title, style, title, prose(p.Subtitle), contents)
	// Formatting the rest too would copy a large cohort's megabytes several times, at the peak of a study's memory.
	parts := [][]byte{head, w.body.Bytes(), []byte("</main>\n")}
	parts = append(parts, w.inner...)
	parts = append(parts, []byte(script+"</body>\n</html>\n"))
	return bytes.Join(parts, nil)
}
