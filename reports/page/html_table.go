package page

import (
	"fmt"
	"slices"
	"strings"
)

// shortCell is the length, in bytes, up to which a cell stays on one line.
const shortCell = 28

func (w *htmlWriter) table(g grid) {
	caption := prose(g.Caption)
	if g.Caption != "" && g.PictureCaption != "" {
		caption += " "
	}
	caption = "<figcaption>" + caption + prose(g.PictureCaption) + "</figcaption>\n"
	// A table with pictures is read as a figure is, with its caption below.
	above, below := caption, ""
	box := "scroll"
	if g.Pictures != nil {
		above, below = "", caption
		box += " pictured"
	}
	if g.Sortable {
		w.sorts = true
		box += " sortable"
	}
	kinds := columnKinds(g)
	w.printf("<figure>\n%s<div class=\"%s\"><table>\n<thead><tr>", above, box)
	for j, name := range g.header {
		w.printf("<th%s>%s%s</th>", class(kinds[j], Plain), escapeHTML(name), small(g.Note(headerRow, j)))
	}
	if g.Pictures != nil {
		w.printf("<th>%s</th>", escapeHTML(g.PictureTitle))
	}
	w.printf("</tr></thead>\n<tbody>\n")
	for i := range g.rows {
		w.row(g, i, kinds)
	}
	if len(g.rows) == 0 {
		w.printf("<tr><td colspan=\"%d\">None.</td></tr>\n", max(len(g.header), 1))
	}
	w.printf("</tbody></table></div>\n%s</figure>\n", below)
}

// columnKinds returns each column's class in the style sheet. Numbers are set to the right.
// A column of short texts is kept from wrapping, which leaves the room to long ones.
func columnKinds(g grid) []string {
	kinds := make([]string, len(g.header))
	for j := range kinds {
		isLong := func(row []string) bool { return len(row[j]) > shortCell }
		switch {
		case g.numeric[j]:
			kinds[j] = "n"
		case !slices.ContainsFunc(g.rows, isLong):
			kinds[j] = "short"
		}
	}
	return kinds
}

func (w *htmlWriter) row(g grid, i int, kinds []string) {
	w.printf("<tr>")
	for j, cell := range g.rows[i] {
		content := escapeHTML(cell)
		if j == 0 && i < len(g.Pages) && len(g.Pages[i].Blocks) > 0 {
			content = w.link(content, g.Pages[i])
		}
		if j == 0 && i < len(g.Links) {
			content = `<a href="` + escapeHTML(g.Links[i]) + `">` + content + "</a>"
		}
		// On a small screen a row with a picture is stacked, and the style shows each cell's heading beside it.
		label := ""
		if j > 0 && g.Pictures != nil {
			label = ` data-label="` + escapeHTML(g.noted(headerRow, j, g.header[j])) + `"`
		}
		w.printf("<td%s%s>%s%s</td>", class(kinds[j], g.Tone(i, j)), label, content, small(g.Note(i, j)))
	}
	if i < len(g.Pictures) && len(g.Pictures[i].Plots) > 0 {
		description := escapeHTML(g.PictureTitle + ": " + g.rows[i][0])
		w.printf(`<td class="picture"><div role="img" aria-label="%s">%s</div></td>`, description, g.Pictures[i].SVG())
	}
	w.printf("</tr>\n")
}

// link writes an inner page, which the style shows while it is the target, and returns the link to it.
func (w *htmlWriter) link(content string, p Page) string {
	w.opened++
	id := fmt.Sprintf("%spage_%d", w.prefix, w.opened) // no heading's id has an underscore
	inner := &htmlWriter{prefix: id + "_"}
	newRenderer(p, inner).page(p)
	article := fmt.Appendf(nil, `<article id="%s">
<p><a href="#to_%[1]s">← Back</a></p>
<header><h1>%s</h1><p>%s</p></header>
%s</article>
`, id, escapeHTML(p.Title), prose(p.Subtitle), inner.body.Bytes())
	w.inner = append(w.inner, article)
	w.inner = append(w.inner, inner.inner...)
	w.sorts = w.sorts || inner.sorts
	return fmt.Sprintf(`<a id="to_%s" href="#%[1]s">%s</a>`, id, content)
}

func class(kind string, tone Tone) string {
	if names := strings.TrimSpace(kind + " " + slug(string(tone))); names != "" {
		return ` class="` + names + `"`
	}
	return ""
}

func small(note string) string {
	if note == "" {
		return ""
	}
	return "<small>" + escapeHTML(note) + "</small>"
}
