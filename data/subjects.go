package data

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// settleRows holds the rows of cohort tables to the design of a study: a subject
// has one row for each condition, and one group, which a single row may state.
func (d *discovery) settleRows() {
	group := map[string]string{}
	clash := map[string]string{}
	for _, e := range d.Entries {
		if first := group[e.Subject]; first == "" {
			group[e.Subject] = e.Group
		} else if e.Group != "" && e.Group != first {
			clash[e.Subject] = e.Group
		}
	}
	seen := map[[2]string]bool{}
	kept := d.Entries[:0]
	for _, e := range d.Entries {
		reason := ""
		switch key := [2]string{e.Subject, e.Condition}; {
		case seen[key] && e.Condition == "":
			reason = fmt.Sprintf("subject %q is in a cohort table twice; add a column named condition that tells the rows apart, such as rest and paced", e.Subject)
		case seen[key]:
			reason = fmt.Sprintf("subject %q has condition %q twice; give each of a subject's rows its own value in the condition column", e.Subject, e.Condition)
		case clash[e.Subject] != "" && e.Condition != "":
			reason = fmt.Sprintf("subject %q is in group %q and in group %q; a person has one group, and what changes between rows belongs in the condition column", e.Subject, group[e.Subject], clash[e.Subject])
		default:
			seen[key] = true
			if e.Condition != "" {
				e.Group = group[e.Subject]
			}
			kept = append(kept, e)
			continue
		}
		d.Refused = append(d.Refused, Omitted{Path: e.Path, Subject: e.Subject, Condition: e.Condition, Reason: reason})
	}
	d.Entries = kept
}

// sortEntries orders the entries, and keeps of the conditions those that they have.
func (d *discovery) sortEntries() {
	rank := map[string]int{}
	used := map[string]bool{}
	for _, e := range d.Entries {
		used[e.Condition] = true
	}
	d.Conditions = slices.DeleteFunc(d.Conditions, func(condition string) bool {
		if rank[condition] > 0 || !used[condition] {
			return true
		}
		rank[condition] = len(rank) + 1
		return false
	})
	slices.SortFunc(d.Entries, func(a, b Entry) int {
		return cmp.Or(strings.Compare(a.Subject, b.Subject), rank[a.Condition]-rank[b.Condition])
	})
}

// nameSubjects gives every recording that no table names a subject of its own.
func (d *discovery) nameSubjects() {
	taken := map[string]bool{}
	for _, e := range d.Entries {
		taken[e.Subject] = true
	}
	// Sorted, so that the order of the inputs changes no name.
	slices.SortStableFunc(d.unnamed, func(a, b Entry) int { return strings.Compare(a.Path, b.Path) })
	// A person's conditions in one file share a name.
	type person struct{ path, name string }
	var waiting []Entry
	entries := map[person][]Entry{}
	for _, e := range d.unnamed {
		id := person{e.Path, e.Subject}
		entries[id] = append(entries[id], e)
		if len(entries[id]) == 1 {
			waiting = append(waiting, e)
		}
	}
	renamed := 0
	for level := 0; len(waiting) > 0; level++ {
		names := make([]string, len(waiting))
		count := map[string]int{}
		for i, e := range waiting {
			names[i] = subjectName(e, level, i)
			count[names[i]]++
		}
		var still []Entry
		for i, e := range waiting {
			if count[names[i]] > 1 || taken[names[i]] {
				still = append(still, e)
				continue
			}
			for _, own := range entries[person{e.Path, e.Subject}] {
				own.Subject = names[i]
				taken[names[i]] = true
				d.Entries = append(d.Entries, own)
			}
		}
		waiting = still
		if level == 0 {
			renamed = len(still)
		}
	}
	if renamed > 0 {
		d.Notes = append(d.Notes, fmt.Sprintf("%d recording(s) would share a name with another, so their names include the folder or the extension", renamed))
	}
}

// subjectName is the file's name less its extension, or its series' name. Each
// level tries another way to tell it from namesakes: the folder, the extension,
// more folders, and at last a serial number.
func subjectName(e Entry, level, serial int) string {
	base := filepath.Base(e.Path)
	stem := cmp.Or(withoutExtension(withoutGzip(base)), base)
	if e.Path == StdinPath {
		base, stem = "stdin", "stdin"
	}
	if level == 0 {
		return cmp.Or(e.Subject, tidyName(stem), "unnamed")
	}
	absolute, _ := filepath.Abs(e.Path)
	folders := strings.FieldsFunc(filepath.ToSlash(filepath.Dir(absolute)), func(r rune) bool { return r == '/' })
	var parts []string
	switch depth := (level + 1) / 2; {
	case level == 2:
		parts = []string{base}
	case depth > len(folders):
		parts = []string{base, fmt.Sprint(level + serial)}
	case level%2 == 1:
		parts = append(folders[len(folders)-depth:], stem)
	default:
		parts = append(folders[len(folders)-depth+1:], base)
	}
	if e.Subject != "" {
		parts = append(parts, e.Subject)
	}
	return tidyName(strings.Join(parts, "_"))
}
