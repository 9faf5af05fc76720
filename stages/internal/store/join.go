package store

import (
	"cmp"
	"context"
	"encoding/json"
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

// FindShards returns the shards in the folders.
// Its error names every missing, duplicate and mismatched one.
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
	r.Cohort.Content = 0 // it becomes the sum of what the shards have in fact read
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
func (shards Shards) Join(ctx context.Context, out folder.Folder, workers int, log *progress.Reporter) (Head, error) {
	indices := make([]Index, len(shards))
	task := log.Start("merging", len(shards))
	err := parallel.Each(ctx, workers, len(shards), func(ctx context.Context, i int) (err error) {
		defer task.Add(1)
		indices[i], err = shards[i].copyTo(ctx, out)
		return err
	})
	task.Done()
	if err != nil {
		return Head{}, err
	}

	index, err := shards.joinIndices(indices)
	if err != nil {
		return Head{}, err
	}
	if err := shards.checkSampled(indices); err != nil {
		return Head{}, err
	}
	index.Provenance, err = shards.provenance(out, indices)
	if err != nil {
		return Head{}, err
	}
	shards.warnOfBuilds(log)

	// Records of shards stay in out only if they are of this very study, so that it can be merged again.
	first := shards[0]
	ranInOut := slices.ContainsFunc(shards, func(s foundShard) bool { return SameFolder(s.folder, out) })
	err = RemoveShardFiles(out, func(s Shard) bool { return !ranInOut || s.Count != first.Shard.Count })
	return Head{Index: index, Omitted: first.Cohort.Omitted}, err
}

// joinIndices returns the index of the whole study, given that of each shard.
func (shards Shards) joinIndices(indices []Index) (Index, error) {
	// A shard without subjects may never have run, and so have no rankings. The largest has them.
	whole := slices.MaxFunc(indices, func(a, b Index) int { return cmp.Compare(len(a.Subjects), len(b.Subjects)) })
	whole.Subjects = nil
	first := shards[0]
	for i, s := range shards {
		if folder.KeyOf(indices[i].Specs) != folder.KeyOf(whole.Specs) {
			return whole, fmt.Errorf("mismatched: %s declares its models differently from %s; run all shards with one build",
				s, first)
		}
		whole.Subjects = append(whole.Subjects, indices[i].Subjects...)
	}
	if n := len(whole.Subjects); n != first.Cohort.Subjects {
		return whole, fmt.Errorf("the shards hold %d subjects of a cohort of %d; run them again", n, first.Cohort.Subjects)
	}
	// A subject's conditions are in one shard and in order, which a stable sort keeps.
	slices.SortStableFunc(whole.Subjects, func(a, b Ref) int { return strings.Compare(a.Subject, b.Subject) })
	return whole, nil
}

// warnOfBuilds says if the shards ran on several platforms, or on a build other than this one.
func (shards Shards) warnOfBuilds(log *progress.Reporter) {
	build := shards[0].Build
	for _, s := range shards {
		if s.Build.Platform != build.Platform {
			log.Warn(fmt.Sprintf("shards ran on %s and on %s, whose last digits may differ", build.Platform, s.Build.Platform))
			break
		}
	}
	if this := buildinfo.This(); !this.Same(build) {
		log.Warn(fmt.Sprintf("the shards were run by the build %s; their predictions, tests and report are made by this one, %s",
			build, this))
	}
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
			problems = append(problems,
				fmt.Sprintf("mismatched: %s has changed since %s read it; run that shard again", changed[0], s))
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
	// The omitted inputs are taken from a shard's record and not from its index, since
	// a submission brings only the record up to date when the shard need not run again.
	merged.Refused = nil
	merged.Skipped = nil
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
func (s foundShard) copyTo(ctx context.Context, out folder.Folder) (index Index, err error) {
	defer func() {
		if isLost(err) {
			err = fmt.Errorf("%s: %w; run that shard again, which redoes only what is lost", s, err)
		}
	}()
	index, err = folder.Load[Index](s.folder, s.Index)
	if err != nil {
		return index, err
	}
	copyUnits := func(pack *folder.Pack, keys []folder.Key) error { return pack.CopyTo(out, keys...) }
	if err := index.eachPack(ctx, s.folder, copyUnits); err != nil {
		return index, err
	}
	if SameFolder(s.folder, out) {
		return index, out.Migrate(s.Index)
	}
	return index, nil
}

// eachPack gives do each subject's pack, with the keys of the units that it should hold.
func (index Index) eachPack(ctx context.Context, f folder.Folder, do func(*folder.Pack, []folder.Key) error) error {
	for _, ref := range index.Subjects {
		if err := ctx.Err(); err != nil {
			return err
		}
		pack, err := f.Pack(ref.Subject)
		if err != nil {
			return err
		}
		if err := do(pack, ref.keys()); err != nil {
			return err
		}
	}
	return nil
}
