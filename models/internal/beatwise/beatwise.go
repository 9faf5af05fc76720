// Package beatwise keeps the record of a model that takes one step a beat, as deboer and ipfm do.
//
// Such a model calls Start, then Add for as long as More is true, and then Finish.
// The Log decides when the run ends, and fails it if an interval is out of range.
package beatwise

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// The physiological range of an interval, ms.
const shortest, longest = 150, 5000

// beatsPerCancelCheck is how often the context is looked at.
const beatsPerCancelCheck = 4096

// Log collects the beats of one run, which ends at its duration or, without one, after a number of beats.
type Log struct {
	run     models.Run
	most    int     // beats in the run
	room    int     // beats for which a column has memory at first
	now     float64 // s
	beats   hrv.Series
	failure *models.Failure
}

// Start checks a run. The parameter at index count is the number of beats in a run
// that has no duration. Its greatest value is also the longest duration, in seconds.
func Start(spec models.Spec, run models.Run, count int) (*Log, error) {
	if err := errors.Join(spec.Check(run.Values), spec.CheckSolver(run.Solver)); err != nil {
		return nil, err
	}
	n := spec.Params[count]
	switch {
	case run.Duration == 0:
		beats := int(run.Values[count])
		run.Duration = math.Inf(1)
		return newLog(run, beats, beats), nil
	case !(run.Duration > 0 && run.Duration <= n.Max):
		return nil, fmt.Errorf("a duration of %g s is outside 0 to %g s", run.Duration, n.Max)
	case run.Values[count] != n.Default:
		return nil, fmt.Errorf("%s does not apply to a run of a given duration; set one of them", n.Name)
	}
	const beatsPerSecond = 1.5 // which is enough for most resting hearts
	return newLog(run, math.MaxInt, int(beatsPerSecond*run.Duration)), nil
}

func newLog(run models.Run, most, room int) *Log {
	l := &Log{run: run, most: most, room: room}
	l.beats.End = l.Column()
	l.beats.RR = l.Column()
	return l
}

// Column returns an empty slice with room for about one value for each beat.
func (l *Log) Column() []float64 { return make([]float64, 0, l.room) }

// Now is the time of the latest beat, s.
func (l *Log) Now() float64 { return l.now }

// More reports whether the run needs another beat.
func (l *Log) More(ctx context.Context) bool {
	n := l.beats.Len()
	if n%beatsPerCancelCheck == 0 && ctx.Err() != nil {
		return false
	}
	return n < l.most && l.now < l.run.Duration && l.failure == nil
}

// Add takes the next interval (ms), and reports whether it ends within the run.
func (l *Log) Add(rr float64) bool {
	l.now += rr / 1000
	if l.now > l.run.Duration {
		return false
	}
	if !(rr >= shortest && rr <= longest) {
		l.failure = &models.Failure{
			Status: models.OutOfRange,
			Reason: fmt.Sprintf("at %.1f s the interval is %.4g ms, outside %d-%d", l.now, rr, shortest, longest),
		}
	}
	l.beats.End = append(l.beats.End, l.now)
	l.beats.RR = append(l.beats.RR, rr)
	return true
}

// Finish returns the run's output. The signal has a value for each beat, of which the run's trace takes the last.
func (l *Log) Finish(ctx context.Context, signal models.Signal) (models.Output, error) {
	switch {
	case ctx.Err() != nil:
		return models.Output{}, ctx.Err()
	case l.failure != nil:
		return models.Output{}, l.failure
	}
	out := models.Output{Beats: l.beats}
	if l.run.Trace > 0 {
		from := min(l.now, l.run.Duration) - l.run.Trace
		t := l.beats.Window(from, math.Inf(1)).End
		signal.Values = signal.Values[len(signal.Values)-len(t):]
		out.Signals = models.Signals{T: t, Columns: []models.Signal{signal}}
	}
	return out, nil
}

// BreathingHz is the rate of paced breathing, or else the recording's HF peak.
func BreathingHz(in models.Inputs) float64 {
	if in.Breathing.IsZero() {
		return in.PF
	}
	return 1 / in.Breathing.Period()
}
