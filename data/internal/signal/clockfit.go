package signal

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// A table's clock is fitted piece by piece. Within a piece, rows come at one
// period, so the lag
//
//	lag = time - row * period
//
// is level but for the clock's own faults. Those are of three kinds:
//
//   - Jitter and coarse steps move the lag both ways. They lose nothing.
//   - Lost rows raise it for good. They are a gap.
//   - A change of rate bends it. That starts a new piece.
//
// The steps of the lag are found by binary segmentation (Scott and Knott 1974).
// The period is then the least-squares slope between the steps, and the two are
// repeated until they agree. Times are in seconds throughout this file.

// tick is a run of rows with one time. A coarse clock, or the arrival of a packet, gives long runs.
type tick struct {
	first, last int // rows
	time        float64
}

func (t tick) size() int    { return t.last - t.first + 1 }
func (t tick) row() float64 { return float64(t.first+t.last) / 2 }

// slope is the time for each row from one tick to a later one.
func slope(from, to tick) float64 { return (to.time - from.time) / (to.row() - from.row()) }

// slopes returns those of at most about 500 spans of so many ticks.
func slopes(ticks []tick, reach int) (all []float64) {
	for i := reach; i < len(ticks); i += len(ticks)/512 | 1 {
		all = append(all, slope(ticks[i-reach], ticks[i]))
	}
	return all
}

// roughPeriod is the median slope of the shortest spans that agree with each
// other. Longer ones would average more jitter, but more of them hold a loss.
func roughPeriod(ticks []tick) float64 {
	const longest, agreement = 64, 0.05
	for reach := 1; ; reach *= 2 {
		all := slopes(ticks, reach)
		period := numeric.NearestQuantile(all, 0.5)
		spread := numeric.NearestQuantile(all, 0.75) - numeric.NearestQuantile(all, 0.25)
		if spread < agreement*period || reach == longest || 4*reach > len(ticks) {
			return period
		}
	}
}

// usualPeriod is the median slope of long spans, which bursts of rows do not mislead.
func usualPeriod(ticks []tick) float64 {
	return numeric.NearestQuantile(slopes(ticks, max(1, len(ticks)/32)), 0.5)
}

// joinBursts makes one tick of rows that were stamped in a burst, as they were taken from a buffer.
func joinBursts(ticks []tick) (joined []tick) {
	near := usualPeriod(ticks) / 4
	for _, t := range ticks {
		if n := len(joined); n > 0 && math.Abs(t.time-joined[n-1].time) < near {
			joined[n-1].last = t.last
		} else {
			joined = append(joined, t)
		}
	}
	return joined
}

// joinPackets makes one tick of each packet whose rows a logger has timed evenly back from
// its arrival. They share its jitter, which shows as steps both ways between even runs.
func joinPackets(ticks []tick) []tick {
	period := numeric.NearestQuantile(slopes(ticks, 1), 0.5)
	var misses []float64
	for _, s := range slopes(ticks, 1) {
		misses = append(misses, math.Abs(s-period))
	}
	slack := max(5*numeric.NearestQuantile(misses, 0.5), 0.15*period)
	var packets []tick
	falls, longest := 0, 0
	for from, to := 0, 1; from < len(ticks); from, to = to, to+1 {
		for to < len(ticks) && math.Abs(slope(ticks[to-1], ticks[to])-period) <= slack {
			to++
		}
		if to < len(ticks) && slope(ticks[to-1], ticks[to]) < period {
			falls++
		}
		first, last := ticks[from], ticks[to-1]
		packets = append(packets, tick{first.first, last.last, (first.time + last.time) / 2})
		longest = max(longest, to-from)
	}
	n := len(packets)
	goesBothWays := 3*falls > n && 3*falls < 2*n
	areEven := ticks[len(ticks)/2].size() == 1 && slack < period
	if n < 16 || !areEven || !goesBothWays || 2*n > len(ticks) || longest > len(ticks)/4 {
		return ticks
	}
	return packets
}

// lagFit is the fit of two or more ticks that have one rate.
type lagFit struct {
	ticks  []tick
	period float64
	jitter float64   // the SD of the lag about its level
	lag    []float64 // of each tick
	steps  []int     // the ticks at which the lag takes a new level
	gaps   []int     // those of the steps at which rows were lost
}

