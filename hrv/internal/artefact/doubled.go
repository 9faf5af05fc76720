package artefact

// doubled marks runs of missed beats, which would move the local median and pass
// as a slow heart. Such a run begins or ends with a leap, and its intervals are
// about twice the median of a stretch five times as long.
func doubled(rr []float64) []bool {
	const (
		leap        = 1.5 // halfway to twice
		shortestRun = 3   // fewer cannot move the local median
		leastFlank  = 15  // intervals: a slow breath
	)
	marked := make([]bool, len(rr))
	for edge, level := range rr {
		for _, step := range [2]int{1, -1} {
			end := edge + step
			for end >= 0 && end < len(rr) && rr[end] > leap*level {
				end += step
			}
			lo, hi := min(edge, end)+1, max(edge, end)
			if hi-lo < shortestRun {
				continue
			}
			flank := max(leastFlank, 2*(hi-lo))
			usual := quantileOf(rr[max(0, lo-flank):min(len(rr), hi+flank)], 0.5)
			if quantileOf(rr[lo:hi], 0.5) > 2*(1-fitShare)*usual {
				for i := lo; i < hi; i++ {
					marked[i] = marked[i] || rr[i] > leap*usual
				}
			}
		}
	}
	return marked
}
