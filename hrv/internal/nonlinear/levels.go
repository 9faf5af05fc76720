package nonlinear

import (
	"math"
	"slices"
	"sort"
)

// maxLevels is more than the distinct intervals that a 1 kHz recorder can give
// between 0.3 and 2 s.
const maxLevels = 2048

// levels are the distinct values of a series. Where there are over maxLevels,
// neighbours are pooled into groups of equal size, each standing at its mean.
type levels struct{ top, centre []float64 }

func newLevels(all []template) levels {
	values := make([]float64, 0, 2*len(all))
	for _, t := range all {
		values = append(values, t.y)
		if !math.IsNaN(t.z) {
			values = append(values, t.z)
		}
	}
	slices.Sort(values)
	values = slices.Compact(values)
	var l levels
	sum, n := 0.0, 0
	// Values that differ only by rounding are one level.
	apart := func(i int) bool {
		return i+1 == len(values) || values[i+1]-values[i] > 1e-9*math.Abs(values[i])+1e-6
	}
	distinct := 0
	for i := range values {
		if apart(i) {
			distinct++
		}
	}
	group := 1 + (distinct-1)/maxLevels
	for i, v := range values {
		if !apart(i) {
			continue
		}
		sum, n = sum+v, n+1
		if n == group || i+1 == len(values) {
			l.top = append(l.top, v)
			l.centre = append(l.centre, sum/float64(n))
			sum, n = 0, 0
		}
	}
	return l
}

// of numbers the levels from 1; NaN gives 0.
func (l levels) of(v float64) int32 {
	if math.IsNaN(v) {
		return 0
	}
	return int32(sort.SearchFloat64s(l.top, v)) + 1
}

// countOnLevels does the work of countDirectly in O(n log^2 levels): it sweeps
// x, and keeps the templates within r of the sweep in Fenwick trees over y and (y, z).
func countOnLevels(all []template, r float64) []matches {
	l := newLevels(all)
	size := int32(len(l.top)) + 1
	// Levels below[k]+1 to upTo[k] are within r of level k.
	below := make([]int32, size)
	upTo := make([]int32, size)
	for k, c := range l.centre {
		below[k+1] = int32(sort.Search(len(l.centre), func(j int) bool { return c-l.centre[j] <= r }))
		upTo[k+1] = int32(sort.Search(len(l.centre), func(j int) bool { return l.centre[j]-c > r }))
	}
	ys := make([]int32, len(all))
	zs := make([]int32, len(all))
	for i, t := range all {
		ys[i], zs[i] = l.of(t.y), l.of(t.z)
	}
	line := make([]int32, size)
	plane := make([]int32, size*size)
	add := func(i int, change int32) {
		for y := ys[i]; y < size; y += y & -y {
			line[y] += change
			for z := zs[i]; z > 0 && z < size; z += z & -z {
				plane[y*size+z] += change
			}
		}
	}
	prefix := func(y, level int32) (m matches) {
		for ; y > 0; y &= y - 1 {
			m.two += line[y]
			for z := upTo[level]; z > 0; z &= z - 1 {
				m.three += plane[y*size+z]
			}
			for z := below[level]; z > 0; z &= z - 1 {
				m.three -= plane[y*size+z]
			}
		}
		return m
	}
	counts := make([]matches, len(all))
	first, end := 0, 0
	for i, t := range all {
		for ; end < len(all) && all[end].x-t.x <= r; end++ {
			add(end, 1)
		}
		for ; t.x-all[first].x > r; first++ {
			add(first, -1)
		}
		high := prefix(upTo[ys[i]], zs[i])
		low := prefix(below[ys[i]], zs[i])
		counts[i] = matches{high.two - low.two, high.three - low.three}
	}
	return counts
}
