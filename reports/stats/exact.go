package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"
)

// The statistics of Friedman and of Kruskal and Wallis depend on the ranks only through
// each condition's or group's sum. Their exact distributions are therefore built up a person
// at a time, by merging the arrangements that have the same sums so far. That is cheap just
// where the chi-squared approximation is rough: in small studies.

// The largest studies that are counted, each in about 10 ms.
const (
	mostSums      = 4   // conditions or groups
	mostOfThree   = 20  // people in three conditions
	mostOfFour    = 8   // people in four
	mostGroupings = 2e7 // ways to deal the people into their groups, as into three of 6
)

// sameStatistic is the rounding within which two statistics count as equal.
const sameStatistic = 1e-9

// partial is an arrangement of the people so far. It has each condition's or group's sum of
// ranks, doubled to make mid-ranks whole, and the number of each group's members.
type partial struct{ sums, members [mostSums]int32 }

// distribution holds the chances of partial arrangements, in a fixed order so that their sum repeats exactly.
type distribution struct {
	partials []partial
	chances  []float64
	places   map[partial]int
}

func (d *distribution) add(p partial, chance float64) {
	place, known := d.places[p]
	if !known {
		place = len(d.partials)
		d.places[p] = place
		d.partials = append(d.partials, p)
		d.chances = append(d.chances, 0)
	}
	d.chances[place] += chance
}

// extension passes to add each arrangement that one more person can make of another, with its chance.
type extension func(person int, from partial, add func(to partial, chance float64))

// exactTail builds the distribution a person at a time, and returns
// the chance of a statistic at least as large as that observed.
func exactTail(people int, extend extension, statistic func(partial) float64, observed partial) (p float64) {
	d := distribution{partials: []partial{{}}, chances: []float64{1}}
	for person := range people {
		next := distribution{places: map[partial]int{}}
		for i, from := range d.partials {
			extend(person, from, func(to partial, chance float64) { next.add(to, chance*d.chances[i]) })
		}
		d = next
	}
	least := statistic(observed) * (1 - sameStatistic)
	for i, arrangement := range d.partials {
		if statistic(arrangement) >= least {
			p += d.chances[i]
		}
	}
	return min(p, 1)
}

// ExactFriedman returns the p of [Friedman]'s statistic over every order of each person's three
// or four values, none of which may be missing. It reports false if they are too many to count.
func ExactFriedman(people [][]float64) (p float64, ok bool) {
	if len(people) == 0 {
		return 0, false
	}
	conditions := len(people[0])
	fewInThree := conditions == 3 && len(people) <= mostOfThree
	fewInFour := conditions == 4 && len(people) <= mostOfFour
	if !fewInThree && !fewInFour {
		return 0, false
	}
	var observed partial
	ranks := make([][]float64, len(people))
	for i, values := range people {
		ranks[i], _ = midRanks(values, nil)
		for k, rank := range ranks[i] {
			observed.sums[k] += int32(2 * rank)
		}
	}
	orders := combin.Permutations(conditions, conditions)
	extend := func(person int, from partial, add func(partial, float64)) {
		for _, order := range orders {
			to := from
			for k, source := range order {
				to.sums[k] += int32(2 * ranks[person][source])
			}
			slices.Sort(to.sums[:conditions]) // which condition has which sum does not matter
			add(to, 1/float64(len(orders)))
		}
	}
	// Friedman's statistic rises with this, so the two have the same tail.
	squares := func(p partial) (sum float64) {
		for _, s := range p.sums {
			sum += float64(s) * float64(s)
		}
		return sum
	}
	return exactTail(len(people), extend, squares, observed), true
}

// ExactKruskalWallis returns the p of [KruskalWallis]'s statistic over every way to deal the values,
// none of which may be missing, into groups of these sizes. It reports false if they are too many to count.
func ExactKruskalWallis(groups ...[]float64) (p float64, ok bool) {
	anyEmpty := slices.ContainsFunc(groups, func(g []float64) bool { return len(g) == 0 })
	if len(groups) < 2 || len(groups) > mostSums || anyEmpty {
		return 0, false
	}
	logGroupings, dealt := 0.0, 0
	for _, group := range groups {
		dealt += len(group)
		logGroupings += combin.LogGeneralizedBinomial(float64(dealt), float64(len(group)))
	}
	if logGroupings > math.Log(mostGroupings) {
		return 0, false
	}
	ranks, _ := midRanks(slices.Concat(groups...), nil)
	var observed partial
	next := 0
	for k, group := range groups {
		for range group {
			observed.sums[k] += int32(2 * ranks[next])
			next++
		}
	}
	slices.Sort(ranks)
	extend := func(person int, from partial, add func(partial, float64)) {
		for k, group := range groups {
			room := len(group) - int(from.members[k])
			if room > 0 {
				to := from
				to.sums[k] += int32(2 * ranks[person])
				to.members[k]++
				add(to, float64(room)/float64(len(ranks)-person))
			}
		}
	}
	// H rises with this, so the two have the same tail.
	squares := func(p partial) (sum float64) {
		for k, group := range groups {
			sum += float64(p.sums[k]) * float64(p.sums[k]) / float64(len(group))
		}
		return sum
	}
	return exactTail(len(ranks), extend, squares, observed), true
}