// fitPeriod finds the period between the steps of the lag.
func fitPeriod(ticks []tick) *lagFit {
	f := &lagFit{ticks: ticks, period: roughPeriod(ticks), lag: make([]float64, len(ticks))}
	var changes []float64
	for i := 1; i < len(ticks); i += len(ticks)/512 | 1 {
		changes = append(changes, math.Abs(ticks[i].time-ticks[i-1].time-f.period*(ticks[i].row()-ticks[i-1].row())))
	}
	// The median size of the difference of two normal values is 0.95 of their SD.
	f.jitter = max(numeric.NearestQuantile(changes, 0.5)/0.95, f.period/50)
	const rounds, settled = 12, 1e-6
	for range rounds {
		f.findSteps()
		if math.Abs(f.refit(f.steps)) < settled*f.period {
			break
		}
	}
	return f
}

// fitLag also finds the gaps, and takes the period from all that lies between them.
func fitLag(ticks []tick) *lagFit {
	f := fitPeriod(ticks)
	for range 2 {
		f.findSteps()
		f.findGaps()
		f.refit(f.gaps)
	}
	f.measure()
	f.dropRoundingGaps()
	return f
}

// dropRoundingGaps undoes the gaps of a row or so that come like clockwork. A coarse clock that
// is nearly in step with the rows slips so, and a line through them then stays within one period.
func (f *lagFit) dropRoundingGaps() {
	const fewest = 6
	through := *f
	through.lag = slices.Clone(f.lag)
	through.gaps = nil
	levels := f.levels(f.gaps)
	for k, at := range f.gaps {
		if levels[k+1]-levels[k] > 1.5*f.period {
			through.gaps = append(through.gaps, at)
		}
	}
	if len(f.gaps)-len(through.gaps) < fewest {
		return
	}
	through.refit(through.gaps)
	through.measure()
	if rest := through.residuals(); numeric.NearestQuantile(rest, 0.98)-numeric.NearestQuantile(rest, 0.02) < 1.2*f.period {
		*f = through
	}
}

// residuals are the lags about their level between the gaps.
func (f *lagFit) residuals() []float64 {
	rest := make([]float64, 0, len(f.lag))
	f.between(f.gaps, func(from, to int) {
		level := mean(f.lag[from:to])
		for _, lag := range f.lag[from:to] {
			rest = append(rest, lag-level)
		}
	})
	return rest
}

// measure fills in the lag. A tick far above the next few was held up on its way, and is brought down.
func (f *lagFit) measure() {
	const ahead, heldUp = 3, 4 // ticks; SDs
	for i, t := range f.ticks {
		f.lag[i] = t.time - f.ticks[0].time - f.period*(t.row()-f.ticks[0].row())
	}
	for i := range len(f.lag) - 1 {
		f.lag[i] = min(f.lag[i], slices.Min(f.lag[i+1:min(i+1+ahead, len(f.lag))])+heldUp*f.jitter)
	}
}

// findSteps cuts the lag wherever its mean changes by half a period and five standard errors.
func (f *lagFit) findSteps() {
	f.measure()
	sums := make([]float64, len(f.lag)+1)
	for i, lag := range f.lag {
		sums[i+1] = sums[i] + lag
	}
	f.steps = f.steps[:0]
	var cut func(from, to int)
	cut = func(from, to int) {
		at := 0
		best := 25 * f.jitter * f.jitter
		size := 0.0
		for i := from + 1; i < to; i++ {
			before := float64(i - from)
			after := float64(to - i)
			step := (sums[to]-sums[i])/after - (sums[i]-sums[from])/before
			if gain := step * step * before * after / (before + after); gain > best {
				at, best, size = i, gain, step
			}
		}
		if at > from && math.Abs(size) > f.period/2 {
			cut(from, at)
			f.steps = append(f.steps, at)
			cut(at, to)
		}
	}
	cut(0, len(f.lag))
}

// between visits the ranges of ticks that the cuts make.
func (f *lagFit) between(cuts []int, visit func(from, to int)) {
	from := 0
	for _, to := range cuts {
		visit(from, to)
		from = to
	}
	visit(from, len(f.ticks))
}

func mean(values []float64) (sum float64) {
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}

// levels returns the mean lag of each range between the cuts.
func (f *lagFit) levels(cuts []int) (levels []float64) {
	f.between(cuts, func(from, to int) { levels = append(levels, mean(f.lag[from:to])) })
	return levels
}

