package estimate

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// tailFreedom is that of the guide's t distributions. A chain sticks wherever the
	// guide is much thinner than the posterior, so its tails are heavy.
	tailFreedom = 12
	// uniformCurvature is the inverse variance of a uniform on the unit scale. No direction is wider.
	uniformCurvature = 12
	// hopeless is the cost above the best mode's from which another is left out.
	hopeless = 12
	// memory is how many draws, for each parameter, a component's former shape counts as when it is refitted.
	memory = 20
	// leastWeight keeps the chains trying a mode that they have seldom seen.
	leastWeight = 0.05
	// farSquares is the mean square of a point's whitened coordinates from which it is taken for another mode's.
	farSquares     = 5
	mostComponents = 8
)

// guide is a mixture of t distributions that approximates a posterior on the unit scale.
type guide []component

type component struct {
	weight float64
	mean   []float64
	shape  *mat.SymDense
	// root is the lower Cholesky factor of shape, and whiten its inverse, row by row without the zeros.
	root, whiten []float64
	logVolume    float64
	// narrowness is the inverse of each parameter's SD.
	narrowness []float64
}

// place is a point with what the guide makes of it.
type place struct {
	u          []float64
	white      [][]float64 // in each component's coordinates
	shares     []float64   // of the density, by component
	logDensity float64
}

// newGuide has a component for each distinct mode, best first, and returns their costs.
func newGuide(ctx context.Context, p Problem, modes [][]float64) (g guide, costs []float64, err error) {
	scores, err := p.score(ctx, modes)
	if err != nil {
		return nil, nil, err
	}
	order := make([]int, len(modes))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(scores[a].Cost, scores[b].Cost) })
	var masses []float64
	for _, i := range order {
		u := convert(p.Bounds, modes[i], Bound.Unit)
		if !(scores[i].Cost < scores[order[0]].Cost+hopeless) {
			break
		}
		if _, squares := g.nearest(u); squares < 1 {
			continue
		}
		c, err := componentAt(ctx, p, modes[i])
		if err != nil {
			return nil, nil, err
		}
		g, costs, masses = append(g, c), append(costs, scores[i].Cost), append(masses, c.logVolume-scores[i].Cost)
	}
	if g == nil {
		return nil, nil, ErrNotScored
	}
	total := floats.LogSumExp(masses)
	for k := range masses {
		masses[k] = math.Exp(masses[k] - total)
	}
	g.weigh(masses)
	return g, costs, nil
}

