package hrv

// direction is the sign of a change from one beat to the next.
type direction int

const (
	falling   direction = -1
	unchanged direction = 0
	rising    direction = 1
)

func directionOf(from, to float64) direction {
	switch {
	case to-from > rounding:
		return rising
	case from-to > rounding:
		return falling
	}
	return unchanged
}

func sameDirection(a, b direction) bool     { return a != unchanged && b == a }
func oppositeDirection(a, b direction) bool { return a != unchanged && b == -a }

// leastChanges is the fewest changes from beat to beat of which a share is given.
const leastChanges = 30

// asymmetry computes Porta's index, the share of the changes that are
// shortenings, and Guzik's, the lengthenings' share of the squared changes.
func (a *analysis) asymmetry() {
	if !a.requirePairs(leastChanges, Porta, Guzik) {
		return
	}
	var shorter, longer struct{ count, squares float64 }
	for _, run := range a.runs {
		for i := 1; i < len(run); i++ {
			change := run[i] - run[i-1]
			switch directionOf(run[i-1], run[i]) {
			case falling:
				shorter.count++
				shorter.squares += change * change
			case rising:
				longer.count++
				longer.squares += change * change
			}
		}
	}
	a.set(Porta, 100*shorter.count/(shorter.count+longer.count), noVariation)
	a.set(Guzik, 100*longer.squares/(shorter.squares+longer.squares), noVariation)
}

const (
	shortSegment    = 2 // changes in one direction, at most
	longAlternation = 4 // changes in alternate directions, at least
	// blindReach is how many changes beside a gap cannot be classed, since what the gap hides may lengthen their run.
	blindReach = longAlternation - 1
)

// fragmentation computes the indices of Costa et al. (2017), Front Physiol 8:255.
//
// A segment is a run of changes in one direction. Changes near a gap are left out,
// or every segment that a lost beat cuts would pass for a short one. It reads the
// intervals as recorded, since detrending would give a direction to each unchanged one.
func (a *analysis) fragmentation() {
	if !a.requirePairs(leastChanges, PIP, IALS, PSS, PAS) {
		return
	}
	var n fragmentCounts
	runs := a.series.runs()
	for k, run := range runs {
		changes := make([]direction, len(run)-1)
		for i := range changes {
			changes[i] = directionOf(run[i], run[i+1])
			if i > 0 && !sameDirection(changes[i-1], changes[i]) {
				n.inflections++
			}
		}
		from, to := 0, len(changes)
		if k > 0 {
			from += blindReach
		}
		if k < len(runs)-1 {
			to -= blindReach
		}
		for i := from; i < to; i++ {
			n.classify(changes, i)
		}
	}
	a.set(PIP, 100*n.inflections/float64(a.windows(3)), "needs three neighbouring valid intervals")
	if a.require(int(n.classed), leastChanges, "changes that are not near a gap", IALS, PSS, PAS) {
		a.set(IALS, n.segments/n.moving, noVariation)
		a.set(PSS, 100*(1-n.inLongSegment/n.classed), notFinite)
		a.set(PAS, 100*n.alternating/n.classed, notFinite)
	}
}

// fragmentCounts counts changes from beat to beat.
type fragmentCounts struct {
	inflections   float64 // that do not continue the direction of the one before
	classed       float64 // that are not near a gap; the rest are among these
	moving        float64 // that have a direction
	segments      float64 // that start a segment
	inLongSegment float64
	alternating   float64 // that lie in a long alternation
}

// classify counts the i-th of the changes.
func (n *fragmentCounts) classify(changes []direction, i int) {
	n.classed++
	if changes[i] == unchanged {
		return
	}
	n.moving++
	if i == 0 || changes[i-1] != changes[i] {
		n.segments++
	}
	if chainAround(changes, i, sameDirection) > shortSegment {
		n.inLongSegment++
	}
	if chainAround(changes, i, oppositeDirection) >= longAlternation {
		n.alternating++
	}
}

// chainAround counts the changes around the i-th, up to blindReach on each side,
// in which every two neighbours are linked.
func chainAround(changes []direction, i int, linked func(a, b direction) bool) int {
	earliest := max(0, i-blindReach)
	latest := min(len(changes)-1, i+blindReach)
	first, last := i, i
	for first > earliest && linked(changes[first-1], changes[first]) {
		first--
	}
	for last < latest && linked(changes[last], changes[last+1]) {
		last++
	}
	return last - first + 1
}
