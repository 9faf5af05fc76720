package store

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// Shards are the finished parts of one study.
type Shards []foundShard

// FindShards returns the shards in the folders. Its error names every missing, duplicate and mismatched one.
func FindShards(dirs []string) (Shards, error) {
	shards, err := findShards(dirs)
	if err != nil {
		return nil, err
	}
	return shards, checkShards(shards)
}

// Join puts the shards' units in out, and begins the whole study there.
func (shards Shards) Join(ctx context.Context, out folder.Folder, workers int, log *progress.Reporter) (r Record, head Head, err error) {
	indices := make([]Index, len(shards))
	task := log.Start("merging", len(shards))
	err = parallel.Each(ctx, workers, len(shards), func(ctx context.Context, i int) (err error) {
		defer task.Add(1)
		indices[i], err = shards[i].copyTo(ctx, out)
		return err
	})
	task.Done()
	first := shards[0]
	var settings struct{ Seed uint64 }
	if err := cmp.Or(err, json.Unmarshal(first.Settings, &settings)); err != nil {
		return r, head, err
	}
	r = NewRecord(first.Method, settings.Seed, first.Synthetic)
	head = Head{Index: Index{Specs: indices[0].Specs, Sensitivity: indices[0].Sensitivity, Conditions: indices[0].Conditions}, Omitted: first.Cohort.Omitted}
	for i, s := range shards {
		if folder.KeyOf(indices[i].Specs) != folder.KeyOf(head.Index.Specs) {
			return r, head, fmt.Errorf("mismatched: %s declares its models differently from %s; run all shards with one build", s, first)
		}
		head.Index.Subjects = append(head.Index.Subjects, indices[i].Subjects...)
		r.Work.add(s.Work)
		for stage, seconds := range s.Timings {
			r.Timings[stage] += seconds
		}
	}
	if n := len(head.Index.Subjects); n != first.Cohort.Subjects {
		return r, head, fmt.Errorf("the shards hold %d subjects of a cohort of %d; run them again", n, first.Cohort.Subjects)
	}
	// A subject's conditions are in one shard, and in order.
	slices.SortStableFunc(head.Index.Subjects, func(a, b Ref) int { return strings.Compare(a.Subject, b.Subject) })
	if i := slices.IndexFunc(shards, func(s foundShard) bool { return s.Build.Platform != first.Build.Platform }); i > 0 {
		log.Warn(fmt.Sprintf("shards ran on %s and on %s, whose last digits may differ", first.Build.Platform, shards[i].Build.Platform))
	}
	inPlace := slices.ContainsFunc(shards, func(s foundShard) bool { return sameFolder(s.folder, out) })
	return r, head, errors.Join(r.Begin(out), RemoveShardFiles(out, func(Shard) bool { return !inPlace }))
}

func sameFolder(a, b folder.Folder) bool {
	infoA, errA := os.Stat(string(a))
	infoB, errB := os.Stat(string(b))
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// copyTo verifies the shard's units and puts them in out.
func (s foundShard) copyTo(ctx context.Context, out folder.Folder) (Index, error) {
	index, err := folder.Load[Index](s.folder, s.Index)
	if err == nil {
		err = index.eachKey(ctx, func(key folder.Key) error { return s.folder.CopyTo(out, key) })
	}
	if errors.Is(err, folder.ErrAbsent) || errors.Is(err, folder.ErrDamaged) {
		err = fmt.Errorf("%s: %w; run that shard again, which redoes only what is lost", s, err)
	}
	return index, err
}

func (index Index) eachKey(ctx context.Context, do func(folder.Key) error) error {
	for _, subject := range index.Subjects {
		for _, key := range append([]folder.Key{subject.Key}, subject.Models...) {
			if err := errors.Join(ctx.Err(), do(key)); err != nil {
				return err
			}
		}
	}
	return nil
}
