package beatplot

import (
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
)

// Breath is one cycle of a mean breath, in ms from the mean interval against seconds
// at the rate hz. It is empty if there is no breath.
func Breath(b hrv.Breath, hz float64, label string, c figure.Color) figure.Line {
	const points = 10 * hrv.BreathHarmonics
	line := figure.Line{Label: label, Color: c, Width: 2}
	for k := 0; k <= points && !b.IsZero() && hz > 0; k++ {
		phase := float64(k) / points
		line.X, line.Y = append(line.X, phase/hz), append(line.Y, b.At(phase))
	}
	return line
}
