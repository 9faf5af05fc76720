package signal

import (
	"iter"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// tick is a run of rows with one time. A coarse clock, or the arrival of a packet, gives long runs.
type tick struct {
	first, last int // rows
	time        float64
}

func (t tick) size() int { return t.last - t.first + 1 }

// row is the middle of the tick's rows.
func (t tick) row() float64 { return float64(t.first+t.last) / 2 }

// periodBetween is the time for each row from one tick to a later one.
func periodBetween(from, to tick) float64 { return (to.time - from.time) / (to.row() - from.row()) }

// sampleStride picks about 500 of the ticks, which is enough for a median. It is odd, and so never zero.
func sampleStride(ticks []tick) int { return len(ticks)/512 | 1 }

// periodsOver returns the periods over a sample of the spans of so many ticks.
func periodsOver(ticks []tick, span int) (periods []float64) {
	for i := span; i < len(ticks); i += sampleStride(ticks) {
		periods = append(periods, periodBetween(ticks[i-span], ticks[i]))
	}
	return periods
}

// roughPeriod is the median period of the shortest spans that agree with each
// other. Longer ones would average more jitter, but more of them hold a loss.
func roughPeriod(ticks []tick) float64 {
	const (
		longest   = 64   // ticks
		agreement = 0.05 // the interquartile range, as a share of the period
	)
	for span := 1; ; span *= 2 {
		periods := periodsOver(ticks, span)
		period := numeric.NearestMedian(periods)
		spread := numeric.NearestQuantile(periods, 0.75) - numeric.NearestQuantile(periods, 0.25)
		isLastTry := span == longest || 4*span > len(ticks)
		if spread < agreement*period || isLastTry {
			return period
		}
	}
}

// joinBursts makes one tick of rows that were stamped in a burst, as they were taken from a buffer.
func joinBursts(ticks []tick) (joined []tick) {
	longSpan := max(1, len(ticks)/32) // bursts do not mislead the period over so many ticks
	within := numeric.NearestMedian(periodsOver(ticks, longSpan)) / 4
	for _, t := range ticks {
		last := len(joined) - 1
		if last >= 0 && math.Abs(t.time-joined[last].time) < within {
			joined[last].last = t.last
		} else {
			joined = append(joined, t)
		}
	}
	return joined
}

// joinPackets makes one tick of each packet whose rows a logger has timed evenly back from
// its arrival. Those rows share the packet's jitter, which shows as even runs with
// steps in both directions between them. Any other ticks are returned as they are.
func joinPackets(ticks []tick) []tick {
	const (
		// A step within a packet misses the period by less than so many median misses, or this share of it.
		medianMisses, leastSlack = 5, 0.15
		leastPackets             = 16
	)
	periods := periodsOver(ticks, 1)
	period := numeric.NearestMedian(periods)
	misses := make([]float64, len(periods))
	for i, p := range periods {
		misses[i] = math.Abs(p - period)
	}
	slack := max(medianMisses*numeric.NearestMedian(misses), leastSlack*period)

	var starts []int // of each packet but the first
	shortSteps := 0
	for i := 1; i < len(ticks); i++ {
		step := periodBetween(ticks[i-1], ticks[i])
		if math.Abs(step-period) <= slack {
			continue
		}
		starts = append(starts, i)
		if step < period {
			shortSteps++
		}
	}
	var packets []tick
	longest := 0
	for from, to := range ranges(starts, len(ticks)) {
		first, last := ticks[from], ticks[to-1]
		packets = append(packets, tick{first: first.first, last: last.last, time: (first.time + last.time) / 2})
		longest = max(longest, to-from)
	}

	n := len(packets)
	goesBothWays := 3*shortSteps > n && 3*shortSteps < 2*n
	rowsAreEven := ticks[len(ticks)/2].size() == 1 && slack < period
	sizesFit := 2*n <= len(ticks) && longest <= len(ticks)/4
	if n >= leastPackets && goesBothWays && rowsAreEven && sizesFit {
		return packets
	}
	return ticks
}

// withoutPartialEnds drops a first or last tick that is shorter than its neighbour, since
// the table may start or end within a tick of a coarse clock. A few ticks are all kept.
func withoutPartialEnds(ticks []tick) []tick {
	const few = 8
	if len(ticks) > few && ticks[0].size() < ticks[1].size() {
		ticks = ticks[1:]
	}
	n := len(ticks)
	if n > few && ticks[n-1].size() < ticks[n-2].size() {
		ticks = ticks[:n-1]
	}
	return ticks
}

// ranges yields the start and the end of each range into which rising cuts part n things.
func ranges(cuts []int, n int) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		from := 0
		for _, to := range cuts {
			if !yield(from, to) {
				return
			}
			from = to
		}
		yield(from, n)
	}
}
