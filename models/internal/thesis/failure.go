package thesis

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// Past these intervals (s) a run stops at once, even in its warm-up.
const (
	shortestBeat = 0.05
	longestBeat  = 10
)

// The physiological range, which the kept beats must stay in.
const (
	leastRR, mostRR             = 200, 3000 // ms
	leastPressure, mostPressure = 20, 230   // mmHg
)

// mostSwing is the largest ratio of the longest kept interval to the shortest in a
// stable run. Breathing and the oscillators move a resting heart by less; a loop
// that has lost its stability, by more. Model 2 passes it below a T0 of about 0.62 s.
const mostSwing = 2.5

func failure(status, format string, figures ...any) error {
	return &models.Failure{Status: status, Reason: fmt.Sprintf(format, figures...)}
}

// checkAsystole fails a run that has reached the time t without a further beat, if that is too long.
func (r *record) checkAsystole(t float64) error {
	if t-r.last > longestBeat {
		return failure(models.Unstable, "the heart stops: no beat comes within %d s of the one at %.1f s",
			longestBeat, r.last)
	}
	return nil
}

func (r *record) diverged() error {
	return failure(models.Unstable, "the equations run away after the beat at %.1f s", r.last)
}

func (r *record) stiff() error {
	return failure(models.Unstable, "the equations change too quickly to be followed after the beat at %.1f s", r.last)
}

// checkRange says why the kept beats are unusable, if they are.
func checkRange(kept hrv.Series) error {
	if kept.Len() == 0 {
		return nil
	}
	shortest := floats.Min(kept.RR)
	longest := floats.Max(kept.RR)
	lowest := floats.Min(kept.Diastolic)
	highest := floats.Max(kept.Systolic)
	switch {
	case longest > mostSwing*shortest:
		return failure(models.Unstable, "the rhythm does not settle: intervals swing between %.0f and %.0f ms",
			shortest, longest)
	case shortest < leastRR || longest > mostRR:
		return failure(models.OutOfRange, "intervals of %.0f to %.0f ms leave the physiological range, %d to %d ms",
			shortest, longest, leastRR, mostRR)
	case lowest < leastPressure || highest > mostPressure:
		return failure(models.OutOfRange, "pressures of %.0f to %.0f mmHg leave the physiological range, %d to %d mmHg",
			lowest, highest, leastPressure, mostPressure)
	}
	return nil
}
