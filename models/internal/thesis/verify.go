package thesis

// With strong feedback a model can magnify its solver's error thousands of times, and the measures of such
// a run say more about the solver than about the model. So a run that is to be reported is verified. It
// stands if its mean RR, SDNN and RMSSD agree with those of a twin with coarser steps, or else of
// one with finer steps, or else of the plain solver at a strict tolerance. Each check costs many
// times as much as the one before.

import (
	"context"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// Two solutions agree if each measure is within this share, or this many ms.
const (
	agreeShare = 0.01
	agreeFloor = 0.1
)

// convergedTolerance multiplies the plain solver's tolerances for the last check.
const convergedTolerance = 0.01

// SimulateBatch makes the runs together. One that is to be verified gets a twin
// with coarser steps, which costs little in a spare lane.
func (m *Model) SimulateBatch(ctx context.Context, runs []models.Run) []models.Outcome {
	tasks := make([]task, len(runs))
	var verified []int
	for i, run := range runs {
		tasks[i] = task{run, stepsOf(run)}
		if run.Verify && !run.Search {
			twin := run
			twin.Solver = Fast
			twin.Trace = 0
			tasks = append(tasks, task{twin, Coarse})
			verified = append(verified, i)
		}
	}
	outcomes := m.solve(ctx, tasks)
	for k, i := range verified {
		twin := len(runs) + k
		if outcomes[i].Err != nil {
			continue
		}
		if err := m.verify(ctx, tasks[twin].Run, outcomes[i].Output.Beats, outcomes[twin]); err != nil {
			outcomes[i] = models.Outcome{Err: err}
		}
	}
	return outcomes[:len(runs):len(runs)]
}

// verify returns a failure unless some other solution of the run agrees with its beats.
func (m *Model) verify(ctx context.Context, run models.Run, beats hrv.Series, twin models.Outcome) error {
	agrees := func(twin models.Outcome) bool {
		return twin.Err == nil && disagreement(run, beats, twin.Output.Beats) == nil
	}
	if agrees(twin) {
		return nil
	}
	finer := m.solve(ctx, []task{{run, Fine}})[0]
	if agrees(finer) {
		return nil
	}
	def, err := m.prepare(&run)
	if err != nil {
		return err
	}
	converged, err := solvePlain(ctx, def.Equations(run.Breathing), run, convergedTolerance)
	if err != nil {
		return err
	}
	return disagreement(run, beats, converged.Beats)
}

// disagreement compares the kept beats of two solutions. It takes the same rows of
// both, so that a beat on the window's edge makes no difference.
func disagreement(run models.Run, a, b hrv.Series) error {
	end := min(a.Len(), b.Len())
	first := min(end, a.Window(0, run.KeepFrom).Len())
	options := hrv.Options{Only: []string{hrv.SDNN, hrv.RMSSD, hrv.MeanRR}}
	ofA := hrv.Measure(a.Slice(first, end), options)
	ofB := hrv.Measure(b.Slice(first, end), options)
	for _, name := range options.Only {
		x, _ := ofA.Get(name)
		y, _ := ofB.Get(name)
		if math.Abs(x-y) > max(agreeFloor, agreeShare*y) {
			column, _ := hrv.ColumnOf(name)
			return failure(models.Unstable,
				"the loop magnifies the solver's error: %s is %.1f ms, but %.1f ms with finer steps", column.Label, x, y)
		}
	}
	return nil
}
