package stochastic

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/breathphase"
	"github.com/hrvpipeline/hrv-pipeline/internal/circle"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// lungs is a breath in the course of a run.
type lungs struct {
	breath
	// z is the breath's random part. With g and g' standard normals, z[n] = pole z[n-1] + innovation (g + i g').
	// Its real and imaginary parts each have unit variance.
	z, pole    complex128
	innovation float64

	hz    float64            // of a paced breath; otherwise zero
	track *breathphase.Track // of a measured breath; otherwise nil
	shift float64            // by which the breath's effect leads that track, s
	// These are the weights of the part that keeps time and of the random part.
	onPattern, offPattern float64
	// These are the means of the two drives over beats: see breath.meanDrives.
	meanPressure, meanInterval float64
	// swell is the noise's size in each part of a paced breath. Its mean square over beats is 1.
	swell [32]float64
}

// newLungs starts the run's breath, with its random part at z.
func newLungs(run models.Run, l *loop, z complex128) lungs {
	v := run.Values
	phases := run.Drive.Column(models.BreathPhase)
	radius := math.Exp(-2 * math.Pi * v[pWR] * v[pT0])
	b := lungs{
		breath:     newBreath(v, run.Breathing, phases != nil),
		z:          z,
		pole:       complex(radius, 0),
		innovation: math.Sqrt(1 - radius*radius),
		hz:         run.Breathing.Hz(),
		shift:      v[pShift],
	}
	if phases != nil {
		track := breathphase.NewTrack(run.Drive.T, phases)
		b.track = &track
	}
	b.onPattern = math.Sqrt(b.locked)
	b.offPattern = math.Sqrt((1 - b.locked) / 2)
	b.meanPressure, b.meanInterval = b.meanDrives(l, v[pT0])
	if run.Breathing.IsZero() {
		// The random part turns with the beats, and so does not crowd them.
		b.pole = cmplx.Rect(radius, b.angle)
		b.meanPressure *= b.locked
		b.meanInterval *= b.locked
	} else {
		b.setSwell(v, l)
	}
	return b
}

// setSwell makes the noise larger in the parts of a paced breath where the intervals are long.
func (b *lungs) setSwell(v models.Values, l *loop) {
	_, swings := b.response(l) // in ms, and then as shares of the mean interval
	for h, steady := range b.steady() {
		swings[h] = scale(math.Sqrt(steady)/(1000*v[pT0]), swings[h])
	}
	var beats, squares float64
	for j := range b.swell {
		middle := (float64(j) + 0.5) / float64(len(b.swell))
		lengthening := swings.at(circle.At(middle))
		b.swell[j] = math.Exp(v[pSwell] * lengthening)
		// Fewer beats fall in a part of the breath where they are long.
		share := 1 / max(1+lengthening, shortest)
		beats += share
		squares += share * b.swell[j] * b.swell[j]
	}
	floats.Scale(math.Sqrt(beats/squares), b.swell[:])
}

// step makes the breath's part of the beat that starts at t. It takes two standard normals as g, and the
// size that bursts give to that beat. It returns the drives on pressure and interval, and the noise's size.
func (b *lungs) step(g complex128, size, t float64) (pressure, interval, noise float64) {
	if b.hz == 0 { // without a pattern there is only one harmonic
		b.z = b.pole*b.z + scale(b.innovation, g)
		z := scale(size*b.offPattern, b.z)
		if b.track != nil {
			phase, depth, known := b.measured(t)
			if known {
				z += scale(b.onPattern*depth, circle.At(phase))
			}
		}
		pressure = real(b.pressure[0]*z) - b.meanPressure
		interval = real(b.interval[0]*z) - b.meanInterval
		return pressure, interval, size
	}

	phase := b.hz * t // in breaths
	if b.track != nil {
		measured, _, known := b.measured(t)
		if known {
			phase = measured - math.Floor(measured)
		}
	}
	b.z = b.pole*b.z + scale(size*b.innovation, g)
	// The size of this number is the breath's depth, and its angle is the error in its timing.
	straying := plus(b.onPattern, scale(b.offPattern, b.z))
	depth := math.Sqrt(numeric.SquaredAbs(straying))
	turn := scale(1/depth, straying) * circle.At(phase)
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
