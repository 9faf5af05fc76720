package data

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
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

// InTable reports whether the entry is a row of a cohort table.
func (e Entry) InTable() bool { return e.names != nil }

// Value returns the entry's cell in a column of its cohort table. The name is
// matched without regard to case and punctuation: onset_s finds "Onset (s)" and "onset".
func (e Entry) Value(column string) (cell string, ok bool) {
	cell, _ = e.Cell(column)
	if grid.IsMissing(cell) {
		return "", false
	}
	return cell, true
}

// Cell is Value for the cell as it was typed, even if that means "no value". It
// reports whether the table has the column.
func (e Entry) Cell(column string) (cell string, hasColumn bool) {
	at := slices.IndexFunc(e.names, func(n grid.Name) bool { return answersTo(n, column) })
	if at < 0 || at >= len(e.cells) {
		return "", at >= 0
	}
	return e.cells[at], true
}

// answersTo reports whether a heading is that of the named column.
func answersTo(heading grid.Name, column string) bool {
	wanted := grid.ParseName(column)
	return heading.Key() == wanted.Key() && (heading.Unit == "" || heading.Unit == wanted.Unit)
}

// formulaError matches what a spreadsheet shows for a formula that failed, in any language: #REF!, #N/A, #NAME?, #BEZUG!.
var formulaError = regexp.MustCompile(`(?i)^(#[¡¿]?[\pL/0-9_]+[!?]|#N/?[ABDV]|#+|Err:\d+)$`)

// ErrFormula is the error for a cohort table's cell such as #REF!.
var ErrFormula = errors.New("a spreadsheet's mark of a formula that failed; mend the formula, or empty the cell")

// checkFormula refuses a failed formula. In a column of beats that is one lost
// value, but in a cohort table an empty cell has a meaning of its own.
func checkFormula(column, cell string) error {
	if formulaError.MatchString(cell) {
		return fmt.Errorf("%s is %s, %w", column, grid.Quote(cell), ErrFormula)
	}
	return nil
}

// Number is Value for a number, however the table spells it. A failed formula is an error.
func (e Entry) Number(column string) (x float64, ok bool, err error) {
	cell, _ := e.Cell(column)
	if err := checkFormula(column, cell); err != nil || grid.IsMissing(cell) {
		return 0, false, err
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
