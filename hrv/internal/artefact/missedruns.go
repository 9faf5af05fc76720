package artefact

// missedRuns marks runs of missed beats, which would move the local median and pass
// as a slow heart. Such a run begins or ends with a leap, and its intervals are
// about twice the median of a stretch five times as long.
func missedRuns(rr intervals) []bool {
	const (
		leap        = 1.5 // a ratio of intervals, halfway to twice
		shortestRun = 3   // fewer cannot move the local median
		leastFlank  = 15  // intervals on each side of the run: a slow breath
		nearlyTwice = 2 * (1 - repairSlack)
	)
	marked := make([]bool, len(rr))
	// markIfDoubled judges the run of long intervals from lo to hi-1.
	markIfDoubled := func(lo, hi int) {
		if hi-lo < shortestRun {
			return
		}
		flank := max(leastFlank, 2*(hi-lo))
		usual := quantileOf(rr.within(lo-flank, hi+flank), 0.5)
		isDoubled := quantileOf(rr[lo:hi], 0.5) > nearlyTwice*usual
		for i := lo; i < hi; i++ {
			if isDoubled && rr[i] > leap*usual {
				marked[i] = true
			}
		}
	}
	for edge, level := range rr {
		after := edge + 1
		for rr.at(after) > leap*level {
			after++
		}
		markIfDoubled(edge+1, after)

		before := edge - 1
		for rr.at(before) > leap*level {
			before--
		}
		markIfDoubled(before+1, edge)
	}
	return marked
}
