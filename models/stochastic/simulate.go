package stochastic

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// The standard normals of one beat, in the order in which they are drawn.
const (
	gBurst = iota
	gBreathReal
	gBreathImaginary
	gSlowDrive
	gResetting
	gPulse
	gSinus
	gJitter
	gReading
	drawsInBeat
)

// beatsInBlock is how many beats' random numbers are drawn at once, which is faster than drawing them
// between the equations. Half a block goes unused in a run, so it is small beside a split's 400 beats.
const beatsInBlock = 32

// simulate makes a run's beats: the slow drives and equations 6 to 8, around the loop's step.
func simulate(ctx context.Context, run models.Run) (hrv.Series, error) {
	v := run.Values
	duration := cmp.Or(run.Duration, defaultDuration)
	i0 := 1000 * v[pT0]
	l := newLoop(v)
	r := newResetting(v)
	// The slow drive and the bursts' logarithm are first-order processes of unit variance.
	slowMemory := math.Exp(-v[pT0] / v[pTauU])
	slowRenew := math.Sqrt(1 - slowMemory*slowMemory)
	burstMemory := math.Exp(-v[pT0] / v[pTauB])
	burstRenew := math.Sqrt(1 - burstMemory*burstMemory)

	// The drives start in their stationary state, so only the loop has to warm up.
	//
	// These seven normals come from math/rand/v2's generator, and those of the beats from
	// rng's FillNormal. Both take their bits from the one stream, and either would serve here.
	// But they make different normals of the same bits, so a change would alter every seeded run.
	stream := rng.New(run.Seed)
	normal := rand.New(stream).NormFloat64
	lungs := newLungs(run, &l, complex(normal(), normal()))
	slowDrive := normal()
	resetStage := normal()
	logBurst := normal()
	jitter := v[pSJ] * normal()
	reset := (resetStage + r.memory*normal()) / math.Hypot(1, r.memory)

	var (
		x      state
		t      float64
		draws  [beatsInBlock * drawsInBeat]float64
		bursts [beatsInBlock]float64 // e in the equations
	)
	beats := newBeats(int(1.1*duration/v[pT0]) + 8) // with room to spare
	for ctx.Err() == nil {
		stream.FillNormal(draws[:])
		for n := range bursts {
			logBurst = burstMemory*logBurst + burstRenew*draws[n*drawsInBeat+gBurst]
			bursts[n] = math.Exp(v[pBurst] * (logBurst - v[pBurst])) // so that its mean square is 1
		}
		for n := range bursts {
			g := draws[n*drawsInBeat:][:drawsInBeat]
			// size scales the random sources. It is the burst's, times a paced breath's swell.
			onPressure, onInterval, size := lungs.step(complex(g[gBreathReal], g[gBreathImaginary]), bursts[n], t)
			slowDrive = slowMemory*slowDrive + size*slowRenew*g[gSlowDrive]
			resetStage = r.memory*resetStage + r.renew*g[gResetting]
			reset = r.memory*reset + r.gain*resetStage

			pulseNoise := size * v[pSP] * g[gPulse]
			sinusNoise := size * v[pSI] * g[gSinus]
			l.step(&x, onPressure+pulseNoise, onInterval, sinusNoise)

			lastJitter := jitter
			jitter = size * v[pSJ] * g[gJitter]
			level := v[pS0] + v[pSlowP]*reset
			rr := i0 + x.i + v[pSlow]*slowDrive + jitter - lastJitter // (6)
			systolic := level + x.s + v[pSM]*g[gReading]              // (7)
			diastolic := v[pRD]*level + x.d                           // (8)

			inRange := rr > shortest*i0 && rr < longest*i0 && diastolic > 0 && systolic > diastolic
			if !inRange {
				return hrv.Series{}, errOutOfRange(t, rr, systolic, diastolic)
			}
			t += rr / 1000
			if t > duration {
				beats.Breath = lungs.phases(beats.End)
				return beats, nil
			}
			beats.End = append(beats.End, t)
			beats.RR = append(beats.RR, rr)
			beats.Systolic = append(beats.Systolic, systolic)
			beats.Diastolic = append(beats.Diastolic, diastolic)
		}
	}
	return hrv.Series{}, ctx.Err()
}

func errOutOfRange(t, rr, systolic, diastolic float64) error {
	return &models.Failure{
		Status: models.OutOfRange,
		Reason: fmt.Sprintf("at %.0f s the interval is %.0f ms and pressure %.0f/%.0f mmHg; "+
			"the noise or the drives are too large", t, rr, systolic, diastolic),
	}
}

func newBeats(room int) hrv.Series {
	column := func() []float64 { return make([]float64, 0, room) }
	return hrv.Series{End: column(), RR: column(), Systolic: column(), Diastolic: column()}
}
