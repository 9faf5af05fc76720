package nonlinear

import (
	"math"
	"slices"
	"sort"
)

// maxLevels is more than the distinct intervals that a 1 kHz recorder can give
// between 0.3 and 2 s, so the counts are exact for such a recording.
const maxLevels = 2048

// countOnLevels does the work of countDirectly in O(n log² levels) steps.
//
// It sweeps through the templates by rising x, and keeps those whose x is within r
// of the sweep in a tally by their y and z. The matches of a template are then
// those of the tally that lie in a rectangle around it.
func countOnLevels(all []template, r float64) []matches {
	l := newLevels(all)
	near := l.within(r)
	ys := make([]int32, len(all))
	zs := make([]int32, len(all))
	for i, t := range all {
		ys[i] = l.of(t.y)
		zs[i] = l.of(t.z)
	}
	active := newTally(len(near))
	counts := make([]matches, len(all))
	first, end := 0, 0 // the tally holds all[first:end]
	for i, t := range all {
		for ; end < len(all) && all[end].x-t.x <= r; end++ {
			active.add(ys[end], zs[end], 1)
		}
		for ; t.x-all[first].x > r; first++ {
			active.add(ys[first], zs[first], -1)
		}
		y, z := near[ys[i]], near[zs[i]]
		high := active.upTo(y.last, z)
		low := active.upTo(y.below, z)
		counts[i] = matches{two: high.two - low.two, three: high.three - low.three}
	}
	return counts
}

// levels are the distinct values of a series. Where there are over maxLevels,
// neighbours are pooled into groups of equal size, each standing at its mean.
type levels struct {
	top    []float64 // the greatest value of each level
	centre []float64
}

func newLevels(all []template) levels {
	values := distinctValues(all)
	groupSize := 1 + (len(values)-1)/maxLevels
	var l levels
	for group := range slices.Chunk(values, groupSize) {
		sum := 0.0
		for _, v := range group {
			sum += v
		}
		l.top = append(l.top, group[len(group)-1])
		l.centre = append(l.centre, sum/float64(len(group)))
	}
	return l
}

// distinctValues returns the rising values of y and z. Of those that differ only by rounding, it keeps the greatest.
func distinctValues(all []template) []float64 {
	const relativeRounding, absoluteRounding = 1e-9, 1e-6
	values := make([]float64, 0, 2*len(all))
	for _, t := range all {
		values = append(values, t.y)
		if !t.isShort() {
			values = append(values, t.z)
		}
	}
	slices.Sort(values)
	var distinct []float64
	for i, v := range values {
		isLast := i+1 == len(values)
		if isLast || values[i+1]-v > relativeRounding*math.Abs(v)+absoluteRounding {
			distinct = append(distinct, v)
		}
	}
	return distinct
}

// of returns the level of v. Levels are numbered from 1, and NaN gives 0.
func (l levels) of(v float64) int32 {
	if math.IsNaN(v) {
		return 0
	}
	return int32(sort.SearchFloat64s(l.top, v)) + 1
}

// levelRange is the levels from below+1 to last.
type levelRange struct{ below, last int32 }

// within returns the range of levels that lie within r of each level. That of level 0 is empty.
func (l levels) within(r float64) []levelRange {
	n := len(l.centre)
	near := make([]levelRange, n+1)
	for k, c := range l.centre {
		below := sort.Search(n, func(j int) bool { return c-l.centre[j] <= r })
		last := sort.Search(n, func(j int) bool { return l.centre[j]-c > r })
		near[k+1] = levelRange{int32(below), int32(last)}
	}
	return near
}

// tally counts templates in two Fenwick trees. In such a tree, entry k holds the
// count of the k&-k levels that end at k, so that a change and a running total
// each touch only a logarithmic number of entries.
type tally struct {
	size int32
	byY  []int32
	byYZ []int32 // size by size
}

func newTally(size int) *tally {
	return &tally{size: int32(size), byY: make([]int32, size), byYZ: make([]int32, size*size)}
}

func (t *tally) add(yLevel, zLevel, change int32) {
	for y := yLevel; y < t.size; y += y & -y {
		t.byY[y] += change
		for z := zLevel; z > 0 && z < t.size; z += z & -z {
			t.byYZ[y*t.size+z] += change
		}
	}
}

// upTo counts the templates whose y is at most yLevel, and those of them whose z is in the range.
func (t *tally) upTo(yLevel int32, zs levelRange) (m matches) {
	for y := yLevel; y > 0; y -= y & -y {
		m.two += t.byY[y]
		for z := zs.last; z > 0; z -= z & -z {
			m.three += t.byYZ[y*t.size+z]
		}
		for z := zs.below; z > 0; z -= z & -z {
			m.three -= t.byYZ[y*t.size+z]
		}
	}
	return m
}
