package wave

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// train is a run of times that lie on a grid. Some of the grid's places may be empty.
type train struct {
	times   []float64
	period  float64 // s
	origin  float64 // s, one place of the grid
	isHeart bool    // T waves follow it
}

// gridSlack (s) is how far from its place a spike may lie. The heart's waves move
// the centre of a spike that they meet by a few ms.
const gridSlack = 0.006

func (t train) from() float64     { return t.times[0] }
func (t train) to() float64       { return t.times[len(t.times)-1] }
func (t train) duration() float64 { return t.to() - t.from() }

// spans reports whether a time lies within the train, or within a period of its ends.
func (t train) spans(time float64) bool {
	return time > t.from()-t.period && time < t.to()+t.period
}

// phase is the share of a period by which a time follows the grid.
func (t train) phase(time float64) float64 {
	cycles := (time - t.origin) / t.period
	return cycles - math.Floor(cycles)
}

// onGrid is the place of the grid that is nearest to a time.
func (t train) onGrid(time float64) float64 {
	return t.origin + t.period*math.Round((time-t.origin)/t.period)
}

// offGrid is the distance (s) of a time from that place.
func (t train) offGrid(time float64) float64 { return math.Abs(time - t.onGrid(time)) }

// findTrains returns the longest train among the rising times, with those before and after it, in order.
// One that has a known period (s) may be half as long, as between gaps or at the signal's end.
func findTrains(times []float64, knownPeriod float64) []train {
	const leastSpikes = 10 // a sinus rhythm leaves any grid within a few beats
	best := longestTrain(times)
	least := leastSpikes
	if math.Abs(best.period-knownPeriod) <= gridSlack {
		least /= 2
	}
	if len(best.times) < least {
		return nil
	}
	before := times[:slices.Index(times, best.from())]
	after := times[slices.Index(times, best.to())+1:]
	return slices.Concat(findTrains(before, best.period), []train{best}, findTrains(after, best.period))
}

// longestTrain tries the grid of each two times that are near each other.
func longestTrain(times []float64) (best train) {
	const longestPeriod = 3 // s
	for i, first := range times {
		_, isInBest := slices.BinarySearch(best.times, first)
		tooFewLeft := len(times)-i <= len(best.times)
		if isInBest || tooFewLeft {
			continue
		}
		for j := i + 1; j < len(times) && times[j]-first < longestPeriod; j++ {
			t := extendGrid(first, times[j], times[j+1:])
			if len(t.times) > len(best.times) {
				best = t
			}
		}
	}
	return best
}

// extendGrid follows the grid of two times through the later ones, and fits it anew at each that it meets.
func extendGrid(first, second float64, later []float64) train {
	// It stops after so many empty places in a row, or once only this share of its places are filled.
	const mostMissed, leastFilled = 6, 0.35
	t := train{times: []float64{first, second}, period: second - first, origin: first}
	if t.period < refractory/2 {
		return train{}
	}
	places := []float64{0, 1}
	missed := 0
	for place := 2.0; missed <= mostMissed && float64(len(t.times)) > leastFilled*place; place++ {
		due := t.origin + place*t.period
		at, _ := slices.BinarySearch(later, due-gridSlack)
		if at == len(later) || later[at] > due+gridSlack {
			missed++
			continue
		}
		missed = 0
		t.times = append(t.times, later[at])
		places = append(places, place)
		t.origin, t.period = stat.LinearRegression(places, t.times, nil, false)
	}
	return t
}
