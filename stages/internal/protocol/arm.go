package protocol

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// The statuses of an arm, beside those of models.Failure.
const (
	// OutOfBounds is a run that the model refuses, such as one with a T0 that it does not allow.
	OutOfBounds = "out_of_bounds"
	TooFewBeats = "too_few_beats"
	// Crashed is a model or a fit that panicked.
	Crashed = "crashed"
)

// fullReplicates is how many replicates get every measure. The thesis's six are
// cheap and are held to a few per cent, so they come from all.
const fullReplicates = 31

// Simulation makes the arms of one model and split.
type Simulation struct {
	Model   models.Model
	Obs     models.Observation
	Solver  string
	Measure hrv.Options
	// Split, if given, is what the arms' breaths are compared with.
	Split Split
	// Features asks for what only a single fit shows: the features of the split that an arm does not cover, and the alpha index's interval.
	Features bool
}

// Request asks for one arm.
type Request struct {
	Values models.Values
	// OffClock keeps exact beat times, as the thesis's protocol does. Otherwise
	// they are rounded to the recording's clock.
	OffClock bool
	// Driven gives the runs the recording's measured breath.
	Driven bool
}

// Arms runs each request for the model's warm-up plus the split's length, keeps
// the last part, blanks what the recording lacks and measures it. A run that
// fails gives an arm with a status; the error is only ever ctx's.
func (s Simulation) Arms(ctx context.Context, requests ...Request) ([]fitted.Arm, error) {
	replicates := max(1, s.Model.Spec().Replicates)
	runs := make([]models.Run, 0, replicates*len(requests))
	for _, request := range requests {
		run := s.run(request.Values)
		run.Verify = true
		if request.Driven {
			run.Drive = models.BreathDrive(s.Obs.Beats, run.KeepFrom)
		}
		for r := range replicates {
			run.Seed = s.seed(r)
			runs = append(runs, run)
		}
	}
	outcomes := models.SimulateAll(ctx, s.Model, runs)
	arms := make([]fitted.Arm, len(requests))
	for i, request := range requests {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		arms[i] = s.arm(request, runs[i*replicates:], outcomes[i*replicates:][:replicates])
	}
	return arms, ctx.Err()
}

// Trace returns the continuous signals of the last seconds of an arm's first
// replicate. A model without any gives none.
func (s Simulation) Trace(ctx context.Context, values models.Values, seconds float64) (models.Signals, error) {
	run := s.run(values)
	run.Seed, run.Trace = s.seed(0), seconds
	out, err := s.Model.Simulate(ctx, run)
	return out.Signals, err
}

func (s Simulation) seed(replicate int) uint64 {
	return rng.Derive(s.Obs.Seed, "replicate", strconv.Itoa(replicate))
}

func (s Simulation) run(values models.Values) models.Run {
	spec := s.Model.Spec()
	run := models.Run{Values: values, Duration: spec.WarmUp + s.Obs.Length, KeepFrom: spec.WarmUp, Solver: s.Solver}
	if spec.Breathes {
		run.Breathing = s.Obs.Inputs.Breathing
	}
	return run
}

func (s Simulation) arm(request Request, runs []models.Run, outcomes []models.Outcome) fitted.Arm {
	var (
		arm      = fitted.Arm{Status: OK}
		six      = s.Measure
		gaps     = gapLengths(s.Obs.Beats)
		measured []hrv.Measures
		kept     []hrv.Series // of the replicates that get every measure
		failure  error
	)
	six.Only = hrv.Names(hrv.ThesisColumns())
	for r, outcome := range outcomes {
		if outcome.Err != nil {
			arm.FailedReplicates++
			if failure == nil {
				failure = outcome.Err
			}
			continue
		}
		beats := outcome.Output.Beats.Window(runs[r].KeepFrom, runs[r].Duration)
		if !request.OffClock {
			beats = beats.OnClock(s.Obs.Tick)
		}
		beats = blank(beats, gaps, rng.New(^runs[r].Seed))
		options := s.Measure
		if len(measured) >= fullReplicates {
			options = six
		} else {
			kept = append(kept, beats)
		}
		if measured == nil {
			arm.Beats, arm.Silent = stretch.Clone(beats), outcome.Output.Silent
		}
		measured = append(measured, hrv.Measure(beats, options))
	}
	if 2*arm.FailedReplicates >= len(outcomes) {
		return failed(failure, arm.FailedReplicates, len(outcomes))
	}
	arm.Measures = medians(measured, six.Only)
	for _, name := range six.Only {
		if reason := arm.Measures.Reason(name); reason != "" {
			return fitted.Arm{Status: TooFewBeats, Reason: fmt.Sprintf("the run has no %s: %s", name, reason)}
		}
	}
	if s.Split.compareBreath(&arm, kept); s.Features {
		arm.Uncovered = uncovered(s.Split.Beats, hrv.Measure(s.Split.Beats, s.Measure), kept, measured)
	}
	return arm
}

// medians takes the measures named in ofAll over every replicate, and the rest
// over those that have them all. The counts are the kept replicate's.
func medians(measured []hrv.Measures, ofAll []string) hrv.Measures {
	if len(measured) == 1 {
		return measured[0]
	}
	m := hrv.Median(measured[:min(len(measured), fullReplicates)])
	m.Values = maps.Collect(maps.All(m.Values))
	all := hrv.Median(measured)
	for _, name := range ofAll {
		if _, had := m.Get(name); had {
			if x, ok := all.Get(name); ok {
				m.Values[name] = x
			}
		}
	}
	for _, name := range []string{hrv.NIntervals, hrv.NMissing} {
		if x, ok := measured[0].Get(name); ok {
			m.Values[name] = x
		}
	}
	return m
}

func failed(err error, count, of int) fitted.Arm {
	arm := fitted.Arm{Status: OutOfBounds, Reason: err.Error()}
	if failure, ok := errors.AsType[*models.Failure](err); ok {
		arm.Status, arm.Reason = failure.Status, failure.Reason
	}
	if of > 1 {
		arm.FailedReplicates = count
		arm.Reason = fmt.Sprintf("%d of %d replicates failed; the first: %s", count, of, arm.Reason)
	}
	return arm
}
