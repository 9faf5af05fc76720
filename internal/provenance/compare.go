package provenance

import (
	"maps"
	"path"
	"slices"
)

// ChangeKind is the way in which a recording differs from the record.
type ChangeKind int

// The kinds.
const (
	Added       ChangeKind = iota // the record lacks the recording
	Missing                       // the repeat lacks it
	FileChanged                   // one of its files has other content, or only one of the two has the file
	CellChanged                   // its row of the cohort table differs
)

// Change is a difference in one recording.
type Change struct {
	Kind               ChangeKind
	Subject, Condition string
	Name               string // of the file, or of the column
}

// ChangesSince lists how the recordings differ from those of an earlier record.
// Files count by their content, wherever they lie and whatever they are called.
func (r Record) ChangesSince(then Record) (changes []Change) {
	earlier := then.ByKey()
	for _, now := range r.Recordings {
		old, known := earlier[now.Key()]
		delete(earlier, now.Key())
		if !known {
			changes = append(changes, now.change(Added, path.Base(now.Path)))
			continue
		}
		for _, name := range changedFiles(now.allFiles(), old.allFiles()) {
			changes = append(changes, now.change(FileChanged, name))
		}
		for _, column := range Differing(now.Cells, old.Cells) {
			changes = append(changes, now.change(CellChanged, column))
		}
	}
	for _, old := range then.Recordings {
		if _, left := earlier[old.Key()]; left {
			changes = append(changes, old.change(Missing, path.Base(old.Path)))
		}
	}
	return changes
}

func (r Recording) change(kind ChangeKind, name string) Change {
	return Change{kind, r.Subject, r.Condition, name}
}

// changedFiles names the files of either list whose content the other lacks.
func changedFiles(now, then []File) (names []string) {
	add := func(files, others []File) {
		for _, file := range files {
			hasContent := func(other File) bool { return other.SHA256 == file.SHA256 }
			name := path.Base(file.Path)
			if !slices.ContainsFunc(others, hasContent) && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	add(now, then)
	add(then, now)
	return names
}

// Differing lists, in order, the keys under which two maps hold different values.
func Differing[V comparable](a, b map[string]V) []string {
	keys := slices.Concat(slices.Collect(maps.Keys(a)), slices.Collect(maps.Keys(b)))
	slices.Sort(keys)
	return slices.DeleteFunc(slices.Compact(keys), func(key string) bool { return a[key] == b[key] })
}
