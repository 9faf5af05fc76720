package signal

import "math"

// sameRate reports whether two fits' periods differ by no more than jitter could make them.
func sameRate(a, b *lagFit) bool {
	const (
		exactSlack  = 0.015 // of the period; the rates in use lie 2.4% apart or more
		jitterSlack = 0.15  // is added for a jitter of a period or more, and in proportion for less
	)
	jitterInPeriods := min(1, max(a.jitter/a.period, b.jitter/b.period))
	return math.Abs(a.period-b.period) < (exactSlack+jitterSlack*jitterInPeriods)*a.period
}

// rateChanges returns the ticks at which a new rate starts.
//
// It fits the period of each of a row of blocks, and looks for the exact place between
// two blocks that differ. A block that is like neither neighbour is passed over, since
// two rates may meet in it.
func rateChanges(ticks []tick) (changes []int) {
	const (
		leastBlock, mostBlock = 32, 256 // ticks
		wantedBlocks          = 8
	)
	size := min(max(len(ticks)/wantedBlocks, leastBlock), mostBlock)
	var blocks []*lagFit
	for from := 0; from+size <= len(ticks); from += size {
		blocks = append(blocks, fitPeriod(ticks[from:from+size]))
	}
	last := 0 // the last block that counted
	for k := 1; k < len(blocks); k++ {
		if sameRate(blocks[last], blocks[k]) {
			last = k
			continue
		}
		unlikeNext := k+1 < len(blocks) && !sameRate(blocks[k], blocks[k+1])
		if unlikeNext {
			continue
		}
		from, to := last*size, (k+1)*size
		if len(changes) > 0 {
			from = max(from, changes[len(changes)-1])
		}
		changes = append(changes, from+changePoint(ticks[from:to], blocks[last].period, blocks[k].period))
		last = k
	}
	return changes
}

// changePoint returns the tick from which the steps suit the second period better than the first.
//
// Each step votes by the side of the periods' mean on which it lies, -1/2 at the first
// and 1/2 at the second. The change is where the running sum of the votes is least.
func changePoint(ticks []tick, first, second float64) int {
	const (
		margin   = 2 // ticks that are left on each side, as a fit needs them
		mostVote = 2 // so that the long step of a loss has no more say than a few others
	)
	at := margin
	var sum, least float64
	for i := margin; i < len(ticks)-margin; i++ {
		vote := (periodBetween(ticks[i], ticks[i+1]) - (first+second)/2) / (second - first)
		sum += max(-mostVote, min(vote, mostVote))
		if sum < least {
			at, least = i+1, sum
		}
	}
	return at
}
