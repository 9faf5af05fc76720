package store

import (
	"cmp"
	"context"
	"slices"

	"golang.org/x/sync/errgroup"
)

// LaneSharer is a model whose jobs take less time together, on one core, than one after another.
type LaneSharer interface {
	ShareLanes(ctx context.Context, tasks []func(context.Context))
}

// largestTeam is the most jobs that share a core's lanes. Fits differ much in length, so the last few
// of a team leave lanes idle. The demo's fits take a sixth less time in teams of 8, and a fifth less in teams of 16.
const largestTeam = 20

// teamSize keeps the teams small enough for every worker to have one.
func teamSize(subjects, workers int) int {
	const usualSplits = 2 // of a subject
	jobsForEachWorker := usualSplits * subjects / max(workers, 1)
	return min(max(jobsForEachWorker, 1), largestTeam)
}

// teams hands tasks to the workers of a group: alone, or in teams that share a model's lanes.
type teams struct {
	group   *errgroup.Group
	ctx     context.Context
	size    int
	forming []team
}

type team struct {
	sharer LaneSharer
	tasks  []func(context.Context) error
}

// add starts a task that has no sharer, or a team that this task completes. It waits for a free worker.
func (t *teams) add(sharer LaneSharer, task func(context.Context) error) {
	if sharer == nil {
		t.group.Go(func() error { return task(t.ctx) })
		return
	}
	i := slices.IndexFunc(t.forming, func(other team) bool { return other.sharer == sharer })
	if i < 0 {
		i = len(t.forming)
		t.forming = append(t.forming, team{sharer: sharer})
	}
	t.forming[i].tasks = append(t.forming[i].tasks, task)
	if len(t.forming[i].tasks) == t.size {
		t.start(t.forming[i])
		t.forming = slices.Delete(t.forming, i, i+1)
	}
}

// startAll starts the teams that are not complete.
func (t *teams) startAll() {
	for _, rest := range t.forming {
		t.start(rest)
	}
}

// start gives a team to one worker. Its tasks take turns on that worker, so they need no lock.
func (t *teams) start(members team) {
	t.group.Go(func() error {
		var first error
		tasks := make([]func(context.Context), len(members.tasks))
		for i, task := range members.tasks {
			tasks[i] = func(ctx context.Context) {
				err := task(ctx)
				first = cmp.Or(first, err)
			}
		}
		members.sharer.ShareLanes(t.ctx, tasks)
		return first
	})
}
