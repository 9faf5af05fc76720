package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/paramspace"
)

// priorCells is the number of equal parts of a range in which a prior is tabulated.
const priorCells = 200

// prior holds each free parameter's prior distribution within its range.
type prior struct {
	bounds []estimate.Bound
	// below[k][c] is the chance that parameter k lies in the cells up to c.
	below [][]float64
}

// newPrior tabulates a models.Objective's Prior, which is a negative log-density, along each axis
// through x. That takes the parameters to be independent. If cost is nil, each is uniform on its unit scale.
func newPrior(s paramspace.Space, cost func(models.Values) float64, x []float64) prior {
	p := prior{bounds: s.Bounds}
	for k, b := range s.Bounds {
		cells := make([]float64, priorCells)
		v := s.Values(x)
		if cost != nil {
			for c := range cells {
				v[s.Index[k]] = b.Value((float64(c) + 0.5) / priorCells)
				cells[c] = -cost(v)
			}
		}
		total := floats.LogSumExp(cells)
		for c := range cells {
			cells[c] = math.Exp(cells[c] - total)
		}
		p.below = append(p.below, floats.CumSum(cells, cells))
	}
	return p
}

// at returns the point whose parameters lie at the given quantiles.
func (p prior) at(shares []float64) []float64 {
	x := make([]float64, len(shares))
	for k, share := range shares {
		c, _ := slices.BinarySearch(p.below[k][:priorCells-1], share)
		from := 0.0
		if c > 0 {
			from = p.below[k][c-1]
		}
		const tiny = 1e-300 // keeps a cell without any chance from dividing by zero
		withinCell := (share - from) / (p.below[k][c] - from + tiny)
		x[k] = p.bounds[k].Value((float64(c) + withinCell) / priorCells)
	}
	return x
}

// draws are stratified, and the same for every fit, so that chance moves no flag.
func (p prior) draws(n int) [][]float64 {
	points := scatterInCube(len(p.bounds), n, rng.Derive(0, "prior"))
	for i, shares := range points {
		points[i] = p.at(shares)
	}
	return points
}

// scatterInCube returns a Latin hypercube of n points in the unit cube.
func scatterInCube(dimensions, n int, seed uint64) [][]float64 {
	return estimate.Scatter(paramspace.UnitCube(dimensions), make([]float64, dimensions), wholeRange, n, seed)
}
