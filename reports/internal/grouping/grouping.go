// Package grouping gathers rows by a key, in an order that does not depend on a map's.
package grouping

import "iter"

// By gathers the rows that have the same key. The groups come in the order of
// their first rows, and the rows of a group keep their order.
func By[R any, K comparable](rows []R, key func(R) K) [][]R {
	var groups [][]R
	places := map[K]int{}
	for _, row := range rows {
		k := key(row)
		place, seen := places[k]
		if !seen {
			place = len(groups)
			places[k] = place
			groups = append(groups, nil)
		}
		groups[place] = append(groups[place], row)
	}
	return groups
}

// Runs yields each run of neighbouring rows that have the same key. It copies nothing.
func Runs[R any, K comparable](rows []R, key func(*R) K) iter.Seq[[]R] {
	return func(yield func([]R) bool) {
		start := 0
		for end := 1; end <= len(rows); end++ {
			if end < len(rows) && key(&rows[end]) == key(&rows[start]) {
				continue
			}
			if !yield(rows[start:end]) {
				return
			}
			start = end
		}
	}
}
