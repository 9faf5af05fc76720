package data

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// These limits on a cohort table bound the memory and the time that it takes.
const (
	maxCohortRows = 1_000_000
	maxConditions = 1000
)

// cohortReader turns the rows of a cohort table into entries. A faulty row is
// refused by itself, and does not stop the others.
type cohortReader struct {
	path            string
	table           *grid.Table
	columns         map[string]int // the index of each of cohortHeadings, or -1
	callersColumns  []string       // see Options.CohortColumns
	decimal         grid.Decimal
	encodingGuessed bool
	files           *fileFinder

	spellings     firstSpellings // of the groups and conditions
	spellingNotes []string
	cohort        Cohort
	lines         []int // of the cohort's entries
}

// readCohortTable returns the entries in the table's order.
func readCohortTable(ctx context.Context, src source, format Format, o Options) (Cohort, error) {
	file, err := openTableFile(src, format, o, isCohortHeader)
	if err != nil {
		return Cohort{}, err
	}
	t := file.cohortTable(o.Sheet)
	if t == nil {
		return Cohort{}, errors.New(
			"the rows of this cohort table do not share one separator, or a quotation mark is not closed")
	}
	r := cohortReader{
		path:            src.path,
		table:           t,
		columns:         map[string]int{},
		callersColumns:  o.CohortColumns,
		decimal:         cmp.Or(o.decimal(), t.DecimalMark()),
		encodingGuessed: file.encodingGuessed,
		files:           newFileFinder(filepath.Dir(src.path)),
		spellings:       firstSpellings{},
	}
	for column := range cohortHeadings {
		r.columns[column] = cohortColumn(t.Names, column)
	}
	return r.read(ctx)
}

func (r *cohortReader) read(ctx context.Context) (Cohort, error) {
	for _, column := range []string{"start_s", "end_s"} {
		if err := checkInSeconds(r.table, r.columns[column], column); err != nil {
			return Cohort{}, err
		}
	}
	notes, err := r.table.Each(ctx, r.add)
	if err != nil {
		return Cohort{}, err
	}
	if r.rowsRead() == 0 {
		return Cohort{}, errors.New("this cohort table has no rows")
	}
	r.refuseRowsWithoutCondition()
	if r.encodingGuessed {
		notes = append(notes, "it is not UTF-8, and was read as Windows-1252 "+overridable(option.Encoding))
	}
	if r.files.relocated > 0 {
		notes = append(notes,
			fmt.Sprintf("%d path(s) of another machine were found under the table's folder", r.files.relocated))
	}
	for _, note := range slices.Concat(notes, r.unusedColumnNotes(), r.spellingNotes) {
		r.cohort.Notes = append(r.cohort.Notes, r.path+": "+note)
	}
	return r.cohort, nil
}

func (r *cohortReader) rowsRead() int { return len(r.cohort.Entries) + len(r.cohort.Refused) }

func (r *cohortReader) cell(row grid.Row, column string) string { return row.Cell(r.columns[column]) }

// add takes in a row. An error refuses the whole table.
func (r *cohortReader) add(row grid.Row) error {
	if r.rowsRead() == maxCohortRows {
		return fmt.Errorf("the table passes the limit of %d rows", maxCohortRows)
	}
	if err := r.checkEncoding(row); err != nil {
		return err
	}
	entry, err := r.entry(row)
	if err != nil {
		r.refuse(entry, row.Line, err)
	} else {
		r.cohort.Entries = append(r.cohort.Entries, entry)
		r.lines = append(r.lines, row.Line)
	}
	r.cohort.addCondition(entry.Condition)
	if len(r.cohort.Conditions) > maxConditions {
		return fmt.Errorf("the table passes the limit of %d conditions", maxConditions)
	}
	return nil
}

// garbled matches what Windows-1252 makes of a word in another script. Western words
// hardly ever have three accented letters in a row.
var garbled = regexp.MustCompile(`[^\x00-\x7f]{3}`)

func (r *cohortReader) checkEncoding(row grid.Row) error {
	if !r.encodingGuessed {
		return nil
	}
	for _, column := range []string{"subject", "group", "condition", "file"} {
		if cell := r.cell(row, column); garbled.MatchString(cell) {
			return fmt.Errorf("the table is not UTF-8, and in Windows-1252 its %s reads %s; name its code page "+
				"with %s (such as windows-1251, gbk or shift_jis), or save it as UTF-8",
				column, grid.Quote(cell), option.Encoding)
		}
	}
	return nil
}

