package thesis

import (
	"context"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/lanes"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/kernel"
)

// queue holds one model's runs that wait for a vector lane, and those under
// way. A lane whose run has ended takes the next.
type queue struct {
	model   *Model
	kind    lanes.Kind
	width   int
	waiting []queuedRun
	active  []lane
	states  []kernel.Run // of the active runs; a field only so that its memory is reused
}

// request is the runs that one caller waits for.
type request struct {
	ctx      context.Context
	runs     []task
	outcomes []models.Outcome
	left     int // runs that have not ended
}

func (r *request) isDone() bool { return r.left == 0 }

// queuedRun is one run of a request.
type queuedRun struct {
	*request
	index int
}

// lane is a run under way.
type lane struct {
	*fastRun
	request *request
}

func (m *Model) newQueue(ctx context.Context) *queue {
	kind := lanes.For(ctx)
	return &queue{model: m, kind: kind, width: kernel.Width(kind)}
}

// submit adds runs to the queue.
func (q *queue) submit(ctx context.Context, runs []task) *request {
	r := &request{ctx: ctx, runs: runs, outcomes: make([]models.Outcome, len(runs)), left: len(runs)}
	for i := range runs {
		q.waiting = append(q.waiting, queuedRun{r, i})
	}
	return r
}

// advance takes steps until some run has ended.
func (q *queue) advance() {
	if !q.fill() {
		return
	}
	if len(q.active) == 0 { // the caller would wait for ever
		panic("a run was lost when another fit in the same lanes crashed")
	}
	for {
		steps := kernel.MostSteps
		q.states = q.states[:0]
		for _, l := range q.active {
			steps = min(steps, l.check(l.request.ctx))
			q.states = append(q.states, l.Run)
		}
		if q.retire() {
			return
		}
		kernel.Advance(q.kind, q.states, steps)
	}
}

// fill gives the free lanes to waiting runs. It stops and reports false if one
// of those has ended at once, because it was not valid or needed the plain solver.
func (q *queue) fill() bool {
	for len(q.active) < q.width && len(q.waiting) > 0 {
		t := q.waiting[0]
		q.waiting = q.waiting[1:]
		f := q.model.begin(t.ctx, t.runs[t.index], &t.outcomes[t.index])
		if f == nil {
			t.left--
			return false
		}
		q.active = append(q.active, lane{f, t.request})
	}
	return true
}

// retire frees the lanes whose runs have ended, and reports whether there were any.
func (q *queue) retire() bool {
	before := len(q.active)
	for _, l := range q.active {
		if l.done {
			l.request.left--
		}
	}
	q.active = slices.DeleteFunc(q.active, func(l lane) bool { return l.done })
	return len(q.active) < before
}