// refit corrects the period by the slope that the lag has between the cuts, and returns the correction.
func (f *lagFit) refit(cuts []int) float64 {
	var products, squares float64
	f.between(cuts, func(from, to int) {
		middle := 0.0
		for _, t := range f.ticks[from:to] {
			middle += t.row() / float64(to-from)
		}
		level := mean(f.lag[from:to])
		for i := from; i < to; i++ {
			row := f.ticks[i].row() - middle
			products += row * (f.lag[i] - level)
			squares += row * row
		}
	})
	if squares == 0 {
		return 0
	}
	f.period += products / squares
	return products / squares
}

// findGaps keeps the rises that last.
func (f *lagFit) findGaps() {
	levels := f.levels(f.steps)
	for k := len(levels) - 2; k >= 0; k-- {
		levels[k] = min(levels[k], levels[k+1])
	}
	f.gaps = f.gaps[:0]
	for k, at := range f.steps {
		if levels[k+1]-levels[k] > f.period/2 {
			f.gaps = append(f.gaps, at)
		}
	}
}

// wander is how far the lag moves for long, the gaps apart, if that is more than jitter explains.
// It may hide lost rows, or rows that were written twice.
func (f *lagFit) wander() float64 {
	const parts, harmless = 16, 0.015 // s: spread over many beats, this moves no interval by a millisecond
	size := len(f.lag) / parts
	if size == 0 {
		return 0
	}
	rest := f.residuals()
	var means []float64
	for part := range parts {
		means = append(means, mean(rest[part*size:][:size]))
	}
	spread := slices.Max(means) - slices.Min(means)
	if spread > max(harmless, 1.5*f.period, 7*f.jitter/math.Sqrt(float64(size))) {
		return spread
	}
	return 0
}

// doubtful returns the rows among which a loss (s) before tick i may lie. There are
// none if it is known to lie just before that tick.
func (f *lagFit) doubtful(i int, lost float64) (from, to int) {
	// The error of a change point grows with the square of noise over step (Hinkley 1970).
	ratio := f.jitter / lost
	reach := int(min(20*ratio*ratio, float64(len(f.ticks))))
	size := func(i int) int { return f.ticks[max(min(i, len(f.ticks)-1), 0)].size() }
	// Packets are lost whole, but a coarse clock's tick may lose any of its rows.
	if size(i-2) != size(i-1) || size(i-1) != size(i) || size(i) != size(i+1) {
		reach++
	}
	if reach == 0 {
		return 0, 0
	}
	return f.ticks[max(i-reach, 0)].first, f.ticks[min(i+reach, len(f.ticks))-1].last + 1
}

// sameRate reports whether two fits' periods differ by no more than jitter could make them.
func sameRate(a, b *lagFit) bool {
	const nearest, rough = 0.015, 0.15 // the rates in use lie 2.4% apart or more
	roughness := min(1, max(a.jitter/a.period, b.jitter/b.period))
	return math.Abs(a.period-b.period) < (nearest+rough*roughness)*a.period
}

// rateChanges returns the ticks at which a new rate starts. It fits cells of
// ticks, and passes over one that is like neither neighbour, as where rates meet.
func rateChanges(ticks []tick) (changes []int) {
	size := min(max(len(ticks)/8, 32), 256)
	var cells []*lagFit
	for from := 0; from+size <= len(ticks); from += size {
		cells = append(cells, fitPeriod(ticks[from:from+size]))
	}
	last := 0 // the last cell that counted
	for k := 1; k < len(cells); k++ {
		if sameRate(cells[last], cells[k]) {
			last = k
			continue
		}
		if k+1 < len(cells) && !sameRate(cells[k], cells[k+1]) {
			continue
		}
		from := last * size
		if n := len(changes); n > 0 {
			from = max(from, changes[n-1])
		}
		changes = append(changes, from+turn(ticks[from:(k+1)*size], cells[last].period, cells[k].period))
		last = k
	}
	return changes
}

// turn returns the tick from which the steps suit the second period better than the first.
// It leaves at least two ticks on each side.
func turn(ticks []tick, first, second float64) (at int) {
	at, sum, least := 2, 0.0, 0.0
	for i := 2; i < len(ticks)-2; i++ {
		// A step votes by the side of the periods' mean on which it lies, and a loss has no more say than another.
		side := (slope(ticks[i], ticks[i+1]) - (first+second)/2) / (second - first)
		sum += max(-2, min(side, 2))
		if sum < least {
			at, least = i+1, sum
		}
	}
	return at
}
