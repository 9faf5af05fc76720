// Package breathphase works with the phase that a breathing channel gives to each
// beat: it reads the phase between beats, fits the intervals' wave on it, and says
// how much of the intervals that explains. Times are in seconds and phases in
// breaths, with inhalation starting at whole numbers. NaN marks what is unknown.
//
// A [Track] holds the phase and the period (track.go). Its Waves are a regression of the
// intervals on them (wave.go), which [ShareExplained] scores (explained.go). [Quality] sums
// up from those whether a channel can drive a fit (quality.go).
package breathphase

import (
	"math"
	"slices"
	"sort"
)

// Track is the breathing's phase and period as functions of time.
type Track struct{ times, phases, periods []float64 }

// span is the time from the first point to the last.
func (k Track) span() float64 { return k.times[len(k.times)-1] - k.times[0] }

// NewTrack takes the phase at each of some rising times. A phase that starts
// again from zero with each breath is unwrapped.
func NewTrack(times, phases []float64) Track {
	k := Track{times: times, phases: slices.Clone(phases), periods: make([]float64, len(times))}
	// Each turn takes a run of known phases, or one that is unknown.
	for from := 0; from < len(times); {
		to := from + 1
		for to < len(times) && !math.IsNaN(phases[to-1]+phases[to]) {
			step := phases[to] - phases[to-1]
			if step < -0.5 { // the phase has started again; a smaller step back is noise, and counts as none
				step -= math.Floor(step)
			}
			k.phases[to] = k.phases[to-1] + max(step, 0)
			to++
		}
		fillPeriods(times[from:to], k.phases[from:to], k.periods[from:to])
		from = to
	}
	return k
}

// fillPeriods gives each point of an unbroken run the time from half a breath
// before it to half a breath after. At the run's ends, it scales up the part that there is.
func fillPeriods(times, phases, periods []float64) {
	last := len(times) - 1
	advances := phases[last] > phases[0]
	if !advances { // it has no period, and its phases are then of no use
		for i := range periods {
			phases[i] = math.NaN()
			periods[i] = math.NaN()
		}
		return
	}
	// The phases asked for only rise, so each cursor moves forwards.
	timeOf := func(phase float64, cursor *int) float64 {
		for *cursor < last-1 && phases[*cursor+1] <= phase {
			*cursor++
		}
		i := *cursor
		if phase >= phases[i+1] {
			return times[i+1]
		}
		return times[i] + (times[i+1]-times[i])*(phase-phases[i])/(phases[i+1]-phases[i])
	}
	var behind, ahead int
	for i, phase := range phases {
		from := max(phase-0.5, phases[0])
		to := min(phase+0.5, phases[last])
		periods[i] = (timeOf(to, &ahead) - timeOf(from, &behind)) / (to - from)
	}
}

// At returns the phase and the period at time t, or NaN for both. Before the first
// time and after the last, the breathing goes on at the rate that it had there.
func (k Track) At(t float64) (phase, period float64) {
	if len(k.times) == 0 {
		return math.NaN(), math.NaN()
	}
	i := sort.SearchFloat64s(k.times, t)
	isBetweenPoints := i > 0 && i < len(k.times) && k.times[i] != t
	if !isBetweenPoints {
		i = min(i, len(k.times)-1)
		return k.phases[i] + (t-k.times[i])/k.periods[i], k.periods[i]
	}
	share := (t - k.times[i-1]) / (k.times[i] - k.times[i-1])
	phase = k.phases[i-1] + share*(k.phases[i]-k.phases[i-1])
	period = k.periods[i-1] + share*(k.periods[i]-k.periods[i-1])
	return phase, period
}
