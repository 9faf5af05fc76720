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

	"github.com/hrvpipeline/hrv-pipeline/internal/buildinfo"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/internal/provenance"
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

// Record returns that of the whole study. Its build is the one that made the units.
func (shards Shards) Record() (Record, error) {
	first := shards[0]
	var settings struct{ Seed uint64 }
	err := json.Unmarshal(first.Settings, &settings)
	r := NewRecord(first.Method, settings.Seed, first.Synthetic)
	r.Build = first.Build
	r.Cohort = first.Cohort
	r.Shards = first.Shard.Count
	r.Cohort.Content = 0
	for _, s := range shards {
		r.Cohort.Content += s.Own
		r.Work.add(s.Work)
		for stage, seconds := range s.Timings {
			r.Timings[stage] += seconds
		}
	}
	return r, err
}

// Join puts the shards' units in out, and returns the head of the whole study so far.
func (shards Shards) Join(ctx context.Context, out folder.Folder, workers int, log *progress.Reporter) (head Head, err error) {
	indices := make([]Index, len(shards))
	task := log.Start("merging", len(shards))
	err = parallel.Each(ctx, workers, len(shards), func(ctx context.Context, i int) (err error) {
		defer task.Add(1)
		indices[i], err = shards[i].copyTo(ctx, out)
		return err
	})
	task.Done()
	if err != nil {
		return head, err
	}
	first := shards[0]
	// A shard without subjects may never have run, and so have ranked nothing.
	head = Head{Index: slices.MaxFunc(indices, func(a, b Index) int { return len(a.Subjects) - len(b.Subjects) }), Omitted: first.Cohort.Omitted}
	head.Index.Subjects = nil
	for i, s := range shards {
		if folder.KeyOf(indices[i].Specs) != folder.KeyOf(head.Index.Specs) {
			return head, fmt.Errorf("mismatched: %s declares its models differently from %s; run all shards with one build", s, first)
		}
		head.Index.Subjects = append(head.Index.Subjects, indices[i].Subjects...)
	}
	if n := len(head.Index.Subjects); n != first.Cohort.Subjects {
		return head, fmt.Errorf("the shards hold %d subjects of a cohort of %d; run them again", n, first.Cohort.Subjects)
	}
	if err := shards.checkSampled(indices); err != nil {
		return head, err
	}
	if head.Index.Provenance, err = shards.provenance(out, indices); err != nil {
		return head, err
	}
	// A subject's conditions are in one shard, and in order.
	slices.SortStableFunc(head.Index.Subjects, func(a, b Ref) int { return strings.Compare(a.Subject, b.Subject) })
	if i := slices.IndexFunc(shards, func(s foundShard) bool { return s.Build.Platform != first.Build.Platform }); i > 0 {
		log.Warn(fmt.Sprintf("shards ran on %s and on %s, whose last digits may differ", first.Build.Platform, shards[i].Build.Platform))
	}
	if this := buildinfo.This(); !this.Same(first.Build) {
		log.Warn(fmt.Sprintf("the shards were run by the build %s; their predictions, tests and report are made by this one, %s", first.Build, this))
	}
	inPlace := slices.ContainsFunc(shards, func(s foundShard) bool { return SameFolder(s.folder, out) })
	return head, RemoveShardFiles(out, func(s Shard) bool { return !inPlace || s.Count != first.Shard.Count })
}

// checkSampled closes the gap that a large cohort leaves. Its shards have compared only
// the ends of the files, so each file that can be found must still be as its shard read it.
func (shards Shards) checkSampled(indices []Index) error {
	var problems []string
	for i, s := range shards {
		if !s.Cohort.Sampled || indices[i].Provenance == nil {
			continue
		}
		if changed := indices[i].Provenance.Changed(string(s.folder)); changed != nil {
			problems = append(problems, fmt.Sprintf("mismatched: %s has changed since %s read it; run that shard again", changed[0], s))
		}
	}
	return notOneStudy(problems)
}

// provenance joins the shards' records of how they were made. It is nil unless each that has subjects has one.
func (shards Shards) provenance(out folder.Folder, indices []Index) (*provenance.Record, error) {
	var records []provenance.Record
	var dirs []string
	for i, index := range indices {
		if index.Subjects == nil {
			continue
		}
		if index.Provenance == nil {
			return nil, nil
		}
		records = append(records, *index.Provenance)
		dirs = append(dirs, string(shards[i].folder))
	}
	merged, err := provenance.Merge(string(out), records, dirs)
	// submit brings the cohort in a shard's record up to date without running the shard, but not its index.
	merged.Refused, merged.Skipped = nil, nil
	for _, in := range shards[0].Cohort.Omitted {
		omitted := provenance.Omitted{Path: in.File, Subject: in.Subject, Condition: in.Condition, Reason: in.Reason}
		if in.Refused() {
			merged.Refused = append(merged.Refused, omitted)
		} else {
			merged.Skipped = append(merged.Skipped, omitted)
		}
	}
	return &merged, err
}

// SameFolder reports whether two paths lead to one folder.
func SameFolder(a, b folder.Folder) bool {
	infoA, errA := os.Stat(string(a))
	infoB, errB := os.Stat(string(b))
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// copyTo verifies the shard's units and puts them in out.
func (s foundShard) copyTo(ctx context.Context, out folder.Folder) (Index, error) {
	index, err := folder.Load[Index](s.folder, s.Index)
	if err == nil {
		err = index.eachPack(ctx, s.folder, func(pack *folder.Pack, keys []folder.Key) error { return pack.CopyTo(out, keys...) })
	}
	if err == nil && SameFolder(s.folder, out) {
		err = out.Migrate(s.Index)
	}
	if errors.Is(err, folder.ErrAbsent) || errors.Is(err, folder.ErrDamaged) {
		err = fmt.Errorf("%s: %w; run that shard again, which redoes only what is lost", s, err)
	}
	return index, err
}

func (index Index) eachPack(ctx context.Context, f folder.Folder, do func(*folder.Pack, []folder.Key) error) error {
	for _, ref := range index.Subjects {
		pack, err := f.Pack(ref.Subject)
		if err == nil {
			err = cmp.Or(ctx.Err(), do(pack, ref.keys()))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
