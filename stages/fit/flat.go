package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/paramspace"
)

// flatPart is the least component of a flat direction, as a unit vector, that makes a parameter part of it.
// Smaller ones are taken to be the error of the finite differences.
const flatPart = 0.02

// flatDirections describes the directions in which the cost does not change. They are given as unit
// vectors on the unit scale, and are returned as each parameter's relative change at x. For a parameter
// near zero, which has no relative change, it is the change as a share of its range.
func flatDirections(s paramspace.Space, flat [][]float64, x []float64) []fitted.Direction {
	var names []string
	for _, p := range s.Params {
		names = append(names, p.Name)
	}
	var found []fitted.Direction
	for _, parts := range flat {
		rates := slices.Clone(parts)
		for k, b := range s.Bounds {
			awayFromZero := b.Log || math.Abs(x[k]) > paramspace.BoundShare*(b.Hi-b.Lo)
			if awayFromZero {
				rates[k] *= s.Slope(k, x[k]) / x[k]
			}
		}
		found = append(found, direction(names, parts, rates))
	}
	return found
}

// direction keeps the parameters that have a part in a unit vector. Their
// rates are scaled so that the largest has a size of 1, and the first is positive.
func direction(names []string, parts, rates []float64) fitted.Direction {
	var d fitted.Direction
	for k, part := range parts {
		if math.Abs(part) > flatPart {
			d.Parameters = append(d.Parameters, names[k])
			d.Rates = append(d.Rates, rates[k])
		}
	}
	largest := floats.Norm(d.Rates, math.Inf(1))
	floats.Scale(math.Copysign(1/largest, d.Rates[0]), d.Rates)
	return d
}
