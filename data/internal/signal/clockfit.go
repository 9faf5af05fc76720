package signal

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	const (
		mostRounds = 12
		converged  = 1e-6 // a correction, as a share of the period
	)
	f := &lagFit{ticks: ticks, period: roughPeriod(ticks), lag: make([]float64, len(ticks))}
	f.estimateJitter()
	for range mostRounds {
		f.findSteps()
		correction := f.correctPeriod(f.steps)
		if math.Abs(correction) < converged*f.period {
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
		f.correctPeriod(f.gaps)
	}
	f.computeLag()
	f.dropRoundingGaps()
	return f
}

// lagBetween is the time from one tick to a later one, beyond what their rows take.
func (f *lagFit) lagBetween(from, to tick) float64 {
	return to.time - from.time - f.period*(to.row()-from.row())
}

// estimateJitter judges by the median change of the lag from tick to tick, which gaps hardly move.
func (f *lagFit) estimateJitter() {
	const (
		// The median size of the difference of two normal values is this share of their SD.
		medianOverSD = 0.95
		// Even an exact clock is given a fiftieth of a period, so that rounding makes no steps.
		periodsOverLeast = 50
	)
	var changes []float64
	for i := 1; i < len(f.ticks); i += sampleStride(f.ticks) {
		changes = append(changes, math.Abs(f.lagBetween(f.ticks[i-1], f.ticks[i])))
	}
	f.jitter = max(numeric.NearestMedian(changes)/medianOverSD, f.period/periodsOverLeast)
}

// computeLag fills in the lag. A tick far above the next few was held up on its way, and is brought down.
func (f *lagFit) computeLag() {
	const (
		ahead  = 3 // ticks
		heldUp = 4 // SDs of the jitter
	)
	for i, t := range f.ticks {
		f.lag[i] = f.lagBetween(f.ticks[0], t)
	}
	for i := range len(f.lag) - 1 {
		next := f.lag[i+1 : min(i+1+ahead, len(f.lag))]
		f.lag[i] = min(f.lag[i], slices.Min(next)+heldUp*f.jitter)
	}
}

// findSteps cuts the lag wherever its mean changes by half a period and five standard
// errors. It makes the cut that explains most, and then looks again on each side of it.
func (f *lagFit) findSteps() {
	const standardErrors = 5
	f.computeLag()
	sums := make([]float64, len(f.lag)+1) // of the lags before each tick
	for i, lag := range f.lag {
		sums[i+1] = sums[i] + lag
	}
	leastGain := standardErrors * standardErrors * f.jitter * f.jitter
	f.steps = f.steps[:0]
	var cut func(from, to int)
	cut = func(from, to int) {
		at, bestGain, bestStep := from, leastGain, 0.0
		for i := from + 1; i < to; i++ {
			before := float64(i - from)
			after := float64(to - i)
			step := (sums[to]-sums[i])/after - (sums[i]-sums[from])/before
			gain := step * step * before * after / (before + after) // the fall in the sum of squares
			if gain > bestGain {
				at, bestGain, bestStep = i, gain, step
			}
		}
		if at > from && math.Abs(bestStep) > f.period/2 {
			cut(from, at)
			f.steps = append(f.steps, at)
			cut(at, to)
		}
	}
	cut(0, len(f.lag))
}

// levels returns the mean lag of each range between the cuts.
func (f *lagFit) levels(cuts []int) (levels []float64) {
	for from, to := range ranges(cuts, len(f.ticks)) {
		levels = append(levels, mean(f.lag[from:to]))
	}
	return levels
}

// correctPeriod corrects the period by the slope that the lag has between the cuts, and returns the correction.
func (f *lagFit) correctPeriod(cuts []int) float64 {
	var products, squares float64
	for from, to := range ranges(cuts, len(f.ticks)) {
		meanRow := 0.0
		for _, t := range f.ticks[from:to] {
			meanRow += t.row() / float64(to-from)
		}
		level := mean(f.lag[from:to])
		for i := from; i < to; i++ {
			row := f.ticks[i].row() - meanRow
			products += row * (f.lag[i] - level)
			squares += row * row
		}
	}
	if squares == 0 {
		return 0
	}
	correction := products / squares
	f.period += correction
	return correction
}

