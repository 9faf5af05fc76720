package figure

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// thinLine keeps the first, lowest, highest and last of the neighbouring points
// that share a column of pixels, so no peak is lost.
func thinLine(line []vg.Point) []vg.Point {
	column := func(i int) float64 { return math.Floor(float64(line[i].X)) }
	var kept []vg.Point
	for first := 0; first < len(line); {
		lowest, highest, last := first, first, first
		for last+1 < len(line) && column(last+1) == column(first) {
			last++
			if line[last].Y < line[lowest].Y {
				lowest = last
			}
			if line[last].Y > line[highest].Y {
				highest = last
			}
		}
		inOrder := []int{first, min(lowest, highest), max(lowest, highest), last}
		for _, i := range slices.Compact(inOrder) {
			kept = append(kept, line[i])
		}
		first = last + 1
	}
	return kept
}

// maxPoints bounds the dots of one mark, and so the size of its file.
const maxPoints = 4000

// thinPoints keeps one point in each cell of the finest grid that leaves at most
// maxPoints. Unlike sampling, this keeps every outlier.
func thinPoints(points []vg.Point) []vg.Point {
	const finestCell = 0.7 // pixels; nearer dots cannot be told apart
	for cell := vg.Length(finestCell); ; cell *= 1.5 {
		seen := map[[2]int32]bool{}
		points = slices.DeleteFunc(points, func(p vg.Point) bool {
			key := [2]int32{int32(p.X / cell), int32(p.Y / cell)}
			repeated := seen[key]
			seen[key] = true
			return repeated
		})
		if len(points) <= maxPoints {
			return points
		}
	}
}
