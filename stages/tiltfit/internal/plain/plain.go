// Package plain describes a tilt without the model: the size of the response, the
// floor that beat-to-beat variation sets for any smooth curve, and the rivals that
// the model must beat to have added anything.
//
// Times are in s and rates in bpm. An interval belongs to the part of the tilt in which it ends.
package plain

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// Tilt is a recorded tilt. Its clock starts with its first interval.
type Tilt struct {
	Beats hrv.Series
	// The table rises from Onset to Up, and falls from Lowering to Level.
	// The last two are +Inf if the lowering is not known.
	Onset, Up, Lowering, Level float64
	// Gravity is the sine of the table's angle at a time.
	Gravity func(t float64) float64
	// Supine is the heart rate before the onset.
	Supine float64
}

// Curve is a heart rate as a function of time.
type Curve func(t float64) float64

// beat is a valid interval.
type beat struct{ middle, rate float64 }

// between returns the valid intervals that end after from, and no later than to.
func (t Tilt) between(from, to float64) (beats []beat) {
	for i, end := range t.Beats.End {
		if t.Beats.IsValid(i) && end > from && end <= to {
			rr := t.Beats.RR[i]
			beats = append(beats, beat{middle: end - rr/2000, rate: 60000 / rr})
		}
	}
	return beats
}

// meanRate is the number of beats over the time that they take. It is NaN without any.
func meanRate(beats []beat) float64 {
	var minutes float64
	for _, b := range beats {
		minutes += 1 / b.rate
	}
	return float64(len(beats)) / minutes
}

// Upright is the heart rate while the table is at its full angle, or NaN if no valid interval ends then.
func (t Tilt) Upright() float64 { return meanRate(t.between(t.Up, t.Lowering)) }

// Error is the mean absolute difference between the curve and the rates of the
// intervals that end after from and no later than to. It is NaN without any.
func (t Tilt) Error(c Curve, from, to float64) float64 {
	return meanError(c, t.between(from, to))
}

func meanError(c Curve, beats []beat) float64 {
	sum := 0.0
	for _, b := range beats {
		sum += math.Abs(c(b.middle) - b.rate)
	}
	return sum / float64(len(beats))
}

// Constant is a heart that stays at the supine rate.
func (t Tilt) Constant() Curve { return func(float64) float64 { return t.Supine } }

// smoothReach (s) is how far to each side a rate is smoothed. The window holds two 0.1 Hz
// waves and several breaths, which no curve that knows only the table can follow.
const smoothReach = 10

// Floor is the mean absolute error of guessing each interval's rate as the median of
// its neighbours'. The median, unlike the mean, follows a sudden rise.
func (t Tilt) Floor() float64 {
	var errors []float64
	beats := t.between(0, math.Inf(1))
	for i, b := range beats {
		var neighbours []float64
		lo, hi := around(beats, b.middle, smoothReach)
		for k := lo; k < hi; k++ {
			if k != i {
				neighbours = append(neighbours, beats[k].rate)
			}
		}
		if len(neighbours) > 0 {
			errors = append(errors, math.Abs(b.rate-stats.Median(neighbours)))
		}
	}
	return stat.Mean(errors, nil)
}

// firstFrom returns the position of the first beat whose middle is not before t.
func firstFrom(beats []beat, t float64) int {
	return sort.Search(len(beats), func(i int) bool { return beats[i].middle >= t })
}

// around returns the range of the beats within reach of t.
func around(beats []beat, t, reach float64) (lo, hi int) {
	return firstFrom(beats, t-reach), firstFrom(beats, t+reach)
}
