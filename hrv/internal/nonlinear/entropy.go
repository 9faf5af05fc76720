// Package nonlinear estimates entropies, scaling exponents and dimensions. Each
// estimator takes runs of consecutive values, and nothing spans two runs.
package nonlinear

import (
	"cmp"
	"math"
	"slices"
)

// template is three consecutive values. Where only two exist, z is NaN.
type template struct{ x, y, z float64 }

// matches counts the templates within tolerance of one, itself included, in
// their first two values and in all three.
type matches struct{ two, three int32 }

// Entropies returns the sample entropy (Richman and Moorman 2000) and the
// approximate entropy (Pincus 1991) for m = 2 and a distance of at most r. Each
// is NaN where it is undefined.
func Entropies(runs [][]float64, r float64) (sample, approximate float64) {
	size := 0
	for _, run := range runs {
		size += len(run)
	}
	all := make([]template, 0, size)
	for _, run := range runs {
		for i := 1; i < len(run); i++ {
			t := template{run[i-1], run[i], math.NaN()}
			if i+1 < len(run) {
				t.z = run[i+1]
			}
			all = append(all, t)
		}
	}
	slices.SortFunc(all, func(a, b template) int { return cmp.Compare(a.x, b.x) })
	counts := count(all, r)

	// Sample entropy takes only whole templates, so the pairs with a short one come off.
	var short []template
	var two, three, logTwo, logThree float64
	for i, c := range counts {
		logTwo += math.Log(float64(c.two))
		if math.IsNaN(all[i].z) {
			short = append(short, all[i])
			two -= float64(c.two)
			continue
		}
		two += float64(c.two - 1)
		three += float64(c.three - 1)
		logThree += math.Log(float64(c.three))
	}
	for _, c := range count(short, r) {
		two += float64(c.two)
	}
	n := float64(len(all))
	whole := float64(len(all) - len(short))
	sample = math.NaN()
	if three > 0 {
		sample = math.Log(two / three)
	}
	return sample, logTwo/n - math.Log(n) - logThree/whole + math.Log(whole)
}

// directLimit is the number of templates up to which comparing pairs is quick.
const directLimit = 10000

func count(all []template, r float64) []matches {
	if len(all) > directLimit {
		return countOnLevels(all, r)
	}
	return countDirectly(all, r)
}

// countDirectly compares the templates, sorted by x, whose x are within r.
func countDirectly(all []template, r float64) []matches {
	counts := make([]matches, len(all))
	end := 0
	for i, a := range all {
		for end < len(all) && all[end].x-a.x <= r {
			end++
		}
		near := all[i+1 : end]
		theirs := counts[i+1:][:len(near)]
		own := matches{1, 1}
		for j := range near {
			var two, three int32
			if math.Abs(near[j].y-a.y) <= r {
				two = 1
			}
			if math.Abs(near[j].z-a.z) <= r {
				three = 1
			}
			three &= two
			own.two += two
			own.three += three
			theirs[j].two += two
			theirs[j].three += three
		}
		counts[i].two += own.two
		counts[i].three += own.three
	}
	return counts
}
