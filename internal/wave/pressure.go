package wave

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// readPressures gives each pulse the lowest value before its rise, the highest after it, and its mean.
// It leaves the smoothed pressure in b.band.
func (b *block) readPressures(events []Event, gaps []Gap) {
	const (
		smoothHz = 20
		// The foot and the crest lie within this long (s) of the steepest rise.
		toFoot, toCrest = 0.2, 0.35
		// In a fast heart, the crest is sought over this share of the cycle, so that the next pulse is not reached.
		crestShare = 0.75
	)
	b.band = b.lowPass(b.band, b.clean, smoothHz)
	for i := range events {
		e := &events[i]
		e.Mean = math.NaN()
		reach := toCrest
		hasCycle := i+1 < len(events) && !hasGap(gaps, e.T, events[i+1].T)
		if hasCycle {
			length := events[i+1].T - e.T
			halfSample := 0.5 / b.rate // so that the two ends are not both counted
			cycle, _ := b.around(b.band, e.T+length/2, length/2-halfSample)
			e.Mean = stat.Mean(cycle, nil)
			reach = min(toCrest, crestShare*length)
		}
		before, _ := b.around(b.band, e.T-toFoot/2, toFoot/2)
		after, _ := b.around(b.band, e.T+reach/2, reach/2)
		e.Diastolic = floats.Min(before)
		e.Systolic = floats.Max(after)
	}
}

// calibrations returns the stretches in which a finger cuff holds its pressure to
// calibrate itself. Those are plateaus above the diastolic pressure, on which at most
// a small pulse rides. A pause of the heart differs, for the pressure then runs down
// to the diastolic and below. readPressures must have been called.
func (b *block) calibrations(events []Event, gaps []Gap) (found []Gap) {
	const (
		reach  = 8    // beats on each side that give the usual pulse
		step   = 0.05 // s between the windows tried
		margin = 0.25 // s; the pulse on each side is cut off by the plateau
		brief  = 0.5  // s; no pulse stays nearly level for so long
		// A plateau's range is at most this share of the pulse pressure, over a whole cycle or over a brief time.
		cycleRange, briefRange = 0.35, 0.06
	)
	if len(events) < reach {
		return nil
	}
	var diastolics, pulsePressures, cycles []float64
	for i := 1; i < len(events); i++ {
		e := events[i]
		diastolics = append(diastolics, e.Diastolic)
		pulsePressures = append(pulsePressures, e.Systolic-e.Diastolic)
		cycles = append(cycles, e.T-events[i-1].T)
	}
	for i := range cycles {
		diastolic := medianNear(diastolics, i, reach)
		pulsePressure := medianNear(pulsePressures, i, reach)
		cycle := min(medianNear(cycles, i, reach), longestCycle)
		isPlateau := func(from, length, mostRange float64) bool {
			x, _ := b.around(b.band, from+length/2, length/2)
			lowest := floats.Min(x)
			if lowest < diastolic+pulsePressure/10 || floats.Max(x)-lowest > mostRange*pulsePressure {
				return false
			}
			// The line across lost samples is level too, but says nothing of the cuff.
			return !slices.ContainsFunc(Between(gaps, from, from+length), func(g Gap) bool { return g.Reason != Flat })
		}
		for t := events[i].T; t < events[i+1].T; t += step {
			if isPlateau(t, cycle, cycleRange) {
				found = append(found, Gap{t - margin, t + cycle + margin, Calibration})
			} else if isPlateau(t, brief, briefRange) {
				found = append(found, Gap{t - margin, t + brief + margin, Calibration})
			}
		}
	}
	return found
}
