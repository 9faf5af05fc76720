package data

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
)

// editsHeadings are the headings accepted for each column, as grid.Name.Key gives them.
var editsHeadings = map[string][]string{
	"action": {"action"},
	"t_s":    {"t", "time", "start"},
	"end_s":  {"end"},
	"reason": {"reason"},
}

// editsColumn returns the index of one of editsHeadings' columns, or -1.
func editsColumn(names []grid.Name, column string) int {
	return indexOfHeading(names, editsHeadings[column])
}

func isEditsHeader(cells []string) bool {
	names := possibleHeadings(cells)
	return editsColumn(names, "action") >= 0 && editsColumn(names, "t_s") >= 0
}

// editsTables returns the table of each sheet that has the headings action and t_s.
func (f tableFile) editsTables() ([]*grid.Table, error) {
	var tables []*grid.Table
	for _, sheet := range f.sheets {
		t, err := grid.Headed(sheet, isEditsHeader)
		if errors.Is(err, grid.ErrNoTable) {
			continue
		}
		if err != nil {
			return nil, err
		}
		tables = append(tables, t)
	}
	return tables, nil
}

// ReadEdits reads an edits file: a table, as text or .xlsx, with the columns
// action, t_s, end_s and reason. An error about the file is a *FileError.
func ReadEdits(ctx context.Context, path string) (Edits, error) {
	edits, err := readEdits(ctx, path)
	if ctx.Err() != nil {
		return Edits{}, ctx.Err()
	}
	return edits, inFile(path, err)
}

func readEdits(ctx context.Context, path string) (Edits, error) {
	// The options for the recording say nothing of how this file was saved, so none are used.
	src, err := load(ctx, path, Options{})
	if err != nil {
		return Edits{}, err
	}
	t, err := onlyEditsTable(src)
	if err != nil {
		return Edits{}, err
	}
	rows, err := editRows(ctx, t)
	if err != nil {
		return Edits{}, err
	}
	edits := Edits{Path: path, SHA256: src.sha256()}
	decimal, sure := decimalOfTimes(rows, t)
	for _, row := range rows {
		edit, err := row.parse(decimal)
		if err != nil {
			return Edits{}, fmt.Errorf("line %d: %w", row.line, err)
		}
		edits.List = append(edits.List, edit)
	}
	if !sure {
		edits.ambiguous = latestAmbiguousTime(rows)
	}
	return edits, nil
}

func onlyEditsTable(src source) (*grid.Table, error) {
	format := Text
	if strings.HasPrefix(src.content, zipMagic) {
		format = Workbook
	}
	file, err := openTableFile(src, format, Options{}, isEditsHeader)
	if err != nil {
		return nil, err
	}
	tables, err := file.editsTables()
	switch {
	case err != nil:
		return nil, err
	case len(tables) == 0:
		return nil, errors.New("it is no edits file, which is a table with the headings action, t_s, end_s and reason")
	case len(tables) > 1:
		return nil, errors.New("several of its sheets hold edits; give each recording a file of its own")
	}
	return tables[0], nil
}

// editRow is an edit as it was written.
type editRow struct {
	line                   int
	action, t, end, reason string
}

func (row editRow) times() []string { return []string{row.t, row.end} }

func editRows(ctx context.Context, t *grid.Table) ([]editRow, error) {
	if err := checkEditsHeadings(t); err != nil {
		return nil, err
	}
	actionAt := editsColumn(t.Names, "action")
	timeAt := editsColumn(t.Names, "t_s")
	endAt := editsColumn(t.Names, "end_s")
	reasonAt := editsColumn(t.Names, "reason")
	ownerAt := ownerColumn(t)

	var rows []editRow
	var firstOwner string
	_, err := t.Each(ctx, func(row grid.Row) error {
		if len(rows) == MaxIntervals {
			return fmt.Errorf("the table passes the limit of %d edits", MaxIntervals)
		}
		// One table for a whole cohort would otherwise be applied to each of its people.
		owner := row.Cell(ownerAt)
		if firstOwner == "" {
			firstOwner = strings.Clone(owner)
		}
		if owner != "" && owner != firstOwner {
			return fmt.Errorf("%s holds both %s and %s; give each recording an edits file of its own",
				t.Label(ownerAt), grid.Quote(firstOwner), grid.Quote(owner))
		}
		rows = append(rows, editRow{
			line:   row.Line,
			action: row.Cell(actionAt),
			t:      row.Cell(timeAt),
			end:    row.Cell(endAt),
			reason: row.Cell(reasonAt),
		})
		return nil
	})
	return rows, err
}

