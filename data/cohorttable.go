package data

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/xrash/smetrics"
	"golang.org/x/text/unicode/norm"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// Limits on a cohort table.
const (
	maxCohortRows = 1_000_000
	maxConditions = 1000
)

// cohortNames are the headings accepted for each column, the usual one first.
var cohortNames = map[string][]string{
	"subject":   {"subject", "subjectid", "subjectname", "participant", "participantid", "patient", "patientid", "id"},
	"file":      {"file", "filename", "filepath", "path"},
	"group":     {"group"},
	"condition": {"condition"},
	"breathing": {"breathing", "breathingpattern"},
	"start_s":   {"start"},
	"end_s":     {"end"},
	"synthetic": {"synthetic"},
	"edits":     {"edits", "editsfile", "editfile"},
}

func cohortColumn(names []grid.Name, column string) int {
	for _, key := range cohortNames[column] {
		if at := slices.IndexFunc(names, func(n grid.Name) bool { return n.Key() == key }); at >= 0 {
			return at
		}
	}
	return -1
}

// namesIn parses the cells that may be headings, sparing the many that are numbers.
func namesIn(cells []string) []grid.Name {
	var names []grid.Name
	for _, cell := range cells {
		if cell != "" && (cell[0] < '0' || cell[0] > '9') {
			names = append(names, grid.ParseName(cell))
		}
	}
	return names
}

func isCohortHeader(cells []string) bool {
	names := namesIn(cells)
	return len(names) > 1 && cohortColumn(names, "subject") >= 0 && cohortColumn(names, "file") >= 0 &&
		!slices.ContainsFunc(names, func(n grid.Name) bool { return wholeNames[n.Key()] == roleInterval })
}

// orCohort adds a hint to the error for a table that has no beats, but half a cohort table's headings.
func (b book) orCohort(err error) error {
	if !errors.Is(err, grid.ErrNoTable) && !errors.Is(err, errNoBeatColumn) {
		return err
	}
	if _, absent := grid.Headed(b.sheets[0], func(cells []string) bool {
		names := namesIn(cells)
		return cohortColumn(names, "subject") >= 0 || cohortColumn(names, "file") >= 0
	}); absent != nil {
		return err
	}
	return fmt.Errorf("%w; a cohort table needs the headings subject and file", err)
}

// cohortTable returns the first sheet's table that has subject and file, or nil.
func (b book) cohortTable(sheetName string) *grid.Table {
	for _, sheet := range b.sheets {
		if sheetName != "" && len(b.sheets) > 1 && !strings.EqualFold(sheet.Name, sheetName) {
			continue
		}
		if t, err := grid.Headed(sheet, isCohortHeader); err == nil {
			return t
		}
	}
	return nil
}

// cohortReader turns the rows of a cohort table into entries.
type cohortReader struct {
	path    string
	table   *grid.Table
	columns map[string]int
	decimal grid.Decimal
	guessed bool // see book
	files   *fileFinder
	spelt   firstSpellings // of the groups and conditions
	respelt []string       // notes on those
	lines   []int          // of the entries
	asked   []string       // see Options.CohortColumns
	cohort  Cohort
}

// readCohortTable returns the entries in the table's order.
func readCohortTable(ctx context.Context, path string, b book, t *grid.Table, o Options) (Cohort, error) {
	r := cohortReader{path: path, table: t, columns: map[string]int{}, decimal: o.decimal(), guessed: b.guessed, files: newFileFinder(filepath.Dir(path)), spelt: firstSpellings{}, asked: o.CohortColumns}
	for column := range cohortNames {
		r.columns[column] = cohortColumn(t.Names, column)
	}
	for _, column := range [...]string{"start_s", "end_s"} {
		if at := r.columns[column]; at >= 0 && t.Names[at].Unit != "" && t.Names[at].Unit != "s" {
			return Cohort{}, fmt.Errorf("%s must be in seconds, as %s", t.Label(at), column)
		}
	}
	if r.decimal == 0 {
		r.decimal = t.DecimalMark()
	}
	notes, err := t.Each(ctx, r.add)
	if err != nil {
		return Cohort{}, err
	}
	if len(r.cohort.Entries)+len(r.cohort.Refused) == 0 {
		return Cohort{}, errors.New("this cohort table has no rows")
	}
	r.refuseUnconditioned()
	if b.guessed {
		notes = append(notes, "it is not UTF-8, and was read as Windows-1252 (--encoding overrides)")
	}
	if r.files.moved > 0 {
		notes = append(notes, fmt.Sprintf("%d path(s) of another machine were found under the table's folder", r.files.moved))
	}
	for _, note := range slices.Concat(notes, r.unused(), r.respelt) {
		r.cohort.Notes = append(r.cohort.Notes, path+": "+note)
	}
	return r.cohort, nil
}