// findGaps keeps those of the steps that are lasting rises, of over half a period.
func (f *lagFit) findGaps() {
	lasting := f.levels(f.steps) // becomes the lowest level from each range on
	for k := len(lasting) - 2; k >= 0; k-- {
		lasting[k] = min(lasting[k], lasting[k+1])
	}
	f.gaps = f.gaps[:0]
	for k, at := range f.steps {
		if lasting[k+1]-lasting[k] > f.period/2 {
			f.gaps = append(f.gaps, at)
		}
	}
}

// dropRoundingGaps undoes the gaps of a row or so that come like clockwork. A coarse clock that
// is nearly in step with the rows slips so, and a line through them then stays within one period.
func (f *lagFit) dropRoundingGaps() {
	const (
		largestSlip = 1.5 // periods
		fewestSlips = 6   // fewer show no clockwork
		widest      = 1.2 // periods, between the 2% and 98% points of the lag about that line
	)
	through := *f
	through.lag = slices.Clone(f.lag)
	through.gaps = nil
	levels := f.levels(f.gaps)
	for k, at := range f.gaps {
		if levels[k+1]-levels[k] > largestSlip*f.period {
			through.gaps = append(through.gaps, at)
		}
	}
	if len(f.gaps)-len(through.gaps) < fewestSlips {
		return
	}
	through.correctPeriod(through.gaps)
	through.computeLag()
	residuals := through.residuals()
	width := numeric.NearestQuantile(residuals, 0.98) - numeric.NearestQuantile(residuals, 0.02)
	if width < widest*f.period {
		*f = through
	}
}

// residuals are the lags about their level between the gaps.
func (f *lagFit) residuals() []float64 {
	residuals := slices.Clone(f.lag)
	for from, to := range ranges(f.gaps, len(f.ticks)) {
		floats.AddConst(-mean(f.lag[from:to]), residuals[from:to])
	}
	return residuals
}

// wander is how far the lag moves for long, the gaps apart, or zero if that is too little
// to matter. It may hide lost rows, or rows that were written twice.
func (f *lagFit) wander() float64 {
	const (
		parts = 16 // whose mean lags are compared
		// Their range must exceed all three of these.
		harmless       = 0.015 // s; spread over many beats, this moves no interval by a millisecond
		periods        = 1.5   // more than rounding to the clock gives
		standardErrors = 7     // more than jitter gives
	)
	size := len(f.lag) / parts
	if size == 0 {
		return 0
	}
	var means []float64
	for part := range slices.Chunk(f.residuals()[:parts*size], size) {
		means = append(means, mean(part))
	}
	spread := slices.Max(means) - slices.Min(means)
	byJitter := standardErrors * f.jitter / math.Sqrt(float64(size))
	if spread > max(harmless, periods*f.period, byJitter) {
		return spread
	}
	return 0
}

// rowsAroundGap returns the rows among which a loss (s) that was found before tick i may
// lie. There are none if it is known to lie just before that tick.
func (f *lagFit) rowsAroundGap(i int, lost float64) rowRange {
	// The error of a change point grows with the square of noise over step (Hinkley 1970).
	const ticksAtEqualNoise = 20
	last := len(f.ticks) - 1
	noise := f.jitter / lost
	reach := int(min(ticksAtEqualNoise*noise*noise, float64(len(f.ticks))))
	// Packets are lost whole, but a coarse clock's tick may lose any of its rows, and is then shorter than the others.
	near := f.ticks[max(i-2, 0) : min(i+1, last)+1]
	if slices.ContainsFunc(near, func(t tick) bool { return t.size() != f.ticks[i].size() }) {
		reach++
	}
	if reach == 0 {
		return rowRange{}
	}
	from := f.ticks[max(i-reach, 0)].first
	to := f.ticks[min(i+reach-1, last)].last + 1
	return rowRange{from, to}
}

// mean adds the values in order. gonum's stat.Mean adds them in an order that depends
// on the processor, which would change the last digits of the beats' times.
func mean(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}
