package data

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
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

// addCondition records a condition, unless it is empty or known.
func (c *Cohort) addCondition(condition string) {
	if condition != "" && !slices.Contains(c.Conditions, condition) {
		c.Conditions = append(c.Conditions, condition)
	}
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

	headings []grid.Name  // of its cohort table, whose entries share them
	cells    []string     // of its row in that table
	decimal  grid.Decimal // of the table's numbers, if known

	// fromMemory is set if the file cannot be read again, as a pipe cannot, or if
	// several entries share one reading of it.
	fromMemory seriesLoader
}

// InTable reports whether the entry is a row of a cohort table.
func (e Entry) InTable() bool { return e.headings != nil }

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
	at := slices.IndexFunc(e.headings, func(n grid.Name) bool { return isHeadingOf(n, column) })
	if at < 0 {
		return "", false
	}
	return grid.Row{Cells: e.cells}.Cell(at), true
}

// isHeadingOf reports whether a heading is that of the named column. It may leave out the unit.
func isHeadingOf(heading grid.Name, column string) bool {
	wanted := grid.ParseName(column)
	return heading.Key() == wanted.Key() && (heading.Unit == "" || heading.Unit == wanted.Unit)
}

// formulaError matches what a spreadsheet shows for a formula that failed, in any
// language: #REF!, #N/A, #NAME?, #BEZUG!.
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
	if err := checkFormula(column, cell); err != nil {
		return 0, false, err
	}
	if grid.IsMissing(cell) {
		return 0, false, nil
	}
	return cellNumber(column, cell, e.decimal)
}

// cellNumber reads a cell of the named column, whose unit the cell may repeat.
func cellNumber(column, cell string, decimal grid.Decimal) (x float64, ok bool, err error) {
	var parsed grid.Column
	if err := parsed.Add(cell); err != nil {
		return 0, false, fmt.Errorf("%s: %w", column, err)
	}
	// 0:02:00 is a length of time, but 2:00 could be two hours or two minutes.
	isDuration := strings.Count(cell, ":") == 2 && strings.Trim(cell, "0123456789:.,") == ""
	hasOtherUnit := parsed.Unit != "" && parsed.Unit != grid.ParseName(column).Unit
	if hasOtherUnit || (parsed.Clock && !isDuration) {
		return 0, false, fmt.Errorf("%s: write %s as a plain number", column, grid.Quote(cell))
	}
	parsed.Finish(decimal)
	if parsed.Open && decimal == 0 && strings.Contains(cell, ",") {
		return 0, false, fmt.Errorf("%s: %s may be a fraction or thousands; give %s or %s",
			column, grid.Quote(cell), option.Decimal.With("comma"), option.Decimal.With("point"))
	}
	return parsed.Values[0], isNumber(parsed.Values[0]), nil
}
