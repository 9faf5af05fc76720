package data

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// clock is a column of times beside intervals.
type clock struct {
	*column
	times  []float64
	unit   string  // if stated
	rateHz float64 // if it may count samples
	// guessed is set if nothing but its rise says that it is a clock, and strict
	// if nothing names the intervals. Either way the two must agree closely.
	guessed, strict bool
}

// errNoClock marks a column that does not keep time with the intervals at all.
type errNoClock struct{ error }

// placeIntervals holds intervals against every clock, and follows the one that
// shows the most: a running sum of the intervals shows nothing.
func (r *Recording) placeIntervals(rows beatRows, clocks []clock, firstValue string) error {
	var best *Recording
	var unused []string
	var refusal error
	for _, c := range clocks {
		trial := Recording{Synthetic: r.Synthetic, Notes: slices.Clone(r.Notes)}
		c.times = c.times[:len(rows.rr)]
		err := trial.placeTimed(rows, c)
		if _, unrelated := errors.AsType[errNoClock](err); err != nil && !unrelated {
			return err
		} else if err != nil {
			unused = append(unused, c.label)
			if !c.guessed || c.strict {
				refusal = errors.Join(refusal, err)
			}
			continue
		}
		const slackS = 2
		if end := func(r *Recording) float64 { return r.Series.End[r.Series.Len()-1] }; best == nil || end(&trial) > end(best)+slackS {
			best = &trial
		}
	}
	var err error
	switch {
	case best != nil:
		*r = *best
	case refusal != nil:
		return refusal
	default:
		err = r.placeList(rows, firstValue)
	}
	for _, label := range unused {
		r.note("not used: %s, which does not keep time with the intervals", label)
	}
	return err
}

// noPace explains a clock that no unit brings into step with the intervals.
func (c clock) noPace(rr []float64) error {
	const remedy = "export one row for each beat"
	switch between := steps(c.times); {
	case levelShare(c.times) > 0.98 || wanders(c.times):
		return errNoClock{fmt.Errorf("%s does not advance with the intervals; if it is no clock, give --time-column none", c.label)}
	case c.guessed && !c.strict:
		return errNoClock{errors.New(c.label + " is no clock")}
	case c.strict && len(rr) > shortestJudged && (isSampleClock(c.times) || c.unit != "s" && isEven(c.times) && within(medianStep(c.times)/9, 5)):
		return waveform("a table with a fast clock (" + c.label + "), like a sampled signal")
	case c.strict:
		return fmt.Errorf("%w: none keeps time with %s", errNoBeatColumn, c.label)
	case levelShare(between) > 0.8 || isEven(c.times):
		return fmt.Errorf("%s ticks evenly, and not with the intervals, so these are resampled, or repeated and dropped; %s", c.label, remedy)
	}
	return fmt.Errorf("the intervals do not add up to the time that passes in %s, so beats are repeated, or a unit is wrong; %s, or if the intervals count samples, give --unit samples and --rate", c.label, remedy)
}

// checkLag refuses intervals that, with the gaps found, do not fill the time of
// arrival. A small shortfall is only noted.
func (r *Recording) checkLag(c clock, t *timeline, times []float64, gaps map[int]float64) error {
	lag := lagOf(times, t)
	const reach = 9 // rows over which each end is judged
	// Repeated beats never raise the lag, so its rises measure the jitter alone.
	found, slack := 0.0, 1.5
	for i := range lag {
		found += gaps[i]
		lag[i] -= found
		if i > 0 {
			slack = max(slack, lag[i]-lag[i-1])
		}
	}
	n := len(lag)
	drift := numeric.Median(slices.Clone(lag[max(n-reach, n/2):])) - numeric.Median(slices.Clone(lag[:min(reach, n/2)]))
	span := times[n-1] - found
	share := 0.1
	if c.guessed || c.strict {
		share = 0.01
	}
	const advice = "if the intervals count samples or 1/1024 s, give --unit samples and --rate"
	switch {
	case c.guessed && !c.strict && !within(paceOf(times, t.rows.rr), 1.3):
		return errNoClock{errors.New(c.label + " is no clock")}
	case c.guessed && (-drift > slack+0.004*span || drift > slack+share*span || 10*len(gaps) > n || len(gaps) > 0 && c.name.Text != ""):
		return fmt.Errorf("%s rises like a clock, but the intervals do not keep time with it; if it is their clock, give --time-column %d; if it is none, give --time-column none", c.label, c.at+1)
	case -drift > slack+0.004*span:
		return fmt.Errorf("the intervals add up to %.0f s more than the %.0f s that pass in %s, so beats are repeated; export each beat once or, %s", -drift, span, c.label, advice)
	case drift > 2*slack+share*span || n >= 10 && 2*len(gaps) > n:
		return fmt.Errorf("the intervals fill only %.0f%% of the time in %s, so beats are lost throughout; export every beat or, %s", 100*(span-drift)/times[n-1], c.label, advice)
	case drift > 5+0.01*span:
		r.note("those times span %.0f s more than the intervals and gaps, so single beats may be lost at places unknown", drift)
	}
	return nil
}

