package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
)

// directions names the flat directions, which are given on the unit scale at x.
func (s space) directions(flat [][]float64, x []float64) []fitted.Direction {
	var found []fitted.Direction
	for _, parts := range flat {
		names := make([]string, len(x))
		rates := slices.Clone(parts)
		for k, b := range s.bounds {
			names[k] = s.params[k].Name
			if b.Log || math.Abs(x[k]) > boundShare*(b.Hi-b.Lo) {
				rates[k] *= s.slope(k, x[k]) / x[k]
			}
		}
		found = append(found, direction(names, parts, rates))
	}
	return found
}

// direction keeps the parameters that have a part in a unit vector.
func direction(names []string, parts, rates []float64) fitted.Direction {
	var d fitted.Direction
	for k, part := range parts {
		if math.Abs(part) > flatPart {
			d.Parameters = append(d.Parameters, names[k])
			d.Rates = append(d.Rates, rates[k])
		}
	}
	floats.Scale(math.Copysign(1/floats.Norm(d.Rates, math.Inf(1)), d.Rates[0]), d.Rates)
	return d
}
