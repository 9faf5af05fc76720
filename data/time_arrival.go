package data

import (
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// A phone stamps each interval with the time at which it arrived, which may be a
// second or more after its beat. Such times cannot place single beats, but they do
// show dropouts. The lag of row i is
//
//	lag[i] = time[i] - (rr[0] + ... + rr[i])
//
// Delays make the lag jitter both ways, but only lost beats raise it for good. So
// the falls of the lag measure the jitter, and a lasting rise beyond that is a gap.

// placeByArrival lays the intervals end to end, with the gaps that their times (s) show.
// resolution is that of the times (s), or zero if it is not known.
func (r *Recording) placeByArrival(t *timeline, c clock, times []float64, resolution float64) error {
	gaps := t.findDropouts(times, resolution)
	r.note("%s holds times of arrival, which reveal only the longer gaps", c.label)
	if err := r.checkDrift(t, c, times, gaps); err != nil {
		return err
	}
	return r.placeEndToEnd(t.rows, gaps)
}

// lagOf is how far each time (s) lies behind the running sum of the intervals.
func (t *timeline) lagOf(times []float64) []float64 {
	lag := make([]float64, len(times))
	sum := 0.0
	for i := range lag {
		sum += t.length(i)
		lag[i] = times[i] - sum
	}
	return lag
}

// findDropouts returns the seconds that are lost before some of the rows.
func (t *timeline) findDropouts(times []float64, resolution float64) map[int]float64 {
	const rowsBefore, rowsAfter = 21, 10 // over which the level of the lag is judged
	lag := t.lagOf(times)
	threshold := t.dropoutThreshold(times, lag, resolution)
	gaps := map[int]float64{}
	lastGap := 0
	for i := 1; i < len(lag); i++ {
		if lag[i]-lag[i-1] <= threshold {
			continue
		}
		levelBefore := medianOf(lag[max(lastGap, i-rowsBefore):i])
		after := firstN(lag[i:], rowsAfter)
		if slices.Min(after)-levelBefore <= threshold/2 {
			continue // the lag came back, so the rows were only late
		}
		untilNextGap := 1
		for untilNextGap < len(after) && after[untilNextGap]-after[untilNextGap-1] <= threshold {
			untilNextGap++
		}
		gaps[i] = medianOf(after[:untilNextGap]) - levelBefore
		lastGap = i
	}
	return gaps
}

// dropoutThreshold is the largest rise of the lag (s) that needs no lost beat to explain it.
func (t *timeline) dropoutThreshold(times, lag []float64, resolution float64) float64 {
	const (
		jitterMargin = 1.5
		margin       = 1.2
		// A clock that ticks about once a beat makes the lag sink for many rows, and then jump back.
		slowFallRows = 64
		leastLoss    = 0.6 // of an interval; a smaller gap would hold no beat
	)
	return max(
		jitterMargin*largeFall(lag, 1),
		margin*largeFall(lag, slowFallRows),
		margin*resolution,
		margin*t.deliveryPeriod(times),
		leastLoss*t.typical,
	)
}

// deliveryPeriod is the period (s) of a link that delivers on a schedule of its own. It
// is zero unless two in three steps are nearer to that period than to their intervals.
func (t *timeline) deliveryPeriod(times []float64) float64 {
	period := medianStep(times)
	onSchedule := 0
	for i, step := range steps(times) {
		if math.Abs(step-period) < math.Abs(step-t.length(i+1)) {
			onSchedule++
		}
	}
	if 3*onSchedule < 2*len(times) {
		return 0
	}
	return period
}

// largeFall is the 98th percentile of how far the lag lies below its peak in the rows just before.
func largeFall(lag []float64, rows int) float64 {
	const mostLookedAt = 20_000 // limits the time taken
	var falls []float64
	stride := len(lag)/mostLookedAt + 1
	for i := 1; i < len(lag); i += stride {
		peak := slices.Max(lag[max(i-rows, 0) : i+1])
		falls = append(falls, peak-lag[i])
	}
	if falls == nil {
		return 0
	}
	slices.Sort(falls)
	return falls[len(falls)*98/100]
}

// lagDrift is what remains of the lag once the gaps are taken out of it. All is in seconds.
type lagDrift struct {
	// unexplained is the time that passes beyond the intervals and the gaps. It is
	// negative if the intervals overrun the clock.
	unexplained float64
	span        float64 // of the times, less the gaps
	jitter      float64
}

func (t *timeline) driftOf(times []float64, gaps map[int]float64) lagDrift {
	const (
		endRows     = 9   // over which the lag at each end is judged
		leastJitter = 1.5 // s; allows for a clock of whole seconds
	)
	lag := t.lagOf(times)
	inGaps := 0.0
	jitter := leastJitter
	for i := range lag {
		inGaps += gaps[i]
		lag[i] -= inGaps
		// Repeated beats never raise the lag, so its rises measure the jitter alone.
		if i > 0 {
			jitter = max(jitter, lag[i]-lag[i-1])
		}
	}
	n := len(lag)
	atStart := medianOf(lag[:min(endRows, n/2)])
	atEnd := medianOf(lag[max(n-endRows, n/2):])
	return lagDrift{unexplained: atEnd - atStart, span: times[n-1] - inGaps, jitter: jitter}
}

// checkDrift refuses intervals that, with the gaps found, do not fill the time of
// their arrival. A small shortfall is only noted.
func (r *Recording) checkDrift(t *timeline, c clock, times []float64, gaps map[int]float64) error {
	// These are shares of the time that passes.
	const (
		mostOverrun   = 0.004 // well under the 2.4% by which 1/1024 s, read as ms, would overrun
		mostShortfall = 0.1
		smallShare    = 0.01 // more is noted, or is refused if a column was guessed
	)
	const (
		leastNotedS = 5
		paceSlack   = 1.3 // a rising column that misses the intervals by this factor is something else
	)
	if c.isDispensable() && !withinFactor(clockPace(times, t.rows.rr), paceSlack) {
		return c.errNotAClock()
	}
	d := t.driftOf(times, gaps)
	n := len(times)
	overruns := -d.unexplained > d.jitter+mostOverrun*d.span
	if c.guessed {
		fallsShort := d.unexplained > d.jitter+smallShare*d.span
		// Under an unknown heading the column may be a distance, whose jumps are no gaps.
		hasDoubtfulGaps := 10*len(gaps) > n || (len(gaps) > 0 && c.hasHeading())
		if overruns || fallsShort || hasDoubtfulGaps {
			return fmt.Errorf("%s rises like a clock, but the intervals do not keep time with it; "+
				"if it is their clock, give %s; if it is none, give %s",
				c.label, option.TimeColumn.With(c.number()), option.TimeColumn.With(noColumn))
		}
	}

	allowed := mostShortfall
	if c.intervalsGuessed {
		allowed = smallShare
	}
	fallsShort := d.unexplained > 2*d.jitter+allowed*d.span
	isMostlyGaps := n >= 10 && 2*len(gaps) > n
	advice := adviceOnSamples("samples or 1/1024 s")
	switch {
	case overruns:
		return fmt.Errorf("the intervals add up to %.0f s more than the %.0f s that pass in %s, "+
			"so beats are repeated; export each beat once or, %s", -d.unexplained, d.span, c.label, advice)
	case fallsShort || isMostlyGaps:
		percent := 100 * (d.span - d.unexplained) / times[n-1]
		return fmt.Errorf("the intervals fill only %.0f%% of the time in %s, so beats are lost throughout; "+
			"export every beat or, %s", percent, c.label, advice)
	case d.unexplained > leastNotedS+smallShare*d.span:
		r.note("those times span %.0f s more than the intervals and gaps, "+
			"so single beats may be lost at places unknown", d.unexplained)
	}
	return nil
}

// clockPace is the usual ratio of the time that passes (s) to the sum of the intervals
// (ms). It is the median over short runs of rows, so that a dropout does not move it.
func clockPace(times, rr []float64) float64 {
	const runRows = 10
	var ratios []float64
	for from := 0; from+1 < len(times); from += runRows {
		to := min(from+runRows, len(times)-1)
		sumS := 0.0
		for _, ms := range rr[from+1 : to+1] {
			if ms > 0 {
				sumS += ms / 1000
			}
		}
		ratios = append(ratios, (times[to]-times[from])/sumS)
	}
	return numeric.Median(ratios)
}
