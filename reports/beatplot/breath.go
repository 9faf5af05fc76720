package beatplot

import (
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
)

// Breath is one cycle of a mean breath, in ms from the mean interval against seconds
// at the rate hz. It is empty if there is no breath.
func Breath(b hrv.Breath, hz float64, label string, c figure.Color) figure.Line {
	const points = 10 * hrv.BreathHarmonics // ten to a cycle of the fastest harmonic
	line := figure.Line{Label: label, Color: c, Width: 2}
	hasBreath := !b.IsZero() && hz > 0
	if !hasBreath {
		return line
	}
	for k := range points + 1 {
		phase := float64(k) / points
		line.X = append(line.X, phase/hz)
		line.Y = append(line.Y, b.At(phase))
	}
	return line
}
