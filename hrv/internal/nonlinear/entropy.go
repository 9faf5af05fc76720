package nonlinear

import (
	"cmp"
	"math"
	"slices"
)

// template is three consecutive values. At the end of a run only two exist, and z is NaN.
type template struct{ x, y, z float64 }

func (t template) isShort() bool { return math.IsNaN(t.z) }

// matches counts the templates within tolerance of one, itself included, in
// their first two values and in all three.
type matches struct{ two, three int32 }

// Entropies returns the sample entropy (Richman and Moorman 2000) and the
// approximate entropy (Pincus 1991) for m = 2 and a distance of at most r. Each
// is NaN where it is undefined.
//
// Both ask how often two stretches that match in two values match in the third too.
// Sample entropy is the logarithm of the ratio of the two numbers of matching pairs.
// Approximate entropy is the difference between the two means, over the templates,
// of the logarithm of the share that match, each template counting as its own match.
func Entropies(runs [][]float64, r float64) (sample, approximate float64) {
	all := sortedTemplates(runs)
	var short []template
	var pairsOfTwo, pairsOfThree, logTwo, logThree float64 // each pair counts in both orders
	for i, c := range countMatches(all, r) {
		logTwo += math.Log(float64(c.two))
		if all[i].isShort() {
			// Sample entropy takes only whole templates, so the matches with this one come off.
			short = append(short, all[i])
			pairsOfTwo -= float64(c.two)
			continue
		}
		pairsOfTwo += float64(c.two - 1)
		pairsOfThree += float64(c.three - 1)
		logThree += math.Log(float64(c.three))
	}
	// The matches among the short templates came off too, but were never added.
	for _, c := range countMatches(short, r) {
		pairsOfTwo += float64(c.two)
	}

	sample = math.NaN()
	if pairsOfThree > 0 {
		sample = math.Log(pairsOfTwo / pairsOfThree)
	}
	n := float64(len(all))
	whole := float64(len(all) - len(short))
	approximate = logTwo/n - math.Log(n) - logThree/whole + math.Log(whole)
	return sample, approximate
}

// sortedTemplates returns the templates of the runs, by rising x.
func sortedTemplates(runs [][]float64) []template {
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
	return all
}

// directLimit is the number of templates up to which comparing pairs is quick.
const directLimit = 10000

// countMatches returns the matches of each of the templates, which are sorted by x.
func countMatches(all []template, r float64) []matches {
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
			// Counting with ones and zeros lets the compiler avoid branches, which would be unpredictable.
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
