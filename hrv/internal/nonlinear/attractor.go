package nonlinear

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

const (
	// coincident is the squared distance within which two points count as one. Its logarithm would swamp a mean.
	coincident = 1e-9 * 1e-9
	// leastVariation is the ratio of the SD to the mean under which a series is constant but for rounding.
	leastVariation = 1e-10
)

// Orbit is a standardised series, embedded with a lag of one: each point is a
// stretch of consecutive values.
type Orbit struct {
	x         []float64
	dimension int
	theiler   int // points this close in time are not neighbours
	// points are sorted by their first coordinate, so that a search for neighbours
	// can stop where that alone is too far.
	points []point
}

type point struct {
	first float64 // coordinate
	at    int     // index in x
	ahead int     // steps for which the orbit goes on without a gap
}

// Embed returns the orbit of x, in which NaN is a gap. It is empty if x is constant.
func Embed(x []float64, dimension, theiler int) Orbit {
	o := Orbit{x: make([]float64, len(x)), dimension: dimension, theiler: theiler}
	known := slices.DeleteFunc(slices.Clone(x), math.IsNaN)
	mean, sd := stat.PopMeanStdDev(known, nil)
	varies := sd > leastVariation*math.Abs(mean) && numeric.Finite(sd)
	if !varies {
		return o
	}
	untilGap := 0
	for i, v := range slices.Backward(x) {
		o.x[i] = (v - mean) / sd
		untilGap++
		if math.IsNaN(v) {
			untilGap = 0
		}
		if untilGap >= dimension {
			o.points = append(o.points, point{first: o.x[i], at: i, ahead: untilGap - dimension})
		}
	}
	slices.SortFunc(o.points, func(a, b point) int {
		return cmp.Or(cmp.Compare(a.first, b.first), cmp.Compare(a.at, b.at))
	})
	return o
}

// Len counts the points.
func (o Orbit) Len() int { return len(o.points) }

// squaredDistance is that between the points at indices i and j of x.
func (o *Orbit) squaredDistance(i, j int) float64 {
	other := o.x[j : j+o.dimension]
	sum := 0.0
	for k, v := range o.x[i : i+o.dimension] {
		sum += (v - other[k]) * (v - other[k])
	}
	return sum
}

// apartInTime reports whether two points may be neighbours. Those close in time are close for that reason alone.
func (o *Orbit) apartInTime(p, q point) bool { return max(p.at-q.at, q.at-p.at) > o.theiler }

// search visits the neighbours of points[k], outwards in the order of their first
// coordinate. Each visit returns the squared distance within which more are wanted.
func (o Orbit) search(points []point, k int, visit func(at int, squared float64) (reach float64)) {
	p := points[k]
	reach := math.Inf(1)
	// try visits points[j] if it is a neighbour, and reports whether any beyond it may be one.
	try := func(j int) bool {
		if j < 0 || j >= len(points) {
			return false
		}
		q := points[j]
		if (q.first-p.first)*(q.first-p.first) > reach {
			return false
		}
		d := o.squaredDistance(p.at, q.at)
		if d <= reach && d > coincident && o.apartInTime(p, q) {
			reach = visit(q.at, d)
		}
		return true
	}
	up, down := true, true
	for step := 1; up || down; step++ {
		up = up && try(k+step)
		down = down && try(k-step)
	}
}

// nearest returns the index in x of the nearest neighbour of points[k], and the earliest of equally near ones.
func (o Orbit) nearest(points []point, k int) (at int, found bool) {
	least := math.Inf(1)
	o.search(points, k, func(other int, d float64) float64 {
		if d < least || other < at {
			at, least, found = other, d, true
		}
		return least
	})
	return at, found
}

// Lyapunov returns the largest Lyapunov exponent by the method of Rosenstein et al.
// (1993). Each point and its nearest neighbour are followed forward, and the
// exponent is the slope of their mean log distance from step first to step last.
// It is NaN if there is no estimate.
func (o Orbit) Lyapunov(ctx context.Context, first, last int) float64 {
	starts := slices.DeleteFunc(slices.Clone(o.points), func(p point) bool { return p.ahead < last })
	steps := floats.Span(make([]float64, last-first+1), float64(first), float64(last))
	logDistance := make([]float64, len(steps))
	count := make([]float64, len(steps))
	for k, p := range starts {
		if ctx.Err() != nil {
			break
		}
		neighbour, found := o.nearest(starts, k)
		if !found {
			continue
		}
		for step := first; step <= last; step++ {
			d := o.squaredDistance(p.at+step, neighbour+step)
			if d > coincident {
				logDistance[step-first] += math.Log(d) / 2
				count[step-first]++
			}
		}
	}
	floats.Div(logDistance, count)
	return slope(steps, logDistance)
}

// CorrelationDimension returns the slope of ln C(r) against ln r, where C(r) counts
// the pairs of points that are closer than r (Grassberger and Procaccia 1983). It
// takes ten radii from least to most, and is NaN unless five of them hold ten pairs.
func (o Orbit) CorrelationDimension(ctx context.Context, least, most float64) float64 {
	const (
		radii      = 10
		leastPairs = 10 // fewer make the logarithm too noisy
		leastRadii = 5
	)
	squaredRadii := floats.LogSpan(make([]float64, radii), least*least, most*most)
	pairs := make([]float64, radii)
	for k, p := range o.points {
		if ctx.Err() != nil {
			break
		}
		for _, q := range o.points[k+1:] {
			if q.first-p.first >= most {
				break
			}
			if !o.apartInTime(p, q) {
				continue
			}
			d := o.squaredDistance(p.at, q.at)
			for r := radii - 1; r >= 0 && d < squaredRadii[r]; r-- {
				pairs[r]++
			}
		}
	}
	var logRadius, logPairs []float64
	for r, n := range pairs {
		if n >= leastPairs {
			logRadius = append(logRadius, math.Log(squaredRadii[r])/2)
			logPairs = append(logPairs, math.Log(n))
		}
	}
	if len(logRadius) < leastRadii {
		return math.NaN()
	}
	return slope(logRadius, logPairs)
}

// InformationDimension returns 1 over the slope of the mean log distance to the k-th
// neighbour against digamma(k), for k = 4, 8, 16 and 32 (Badii and Politi 1985). It is
// NaN if there is no estimate.
func (o Orbit) InformationDimension(ctx context.Context) float64 {
	// A series that repeats exactly has all its neighbours at one distance, and so no slope.
	const leastSlope = 1e-3
	ranks := [...]int{4, 8, 16, 32}
	wanted := ranks[len(ranks)-1]
	var digamma, meanLog [len(ranks)]float64
	nearest := make([]float64, 0, wanted+1) // squared distances, rising
	for k := range o.points {
		nearest = nearest[:0]
		o.search(o.points, k, func(_ int, d float64) float64 {
			at, _ := slices.BinarySearch(nearest, d)
			nearest = slices.Insert(nearest, at, d)
			if len(nearest) < wanted {
				return math.Inf(1)
			}
			nearest = nearest[:wanted]
			return nearest[wanted-1]
		})
		if len(nearest) < wanted || ctx.Err() != nil {
			return math.NaN()
		}
		for i, rank := range ranks {
			meanLog[i] += math.Log(nearest[rank-1]) / float64(2*len(o.points)) // the 2 undoes the square
		}
	}
	for i, rank := range ranks {
		digamma[i] = mathext.Digamma(float64(rank))
	}
	growth := slope(digamma[:], meanLog[:])
	if growth > leastSlope {
		return 1 / growth
	}
	return math.NaN()
}