func (r *cohortReader) cell(row grid.Row, column string) string {
	return row.Cell(r.columns[column])
}

// foreign matches what Windows-1252 makes of a word in another script.
var foreign = regexp.MustCompile(`[^\x00-\x7f]{3}`)

func (r *cohortReader) add(row grid.Row) error {
	if len(r.cohort.Entries)+len(r.cohort.Refused) == maxCohortRows {
		return fmt.Errorf("the table passes the limit of %d rows", maxCohortRows)
	}
	for _, column := range [...]string{"subject", "group", "condition", "file"} {
		if cell := r.cell(row, column); r.guessed && foreign.MatchString(cell) {
			return fmt.Errorf("the table is not UTF-8, and in Windows-1252 its %s reads %s; name its code page with --encoding (such as windows-1251, gbk or shift_jis), or save it as UTF-8", column, grid.Quote(cell))
		}
	}
	entry, err := r.entry(row)
	if err != nil {
		r.refuse(entry, row.Line, err)
	} else {
		r.cohort.Entries, r.lines = append(r.cohort.Entries, entry), append(r.lines, row.Line)
	}
	if entry.Condition != "" && !slices.Contains(r.cohort.Conditions, entry.Condition) {
		r.cohort.Conditions = append(r.cohort.Conditions, entry.Condition)
	}
	if len(r.cohort.Conditions) > maxConditions {
		return fmt.Errorf("the table passes the limit of %d conditions", maxConditions)
	}
	return nil
}

func (r *cohortReader) refuse(e Entry, line int, err error) {
	r.cohort.Refused = append(r.cohort.Refused, Omitted{Path: r.path, Subject: e.Subject, Condition: e.Condition, Reason: fmt.Sprintf("line %d: %v", line, err)})
}

// refuseUnconditioned refuses the rows that name no condition where others do.
func (r *cohortReader) refuseUnconditioned() {
	if len(r.cohort.Conditions) == 0 {
		return
	}
	kept := r.cohort.Entries[:0]
	for i, e := range r.cohort.Entries {
		if e.Condition == "" {
			r.refuse(e, r.lines[i], fmt.Errorf("its condition is empty, while other rows have one, such as %s; fill it in", grid.Quote(r.cohort.Conditions[0])))
		} else {
			kept = append(kept, e)
		}
	}
	r.cohort.Entries = kept
}

func (r *cohortReader) entry(row grid.Row) (Entry, error) {
	e := Entry{Subject: tidyName(r.cell(row, "subject")), Group: r.level(row, "group"), Condition: r.level(row, "condition"), names: r.table.Names, cells: slices.Clone(row.Cells), decimal: r.decimal}
	file := r.cell(row, "file")
	if e.Subject == "" || file == "" {
		return e, errors.New("a row needs both a subject and a file")
	}
	for _, column := range [...]string{"subject", "group", "condition", "breathing"} {
		if err := checkFormula(column, r.cell(row, column)); err != nil {
			return e, err
		}
	}
	var err error
	if e.Breathing, err = breathingCell(r.cell(row, "breathing")); err != nil {
		return e, err
	}
	if e.StartS, e.HasStart, err = e.seconds("start_s"); err != nil {
		return e, err
	}
	if e.EndS, e.HasEnd, err = e.seconds("end_s"); err != nil {
		return e, err
	} else if e.HasEnd && e.EndS <= e.StartS {
		return e, fmt.Errorf("end_s is %g, which is not after the start at %g s; it is a time in the recording, not a length", e.EndS, e.StartS)
	}
	e.Synthetic = isTrue(r.cell(row, "synthetic"))
	if e.Edits, err = r.editsPath(row); err != nil {
		return e, err
	}
	e.Path, err = r.files.find(file)
	return e, err
}

