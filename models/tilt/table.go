package tilt

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

// tiltTable turns at a steady rate from onset until it reaches its angle, and back from lowering until it is level.
type tiltTable struct {
	onset, ramp            float64 // s
	lowering, loweringRamp float64 // s; the lowering starts once the table is up
	angle, sine            float64 // at the end of the ramp; radians
}

func newTiltTable(v models.Values) tiltTable {
	angle := v[pAmax] * math.Pi / 180
	return tiltTable{
		onset:        v[pT0],
		ramp:         v[pRamp],
		lowering:     v[pT1],
		loweringRamp: v[pRamp1],
		angle:        angle,
		sine:         math.Sin(angle),
	}
}

// gravity is g(t), the sine of the table's angle (eq. 11).
func (tt *tiltTable) gravity(t float64) float64 {
	sinceOnset := t - tt.onset
	sinceLowering := t - tt.lowering
	switch {
	case sinceOnset <= 0:
		return 0
	case sinceOnset < tt.ramp:
		return math.Sin(tt.angle * sinceOnset / tt.ramp)
	case sinceLowering <= 0:
		return tt.sine
	case sinceLowering < tt.loweringRamp:
		return math.Sin(tt.angle * (1 - sinceLowering/tt.loweringRamp))
	}
	return 0
}

// Gravity returns g(t), the sine of the table's angle at t seconds into a run with the values v.
func Gravity(v models.Values) func(t float64) float64 {
	table := newTiltTable(completed(v))
	return table.gravity
}
