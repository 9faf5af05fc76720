package stochastic

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/breathphase"
	"github.com/hrvpipeline/hrv-pipeline/internal/circle"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// lungs is a breath in the course of a run.
type lungs struct {
	breath
	// z_n = pole z_(n-1) + stir (g + i g) is the irregular part. Both its parts have unit variance.
	z, pole complex128
	stir    float64

	hz                         float64            // of a paced breath; otherwise zero
	track                      *breathphase.Track // of a measured breath; otherwise nil
	shift                      float64            // s
	onPattern, offPattern      float64            // the weights of its two parts
	meanPressure, meanInterval float64            // of its drives, over beats
	// swell is the noise's size in each part of the breath. Its mean square over beats is 1.
	swell [32]float64
}

func newLungs(run models.Run, l *loop, z complex128) lungs {
	v := run.Values
	phases := run.Drive.Column(models.BreathPhase)
	radius := math.Exp(-2 * math.Pi * v[pWR] * v[pT0])
	b := lungs{
		breath: newBreath(v, run.Breathing, phases != nil), hz: run.Breathing.Hz(), shift: v[pShift],
		z: z, pole: complex(radius, 0), stir: math.Sqrt(1 - radius*radius),
	}
	if phases != nil {
		track := breathphase.NewTrack(run.Drive.T, phases)
		b.track = &track
	}
	b.onPattern = math.Sqrt(b.locked)
	b.offPattern = math.Sqrt((1 - b.locked) / 2)
	b.meanPressure, b.meanInterval = b.crowding(l, v[pT0])
	if run.Breathing.IsZero() {
		// The irregular part turns with the beats, and so does not crowd them.
		b.pole = cmplx.Rect(radius, b.angle)
		b.meanPressure = b.locked * b.meanPressure
		b.meanInterval = b.locked * b.meanInterval
		return b
	}

	_, swings := b.response(l)
	for h, steady := range b.steady() {
		swings[h] = scale(math.Sqrt(steady)/(1000*v[pT0]), swings[h])
	}
	var beats, squares float64
	for j := range b.swell {
		lengthening := swings.at(circle.At((float64(j) + 0.5) / float64(len(b.swell))))
		b.swell[j] = math.Exp(v[pSwell] * lengthening)
		// Fewer beats fall in a part of the breath where they are long.
		share := 1 / max(1+lengthening, shortest)
		beats += share
		squares += share * b.swell[j] * b.swell[j]
	}
	floats.Scale(math.Sqrt(beats/squares), b.swell[:])
	return b
}

// step takes two standard normals and the size that bursts give to the beat that
// starts at t. It returns the breath's effect on that beat's pressure and interval, and its noise's size.
func (b *lungs) step(g complex128, size, t float64) (pressure, interval, noise float64) {
	if b.hz == 0 {
		b.z = b.pole*b.z + scale(b.stir, g)
		z := scale(size*b.offPattern, b.z)
		if b.track != nil {
			if phase, depth, known := b.measured(t); known {
				z += scale(b.onPattern*depth, circle.At(phase))
			}
		}
		return real(b.pressure[0]*z) - b.meanPressure, real(b.interval[0]*z) - b.meanInterval, size
	}
	phase := b.hz * t
	if b.track != nil {
		if measured, _, known := b.measured(t); known {
			phase = measured - math.Floor(measured)
		}
	}
	b.z = b.pole*b.z + scale(size*b.stir, g)
	c := plus(b.onPattern, scale(b.offPattern, b.z))
	depth := math.Sqrt(abs2(c))
	turn := scale(1/depth, c) * circle.At(phase)
	pressure, interval = b.drives(turn)
	part := int(phase*float64(len(b.swell))) % len(b.swell)
	return depth*pressure - b.meanPressure, depth*interval - b.meanInterval, size * b.swell[part]
}

// drives returns the waves of pressure and interval at turn = exp(i phase). Only their real
// parts are needed, so it sums terms of cos(k phase) and sin(k phase), which the two share.
func (b *lungs) drives(turn complex128) (pressure, interval float64) {
	previous := complex(1, 0)
	twiceCos := 2 * real(turn)
	for h := range b.count {
		pressure += real(b.pressure[h] * turn)
		interval += real(b.interval[h] * turn)
		previous, turn = turn, scale(twiceCos, turn)-previous // Chebyshev's recurrence
	}
	return pressure, interval
}

// measured returns the measured breath's phase for the beat that starts at t, and its depth over b.depth.
func (b *lungs) measured(t float64) (phase, depth float64, known bool) {
	phase, period := b.track.At(t + b.shift)
	return phase, depthOf(period) / b.depth, !math.IsNaN(phase + period)
}

// phases returns the measured breath's phase at each time, or nil without one.
func (b *lungs) phases(times []float64) []float64 {
	if b.track == nil {
		return nil
	}
	phases := make([]float64, len(times))
	for i, t := range times {
		phases[i], _ = b.track.At(t)
	}
	return phases
}