// seconds reads a time in the entry's recording.
func (e Entry) seconds(column string) (s float64, ok bool, err error) {
	s, ok, err = e.Number(column)
	if !ok {
		return 0, false, err
	}
	if s < 0 || s > MaxDays*86400 {
		return 0, false, fmt.Errorf("%s is %g, but it counts seconds from the start of the recording", column, s)
	}
	return s, true, nil
}

// level reads a group or condition. Those that differ only in letter case get their first spelling.
func (r *cohortReader) level(row grid.Row, column string) string {
	cell := r.cell(row, column)
	// "None" may well name a treatment.
	if grid.IsMissing(cell) && !strings.EqualFold(cell, "none") {
		return ""
	}
	name := tidyName(cell)
	first := r.spelt.first(column, name)
	if note := fmt.Sprintf("%s %q was taken as %q", column, name, first); first != name && len(r.respelt) < 20 && !slices.Contains(r.respelt, note) {
		r.respelt = append(r.respelt, note)
	}
	return first
}

var breathingSpelling = strings.NewReplacer("\u2013", "-", "\u2014", "-", "\u2212", "-", "\u2011", "-", ",", ".")

func breathingCell(cell string) (models.Breathing, error) {
	if grid.IsMissing(cell) {
		return models.Breathing{}, nil
	}
	// A column with empty cells makes pandas write pattern 2 as 2.0.
	var pattern grid.Column
	if pattern.Add(cell) == nil && !pattern.Clock {
		cell = fmt.Sprint(pattern.Values[0])
	}
	return models.ParseBreathing(breathingSpelling.Replace(norm.NFKC.String(cell)))
}

// otherCohortNames are the headings that other commands read, and cohortSynonyms those that may be meant as a known one.
var (
	otherCohortNames = []string{"onset", "ramp", "down", "downramp", "angle", "angledeg", "angledegrees"}
	cohortSynonyms   = [][2]string{
		{"breathing", "pattern breath breaths respiration resp pace pacing rate"},
		{"condition", "visit session phase timepoint state task posture period"},
		{"group", "arm cohort treatment diagnosis class category"},
		{"start_s", "begin from offset skip"},
		{"end_s", "stop to until finish duration length"},
		{"edits", "corrections correction review"},
	}
)

// unused names every column that is not read, with the known one that it may stand for.
func (r *cohortReader) unused() []string {
	var notes []string
	used := slices.Collect(maps.Values(r.columns))
	for i, name := range r.table.Names {
		asked := slices.ContainsFunc(r.asked, func(column string) bool { return answersTo(name, column) })
		if name.Text == "" || asked || slices.Contains(used, i) || slices.Contains(otherCohortNames, name.Key()) || len(notes) == 50 {
			continue
		}
		note := r.table.Label(i) + " is not used"
		if meant := r.nearest(name); meant != "" {
			note += "; if it is meant as " + meant + ", name it so"
		}
		notes = append(notes, note)
	}
	return notes
}

// nearest is the absent column that a heading resembles in spelling or in meaning.
func (r *cohortReader) nearest(name grid.Name) string {
	best, least := "", math.MaxInt
	for _, entry := range cohortSynonyms {
		column := entry[0]
		key := cohortNames[entry[0]][0]
		distance := smetrics.WagnerFischer(name.Key(), key, 1, 1, 1)
		switch {
		case r.columns[column] >= 0:
			continue
		case strings.Contains(name.Key(), key) && (len(key) > 3 || hasWord(name, key)) || len(name.Key()) > 3 && strings.HasPrefix(key, name.Key()):
			distance = 0
		case hasWord(name, strings.Fields(entry[1])...):
			distance = 3
		case 2*distance > len(key):
			continue
		}
		if distance < least {
			best, least = column, distance
		}
	}
	return best
}