// paceOf is the usual ratio of the time that passes to the sum of the intervals, over ten rows.
func paceOf(times, rr []float64) float64 {
	const reach = 10
	var ratios []float64
	for from := 0; from+1 < len(times); from += reach {
		to := min(from+reach, len(times)-1)
		sum := 0.0
		for _, ms := range rr[from+1 : to+1] {
			if ms > 0 {
				sum += ms / 1000
			}
		}
		ratios = append(ratios, (times[to]-times[from])/sum)
	}
	return numeric.Median(ratios)
}

// withoutBeatless drops the rows with no interval that stand for no lost beat:
// a logger's ticks, markers, or pressures on rows of their own. The clock has no
// room for those. Their pressures pass to the interval in which they lie.
func withoutBeatless(rows beatRows, times []float64, t *timeline) (beatRows, []float64) {
	drop := make([]bool, len(times))
	stretches := 0
	cramped := 0
	startsTimed := 0
	previous := -1
	for i, ms := range rows.rr {
		if !(ms > 0) {
			continue
		}
		if previous >= 0 && i > previous+1 {
			step := times[i] - times[previous]
			byEnd := math.Abs(step - ms/1000)
			byStart := math.Abs(step - rows.rr[previous]/1000)
			stretches++
			if min(byEnd, byStart) <= exactSlackS {
				cramped++
				if byStart < byEnd {
					startsTimed++
				}
				for k := previous + 1; k < i; k++ {
					drop[k] = true
				}
			}
		}
		previous = i
	}
	if stretches == 0 {
		return rows, times
	}
	var ticks []float64
	for i, time := range times {
		if !rows.has(i, packedRow) {
			ticks = append(ticks, time)
		}
	}
	lag := lagOf(times, t)
	fit := align(times, rows.rr)
	overrun := lag[0]-lag[len(lag)-1] > 2*t.typical || levelShare(ticks) == 0 && levelShare(steps(ticks)) > 0.8
	all := 2*cramped > stretches || overrun && !fit.exact()
	for i := range drop {
		drop[i] = drop[i] || all && !(rows.rr[i] > 0)
	}
	rows.systolic, rows.diastolic = passOn(rows.systolic, drop, 2*startsTimed > cramped), passOn(rows.diastolic, drop, 2*startsTimed > cramped)
	stays := func(i int) bool { return !drop[i] }
	return rows.keep(stays), kept(times, stays)
}

// passOn gives the values of dropped rows to the next row that stays, or the one before, if that has none.
func passOn(values []float64, drop []bool, back bool) []float64 {
	values = slices.Clone(values)
	carried := math.NaN()
	for i := range values {
		if back {
			i = len(values) - 1 - i
		}
		if math.IsNaN(values[i]) {
			values[i] = carried
		}
		carried = math.NaN()
		if drop[i] {
			carried = values[i]
		}
	}
	return values
}

// fewRepeats reports whether repeated rows are slips, not the way the file was written.
func fewRepeats(repeats, rows int) bool { return repeats <= 1+rows/50 }

// withoutRepeats drops a few rows that repeat the one before in an exact clock, and refuses more.
func (r *Recording) withoutRepeats(rows beatRows, times []float64) (beatRows, []float64, error) {
	fresh := func(i int) bool {
		return i == 0 || times[i] != times[i-1] || rows.rr[i] != rows.rr[i-1] || rows.has(i-1, packedRow)
	}
	once := kept(times, fresh)
	repeats := len(times) - len(once)
	switch {
	case repeats == 0 || !align(once, kept(rows.rr, fresh)).exact():
		return rows, times, nil
	case !fewRepeats(repeats, len(times)):
		return rows, times, fmt.Errorf("%d rows repeat the one before, in time and interval; export each beat once", repeats)
	}
	r.note("%d row(s) that repeat the one before were left out", repeats)
	return rows.keep(fresh), once, nil
}
