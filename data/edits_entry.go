package data

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// An entry gets its edits from its row of a cohort table, or from Options.Edits.

func errEditsFile() error {
	return fmt.Errorf("an edits file, not a recording; its place is after %s, or in a cohort table's column edits",
		option.Edits)
}

// holdsEdits recognises an edits file, whose times could pass for those of beats.
func (f tableFile) holdsEdits() bool {
	tables, _ := f.editsTables() // a fault is reported when the file is read
	return slices.ContainsFunc(tables, func(t *grid.Table) bool {
		if len(t.Head) == 0 {
			return true
		}
		firstAction := t.Head[0].Cell(editsColumn(t.Names, "action"))
		return parseAction(firstAction).isKnown()
	})
}

// editsPath finds the edits file that a row of a cohort table names, if it names one.
func (r *cohortReader) editsPath(row grid.Row) (string, error) {
	cell := r.cell(row, "edits")
	if err := checkFormula("edits", cell); err != nil {
		return "", err
	}
	if grid.IsMissing(cell) {
		return "", nil
	}
	path, err := r.files.find(cell)
	if err != nil {
		return "", fmt.Errorf("edits: %w", err)
	}
	return path, nil
}

// assignEdits gives Options.Edits to the entries, if it is plain which recording they are
// for. Several rows of a cohort table may be windows of that one recording.
func (d *discovery) assignEdits() error {
	if d.options.Edits == "" {
		return nil
	}
	first := d.Entries[0]
	isAnother := func(e Entry) bool { return e.Path != first.Path || e.Subject != first.Subject || e.fromMemory != nil }
	refuse := func(why string) error { return &OptionError{fmt.Errorf("%s %s", option.Edits, why)} }
	switch {
	case d.options.Edits == StdinPath:
		return refuse("needs a file, and cannot read standard input")
	case slices.ContainsFunc(d.Entries, func(e Entry) bool { return e.Edits != "" }):
		return refuse("cannot stand beside a cohort table that names edits files; leave out one of the two")
	case slices.ContainsFunc(d.Entries[1:], isAnother) || len(d.Refused) > 0:
		return refuse("is for one recording; for several, name each one's file in a cohort table's column edits")
	}
	for i := range d.Entries {
		d.Entries[i].Edits = d.options.Edits
	}
	return nil
}

// withEdits applies the entry's edits to its recording.
func (e Entry) withEdits(ctx context.Context, r Recording, o Options) (Recording, error) {
	path := cmp.Or(e.Edits, o.Edits)
	if path == "" {
		return r, nil
	}
	edits, err := ReadEdits(ctx, path)
	if err != nil {
		return Recording{}, err
	}
	return edits.Apply(r)
}