func (r *cohortReader) refuse(e Entry, line int, err error) {
	r.cohort.Refused = append(r.cohort.Refused, Omitted{
		Path:      r.path,
		Subject:   e.Subject,
		Condition: e.Condition,
		Reason:    fmt.Sprintf("line %d: %v", line, err),
	})
}

// refuseRowsWithoutCondition refuses the rows that name no condition, if others do.
func (r *cohortReader) refuseRowsWithoutCondition() {
	if len(r.cohort.Conditions) == 0 {
		return
	}
	err := fmt.Errorf("its condition is empty, while other rows have one, such as %s; fill it in",
		grid.Quote(r.cohort.Conditions[0]))
	kept := r.cohort.Entries[:0]
	for i, e := range r.cohort.Entries {
		if e.Condition == "" {
			r.refuse(e, r.lines[i], err)
		} else {
			kept = append(kept, e)
		}
	}
	r.cohort.Entries = kept
}

// entry reads a row. Even with an error, the entry has its subject and condition.
func (r *cohortReader) entry(row grid.Row) (Entry, error) {
	e := Entry{
		Subject:   tidyName(r.cell(row, "subject")),
		Group:     r.level(row, "group"),
		Condition: r.level(row, "condition"),
		Synthetic: isTrue(r.cell(row, "synthetic")),
		headings:  r.table.Names,
		cells:     slices.Clone(row.Cells),
		decimal:   r.decimal,
	}
	file := r.cell(row, "file")
	if e.Subject == "" || file == "" {
		return e, errors.New("a row needs both a subject and a file")
	}
	for _, column := range []string{"subject", "group", "condition", "breathing"} {
		if err := checkFormula(column, r.cell(row, column)); err != nil {
			return e, err
		}
	}
	var err error
	e.Breathing, err = parseBreathingCell(r.cell(row, "breathing"))
	if err != nil {
		return e, err
	}
	if err := e.readWindow(); err != nil {
		return e, err
	}
	e.Edits, err = r.editsPath(row)
	if err != nil {
		return e, err
	}
	e.Path, err = r.files.find(file)
	return e, err
}

// readWindow sets the entry's start and end from its row.
func (e *Entry) readWindow() (err error) {
	e.StartS, e.HasStart, err = e.timeIn("start_s")
	if err != nil {
		return err
	}
	e.EndS, e.HasEnd, err = e.timeIn("end_s")
	if e.HasEnd && e.EndS <= e.StartS {
		return fmt.Errorf("end_s is %g, which is not after the start at %g s; "+
			"it is a time in the recording, not a length", e.EndS, e.StartS)
	}
	return err
}

// timeIn reads a column that holds a time in the entry's recording.
func (e Entry) timeIn(column string) (seconds float64, ok bool, err error) {
	seconds, ok, err = e.Number(column)
	if !ok {
		return 0, false, err
	}
	if seconds < 0 || seconds > maxSeconds {
		return 0, false, fmt.Errorf("%s is %g, but it counts seconds from the start of the recording", column, seconds)
	}
	return seconds, true, nil
}

// level reads a group or a condition. Those that differ only in letter case get their first spelling.
func (r *cohortReader) level(row grid.Row, column string) string {
	const mostNotes = 20
	cell := r.cell(row, column)
	// "None" may well name a treatment.
	if grid.IsMissing(cell) && !strings.EqualFold(cell, "none") {
		return ""
	}
	name := tidyName(cell)
	first := r.spellings.first(column, name)
	if first != name && len(r.spellingNotes) < mostNotes {
		note := fmt.Sprintf("%s %q was taken as %q", column, name, first)
		r.spellingNotes = distinctNotes(append(r.spellingNotes, note))
	}
	return first
}

// plainBreathing undoes the dashes and decimal commas that a spreadsheet puts into "4-6-0".
var plainBreathing = strings.NewReplacer("\u2013", "-", "\u2014", "-", "\u2212", "-", "\u2011", "-", ",", ".")

func parseBreathingCell(cell string) (models.Breathing, error) {
	if grid.IsMissing(cell) {
		return models.Breathing{}, nil
	}
	// In a column with empty cells, pandas writes pattern 2 as 2.0.
	var number grid.Column
	if number.Add(cell) == nil && !number.Clock {
		cell = fmt.Sprint(number.Values[0])
	}
	return models.ParseBreathing(plainBreathing.Replace(norm.NFKC.String(cell)))
}
