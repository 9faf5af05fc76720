package data

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// Cohort is the recordings that some inputs name.
type Cohort struct {
	// Entries are sorted by Subject, then in the order of Conditions. No two
	// agree in both Subject and Condition.
	Entries []Entry
	Refused []Omitted // asked for, but unusable; Entry.Read may refuse more
	Skipped []Omitted // met in a folder, and not a recording
	Notes   []string  // what was inferred about the cohort
	// Conditions are those that the entries name, in the order first met.
	Conditions []string
}

// Omitted is a file or a table's row that gave no entry.
type Omitted struct {
	Path    string
	Subject string // if known
	Reason  string

	Condition string // if known
}

func (o Omitted) String() string { return o.Path + ": " + o.Reason }

// Entry is a subject's recording, not yet read, with what a cohort table says of it.
type Entry struct {
	Subject   string
	Group     string
	Path      string
	Breathing models.Breathing
	StartS    float64 // where the first split starts, in the series' time
	HasStart  bool    // the table gives StartS
	Synthetic bool
	// Condition tells a subject's recordings apart, such as rest and paced. It is
	// empty where the study has none.
	Condition string
	EndS      float64 // where the row's window ends, on the clock of StartS and after it
	HasEnd    bool    // the table gives EndS
	Edits     string  // the path of its edits file, if it has one

	names   []grid.Name // the table's headings, shared by its entries
	cells   []string
	decimal grid.Decimal // of its numbers, if known
	// held reads what has no file of its own to go back to.
	held func(context.Context, Options) ([]member, error)
}

// Value returns the entry's cell in a column of its cohort table. The name is
// matched without regard to case and punctuation: onset_s finds "Onset (s)" and "onset".
func (e Entry) Value(column string) (cell string, ok bool) {
	wanted := grid.ParseName(column)
	at := slices.IndexFunc(e.names, func(n grid.Name) bool { return n.Key() == wanted.Key() && (n.Unit == "" || n.Unit == wanted.Unit) })
	if at < 0 || at >= len(e.cells) || grid.IsMissing(e.cells[at]) {
		return "", false
	}
	return e.cells[at], true
}

// Number is Value for a number, however the table spells it.
func (e Entry) Number(column string) (x float64, ok bool, err error) {
	cell, ok := e.Value(column)
	if !ok {
		return 0, false, nil
	}
	return cellNumber(column, cell, e.decimal)
}

// cellNumber reads a cell of the named column, whose unit it may repeat.
func cellNumber(column, cell string, decimal grid.Decimal) (x float64, ok bool, err error) {
	var c grid.Column
	if err := c.Add(cell); err != nil {
		return 0, false, fmt.Errorf("%s: %w", column, err)
	}
	// Hours, minutes and seconds are a length of time; 2:00 could be either of two.
	elapsed := strings.Count(cell, ":") == 2 && strings.Trim(cell, "0123456789:.,") == ""
	if unit := grid.ParseName(column).Unit; c.Clock && !elapsed || c.Unit != "" && c.Unit != unit {
		return 0, false, fmt.Errorf("%s: write %s as a plain number", column, grid.Quote(cell))
	}
	c.Finish(decimal)
	if c.Open && decimal == 0 && strings.Contains(cell, ",") {
		return 0, false, fmt.Errorf("%s: %s may be a fraction or thousands; give --decimal comma or --decimal point", column, grid.Quote(cell))
	}
	return c.Values[0], !math.IsNaN(c.Values[0]), nil
}

// tidyName makes names that look alike equal: accents are composed, and any run
// of spaces or control characters becomes one space.
func tidyName(name string) string {
	words := strings.FieldsFunc(strings.ToValidUTF8(name, "\ufffd"), func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	return strings.Clone(norm.NFC.String(strings.Join(words, " ")))
}

// firstSpellings gives names that differ only in case, width or a closing stop the spelling that came first.
type firstSpellings map[[2]string]string

func (s firstSpellings) first(column, name string) string {
	key := [2]string{column, strings.TrimSuffix(strings.ToLower(norm.NFKC.String(name)), ".")}
	if _, seen := s[key]; !seen {
		s[key] = name
	}
	return s[key]
}
