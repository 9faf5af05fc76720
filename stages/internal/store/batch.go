package store

import (
	"context"
	"maps"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// Batch is a study that is to be run in shards.
type Batch struct {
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
	Merge  bool  // is needed even if no shard is
	// NewRecords holds those of the shards that need a record but no job: the shards without
	// subjects, and those whose own subjects are as they were, in a cohort that has changed.
	NewRecords []shardRecord
}

// Nothing reports whether the study is finished.
func (r Remainder) Nothing() bool { return r.Shards == nil && r.NewRecords == nil && !r.Merge }

// Remaining compares the folder with the study, divided into so many shards.
func (b Batch) Remaining(ctx context.Context, f folder.Folder, shards, workers int) (Remainder, error) {
	members := make([][]data.Entry, shards)
	for _, e := range b.Entries {
		i := ShardOf(e.Subject, shards) - 1
		members[i] = append(members[i], e)
	}
	records := make([]shardRecord, shards)
	done := make([]bool, shards)
	err := parallel.Each(ctx, workers, shards, func(ctx context.Context, i int) error {
		records[i], done[i] = b.finishedShard(ctx, f, Shard{i + 1, shards}, members[i])
		return nil
	})
	if err != nil {
		return Remainder{}, err
	}

	left := Remainder{Merge: !isMerged(f)}
	cohortKey := folder.KeyOf(b.Record.Cohort)
	for i, record := range records {
		shard := Shard{i + 1, shards}
		switch {
		case done[i] && folder.KeyOf(record.Cohort) == cohortKey:
			continue
		case !done[i] && members[i] != nil:
			left.Shards = append(left.Shards, shard.Index)
			continue
		case !done[i]:
			record = b.Record.ofShard(shard, contentKey(b.Index)) // an empty shard's index has no subjects
		}
		record.Cohort = b.Record.Cohort
		record.Own = b.Contents.Of(members[i])
		left.NewRecords = append(left.NewRecords, record)
	}
	return left, nil
}

// finishedShard reads a shard's record, and reports whether that shard has done its part of this very study.
func (b Batch) finishedShard(ctx context.Context, f folder.Folder, s Shard, members []data.Entry) (shardRecord, bool) {
	var record shardRecord
	if f.ReadJSON(s.fileName(), &record) != nil {
		return record, false
	}
	sameMethod := record.Build.Same(b.Record.Build) && maps.Equal(record.flatten(), b.Record.flatten())
	return record, sameMethod && b.hasUnits(ctx, f, record.Index, members)
}

// hasUnits reports whether an index has every unit of the entries, whole and made from their present content.
func (b Batch) hasUnits(ctx context.Context, f folder.Folder, indexKey folder.Key, entries []data.Entry) bool {
	index, err := folder.Load[Index](f, indexKey)
	if err != nil || folder.KeyOf(index.Specs) != folder.KeyOf(b.Index.Specs) {
		return false
	}
	isPresentContent := func(ref Ref, e data.Entry) bool { return ref.Key == contentKey(b.Subject(ctx, e)) }
	if !slices.EqualFunc(index.Subjects, entries, isPresentContent) {
		return false
	}
	verify := func(pack *folder.Pack, keys []folder.Key) error { return folder.Verify(pack, keys...) }
	return index.eachPack(ctx, f, verify) == nil
}

// isMerged reports whether the folder holds a finished study, with its head and all its outputs.
func isMerged(f folder.Folder) bool {
	record, err := Finished(f)
	if err != nil || !f.Has(record.Outputs...) {
		return false
	}
	head, err := folder.Load[Head](f, record.Head)
	return err == nil && folder.Verify(f, head.Parts...) == nil
}

// Prepare claims the folder for the jobs that do what is left. The lock is given
// up before they are queued, since they may start at once.
func (b Batch) Prepare(ctx context.Context, f folder.Folder, shards int, left Remainder) error {
	b.Record.Shards = shards
	lock, err := f.LockWhole(ctx, func() error { return b.Record.Begin(f) })
	if err != nil {
		return err
	}
	defer lock.Release()
	if _, err := saveByContent(f, b.Index); err != nil { // which the records of empty shards name
		return err
	}
	for _, record := range left.NewRecords {
		if err := f.WriteJSON(record.Shard.fileName(), record); err != nil {
			return err
		}
	}
	return RemoveShardFiles(f, func(s Shard) bool {
		_, toRun := slices.BinarySearch(left.Shards, s.Index)
		return s.Count != shards || toRun
	})
}
