package store

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// Cohort stands for the whole cohort that a shard was cut from.
type Cohort struct {
	Subjects int        `json:"subjects"`
	Digest   folder.Key `json:"digest"`          // of their names, groups, conditions, breathing, windows and files' names
	Paths    folder.Key `json:"paths,omitempty"` // of where the files are
	// Content is the sum of Contents, so that the shards' own sums add up to it.
	Content uint64          `json:"content,omitempty,string"`
	Omitted []results.Input `json:"omitted,omitempty"`
}

// Contents holds a number for each subject, which changes with the subject's files.
type Contents map[string]uint64

// Survey returns what stands for the entries, and for the inputs that gave none.
func Survey(entries []data.Entry, omitted []results.Input) (Cohort, Contents) {
	rows, paths := make([]string, len(entries)), make([]string, len(entries))
	c, contents := Cohort{Subjects: len(entries), Omitted: omitted}, Contents{}
	var sample []byte
	for i, e := range entries {
		rows[i] = fmt.Sprintf("%q %q %v %v %v %q %v %q", e.Subject, e.Group, e.Breathing, e.HasStart, e.StartS, e.Condition, e.EndS, filepath.Base(e.Path))
		if i == 0 || e.Path != entries[i-1].Path {
			sample = sampleOf(e.Path)
		}
		if sample != nil {
			paths[i], _ = filepath.Abs(e.Path)
		}
		sum := sha256.Sum256(append([]byte(rows[i]), sample...))
		number := binary.LittleEndian.Uint64(sum[:])
		contents[e.Subject] += number
		c.Content += number
	}
	c.Digest, c.Paths = folder.KeyOf(rows), folder.KeyOf(paths)
	return c, contents
}

// sampleOf returns a file's length, start and end. Every shard looks at every file,
// so it cannot read them whole. A recording without a file of its own has no sample.
func sampleOf(path string) []byte {
	const part = 4096
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	sample := make([]byte, 2*part)
	_, _ = file.ReadAt(sample[:part], 0)
	_, _ = file.ReadAt(sample[part:], max(0, info.Size()-part))
	return binary.LittleEndian.AppendUint64(sample, uint64(info.Size()))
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
