package data

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// checkDesign holds the rows of cohort tables to the design of a study. A subject has
// one row for each condition, and one group, which a single one of those rows may state.
func (d *discovery) checkDesign() {
	group := map[string]string{}
	secondGroup := map[string]string{}
	for _, e := range d.Entries {
		if group[e.Subject] == "" {
			group[e.Subject] = e.Group
		} else if e.Group != "" && e.Group != group[e.Subject] {
			secondGroup[e.Subject] = e.Group
		}
	}
	seen := map[[2]string]bool{}
	kept := d.Entries[:0]
	for _, e := range d.Entries {
		key := [2]string{e.Subject, e.Condition}
		switch {
		case seen[key] && e.Condition == "":
			d.refuseRow(e, "subject %q is in a cohort table twice; "+
				"add a column named condition that tells the rows apart, such as rest and paced", e.Subject)
		case seen[key]:
			d.refuseRow(e, "subject %q has condition %q twice; "+
				"give each of a subject's rows its own value in the condition column", e.Subject, e.Condition)
		case secondGroup[e.Subject] != "" && e.Condition != "":
			d.refuseRow(e, "subject %q is in group %q and in group %q; "+
				"a person has one group, and what changes between rows belongs in the condition column",
				e.Subject, group[e.Subject], secondGroup[e.Subject])
		default:
			seen[key] = true
			if e.Condition != "" {
				e.Group = group[e.Subject]
			}
			kept = append(kept, e)
		}
	}
	d.Entries = kept
}

func (d *discovery) refuseRow(e Entry, format string, args ...any) {
	reason := fmt.Sprintf(format, args...)
	d.Refused = append(d.Refused, Omitted{Path: e.Path, Subject: e.Subject, Condition: e.Condition, Reason: reason})
}

// sortEntries orders the entries, and keeps only those conditions that some entry has.
func (d *discovery) sortEntries() {
	used := map[string]bool{}
	for _, e := range d.Entries {
		used[e.Condition] = true
	}
	rank := map[string]int{} // from 1, so that entries with no condition come first
	conditions := d.Conditions[:0]
	for _, condition := range d.Conditions {
		if used[condition] && rank[condition] == 0 {
			conditions = append(conditions, condition)
			rank[condition] = len(conditions)
		}
	}
	d.Conditions = conditions
	slices.SortFunc(d.Entries, func(a, b Entry) int {
		return cmp.Or(strings.Compare(a.Subject, b.Subject), rank[a.Condition]-rank[b.Condition])
	})
}

// nameSubjects gives a subject to every recording that no cohort table names. Each first
// tries its plainest name. Those whose names clash all try a longer one, and so on.
func (d *discovery) nameSubjects() {
	taken := map[string]bool{}
	for _, e := range d.Entries {
		taken[e.Subject] = true
	}
	waiting := d.unnamedPeople()
	for attempt := 0; len(waiting) > 0; attempt++ {
		if attempt == 1 {
			d.Notes = append(d.Notes, fmt.Sprintf("%d recording(s) would share a name with another, "+
				"so their names include the folder or the extension", len(waiting)))
		}
		names := make([]string, len(waiting))
		claims := map[string]int{}
		for i, person := range waiting {
			names[i] = subjectName(person[0], attempt, i)
			claims[names[i]]++
		}
		var clashing [][]Entry
		for i, person := range waiting {
			name := names[i]
			if claims[name] > 1 || taken[name] {
				clashing = append(clashing, person)
				continue
			}
			taken[name] = true
			for _, e := range person {
				e.Subject = name
				d.Entries = append(d.Entries, e)
			}
		}
		waiting = clashing
	}
}

// unnamedPeople groups the unnamed entries by person, who may have several conditions in one
// file. They are sorted by path, so that the order of the inputs changes no name.
func (d *discovery) unnamedPeople() [][]Entry {
	slices.SortStableFunc(d.unnamed, func(a, b Entry) int { return strings.Compare(a.Path, b.Path) })
	var people [][]Entry
	index := map[[2]string]int{}
	for _, e := range d.unnamed {
		id := [2]string{e.Path, e.Subject}
		if _, seen := index[id]; !seen {
			index[id] = len(people)
			people = append(people, nil)
		}
		people[index[id]] = append(people[index[id]], e)
	}
	return people
}

// subjectName is at the first attempt the name of the entry's series, or else of its file.
// For the file a/b/c.txt, the further attempts give b_c, c.txt, a_b_c, b_c.txt and so
// on. When the folders run out, a serial number is added.
func subjectName(e Entry, attempt, serial int) string {
	base := filepath.Base(e.Path)
	if e.Path == StdinPath {
		base = "stdin"
	}
	stem := cmp.Or(stemOf(base), base)
	if attempt == 0 {
		return cmp.Or(e.Subject, tidyName(stem), "unnamed")
	}
	absolute, _ := filepath.Abs(e.Path)
	folders := strings.FieldsFunc(filepath.ToSlash(filepath.Dir(absolute)), func(r rune) bool { return r == '/' })
	innermost := func(n int) []string { return folders[len(folders)-n:] }
	depth := (attempt + 1) / 2
	var parts []string
	switch {
	case attempt == 2:
		parts = []string{base}
	case depth > len(folders):
		parts = []string{base, strconv.Itoa(attempt + serial)}
	case attempt%2 == 1:
		parts = append(innermost(depth), stem)
	default:
		parts = append(innermost(depth-1), base)
	}
	return tidyName(joinName(append(parts, e.Subject)...))
}
