package store

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// Cohort stands for the whole cohort that a shard was cut from.
type Cohort struct {
	Subjects int        `json:"subjects"`
	Digest   folder.Key `json:"digest"`          // of their names, groups, conditions, breathing, windows and files' names
	Paths    folder.Key `json:"paths,omitempty"` // of where the files are
	// Content is the sum of Contents, so that the shards' own sums add up to it.
	Content uint64 `json:"content,omitempty,string"`
	// Sampled says that Content covers only the ends of some files.
	Sampled bool            `json:"sampled,omitempty"`
	Omitted []results.Input `json:"omitted,omitempty"`
}

// Contents holds a number for each subject, which changes with the subject's files and covariates.
type Contents map[string]uint64

// Source is what a study reads for an entry, beside the entry itself.
type Source struct {
	Files      []string // every file that its reader opens, and its edits
	Covariates []contrast.Covariate
}

// Fingerprint returns what stands for the entries, each with its source, and for the inputs
// that gave none. Shards compare it, to be sure that they were cut from one cohort.
func Fingerprint(entries []data.Entry, sources []Source, omitted []results.Input) (Cohort, Contents) {
	digests, sampled := digestFiles(sources, fingerprintBytes)
	c := Cohort{Subjects: len(entries), Sampled: sampled, Omitted: omitted}
	contents := Contents{}
	rows := make([]string, len(entries))
	paths := make([]string, len(entries))
	for i, e := range entries {
		rows[i] = fmt.Sprintf("%q %q %v %v %v %q %v %q",
			e.Subject, e.Group, e.Breathing, e.HasStart, e.StartS, e.Condition, e.EndS, filepath.Base(e.Path))
		hash := sha256.New()
		hash.Write([]byte(rows[i]))
		hash.Write([]byte(folder.KeyOf(sources[i].Covariates)))
		for _, file := range sources[i].Files {
			hash.Write(digests[file])
			if digests[file] != nil {
				paths[i], _ = filepath.Abs(e.Path)
			}
		}
		content := binary.LittleEndian.Uint64(hash.Sum(nil))
		contents[e.Subject] += content
		c.Content += content
	}
	c.Digest = folder.KeyOf(rows)
	c.Paths = folder.KeyOf(paths)
	return c, contents
}

const (
	// fingerprintBytes bounds what is read of all the files together, since every shard
	// looks at every file. The files of most cohorts are then read whole.
	fingerprintBytes = 256 << 20
	// leastEndBytes are read at each end of a file, however many files there are.
	leastEndBytes = 4096
)

// digestFiles digests each file once. If they hold more than budget bytes in all,
// it takes only the ends of the long ones, and reports them as sampled.
func digestFiles(sources []Source, budget int64) (digests map[string][]byte, sampled bool) {
	sizes := map[string]int64{}
	for _, source := range sources {
		for _, path := range source.Files {
			if info, err := os.Stat(path); err == nil {
				sizes[path] = info.Size()
			}
		}
	}
	var total int64
	for _, size := range sizes {
		total += size
	}
	endBytes := budget
	if total > budget {
		endBytes = max(leastEndBytes, budget/2/int64(len(sizes)))
	}
	digests = map[string][]byte{}
	for path, size := range sizes {
		digests[path] = digestEnds(path, endBytes)
		sampled = sampled || size > 2*endBytes
	}
	return digests, sampled
}

// digestEnds digests a file's length, and n bytes at each end. It is nil for anything
// but a regular file that can be read.
func digestEnds(path string, n int64) []byte {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	start := io.NewSectionReader(file, 0, n)
	end := io.NewSectionReader(file, max(n, info.Size()-n), n)
	hash := sha256.New()
	_, _ = io.Copy(hash, io.MultiReader(start, end)) // the recording's reader reports any fault
	return binary.LittleEndian.AppendUint64(hash.Sum(nil), uint64(info.Size()))
}

// Of returns the part of Cohort.Content that comes from entries. They must be sorted
// by subject, and hold all of each subject's.
func (c Contents) Of(entries []data.Entry) (sum uint64) {
	for i, e := range entries {
		if i == 0 || e.Subject != entries[i-1].Subject {
			sum += c[e.Subject]
		}
	}
	return sum
}
