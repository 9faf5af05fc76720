package thesis

import (
	"context"
	"iter"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

// One fit cannot keep the lanes full: it asks for a few full runs at a time, and a batch of
// search runs ends with its slowest. So a study lets several fits of a model share the lanes.
// Each is a coroutine that pauses while it waits for its runs, and they all stay on one core.

// sharer is a task that shares the lanes with others.
type sharer struct {
	queue  *queue
	pause  func()
	resume func() (struct{}, bool)
	// waitsFor is nil unless the task is paused within solve.
	waitsFor *request
}

func (s *sharer) isReady() bool { return s.waitsFor == nil || s.waitsFor.isDone() }

// sharerKey finds the sharer in a task's context. Another model's runs do not find it.
type sharerKey struct{ model *Model }

// ShareLanes carries out the tasks on the calling goroutine, so that their runs of this model fill the
// vector lanes together. No outcome depends on that. A task must make its runs on its own goroutine.
func (m *Model) ShareLanes(ctx context.Context, tasks []func(context.Context)) {
	shared := m.newQueue(ctx)
	var sharers []*sharer
	for _, task := range tasks {
		s := &sharer{queue: shared}
		var stop func()
		s.resume, stop = iter.Pull(func(yield func(struct{}) bool) {
			s.pause = func() { yield(struct{}{}) }
			task(context.WithValue(ctx, sharerKey{m}, s))
		})
		defer stop()
		sharers = append(sharers, s)
	}
	for len(sharers) > 0 {
		// A task whose runs have ended may ask for more, so it goes first.
		// If there is none, the first task takes the next steps for them all.
		i := max(slices.IndexFunc(sharers, (*sharer).isReady), 0)
		_, paused := sharers[i].resume()
		if !paused { // it has ended
			sharers = slices.Delete(sharers, i, i+1)
		}
	}
}

// solve makes the runs in vector lanes, beside those of any tasks that share them.
func (m *Model) solve(ctx context.Context, runs []task) []models.Outcome {
	s, isShared := ctx.Value(sharerKey{m}).(*sharer)
	if !isShared {
		s = &sharer{queue: m.newQueue(ctx), pause: func() {}}
	}
	r := s.queue.submit(ctx, runs)
	s.waitsFor = r
	for !r.isDone() {
		s.pause()
		if !r.isDone() {
			s.queue.advance()
		}
	}
	s.waitsFor = nil
	return r.outcomes
}
