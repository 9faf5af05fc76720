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

// Survey returns what stands for the entries, each with its source, and for the inputs that gave none.
func Survey(entries []data.Entry, sources []Source, omitted []results.Input) (Cohort, Contents) {
	samples, sampled := sampleFiles(sources, surveyBytes)
	rows := make([]string, len(entries))
	paths := make([]string, len(entries))
	c := Cohort{Subjects: len(entries), Sampled: sampled, Omitted: omitted}
	contents := Contents{}
	for i, e := range entries {
		rows[i] = fmt.Sprintf("%q %q %v %v %v %q %v %q", e.Subject, e.Group, e.Breathing, e.HasStart, e.StartS, e.Condition, e.EndS, filepath.Base(e.Path))
		sum := sha256.New()
		sum.Write([]byte(rows[i]))
		sum.Write([]byte(folder.KeyOf(sources[i].Covariates)))
		for _, file := range sources[i].Files {
			sum.Write(samples[file])
			if samples[file] != nil {
				paths[i], _ = filepath.Abs(e.Path)
			}
		}
		number := binary.LittleEndian.Uint64(sum.Sum(nil))
		contents[e.Subject] += number
		c.Content += number
	}
	c.Digest, c.Paths = folder.KeyOf(rows), folder.KeyOf(paths)
	return c, contents
}

// Every shard looks at every file, so the files share surveyBytes. Those of most cohorts are then read whole.
const surveyBytes, leastPart = 256 << 20, 4096

// sampleFiles digests each file once. If they hold more than budget bytes in all, it takes only the ends of the long ones.
func sampleFiles(sources []Source, budget int64) (samples map[string][]byte, sampled bool) {
	sizes := map[string]int64{}
	var total int64
	for _, source := range sources {
		for _, path := range source.Files {
			_, seen := sizes[path]
			if info, err := os.Stat(path); err == nil && !seen {
				sizes[path] = info.Size()
				total += info.Size()
			}
		}
	}
	part := budget
	if total > budget {
		part = max(leastPart, budget/2/int64(len(sizes)))
	}
	samples = map[string][]byte{}
	for path, size := range sizes {
		samples[path] = sampleOf(path, part)
		sampled = sampled || size > 2*part
	}
	return samples, sampled
}

// sampleOf digests a file's length, and part bytes at each end. A recording without a file of its own has no sample.
func sampleOf(path string, part int64) []byte {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	sum := sha256.New()
	_, _ = io.Copy(sum, io.MultiReader(io.NewSectionReader(file, 0, part), io.NewSectionReader(file, max(part, info.Size()-part), part)))
	return binary.LittleEndian.AppendUint64(sum.Sum(nil), uint64(info.Size()))
}

// Of returns the part of Cohort.Content that comes from entries, which hold all of each subject's.
func (c Contents) Of(entries []data.Entry) (sum uint64) {
	for i, e := range entries {
		if i == 0 || e.Subject != entries[i-1].Subject {
			sum += c[e.Subject]
		}
	}
	return sum
}
