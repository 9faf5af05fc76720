package store

import (
	"context"
	"maps"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// Wanted is a study that is to be run in shards.
type Wanted struct {
	Record   Record
	Contents Contents
	Index    Index // without subjects
	Entries  []data.Entry
	// Subject makes an entry's unit from its present content.
	Subject func(context.Context, data.Entry) Subject
}

// Remainder is what a run folder lacks of a study in shards.
type Remainder struct {
	Shards []int // to run, ascending
	Merge  bool
	// Settled holds the new records of shards that need no job: those without subjects,
	// and those whose own subjects are as they were, in a cohort that has changed.
	Settled []shardRecord
}

// Nothing reports whether the study is finished.
func (r Remainder) Nothing() bool { return r.Shards == nil && r.Settled == nil && !r.Merge }

// Remaining compares the folder with the study, divided into so many shards.
func (w Wanted) Remaining(ctx context.Context, f folder.Folder, shards, workers int) (Remainder, error) {
	members := make([][]data.Entry, shards)
	for _, e := range w.Entries {
		i := ShardOf(e.Subject, shards) - 1
		members[i] = append(members[i], e)
	}
	records := make([]shardRecord, shards)
	current := make([]bool, shards)
	method := w.Record.flatten()
	if err := parallel.Each(ctx, workers, shards, func(ctx context.Context, i int) error {
		r := &records[i]
		current[i] = f.ReadJSON(Shard{i + 1, shards}.fileName(), r) == nil && r.Build.Same(w.Record.Build) &&
			maps.Equal(r.flatten(), method) && w.heldBy(ctx, f, r.Index, members[i])
		return nil
	}); err != nil {
		return Remainder{}, err
	}

	merged, err := Finished(f)
	left := Remainder{Merge: err != nil || !headIsWhole(f, merged.Head) || !f.Has(merged.Outputs...)}
	for i, r := range records {
		switch own := w.Record; {
		case !current[i] && members[i] != nil:
			left.Shards = append(left.Shards, i+1)
		case !current[i]:
			r = shardRecord{Shard: Shard{i + 1, shards}, Synthetic: own.Synthetic, Build: own.Build, Method: own.Method, Index: contentKey(w.Index)}
			fallthrough
		case folder.KeyOf(r.Cohort) != folder.KeyOf(own.Cohort):
			r.Cohort, r.Own = own.Cohort, w.Contents.Of(members[i])
			left.Settled = append(left.Settled, r)
		}
	}
	return left, nil
}

func headIsWhole(f folder.Folder, key folder.Key) bool {
	head, err := folder.Load[Head](f, key)
	return err == nil && folder.Verify(f, head.Parts...) == nil
}

// heldBy reports whether an index has every unit of the entries, whole and made
// from their present content.
func (w Wanted) heldBy(ctx context.Context, f folder.Folder, key folder.Key, entries []data.Entry) bool {
	index, err := folder.Load[Index](f, key)
	return err == nil && folder.KeyOf(index.Specs) == folder.KeyOf(w.Index.Specs) &&
		slices.EqualFunc(index.Subjects, entries, func(ref Ref, e data.Entry) bool { return contentKey(w.Subject(ctx, e)) == ref.Key }) &&
		index.eachPack(ctx, f, func(pack *folder.Pack, keys []folder.Key) error { return folder.Verify(pack, keys...) }) == nil
}

// Prepare claims the folder for the jobs that do what is left. The lock is given
// up before they are queued, since they may start at once.
func (w Wanted) Prepare(ctx context.Context, f folder.Folder, shards int, left Remainder) error {
	w.Record.Shards = shards
	lock, err := f.Lock(ctx, 0, 0, func() error { return w.Record.Begin(f) })
	if err != nil {
		return err
	}
	defer lock.Release()
	if _, err := saveNew(f, w.Index); err != nil {
		return err
	}
	for _, r := range left.Settled {
		if err := f.WriteJSON(r.Shard.fileName(), r); err != nil {
			return err
		}
	}
	return RemoveShardFiles(f, func(s Shard) bool {
		_, toRun := slices.BinarySearch(left.Shards, s.Index)
		return s.Count != shards || toRun
	})
}
