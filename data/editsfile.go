package data

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
)

// editsNames are the headings accepted for each column, as grid.Name.Key gives them.
var editsNames = map[string][]string{
	"action": {"action"},
	"t_s":    {"t", "time", "start"},
	"end_s":  {"end"},
	"reason": {"reason"},
}

func editsColumn(names []grid.Name, column string) int {
	for _, key := range editsNames[column] {
		if at := slices.IndexFunc(names, func(n grid.Name) bool { return n.Key() == key }); at >= 0 {
			return at
		}
	}
	return -1
}

func isEditsHeader(cells []string) bool {
	names := namesIn(cells)
	return editsColumn(names, "action") >= 0 && editsColumn(names, "t_s") >= 0
}

// editsTables returns the table of each sheet that has the headings action and t_s.
func (b book) editsTables() (tables []*grid.Table, err error) {
	for _, sheet := range b.sheets {
		t, err := grid.Headed(sheet, isEditsHeader)
		if errors.Is(err, grid.ErrNoTable) {
			continue
		} else if err != nil {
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
	// The options for the recording say nothing of how this file was saved.
	src, err := load(ctx, path, Options{})
	if err != nil {
		return Edits{}, err
	}
	format := Text
	if strings.HasPrefix(src.content, "PK\x03\x04") {
		format = Workbook
	}
	b, err := openBook(src, format, Options{}, isEditsHeader)
	if err != nil {
		return Edits{}, err
	}
	tables, err := b.editsTables()
	switch {
	case err != nil:
		return Edits{}, err
	case len(tables) == 0:
		return Edits{}, errors.New("it is no edits file, which is a table with the headings action, t_s, end_s and reason")
	case len(tables) > 1:
		return Edits{}, errors.New("several of its sheets hold edits; give each recording a file of its own")
	}
	edits, err := readEditsTable(ctx, tables[0])
	if err != nil {
		return Edits{}, err
	}
	edits.Path, edits.SHA256 = path, hex.EncodeToString(src.digest.Sum(nil))
	return edits, nil
}

// editRow is an edit as it was written.
type editRow struct {
	line                   int
	action, t, end, reason string
}

func readEditsTable(ctx context.Context, t *grid.Table) (Edits, error) {
	rows, err := editRows(ctx, t)
	if err != nil {
		return Edits{}, err
	}
	decimal, sure := decimalOfTimes(rows, t)
	var edits Edits
	for _, row := range rows {
		edit, err := row.edit(decimal)
		if err != nil {
			return Edits{}, fmt.Errorf("line %d: %w", row.line, err)
		}
		edits.List = append(edits.List, edit)
		for _, cell := range []string{row.t, row.end} {
			if time := grid.Number(cell); !sure && mayBeGrouped(cell) && (edits.grouped == nil || time > edits.grouped.T) {
				edits.grouped = &Edit{T: time, Line: row.line}
			}
		}
	}
	return edits, nil
}

func editRows(ctx context.Context, t *grid.Table) ([]editRow, error) {
	at := map[string]int{}
	for column := range editsNames {
		at[column] = editsColumn(t.Names, column)
	}
	for _, column := range []string{"action", "t_s", "end_s"} {
		if at[column] < 0 {
			continue
		}
		name := t.Names[at[column]]
		if name.Unit != "" && name.Unit != "s" {
			return nil, fmt.Errorf("%s must be in seconds, as %s", t.Label(at[column]), column)
		}
		if slices.ContainsFunc(t.Names[at[column]+1:], func(n grid.Name) bool { return n.Key() == name.Key() }) {
			return nil, fmt.Errorf("it has two columns %s; delete or rename one", column)
		}
	}
	// One table for a whole cohort would otherwise be applied to each of its people.
	owner := max(cohortColumn(t.Names, "subject"), cohortColumn(t.Names, "file"))
	if owner >= 0 && t.Names[owner].Key() == "id" {
		owner = -1
	}
	var rows []editRow
	var firstOwner string
	_, err := t.Each(ctx, func(row grid.Row) error {
		if len(rows) == MaxIntervals {
			return fmt.Errorf("the table passes the limit of %d edits", MaxIntervals)
		}
		if firstOwner == "" {
			firstOwner = strings.Clone(row.Cell(owner))
		}
		if cell := row.Cell(owner); cell != "" && cell != firstOwner {
			return fmt.Errorf("%s holds both %s and %s; give each recording an edits file of its own", t.Label(owner), grid.Quote(firstOwner), grid.Quote(cell))
		}
		rows = append(rows, editRow{row.Line, row.Cell(at["action"]), row.Cell(at["t_s"]), row.Cell(at["end_s"]), row.Cell(at["reason"])})
		return nil
	})
	return rows, err
}

// decimalOfTimes finds the decimal mark. Times are usually written to the
// millisecond, so each of them alone could be thousands; a mark that nothing
// settles is taken as decimal, and sure is then false.
func decimalOfTimes(rows []editRow, t *grid.Table) (mark grid.Decimal, sure bool) {
	for _, row := range rows {
		for _, cell := range []string{row.t, row.end} {
			last := strings.LastIndexAny(cell, ".,")
			if last < 0 {
				continue
			}
			mark = grid.Decimal(cell[last])
			if !mayBeGrouped(cell) && strings.Count(cell, string(rune(mark))) == 1 {
				return mark, true
			}
		}
	}
	return mark, mark == t.DecimalMark()
}

// mayBeGrouped reports whether a number's one mark may as well group thousands.
func mayBeGrouped(cell string) bool {
	point, _, errPoint := cellNumber("t_s", cell, grid.Point)
	comma, _, errComma := cellNumber("t_s", cell, grid.Comma)
	return errPoint == nil && errComma == nil && (point < comma || point > comma)
}

func (row editRow) edit(decimal grid.Decimal) (Edit, error) {
	e := Edit{Action: Action(strings.ToLower(row.action)), Reason: tidyName(row.reason), Line: row.line}
	if !slices.Contains(actions, e.Action) {
		var known []string
		for _, action := range actions {
			known = append(known, string(action))
		}
		return e, fmt.Errorf("there is no action %s; %s", grid.Quote(row.action), suggest.Hint(string(e.Action), known))
	}
	for _, cell := range []string{row.t, row.end} {
		if !grid.IsMissing(cell) && !grid.IsValue(cell) {
			return e, fmt.Errorf("%s is no time; write it in seconds, as pipeline beats lists them", grid.Quote(cell))
		}
	}
	var hasTime, hasEnd bool
	var err error
	if e.T, hasTime, err = cellNumber("t_s", row.t, decimal); err != nil {
		return e, err
	}
	if e.End, hasEnd, err = cellNumber("end_s", row.end, decimal); err != nil {
		return e, err
	}
	switch {
	case !hasTime:
		return e, fmt.Errorf("%s needs a time in t_s", e.Action)
	case e.Action == ExcludeStretch && !hasEnd:
		return e, errors.New("exclude needs the end of the stretch in end_s")
	case e.Action != ExcludeStretch && hasEnd:
		return e, fmt.Errorf("%s is of one beat, so end_s must be empty; only exclude takes a stretch", e.Action)
	case !hasEnd:
		e.End = 0
	}
	return e, e.check()
}
