package protocol

import (
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// fullReplicates is how many replicates get every measure. The thesis's six are
// cheap and are held to a few per cent, so they come from all.
const fullReplicates = 31

var thesisNames = hrv.Names(hrv.ThesisColumns())

// ensemble measures the replicates of one arm as they are made, and keeps only what the arm needs of them.
type ensemble struct {
	tick    float64 // of the clock that the beats are rounded to, s; zero for none
	gaps    []int   // the lengths of the recording's
	options hrv.Options

	succeeded, failed int
	firstFailure      error
	silent            bool // the first replicate that succeeded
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
	beats = blank(beats, e.gaps, rng.New(^run.Seed))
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
		if _, had := m.Get(name); had && 2*len(values) >= e.succeeded {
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
