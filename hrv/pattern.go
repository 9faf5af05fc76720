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

// fragmentation computes the indices of Costa et al. (2017), Front Physiol 8:255.
// A segment is a run of changes in one direction. It reads the intervals as
// recorded, since detrending would give a direction to each unchanged one.
func (a *analysis) fragmentation() {
	const (
		shortSegment    = 2 // changes, at most
		longAlternation = 4 // changes, at least
	)
	names := []string{PIP, IALS, PSS, PAS}
	if !a.hasPairs(30, names...) {
		return
	}
	var turns, segments, inSegments, inLong, alternating float64
	for _, run := range a.series.runs() {
		last, same, opposite := 0, 0, 0 // the last change's direction, and the lengths of the runs that it ends
		for i := 1; i <= len(run); i++ {
			next := 0
			if i < len(run) {
				if next = direction(run[i-1], run[i]); i > 1 && next*last <= 0 {
					turns++
				}
			}
			if next != last && last != 0 {
				segments, inSegments = segments+1, inSegments+float64(same)
				if same > shortSegment {
					inLong += float64(same)
				}
			}
			if next*last >= 0 {
				if opposite >= longAlternation {
					alternating += float64(opposite)
				}
				opposite = 0
			}
			if next != last {
				same = 0
			}
			last, same, opposite = next, same+1, opposite+next*next
		}
	}
	pairs := float64(a.windows(2))
	a.set(PIP, 100*turns/float64(a.windows(3)), "needs three neighbouring valid intervals")
	a.set(IALS, segments/inSegments, noVariation)
	a.set(PSS, 100*(1-inLong/pairs), overflow)
	a.set(PAS, 100*alternating/pairs, overflow)
}