func checkEditsHeadings(t *grid.Table) error {
	for _, column := range []string{"action", "t_s", "end_s"} {
		at := editsColumn(t.Names, column)
		if at < 0 {
			continue
		}
		if err := checkInSeconds(t, at, column); err != nil {
			return err
		}
		if indexOfHeading(t.Names[at+1:], []string{t.Names[at].Key()}) >= 0 {
			return fmt.Errorf("it has two columns %s; delete or rename one", column)
		}
	}
	return nil
}

// ownerColumn is the column that names a subject or a file, or -1. A column "id" may number the edits.
func ownerColumn(t *grid.Table) int {
	at := max(cohortColumn(t.Names, "subject"), cohortColumn(t.Names, "file"))
	if at >= 0 && t.Names[at].Key() == "id" {
		return -1
	}
	return at
}

// decimalOfTimes finds the decimal mark. Times are usually written to the millisecond,
// so each of them alone could have a thousands mark instead. If nothing decides
// that, the mark is taken as decimal, and sure is false.
func decimalOfTimes(rows []editRow, t *grid.Table) (mark grid.Decimal, sure bool) {
	for _, row := range rows {
		for _, cell := range row.times() {
			last := strings.LastIndexAny(cell, ".,")
			if last < 0 {
				continue
			}
			mark = grid.Decimal(cell[last])
			occursOnce := strings.IndexByte(cell, cell[last]) == last
			if occursOnce && !isAmbiguousNumber(cell) {
				return mark, true
			}
		}
	}
	return mark, mark == t.DecimalMark()
}

// isAmbiguousNumber reports whether a number's one mark may as well group thousands.
func isAmbiguousNumber(cell string) bool {
	withPoint, pointFits, _ := cellNumber("t_s", cell, grid.Point)
	withComma, commaFits, _ := cellNumber("t_s", cell, grid.Comma)
	return pointFits && commaFits && withPoint != withComma
}

// latestAmbiguousTime gives the time and the line of the largest such number, or nil.
func latestAmbiguousTime(rows []editRow) *Edit {
	var latest *Edit
	for _, row := range rows {
		for _, cell := range filtered(row.times(), isAmbiguousNumber) {
			time := grid.Number(cell)
			if latest == nil || time > latest.T {
				latest = &Edit{T: time, Line: row.line}
			}
		}
	}
	return latest
}

func parseAction(cell string) Action { return Action(strings.ToLower(cell)) }

func (row editRow) parse(decimal grid.Decimal) (Edit, error) {
	action := parseAction(row.action)
	if !action.isKnown() {
		hint := suggest.Hint(string(action), namesOf(actions))
		return Edit{}, fmt.Errorf("there is no action %s; %s", grid.Quote(row.action), hint)
	}
	for _, cell := range row.times() {
		if !grid.IsMissing(cell) && !grid.IsValue(cell) {
			return Edit{}, fmt.Errorf("%s is no time; write it in seconds, as pipeline beats lists them", grid.Quote(cell))
		}
	}
	time, hasTime, err := cellNumber("t_s", row.t, decimal)
	if err != nil {
		return Edit{}, err
	}
	end, hasEnd, err := cellNumber("end_s", row.end, decimal)
	switch {
	case err != nil:
		return Edit{}, err
	case !hasTime:
		return Edit{}, fmt.Errorf("%s needs a time in t_s", action)
	case action == ExcludeStretch && !hasEnd:
		return Edit{}, errors.New("exclude needs the end of the stretch in end_s")
	case action != ExcludeStretch && hasEnd:
		return Edit{}, fmt.Errorf("%s is of one beat, so end_s must be empty; only exclude takes a stretch", action)
	}
	edit := Edit{Action: action, T: time, Reason: tidyName(row.reason), Line: row.line}
	if hasEnd {
		edit.End = end
	}
	return edit, edit.check()
}
