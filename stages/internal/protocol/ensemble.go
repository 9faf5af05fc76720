package protocol

import (
	"errors"
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// fullReplicates is how many replicates get every measure. The thesis's six are
// cheap and are held to a few per cent, so they come from all.
const fullReplicates = 31

// thesisNames are the six measures by which the thesis compares a model with a recording.
var thesisNames = hrv.Names(hrv.ThesisColumns())

// ensemble measures the replicates of one arm as they are made, and keeps only what the arm needs of them.
type ensemble struct {
	tick    float64 // of the clock that the beats are rounded to, s; zero for none
	gaps    []int   // the length of each of the recording's gaps, in intervals
	options hrv.Options

	succeeded, failed int
	firstFailure      error
	silent            bool // as models.Output.Silent of the first replicate that succeeded
	// beats and measures are those of the replicates that get every measure.
	beats    []hrv.Series
	measures []hrv.Measures
	// thesisValues[i] holds the measure thesisNames[i] of every replicate that has it.
	thesisValues [][]float64
}

func (s Simulation) newEnsemble(request Request) *ensemble {
	e := &ensemble{gaps: gapLengths(s.Obs.Beats), options: s.Measure, thesisValues: make([][]float64, len(thesisNames))}
	if !request.OffClock {
		e.tick = s.Obs.Tick
	}
	return e
}

// add treats a replicate like the recording, and measures it.
func (e *ensemble) add(run models.Run, outcome models.Outcome) {
	if outcome.Err != nil {
		if e.failed == 0 {
			e.firstFailure = outcome.Err
		}
		e.failed++
		return
	}
	if e.succeeded == 0 {
		e.silent = outcome.Output.Silent
	}
	e.succeeded++

	beats := outcome.Output.Beats.Window(run.KeepFrom, run.Duration).OnClock(e.tick)
	beats = blank(beats, e.gaps, rng.New(^run.Seed)) // the complement gives a stream apart from the run's own
	full := e.succeeded <= fullReplicates
	options := e.options
	if !full {
		options.Only = thesisNames
	}
	measures := hrv.Measure(beats, options)
	if full {
		e.beats = append(e.beats, beats)
		e.measures = append(e.measures, measures)
	}
	for i, name := range thesisNames {
		if x, ok := measures.Get(name); ok {
			e.thesisValues[i] = append(e.thesisValues[i], x)
		}
	}
}

// medians takes the thesis's measures over every replicate, and the rest over those
// that have them all. The counts are those of the first replicate, whose beats the arm keeps.
func (e *ensemble) medians() hrv.Measures {
	if e.succeeded == 1 {
		return e.measures[0]
	}
	m := hrv.Median(e.measures)
	for i, name := range thesisNames {
		values := e.thesisValues[i]
		_, hasMedian := m.Get(name)
		halfHaveIt := 2*len(values) >= e.succeeded
		if hasMedian && halfHaveIt {
			m.Values[name] = stats.Median(values)
		}
	}
	for _, name := range []string{hrv.NIntervals, hrv.NMissing} {
		if x, ok := e.measures[0].Get(name); ok {
			m.Values[name] = x
		}
	}
	return m
}

// failedArm takes its status from the first replicate that failed.
func (e *ensemble) failedArm() fitted.Arm {
	arm := fitted.Arm{Status: OutOfBounds, Reason: e.firstFailure.Error()}
	if failure, ok := errors.AsType[*models.Failure](e.firstFailure); ok {
		arm.Status = failure.Status
		arm.Reason = failure.Reason
	}
	if total := e.failed + e.succeeded; total > 1 {
		arm.FailedReplicates = e.failed
		arm.Reason = fmt.Sprintf("%d of %d replicates failed; the first: %s", e.failed, total, arm.Reason)
	}
	return arm
}
