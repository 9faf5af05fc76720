package thesis

import (
	"context"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/lanes"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/kernel"
)

// solver is a queue of one model's runs before the vector lanes. A lane whose run has ended takes the next.
type solver struct {
	model   *Model
	kind    lanes.Kind
	width   int
	waiting []ticket
	active  []lane
	states  []kernel.Run // of the active runs; kept for its room
}

// request is the runs that one caller waits for.
type request struct {
	ctx      context.Context
	runs     []task
	outcomes []models.Outcome
	left     int
}

func (r *request) isDone() bool { return r.left == 0 }

// ticket is one run of a request.
type ticket struct {
	*request
	index int
}

// lane is a run under way.
type lane struct {
	*fast
	request *request
}

func (m *Model) newSolver(ctx context.Context) *solver {
	kind := lanes.For(ctx)
	return &solver{model: m, kind: kind, width: kernel.Width(kind)}
}

func (s *solver) submit(ctx context.Context, runs []task) *request {
	r := &request{ctx: ctx, runs: runs, outcomes: make([]models.Outcome, len(runs)), left: len(runs)}
	for i := range runs {
		s.waiting = append(s.waiting, ticket{r, i})
	}
	return r
}

// advance takes steps until some run has ended.
func (s *solver) advance() {
	if !s.fill() {
		return
	}
	if len(s.active) == 0 { // the caller would wait for ever
		panic("a run was lost when another fit in the same lanes crashed")
	}
	for {
		steps := kernel.MostSteps
		s.states = s.states[:0]
		for _, l := range s.active {
			steps = min(steps, l.settle(l.request.ctx))
			s.states = append(s.states, l.Run)
		}
		if s.retire() {
			return
		}
		kernel.Advance(s.kind, s.states, steps)
	}
}

// fill gives the free lanes to waiting runs. It stops and reports false if one of those needs no lane, and so has ended.
func (s *solver) fill() bool {
	for len(s.active) < s.width && len(s.waiting) > 0 {
		t := s.waiting[0]
		s.waiting = s.waiting[1:]
		f := s.model.begin(t.ctx, t.runs[t.index], &t.outcomes[t.index])
		if f == nil {
			t.left--
			return false
		}
		s.active = append(s.active, lane{f, t.request})
	}
	return true
}

// retire frees the lanes whose runs have ended, and reports whether there were any.
func (s *solver) retire() bool {
	before := len(s.active)
	for _, l := range s.active {
		if l.done {
			l.request.left--
		}
	}
	s.active = slices.DeleteFunc(s.active, func(l lane) bool { return l.done })
	return len(s.active) < before
}
