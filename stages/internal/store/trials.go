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

// MakeTrials gives each subject the trials that jobs asks for, and notes their keys in refs.
// It calls done after each. Only the subjects being worked on are in memory.
func MakeTrials(
	ctx context.Context, f folder.Folder, workers int, refs []Ref, jobs func(Subject) []Job, done func(),
) (Work, error) {
	var total Work
	var mu sync.Mutex // guards total and done
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	teams := teams{group: group, ctx: groupCtx, size: teamSize(len(refs), workers)}

	startJobs := func(ref *Ref) error {
		pack, subject, err := openSubject(f, *ref)
		if err != nil {
			return err
		}
		for _, job := range jobs(subject) {
			ref.Models = append(ref.Models, job.Key)
			teams.add(job.Sharer, func(ctx context.Context) error {
				work, err := job.reuseOrMake(ctx, f, pack)
				if err != nil {
					return err
				}
				mu.Lock()
				defer mu.Unlock()
				total.add(work)
				done()
				return nil
			})
		}
		return nil
	}

	var startErr error
	for i := range refs {
		if startErr != nil || groupCtx.Err() != nil {
			break
		}
		startErr = startJobs(&refs[i])
	}
	teams.startAll()
	jobErr := group.Wait()
	return total, cmp.Or(jobErr, startErr, ctx.Err())
}

// openSubject loads a subject, and readies its pack for more units.
func openSubject(f folder.Folder, ref Ref) (*folder.Pack, Subject, error) {
	pack, err := f.Pack(ref.Subject)
	if err != nil {
		return nil, Subject{}, err
	}
	subject, err := folder.Load[Subject](pack, ref.Key)
	if err != nil {
		return nil, Subject{}, err
	}
	return pack, subject, pack.Mend()
}

// reuseOrMake reuses the saved unit, or makes and saves it. One that crashed is tried again.
func (j Job) reuseOrMake(ctx context.Context, f folder.Folder, pack *folder.Pack) (Work, error) {
	if err := ctx.Err(); err != nil {
		return Work{}, err
	}
	saved, err := folder.Load[Trial](pack, j.Key)
	if err == nil && !saved.crashed() {
		return Work{Reused: 1}, nil
	}
	work := Work{Computed: 1}
	if errors.Is(err, folder.ErrDamaged) {
		work.Damaged = 1
	}

	checkpointKey := folder.KeyOf([2]folder.Key{"checkpoint", j.Key})
	checkpoint, err := folder.Load[[]byte](f, checkpointKey)
	if err == nil {
		work.Resumed = 1
	}
	saveCheckpoint := func(state []byte) error { return folder.Save(f, checkpointKey, state) }
	trial, err := j.Make(ctx, checkpoint, saveCheckpoint)
	if err != nil {
		return work, err
	}
	if err := folder.Save(pack, j.Key, trial); err != nil {
		return work, err
	}
	return work, f.Delete(checkpointKey)
}

func (t Trial) crashed() bool {
	return slices.ContainsFunc(t.Arms, func(a Arm) bool { return a.Arm.Status == protocol.Crashed })
}
