package store

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
)

// Job is a Trial to be made, unless the folder has it.
type Job struct {
	Key folder.Key // of all that it depends on
	// Make is given the checkpoint of an interrupted try, and the means to save one.
	Make func(ctx context.Context, checkpoint []byte, save func([]byte) error) (Trial, error)
	// Sharer, if set, lets the job share vector lanes with the others that name it.
	Sharer LaneSharer
}

// Complete gives each subject the trials that jobs asks for, calling done after
// each. Only the subjects being worked on are in memory.
func Complete(ctx context.Context, f folder.Folder, workers int, refs []Ref, jobs func(Subject) []Job, done func()) (total Work, err error) {
	var mu sync.Mutex
	group, inner := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	teams := teams{group: group, ctx: inner, size: teamSize(len(refs), workers)}
	for i := 0; i < len(refs) && err == nil && inner.Err() == nil; i++ {
		var pack *folder.Pack
		if pack, err = f.Pack(refs[i].Subject); err != nil {
			break
		}
		var subject Subject
		subject, err = folder.Load[Subject](pack, refs[i].Key)
		err = cmp.Or(err, pack.Mend())
		for _, j := range jobs(subject) {
			refs[i].Models = append(refs[i].Models, j.Key)
			teams.add(j.Sharer, func(ctx context.Context) error {
				did, err := j.ensure(ctx, f, pack)
				if err == nil {
					mu.Lock()
					defer mu.Unlock()
					total.add(did)
					done()
				}
				return err
			})
		}
	}
	teams.startAll()
	err = cmp.Or(group.Wait(), err, ctx.Err())
	return total, err
}

// ensure reuses the saved unit, or makes and saves it. One that crashed is tried again.
func (j Job) ensure(ctx context.Context, f folder.Folder, pack *folder.Pack) (Work, error) {
	if err := ctx.Err(); err != nil {
		return Work{}, err
	}
	did := Work{Computed: 1}
	switch saved, err := folder.Load[Trial](pack, j.Key); {
	case err == nil && !slices.ContainsFunc(saved.Arms, func(a Arm) bool { return a.Arm.Status == protocol.Crashed }):
		return Work{Reused: 1}, nil
	case errors.Is(err, folder.ErrDamaged):
		did.Damaged = 1
	}
	checkpointKey := folder.KeyOf([2]folder.Key{"checkpoint", j.Key})
	checkpoint, err := folder.Load[[]byte](f, checkpointKey)
	if err == nil {
		did.Resumed = 1
	}
	trial, err := j.Make(ctx, checkpoint, func(state []byte) error { return folder.Save(f, checkpointKey, state) })
	if err != nil {
		return did, err
	}
	if err := folder.Save(pack, j.Key, trial); err != nil {
		return did, err
	}
	return did, f.Delete(checkpointKey)
}
