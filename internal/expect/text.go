package expect

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Says fails the test unless text holds each of the phrases.
func Says(t Reporter, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is missing from:\n%.4000s", phrase, text)
		}
	}
}

// Omits fails the test if text holds any of the phrases.
func Omits(t Reporter, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if at := strings.Index(text, phrase); at >= 0 {
			t.Errorf("%q should not be there: %.300s", phrase, text[at:])
		}
	}
}

// Cell fails the test unless a Markdown page shows want under a column's
// heading, in the first row that begins with the given cells.
func Cell(t Reporter, markdown string, row []string, column, want string) {
	t.Helper()
	var headings []string
	for line := range strings.Lines(markdown) {
		cells := cellsOf(line)
		if cells == nil || headings == nil {
			headings = cells
			continue
		}
		at := slices.Index(headings, column)
		if at < 0 || len(cells) < len(row) || !slices.Equal(cells[:len(row)], row) {
			continue
		}
		if cells[at] != want {
			t.Errorf("row %q shows %q under %q, want %q", row, cells[at], column, want)
		}
		return
	}
	t.Errorf("no table has a row %q and a column %q in:\n%.4000s", row, column, markdown)
}

// cellsOf is nil for a line that is no row of a table.
func cellsOf(line string) []string {
	inner, isRow := strings.CutPrefix(strings.TrimSpace(line), "|")
	if !isRow {
		return nil
	}
	cells := strings.Split(strings.TrimSuffix(inner, " |"), " | ")
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
	}
	return cells
}

// Golden fails the test unless got is the text that the file at path holds.
// With HRV_UPDATE=1 it writes the file instead, and the change must then be read.
//
// Such a file shows that nothing changed, and not that anything is right. It
// goes beside tests of known values, and never in their place.
func Golden(t Reporter, path, got string) {
	t.Helper()
	if os.Getenv("HRV_UPDATE") != "" {
		if err := writeFile(path, got); err != nil {
			t.Errorf("%v", err)
		}
		return
	}
	want, err := os.ReadFile(path)
	if err != nil {
		t.Errorf("%v; HRV_UPDATE=1 writes it", err)
		return
	}
	gotLines := strings.Split(got+"\n(the end)", "\n")
	wantLines := strings.Split(string(want)+"\n(the end)", "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			t.Errorf("%s:%d differs; if that is meant, HRV_UPDATE=1 rewrites it\n got: %.600s\nwant: %.600s", path, i+1, gotLines[i], wantLines[i])
			return
		}
	}
}

func writeFile(path, text string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return os.WriteFile(path, []byte(text), 0o644)
}