// componentAt is Laplace's approximation at a mode.
func componentAt(ctx context.Context, p Problem, mode []float64) (component, error) {
	inside, err := offTheWall(ctx, p, mode)
	if err != nil {
		return component{}, err
	}
	second, err := hessian(ctx, p, inside)
	if err != nil {
		return component{}, err
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(second, true) {
		return component{}, errFactorise
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	shape := mat.NewSymDense(len(mode), nil)
	for k, curvature := range eigen.Values(nil) {
		shape.SymRankOne(shape, 1/max(math.Abs(curvature), uniformCurvature), vectors.ColView(k))
	}
	var c component
	if !c.set(convert(p.Bounds, mode, Bound.Unit), shape) {
		return c, errFactorise
	}
	return c, nil
}

// offTheWall moves x away from points that cannot be scored, until there is room
// for differences. A mode often lies against them, as at the edge of stability.
func offTheWall(ctx context.Context, p Problem, x []float64) ([]float64, error) {
	u, room := convert(p.Bounds, x, Bound.Unit), 2*cmp.Or(p.Step, hessianStep)
	for range 4 {
		var points [][]float64
		for i := range u {
			points = append(points, p.moved(u, i, room), p.moved(u, i, -room))
		}
		scores, err := p.scoreUnit(ctx, points)
		if err != nil || !slices.ContainsFunc(scores, Score.failed) {
			return convert(p.Bounds, u, Bound.Value), err
		}
		for k, s := range scores {
			if s.failed() {
				u = p.moved(u, k/2, room*float64(2*(k%2)-1))
			}
		}
	}
	return x, nil
}

// set leaves c as it was, and reports false, unless shape is positive definite.
func (c *component) set(mean []float64, shape *mat.SymDense) bool {
	var factor mat.Cholesky
	var root, whiten mat.TriDense
	if !factor.Factorize(shape) {
		return false
	}
	if factor.LTo(&root); whiten.InverseTri(&root) != nil {
		return false
	}
	*c = component{weight: c.weight, mean: mean, shape: shape, logVolume: factor.LogDet() / 2}
	for i := range mean {
		c.narrowness = append(c.narrowness, 1/math.Sqrt(shape.At(i, i)))
		for j := range i + 1 {
			c.root, c.whiten = append(c.root, root.At(i, j)), append(c.whiten, whiten.At(i, j))
		}
	}
	return true
}

// weigh takes shares that sum to 1.
func (g guide) weigh(shares []float64) {
	for k := range g {
		g[k].weight = (shares[k] + leastWeight) / (1 + leastWeight*float64(len(g)))
	}
}

// nearest returns the component whose centre is the fewest SDs from u, and their square.
func (g guide) nearest(u []float64) (k int, squares float64) {
	squares = math.Inf(1)
	for i, z := range g.placeAt(u).white {
		if d := floats.Dot(z, z); d < squares {
			k, squares = i, d
		}
	}
	return k, squares
}

// adopt gives a point that is far from every component one of its own, of the
// nearest's shape. Stretching a component over two modes would suit neither.
func (g guide) adopt(u []float64) guide {
	k, squares := g.nearest(u)
	if squares < farSquares*float64(len(u)+2) || len(g) >= mostComponents {
		return g
	}
	g[k].weight /= 2
	born := g[k]
	born.mean = slices.Clone(u)
	return append(g, born)
}

// timesTriangle replaces x by its product with a packed lower triangle.
func timesTriangle(triangle, x []float64) {
	for i := len(x) - 1; i >= 0; i-- {
		x[i] = floats.Dot(triangle[i*(i+1)/2:][:i+1], x[:i+1])
	}
}

func (g guide) placeAt(u []float64) place {
	at := place{u: slices.Clone(u), shares: make([]float64, len(g))}
	for range g {
		at.white = append(at.white, make([]float64, len(u)))
	}
	g.locate(&at)
	return at
}

// locate fills in the rest of a place from its point.
func (g guide) locate(at *place) {
	most := math.Inf(-1)
	for k := range g {
		z := floats.SubTo(at.white[k], at.u, g[k].mean)
		timesTriangle(g[k].whiten, z)
		at.shares[k] = -g[k].logVolume - float64(tailFreedom+len(z))/2*math.Log(1+floats.Dot(z, z)/tailFreedom)
		most = max(most, at.shares[k])
	}
	for k := range g {
		at.shares[k] = g[k].weight * math.Exp(at.shares[k]-most)
	}
	sum := floats.Sum(at.shares)
	floats.Scale(1/sum, at.shares)
	at.logDensity = most + math.Log(sum)
}

// pick returns an index below n with a chance in proportion to its weight.
func pick(n int, total float64, weight func(int) float64, random *rand.Rand) int {
	left := total * random.Float64()
	for k := range n - 1 {
		if left -= weight(k); left < 0 {
			return k
		}
	}
	return n - 1
}

// owner draws the component that a place came from.
func (g guide) owner(at *place, random *rand.Rand) int {
	return pick(len(g), 1, func(k int) float64 { return at.shares[k] }, random)
}

// any draws a component by its weight.
func (g guide) any(random *rand.Rand) int {
	return pick(len(g), 1, func(k int) float64 { return g[k].weight }, random)
}

// narrowAxis draws a parameter, favouring those whose range the guide covers least.
func (g guide) narrowAxis(random *rand.Rand) int {
	narrowness := g[g.any(random)].narrowness
	return pick(len(narrowness), floats.Sum(narrowness), func(i int) float64 { return narrowness[i] }, random)
}

// move writes a step from at into u. It is reversible under the guide: a t is a
// normal of random scale, which is drawn given the place and then held.
func (g guide) move(at *place, from, to int, stride float64, random *rand.Rand, u []float64) {
	z := at.white[from]
	scale := (tailFreedom + floats.Dot(z, z)) / distuv.ChiSquared{K: float64(tailFreedom + len(z)), Src: random}.Rand()
	kept, fresh := math.Sqrt(1-stride*stride), stride*math.Sqrt(scale)
	for i := range u {
		u[i] = kept*z[i] + fresh*random.NormFloat64()
	}
	timesTriangle(g[to].root, u)
	floats.Add(u, g[to].mean)
}

// walk writes into u a random step from a point, of the component's shape and of any length up to the ideal one.
func (c *component) walk(from []float64, random *rand.Rand, u []float64) {
	size := 2.38 / math.Sqrt(float64(len(u))) * random.Float64()
	for i := range u {
		u[i] = size * random.NormFloat64()
	}
	timesTriangle(c.root, u)
	floats.Add(u, from)
}

// learn moves each component towards the draws that it accounts for: one step of EM.
func (g guide) learn(draws [][]float64) {
	n, at := len(draws[0]), g.placeAt(draws[0])
	shares := mat.NewDense(len(g), len(draws), nil)
	for j, u := range draws {
		copy(at.u, u)
		g.locate(&at)
		shares.SetCol(j, at.shares)
	}
	counts, former, deviations := make([]float64, len(g)), float64(memory*n), mat.NewDense(n, len(draws), nil)
	for k := range g {
		c, share := &g[k], shares.RawRowView(k)
		counts[k] = floats.Sum(share)
		mean, roots := make([]float64, n), make([]float64, len(draws))
		for j, x := range share {
			roots[j] = math.Sqrt(x)
		}
		for i := range mean {
			row := deviations.RawRowView(i)
			for j, u := range draws {
				row[j] = u[i]
			}
			mean[i] = (former*c.mean[i] + floats.Dot(share, row)) / (former + counts[k])
			floats.AddConst(-mean[i], row)
			floats.Mul(row, roots)
		}
		var shape, kept mat.SymDense
		shape.SymOuterK(1/(former+counts[k]), deviations)
		kept.ScaleSym(former/(former+counts[k]), c.shape)
		shape.AddSym(&shape, &kept)
		c.set(mean, &shape)
	}
	floats.Scale(1/float64(len(draws)), counts)
	g.weigh(counts)
}
