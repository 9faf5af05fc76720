package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/buildinfo"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// MaxShards is the most parts that a study can be divided into.
const MaxShards = 100_000

// Shard is part Index of Count, counted from 1.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// ParseShard reads "I/N".
func ParseShard(text string) (Shard, error) {
	indexText, countText, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(strings.TrimSpace(indexText))
	count, countErr := strconv.Atoi(strings.TrimSpace(countText))
	s := Shard{Index: index, Count: count}
	if indexErr != nil || countErr != nil || !s.isPart() {
		return Shard{}, badShard(text)
	}
	return s, nil
}

func badShard(text string) error {
	return fmt.Errorf("%s is not I/N with I from 1 to N and N at most %d, such as 2/8",
		option.Shard.Withf("%q", text), MaxShards)
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// Whole reports whether s is the undivided study.
func (s Shard) Whole() bool { return s == Shard{} }

// Check reports a part that its study does not have.
func (s Shard) Check() error {
	if s.Whole() || s.isPart() {
		return nil
	}
	return badShard(s.String())
}

func (s Shard) isPart() bool { return s.Index >= 1 && s.Index <= s.Count && s.Count <= MaxShards }

// ShardOf returns the index of a subject's shard. It goes by the name alone, so that a new subject moves no other.
func ShardOf(subject string, count int) int {
	return int(rng.Derive(0, "shard", subject)%uint64(count)) + 1
}

// Of returns the entries that fall to the shard.
func (s Shard) Of(entries []data.Entry) []data.Entry {
	if s.Whole() {
		return entries
	}
	inOtherShard := func(e data.Entry) bool { return ShardOf(e.Subject, s.Count) != s.Index }
	return slices.DeleteFunc(slices.Clone(entries), inOtherShard)
}

const (
	shardDir     = "shards"
	shardPattern = "%d-of-%d.json"
)

func (s Shard) fileName() string {
	return shardDir + "/" + fmt.Sprintf(shardPattern, s.Index, s.Count)
}

// shardRecord is the file that a shard writes last, to say that it is finished.
type shardRecord struct {
	Shard     Shard           `json:"shard"`
	Synthetic bool            `json:"synthetic"`
	Build     buildinfo.Build `json:"build"`
	Method
	Cohort  Cohort     `json:"cohort"`
	Timings Timings    `json:"timings_s"`
	Work    Work       `json:"work"`
	Index   folder.Key `json:"index"`
	Own     uint64     `json:"own_content,omitempty,string"` // its part of Cohort.Content
}

// BeginShard marks the shard, and so the study, as unfinished.
func (r Record) BeginShard(f folder.Folder, s Shard) error {
	if err := f.Remove(s.fileName()); err != nil {
		return err
	}
	r.Shards = s.Count
	return r.Begin(f)
}

// FinishShard saves a shard's index, and then the file that says that it is finished.
// Its own is its part of Cohort.Content.
func (r Record) FinishShard(f folder.Folder, s Shard, own uint64, index Index) error {
	key, err := saveByContent(f, index)
	if err != nil {
		return err
	}
	record := r.ofShard(s, key)
	record.Timings = r.Timings
	record.Work = r.Work
	record.Own = own
	return f.WriteJSON(s.fileName(), record)
}

// ofShard returns the record of a shard of the study that has done no work.
func (r Record) ofShard(s Shard, index folder.Key) shardRecord {
	return shardRecord{Shard: s, Synthetic: r.Synthetic, Build: r.Build, Method: r.Method, Cohort: r.Cohort, Index: index}
}

// finishedShards lists the shards that have left their file in f.
func finishedShards(f folder.Folder) ([]Shard, error) {
	entries, err := os.ReadDir(f.Path(shardDir))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var shards []Shard
	for _, e := range entries {
		var s Shard
		_, _ = fmt.Sscanf(e.Name(), shardPattern, &s.Index, &s.Count) // any other name fails the test below
		if s.isPart() && s.fileName() == shardDir+"/"+e.Name() {
			shards = append(shards, s)
		}
	}
	return shards, err
}

// RemoveShardFiles forgets that some shards were finished. Their units stay.
func RemoveShardFiles(f folder.Folder, stale func(Shard) bool) error {
	shards, err := finishedShards(f)
	for _, s := range shards {
		if stale(s) {
			err = errors.Join(err, f.Remove(s.fileName()))
		}
	}
	return err
}
