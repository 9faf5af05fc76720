package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
)

// report lists the faults that survived, and then the share that was caught.
func report(w io.Writer, tree string, sample []fault, outcomes []outcome) {
	var survivors []string
	planted := map[string]int{}
	found := map[string]int{}
	var folders []string
	for i, f := range sample {
		path := strings.TrimPrefix(f.path, tree+"/")
		folder, _, _ := strings.Cut(path, "/")
		folders = append(folders, folder)
		isCaught := outcomes[i] == caught || outcomes[i] == hung
		for _, group := range []string{string(f.kind), folder, "all"} {
			planted[group]++
			if isCaught {
				found[group]++
			}
		}
		if outcomes[i] != caught {
			survivors = append(survivors, fmt.Sprintf("%s:%d: %s: %s", path, f.position().Line, f.change(), outcomes[i]))
		}
	}
	slices.Sort(survivors)
	for _, line := range survivors {
		fmt.Fprintln(w, line)
	}

	var groups []string
	for _, k := range kinds {
		groups = append(groups, string(k))
	}
	slices.Sort(folders)
	for _, group := range slices.Concat(groups, slices.Compact(folders), []string{"all"}) {
		if n := planted[group]; n > 0 {
			fmt.Fprintf(w, "%-10s %4d of %4d caught (%.1f%%)\n", group, found[group], n, 100*float64(found[group])/float64(n))
		}
	}
}

// change describes a fault on one line.
func (f fault) change() string {
	oneLine := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	if f.kind == omission {
		return fmt.Sprintf("%.100s is left out", oneLine(f.of(f.node)))
	}
	return fmt.Sprintf("%.100s becomes %.100s", oneLine(f.of(f.node)), oneLine(f.replacement))
}
