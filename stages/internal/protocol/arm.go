package protocol

import (
	"context"
	"fmt"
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

// replicatesAtOnce fills the widest vector lanes of a models.Batcher. More would only hold
// more beats in memory: all 255 replicates of two arms take 8 MB, and outgrow the processor's cache.
const replicatesAtOnce = 8

// Simulation makes the arms of one model and split.
type Simulation struct {
	Model   models.Model
	Obs     models.Observation
	Solver  string
	Measure hrv.Options
	// Split, if given, is what the arms' breaths are compared with.
	Split Split
	// Features asks for what only a single fit shows: the features of the split
	// that an arm does not cover, and the alpha index's interval.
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
	// Verified says that this very run has already stood the model's verification.
	Verified bool
}

// Arms runs each request for the model's warm-up plus the split's length, keeps
// the last part, blanks what the recording lacks and measures it. A run that
// fails gives an arm with a status; the error is only ever ctx's.
func (s Simulation) Arms(ctx context.Context, requests ...Request) ([]fitted.Arm, error) {
	templates := make([]models.Run, len(requests))
	ensembles := make([]*ensemble, len(requests))
	for i, request := range requests {
		templates[i] = s.runFor(request)
		ensembles[i] = s.newEnsemble(request)
	}

	replicates := max(1, s.Model.Spec().Replicates)
	var runs []models.Run
	for first := 0; first < replicates; first += replicatesAtOnce {
		// The runs go by replicate and then by request. All arms share each replicate's seed.
		runs = runs[:0]
		for replicate := first; replicate < min(first+replicatesAtOnce, replicates); replicate++ {
			seed := s.seed(replicate)
			for _, run := range templates {
				run.Seed = seed
				runs = append(runs, run)
			}
		}
		for i, outcome := range models.SimulateAll(ctx, s.Model, runs) {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			ensembles[i%len(requests)].add(runs[i], outcome)
		}
	}

	arms := make([]fitted.Arm, len(requests))
	for i, e := range ensembles {
		arms[i] = s.arm(e)
	}
	return arms, ctx.Err()
}

// runFor returns a request's run, without its seed.
func (s Simulation) runFor(request Request) models.Run {
	run := s.run(request.Values)
	run.Verify = !request.Verified
	if request.Driven {
		run.Drive = models.BreathDrive(s.Obs.Beats, run.KeepFrom)
	}
	return run
}

// Trace returns the continuous signals of the last seconds of an arm's first
// replicate. A model without any gives none.
func (s Simulation) Trace(ctx context.Context, values models.Values, seconds float64) (models.Signals, error) {
	run := s.run(values)
	run.Seed = s.seed(0)
	run.Trace = seconds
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

// arm sums up an ensemble. It fails if half of the replicates have, or if it lacks any of the thesis's measures.
func (s Simulation) arm(e *ensemble) fitted.Arm {
	if e.failed >= e.succeeded {
		return e.failedArm()
	}
	arm := fitted.Arm{
		Status:           OK,
		Beats:            stretch.Clone(e.beats[0]),
		Measures:         e.medians(),
		Silent:           e.silent,
		FailedReplicates: e.failed,
	}
	for _, name := range thesisNames {
		if reason := arm.Measures.Reason(name); reason != "" {
			return fitted.Arm{Status: TooFewBeats, Reason: fmt.Sprintf("the run has no %s: %s", name, reason)}
		}
	}
	s.Split.compareBreath(&arm, e.beats)
	if s.Features {
		arm.Uncovered = uncovered(s.Split.Beats, hrv.Measure(s.Split.Beats, s.Measure), e.beats, e.measures)
	}
	return arm
}
