package data

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/xrash/smetrics"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// cohortHeadings are the headings accepted for each column of a cohort table, the usual one first.
var cohortHeadings = map[string][]string{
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

// tiltHeadings are those that the fit of a tilt reads for itself.
var tiltHeadings = []string{"onset", "ramp", "down", "downramp", "angle", "angledeg", "angledegrees"}

// cohortSynonyms are words that are not accepted as headings, but by which a user may mean one.
var cohortSynonyms = []struct{ column, words string }{
	{"breathing", "pattern breath breaths respiration resp pace pacing rate"},
	{"condition", "visit session phase timepoint state task posture period"},
	{"group", "arm cohort treatment diagnosis class category"},
	{"start_s", "begin from offset skip"},
	{"end_s", "stop to until finish duration length"},
	{"edits", "corrections correction review"},
}

// cohortColumn returns the index of one of cohortHeadings' columns, or -1.
func cohortColumn(names []grid.Name, column string) int {
	return indexOfHeading(names, cohortHeadings[column])
}

// possibleHeadings parses the cells that may be headings, and spares the many that are numbers.
func possibleHeadings(cells []string) []grid.Name {
	var names []grid.Name
	for _, cell := range cells {
		if cell != "" && !startsWithDigit(cell) {
			names = append(names, grid.ParseName(cell))
		}
	}
	return names
}

func startsWithDigit(text string) bool { return text != "" && text[0] >= '0' && text[0] <= '9' }

// isCohortHeader recognises a row that names a subject and a file. Beside intervals, those are only keys.
func isCohortHeader(cells []string) bool {
	names := possibleHeadings(cells)
	if cohortColumn(names, "subject") < 0 || cohortColumn(names, "file") < 0 {
		return false
	}
	return !slices.ContainsFunc(names, func(n grid.Name) bool { return headingRoles[n.Key()] == roleInterval })
}

// withCohortHint adds a hint to the error for a table that has no beats, but half of a cohort table's headings.
func (f tableFile) withCohortHint(err error) error {
	if !errors.Is(err, grid.ErrNoTable) && !errors.Is(err, errNoBeatColumn) {
		return err
	}
	namesEither := func(cells []string) bool {
		names := possibleHeadings(cells)
		return cohortColumn(names, "subject") >= 0 || cohortColumn(names, "file") >= 0
	}
	if _, absent := grid.Headed(f.sheets[0], namesEither); absent != nil {
		return err
	}
	return fmt.Errorf("%w; a cohort table needs the headings subject and file", err)
}

// cohortTable returns the table of the first sheet that has subject and file, or nil.
func (f tableFile) cohortTable(sheetName string) *grid.Table {
	for _, sheet := range f.sheets {
		if sheetName != "" && len(f.sheets) > 1 && !strings.EqualFold(sheet.Name, sheetName) {
			continue
		}
		if t, err := grid.Headed(sheet, isCohortHeader); err == nil {
			return t
		}
	}
	return nil
}

// checkInSeconds refuses a column of times whose heading has another unit.
func checkInSeconds(t *grid.Table, at int, column string) error {
	if at < 0 || t.Names[at].Unit == "" || t.Names[at].Unit == unitS {
		return nil
	}
	return fmt.Errorf("%s must be in seconds, as %s", t.Label(at), column)
}

// unusedColumnNotes names every column that is not read, with the known one for which it may stand.
func (r *cohortReader) unusedColumnNotes() []string {
	const mostNotes = 50
	var notes []string
	known := slices.Collect(maps.Values(r.columns))
	for i, name := range r.table.Names {
		isAsked := slices.ContainsFunc(r.callersColumns, func(column string) bool { return isHeadingOf(name, column) })
		isRead := isAsked || slices.Contains(known, i) || slices.Contains(tiltHeadings, name.Key())
		if isRead || name.Text == "" {
			continue
		}
		note := r.table.Label(i) + " is not used"
		if meant := r.likelyMeant(name); meant != "" {
			note += "; if it is meant as " + meant + ", name it so"
		}
		notes = append(notes, note)
		if len(notes) == mostNotes {
			break
		}
	}
	return notes
}

// likelyMeant is the absent column that a heading most resembles, in spelling or in meaning, or "".
func (r *cohortReader) likelyMeant(name grid.Name) string {
	best := ""
	least := math.MaxInt
	for _, entry := range cohortSynonyms {
		if r.columns[entry.column] >= 0 {
			continue
		}
		distance, resembles := headingDistance(name, cohortHeadings[entry.column][0], strings.Fields(entry.words))
		if resembles && distance < least {
			best = entry.column
			least = distance
		}
	}
	return best
}

// headingDistance says how far a heading is from a known one, in letters that would have to change.
func headingDistance(name grid.Name, known string, synonyms []string) (distance int, resembles bool) {
	const (
		shortWord       = 3 // letters; "end" is a part of "gender" by chance
		synonymDistance = 3
	)
	key := name.Key()
	containsIt := strings.Contains(key, known) && (len(known) > shortWord || hasWord(name, known))
	abbreviatesIt := len(key) > shortWord && strings.HasPrefix(known, key)
	switch {
	case containsIt || abbreviatesIt:
		return 0, true
	case hasWord(name, synonyms...):
		return synonymDistance, true
	}
	distance = smetrics.WagnerFischer(key, known, 1, 1, 1)
	return distance, 2*distance <= len(known)
}
