package nonlinear

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
)

// coincident is the squared distance within which two points count as one.
const coincident = 1e-9 * 1e-9

// Orbit is a standardised series, embedded with a lag of one.
type Orbit struct {
	x         []float64
	dimension int
	theiler   int     // points this close in time are not neighbours
	points    []point // by rising first coordinate
}

type point struct {
	first float64
	at    int // index in x
	ahead int // steps for which the orbit goes on without a gap
}

// Embed returns the orbit of x, in which NaN is a gap. It is empty if x is constant.
func Embed(x []float64, dimension, theiler int) Orbit {
	o := Orbit{x: make([]float64, len(x)), dimension: dimension, theiler: theiler}
	mean, sd := stat.PopMeanStdDev(slices.DeleteFunc(slices.Clone(x), math.IsNaN), nil)
	if !(sd > 1e-10*math.Abs(mean)) || math.IsInf(sd, 0) {
		return o
	}
	run := 0
	for i, v := range slices.Backward(x) {
		o.x[i] = (v - mean) / sd
		run++
		if math.IsNaN(v) {
			run = 0
		}
		if run >= dimension {
			o.points = append(o.points, point{o.x[i], i, run - dimension})
		}
	}
	slices.SortFunc(o.points, func(a, b point) int { return cmp.Or(cmp.Compare(a.first, b.first), a.at-b.at) })
	return o
}

// Len counts the points.
func (o Orbit) Len() int { return len(o.points) }

// squared is the squared distance between the points at indices i and j of x.
func (o Orbit) squared(i, j int) float64 {
	sum, other := 0.0, o.x[j:j+o.dimension]
	for k, v := range o.x[i : i+o.dimension] {
		sum += (v - other[k]) * (v - other[k])
	}
	return sum
}

// search visits each neighbour of points[k] within the squared distance that visit last returned.
func (o Orbit) search(points []point, k int, visit func(at int, squared float64) float64) {
	p, reach := points[k], math.Inf(1)
	try := func(j int) bool {
		if j < 0 || j >= len(points) {
			return false
		}
		q := points[j]
		if (q.first-p.first)*(q.first-p.first) > reach {
			return false
		}
		if d := o.squared(p.at, q.at); d <= reach && d > coincident && max(p.at-q.at, q.at-p.at) > o.theiler {
			reach = visit(q.at, d)
		}
		return true
	}
	for step, up, down := 1, true, true; up || down; step++ {
		up, down = up && try(k+step), down && try(k-step)
	}
}

// Lyapunov returns the slope, from step first to step last, of the mean log distance
// between nearest neighbours (Rosenstein et al. 1993). It is NaN if there is no estimate.
func (o Orbit) Lyapunov(ctx context.Context, first, last int) float64 {
	starts := slices.DeleteFunc(slices.Clone(o.points), func(p point) bool { return p.ahead < last })
	sum := make([]float64, last-first+1)
	count := make([]float64, last-first+1)
	for k, p := range starts {
		if ctx.Err() != nil {
			break
		}
		nearest, least := -1, math.Inf(1)
		o.search(starts, k, func(at int, d float64) float64 {
			if d < least || at < nearest {
				nearest, least = at, d
			}
			return least
		})
		for step := first; step <= last && nearest >= 0; step++ {
			if d := o.squared(p.at+step, nearest+step); d > coincident {
				sum[step-first] += math.Log(d) / 2
				count[step-first]++
			}
		}
	}
	floats.Div(sum, count)
	return slope(floats.Span(count, float64(first), float64(last)), sum)
}

// CorrelationDimension returns the slope of ln C(r) against ln r at ten radii from
// least to most (Grassberger and Procaccia 1983). It is NaN unless five of them hold ten pairs.
func (o Orbit) CorrelationDimension(ctx context.Context, least, most float64) float64 {
	limits := floats.LogSpan(make([]float64, 10), least*least, most*most)
	pairs := make([]float64, len(limits))
	for k, p := range o.points {
		if ctx.Err() != nil {
			break
		}
		for _, q := range o.points[k+1:] {
			if q.first-p.first >= most {
				break
			}
			if max(p.at-q.at, q.at-p.at) > o.theiler {
				d := o.squared(p.at, q.at)
				for r := len(limits) - 1; r >= 0 && d < limits[r]; r-- {
					pairs[r]++
				}
			}
		}
	}
	var logR, logC []float64
	for r, n := range pairs {
		if n >= 10 {
			logR = append(logR, math.Log(limits[r])/2)
			logC = append(logC, math.Log(n))
		}
	}
	if len(logR) < 5 {
		return math.NaN()
	}
	return slope(logR, logC)
}

// InformationDimension returns 1 over the slope of the mean log distance to the k-th
// neighbour against digamma(k), for k = 4, 8, 16 and 32 (Badii and Politi 1985). It is
// NaN or infinite if there is no estimate.
func (o Orbit) InformationDimension(ctx context.Context) float64 {
	ranks := [...]int{4, 8, 16, 32}
	const kept = 32
	var digamma, meanLog [len(ranks)]float64
	nearest := make([]float64, 0, kept+1)
	for k := range o.points {
		nearest = nearest[:0]
		o.search(o.points, k, func(_ int, d float64) float64 {
			at, _ := slices.BinarySearch(nearest, d)
			nearest = slices.Insert(nearest, at, d)
			if len(nearest) < kept {
				return math.Inf(1)
			}
			nearest = nearest[:kept]
			return nearest[kept-1]
		})
		if len(nearest) < kept || ctx.Err() != nil {
			return math.NaN()
		}
		for i, rank := range ranks {
			meanLog[i] += math.Log(nearest[rank-1]) / float64(2*len(o.points))
		}
	}
	for i, rank := range ranks {
		digamma[i] = mathext.Digamma(float64(rank))
	}
	// A series that repeats exactly has all 32 neighbours at one distance.
	if s := slope(digamma[:], meanLog[:]); s > 1e-3 {
		return 1 / s
	}
	return math.NaN()
}
