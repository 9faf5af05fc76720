// Package stochastic is this project's own model of resting beats: a closed
// baroreflex loop, linear about its operating point, driven by noise, by slow
// drives and by free, paced or measured breathing. Its spectrum has a closed form, so
// it is fitted by likelihood with no simulation. docs/models/stochastic.md states it.
package stochastic

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

const (
	warmUp          = 40             // s
	defaultDuration = 1000           // s
	longestDuration = 31 * 24 * 3600 // s
	// An interval outside these multiples of T0 is out of range.
	shortest, longest = 0.2, 3
)

// Model is the stochastic baroreflex model. It is a models.Follower and models.Fittable.
type Model struct{}

// New returns the model.
func New() Model { return Model{} }

// Spec declares the model.
func (Model) Spec() models.Spec { return spec() }

// Derive sets the mean interval and the breathing rate.
func (Model) Derive(in models.Inputs) models.Values {
	v := spec().Defaults()
	v[pT0] = in.T0
	switch {
	case !in.Breathing.IsZero():
		v[pFR] = max(1/in.Breathing.Period(), params[pFR].Min)
	case in.PF > 0:
		v[pFR] = in.PF
	}
	return v
}

// Simulate makes one run. Unstable values give a *models.Failure, as does any
// beat out of range, kept or not.
func (Model) Simulate(ctx context.Context, run models.Run) (models.Output, error) {
	if err := checkRun(run); err != nil {
		return models.Output{}, err
	}
	if l := newLoop(run.Values); !l.settles(1) {
		return models.Output{}, errUnstable()
	}
	beats, err := simulate(ctx, run)
	return models.Output{Beats: beats}, err
}

func errUnstable() error {
	return &models.Failure{
		Status: models.Unstable,
		Reason: "the baroreflex loop's oscillations grow without end; lower a0, ka, kb or delay",
	}
}

func checkRun(run models.Run) error {
	phases := run.Drive.Column(models.BreathPhase)
	switch {
	case run.Solver != "":
		return fmt.Errorf("stochastic steps from beat to beat, so it has no solver %q", run.Solver)
	case len(run.Drive.Columns) > 1 || len(run.Drive.Columns) == 1 && phases == nil:
		return errors.New("stochastic takes no recorded signal but " + models.BreathPhase)
	case phases != nil && (len(phases) != len(run.Drive.T) || !slices.IsSorted(run.Drive.T)):
		return fmt.Errorf("%s needs rising times, one for each of its %d values", models.BreathPhase, len(phases))
	case !(run.Duration >= 0 && run.Duration <= longestDuration):
		return fmt.Errorf("a duration of %g s is outside 0 to %d s", run.Duration, longestDuration)
	}
	return errors.Join(checkBreathing(run.Breathing), models.Spec{Name: "stochastic", Params: params[:]}.Check(run.Values))
}

func checkBreathing(b models.Breathing) error {
	if b.IsZero() || b.Inhale > 0 && b.Exhale > 0 && b.Hold >= 0 && b.Pause >= 0 && b.Period() <= 32*(b.Inhale+b.Exhale) && b.Period() < math.Inf(1) {
		return nil
	}
	return fmt.Errorf("breathing %s needs an inhalation and an exhalation that together fill at least 1/32 of the breath", b)
}

// The standard normals of one beat, in the order in which they are drawn.
const (
	gArousal = iota
	gBreathReal
	gBreathImaginary
	gDrive
	gUrge
	gPulse
	gSinus
	gJitter
	gReading
	drawsInBeat
)

// beatsInBlock is how many beats' random numbers are drawn at once, which is faster than drawing them
// between the equations. Half a block goes unused in a run, so it is small beside a split's 400 beats.
const beatsInBlock = 32

// simulate states the model's equations around those of loop.step. Bursts and a paced
// breath scale the random sources by size, whose mean square is 1.
func simulate(ctx context.Context, run models.Run) (hrv.Series, error) {
	v := run.Values
	duration := cmp.Or(run.Duration, defaultDuration)
	l, r := newLoop(v), newResetting(v)
	memory := math.Exp(-v[pT0] / v[pTauU])
	renew := math.Sqrt(1 - memory*memory)
	lasting := math.Exp(-v[pT0] / v[pTauB])
	fresh := math.Sqrt(1 - lasting*lasting)
	i0 := 1000 * v[pT0]

	// The drives start in their stationary state, so only the loop has to warm up.
	stream := rng.New(run.Seed)
	normal := rand.New(stream).NormFloat64
	lungs := newLungs(run, &l, complex(normal(), normal()))
	drive := normal()
	urge := normal()
	arousal := normal()
	jitter := v[pSJ] * normal()
	reset := (urge + r.memory*normal()) / math.Hypot(1, r.memory)

	var (
		x      state
		t      float64
		draws  [beatsInBlock * drawsInBeat]float64
		bursts [beatsInBlock]float64
	)
	beats := newBeats(int(1.1*duration/v[pT0]) + 8)
	for ctx.Err() == nil {
		stream.FillNormal(draws[:])
		for n := range bursts {
			arousal = lasting*arousal + fresh*draws[n*drawsInBeat+gArousal]
			bursts[n] = math.Exp(v[pBurst] * (arousal - v[pBurst]))
		}
		for n := range bursts {
			g := draws[n*drawsInBeat:][:drawsInBeat]
			squeeze, gate, size := lungs.step(complex(g[gBreathReal], g[gBreathImaginary]), bursts[n], t)
			drive = memory*drive + size*renew*g[gDrive]
			urge = r.memory*urge + r.renew*g[gUrge]
			reset = r.memory*reset + r.gain*urge

			l.step(&x, squeeze+size*v[pSP]*g[gPulse], gate, size*v[pSI]*g[gSinus])

			early := jitter
			jitter = size * v[pSJ] * g[gJitter]
			rr := i0 + x.i + v[pSlow]*drive + jitter - early
			level := v[pS0] + v[pSlowP]*reset
			systolic := level + x.s + v[pSM]*g[gReading]
			diastolic := v[pRD]*level + x.d
			if !(rr > shortest*i0 && rr < longest*i0 && diastolic > 0 && systolic > diastolic) {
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
		Reason: fmt.Sprintf("at %.0f s the interval is %.0f ms and pressure %.0f/%.0f mmHg; the noise or the drives are too large", t, rr, systolic, diastolic),
	}
}

func newBeats(room int) hrv.Series {
	column := func() []float64 { return make([]float64, 0, room) }
	return hrv.Series{End: column(), RR: column(), Systolic: column(), Diastolic: column()}
}
