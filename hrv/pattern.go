package hrv

// direction is 1 if the interval lengthens from a to b, -1 if it shortens, and else 0.
func direction(a, b float64) int {
	switch {
	case b-a > rounding:
		return 1
	case a-b > rounding:
		return -1
	}
	return 0
}

// asymmetry computes Porta's index, the share of the changes that are
// shortenings, and Guzik's, the lengthenings' share of the squared changes.
func (a *analysis) asymmetry() {
	if !a.hasPairs(30, Porta, Guzik) {
		return
	}
	var count, squares [3]float64 // by direction+1
	for _, run := range a.runs {
		for i := 1; i < len(run); i++ {
			k := direction(run[i-1], run[i]) + 1
			count[k]++
			squares[k] += (run[i] - run[i-1]) * (run[i] - run[i-1])
		}
	}
	a.set(Porta, 100*count[0]/(count[0]+count[2]), noVariation)
	a.set(Guzik, 100*squares[2]/(squares[0]+squares[2]), noVariation)
}

const (
	shortSegment    = 2 // changes, at most
	longAlternation = 4 // changes, at least
	// blindReach is how many changes beside a gap cannot be classed: what the gap hides may lengthen their run.
	blindReach = longAlternation - 1
)

// fragmentation computes the indices of Costa et al. (2017), Front Physiol 8:255.
// A segment is a run of changes in one direction. Changes near a gap are left out,
// or every segment that a lost beat cuts would pass for a short one. It reads the
// intervals as recorded, since detrending would give a direction to each unchanged one.
func (a *analysis) fragmentation() {
	if !a.hasPairs(30, PIP, IALS, PSS, PAS) {
		return
	}
	var turns, classed, moving, segments, inLong, alternating float64
	runs := a.series.runs()
	for k, run := range runs {
		changes := make([]int, len(run)-1)
		for i := range changes {
			changes[i] = direction(run[i], run[i+1])
			if i > 0 && changes[i]*changes[i-1] <= 0 {
				turns++
			}
		}
		from := blindReach
		to := len(changes) - blindReach
		if k == 0 {
			from = 0
		}
		if k == len(runs)-1 {
			to = len(changes)
		}
		for i := from; i < to; i++ {
			classed++
			if changes[i] == 0 {
				continue
			}
			moving++
			if i == 0 || changes[i-1] != changes[i] {
				segments++
			}
			if chainAround(changes, i, 1) > shortSegment {
				inLong++
			}
			if chainAround(changes, i, -1) >= longAlternation {
				alternating++
			}
		}
	}
	a.set(PIP, 100*turns/float64(a.windows(3)), "needs three neighbouring valid intervals")
	if a.has(int(classed), 30, "changes that are not near a gap", IALS, PSS, PAS) {
		a.set(IALS, segments/moving, noVariation)
		a.set(PSS, 100*(1-inLong/classed), overflow)
		a.set(PAS, 100*alternating/classed, overflow)
	}
}

// chainAround counts the changes around the i-th, up to blindReach on each side, in which every
// two neighbours have the given product: 1 for the same direction, and -1 for opposite ones.
func chainAround(changes []int, i, product int) int {
	first, last := i, i
	for first > max(0, i-blindReach) && changes[first-1]*changes[first] == product {
		first--
	}
	for last < min(len(changes)-1, i+blindReach) && changes[last]*changes[last+1] == product {
		last++
	}
	return last - first + 1
}
