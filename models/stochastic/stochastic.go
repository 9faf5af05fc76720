package stochastic

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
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
	l := newLoop(run.Values)
	if !l.polesWithin(1) {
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
	columns := len(run.Drive.Columns)
	hasOtherSignal := columns > 1 || columns == 1 && phases == nil
	switch {
	case run.Solver != "":
		return fmt.Errorf("stochastic steps from beat to beat, so it has no solver %q", run.Solver)
	case hasOtherSignal:
		return errors.New("stochastic takes no recorded signal but " + models.BreathPhase)
	case phases != nil && (len(phases) != len(run.Drive.T) || !slices.IsSorted(run.Drive.T)):
		return fmt.Errorf("%s needs rising times, one for each of its %d values", models.BreathPhase, len(phases))
	case !(run.Duration >= 0 && run.Duration <= longestDuration):
		return fmt.Errorf("a duration of %g s is outside 0 to %d s", run.Duration, longestDuration)
	}
	declared := models.Spec{Name: "stochastic", Params: params[:]} // spec would copy the table for every run
	return errors.Join(checkBreathing(run.Breathing), declared.Check(run.Values))
}

// longestBreath is the most that a breath may last, as a multiple of its inhalation and exhalation together.
const longestBreath = 32

func checkBreathing(b models.Breathing) error {
	partsValid := b.Inhale > 0 && b.Exhale > 0 && b.Hold >= 0 && b.Pause >= 0
	movesEnough := b.Period() <= longestBreath*(b.Inhale+b.Exhale) && numeric.Finite(b.Period())
	if b.IsZero() || partsValid && movesEnough {
		return nil
	}
	return fmt.Errorf("breathing %s needs an inhalation and an exhalation that together fill at least 1/%d of the breath",
		b, longestBreath)
}
