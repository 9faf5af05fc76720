package tilt

import (
	"context"
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// scheme says how a run is integrated.
type scheme struct {
	stepsPerSecond int
	live           bool // the live cell and exact functions, in place of tables
}

var (
	// referenceScheme is that with which the tests' checkpoints were made.
	referenceScheme = scheme{stepsPerSecond: 1000, live: true}
	// defaultScheme is within 0.02 bpm of that on every beat, at the nominal values.
	defaultScheme = scheme{stepsPerSecond: 500}
	// searchScheme only steers a fit. Its step is near the longest possible, since one of 10 ms diverges.
	searchScheme = scheme{stepsPerSecond: 125}
)

// body is the whole model at one instant.
type body struct {
	steps int // since t = 0; negative during the start-up
	dt    float64
	y     state

	circulation circulation
	calcium     calcium
	reflexes    reflexes
	pacemaker   pacemaker
	table       tiltTable

	logCa, g stages // calcium and the sine of the table's angle, in the last step
}

func (b *body) time() float64 { return float64(b.steps) * b.dt }

// step advances the body by dt. If a beat falls in the step, it returns its instant.
//
// The reflexes and the pacemaker are slow, so they go first, and their outputs are held through
// the step. Calcium and gravity are then found at the times that the circulation's Runge-Kutta step needs.
func (b *body) step() (instant float64, beats bool) {
	start := b.time()
	middle := b.time() + b.dt/2
	end := float64(b.steps+1) * b.dt

	var phase float64
	if b.steps < 0 {
		// Paced, so that the last beat of the start-up falls at exactly t = 0.
		b.reflexes.sense(b.y[baroreceptors], 0)
		phase = b.pacemaker.i0 * end
	} else {
		atrialRise := b.y.rightAtrialPressure() - b.pacemaker.rest.atrial
		b.reflexes.sense(b.y[baroreceptors], atrialRise)
		b.pacemaker.followNerves(&b.reflexes)
		phase = b.pacemaker.phase + b.pacemaker.rate*b.dt
	}
	b.reflexes.act(&b.circulation.tone)
	share, beats := b.pacemaker.moveTo(phase)
	instant = start + share*b.dt

	// The calcium must be told of times in their order, so the beat goes before or after the middle.
	b.logCa[0] = b.logCa[2]
	if beats && instant <= middle {
		b.calcium.beat(instant)
	}
	b.logCa[1] = b.calcium.logAt(middle)
	if beats && instant > middle {
		b.calcium.beat(instant)
	}
	b.logCa[2] = b.calcium.logAt(end)
	b.g = stages{b.g[2], b.table.gravity(middle), b.table.gravity(end)}

	b.circulation.advance(&b.y, b.dt, &b.logCa, &b.g)
	b.steps++
	return instant, beats
}

// lowestPressure (mmHg) is the mean arterial pressure below which the circulation has failed.
const lowestPressure = 30

// check reports a cancelled ctx, or a state from which no result can be trusted. It is called at each beat.
func (b *body) check(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	fail := func(status, what string) error {
		return &models.Failure{Status: status, Reason: fmt.Sprintf("%s at %.1f s", what, b.time())}
	}
	if !numeric.Finite(b.y.bloodVolume() + b.y[baroreceptors]) {
		return fail(models.Unstable, "the circulation's equations diverged")
	}
	atHeartLevel := b.y[baroreceptors] + b.circulation.neck*b.g[2]
	if atHeartLevel < lowestPressure {
		return fail(models.OutOfRange, fmt.Sprintf("mean arterial pressure fell below %d mmHg", lowestPressure))
	}
	return nil
}
