package wave

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// calibrations returns the stretches in which a finger cuff holds its pressure to
// calibrate itself. Those are plateaus above the diastolic pressure, on which at most
// a small pulse rides. A pause of the heart differs, for the pressure then runs down
// to the diastolic and below. The events must have their pressures.
func (b *block) calibrations(events []Event, gaps []Gap) (found []Gap) {
	const (
		reach  = 8    // beats on each side that give the usual pulse
		step   = 0.05 // s between the windows tried
		margin = 0.25 // s; the pulse on each side is cut off by the plateau
		brief  = 0.5  // s; no pulse stays as level for so long
	)
	if len(events) < reach {
		return nil
	}
	var lows, heights, cycles []float64
	for i, e := range events[1:] {
		lows = append(lows, e.Diastolic)
		heights = append(heights, e.Systolic-e.Diastolic)
		cycles = append(cycles, e.T-events[i].T)
	}
	for i, e := range events[:len(events)-1] {
		low := medianNear(lows, i, reach)
		cycle := min(medianNear(cycles, i, reach), cell)
		height := medianNear(heights, i, reach)
		isPlateau := func(from, length, spread float64) bool {
			x, _ := b.around(b.band, from+length/2, length/2)
			if least := floats.Min(x); least < low+height/10 || floats.Max(x)-least > spread*height {
				return false
			}
			return !slices.ContainsFunc(Between(gaps, from, from+length), func(g Gap) bool { return g.Reason != Flat })
		}
		for t := e.T; t < events[i+1].T; t += step {
			if isPlateau(t, cycle, 0.35) {
				found = append(found, Gap{t - margin, t + cycle + margin, Calibration})
			} else if isPlateau(t, brief, 0.06) {
				found = append(found, Gap{t - margin, t + brief + margin, Calibration})
			}
		}
	}
	return found
}
