package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/hrvpipeline/hrv-pipeline/internal/buildinfo"
	"github.com/hrvpipeline/hrv-pipeline/internal/lanes"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

const unfinished, finished = "unfinished", "finished"

// Record is run.json.
type Record struct {
	folder.Stamp
	Status    string `json:"status"`
	Synthetic bool   `json:"synthetic"`
	Seed      uint64 `json:"seed"`
	Build     build  `json:"build"`
	Method
	Timings Timings       `json:"timings_s,omitempty"`
	Work    Work          `json:"work"`
	Inputs  []inputRecord `json:"inputs,omitempty"`
	Head    folder.Key    `json:"head,omitempty"` // the Head
	// Outputs lists the files that are made from the units, and replaced by the next run.
	Outputs []string `json:"outputs,omitempty"`
}

// Method is what all the shards of a study must share.
type Method struct {
	Models   []string        `json:"models"`
	Settings json.RawMessage `json:"settings"`
	Versions map[string]int  `json:"algorithm_versions"`
}

// Work counts units: one model on one split.
type Work struct {
	Computed int `json:"computed"`
	Reused   int `json:"reused"`
	// Damaged and Resumed are among the computed: a saved unit failed its checksum,
	// or a fit went on from a checkpoint.
	Damaged int `json:"damaged"`
	Resumed int `json:"resumed"`
}

func (w *Work) add(other Work) {
	w.Computed += other.Computed
	w.Reused += other.Reused
	w.Damaged += other.Damaged
	w.Resumed += other.Resumed
}

type inputRecord struct {
	Subject string `json:"subject,omitempty"`
	File    string `json:"file"`
	SHA256  string `json:"sha256,omitempty"`
	Status  string `json:"status"`
}

type build struct {
	Version  string `json:"version"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
	Lanes    string `json:"vector_path"`
}

// Timings holds the wall time of each stage, s, summed over shards.
type Timings map[string]float64

// Lap charges the time since *since to a stage, and restarts it.
func (t Timings) Lap(stage string, since *time.Time) {
	t[stage] += time.Since(*since).Round(time.Millisecond).Seconds()
	*since = time.Now()
}

func thisBuild() build {
	return build{buildinfo.Version(), runtime.Version(), buildinfo.Platform(), lanes.Path()}
}

// NewRecord returns the record of a study that this build begins.
func NewRecord(m Method, seed uint64, synthetic bool) Record {
	return Record{Stamp: folder.NewStamp(), Status: unfinished, Synthetic: synthetic, Seed: seed, Build: thisBuild(), Method: m, Timings: Timings{}}
}

// Begin marks the folder unfinished and removes the last run's tables and pages,
// so that old numbers never stand beside new settings. Its units stay.
func (r Record) Begin(f folder.Folder) error {
	var last Record
	if f.ReadJSON(folder.RecordName, &last) == nil && len(last.Outputs) > 0 {
		r.Outputs = last.Outputs
		if err := f.WriteJSON(folder.RecordName, r); err != nil {
			return err
		}
		if err := f.Remove(last.Outputs...); err != nil {
			return err
		}
	}
	r.Outputs = nil
	return f.WriteJSON(folder.RecordName, r)
}

// ErrUnfinished says that a run folder holds no finished study.
var ErrUnfinished = errors.New("holds an unfinished study; repeat the command that started it, or join its shards with `pipeline merge`")

// Finished reads the record of a finished study.
func Finished(f folder.Folder) (r Record, err error) {
	if err := f.CheckReadable(); err != nil {
		return r, err
	}
	if err := f.ReadJSON(folder.RecordName, &r); err != nil {
		return r, err
	}
	if r.Status != finished {
		return r, fmt.Errorf("%s %w", f, ErrUnfinished)
	}
	return r, nil
}

// Claim lists files in run.json before they are written, so that the next run
// removes them wherever this one stops.
func (r *Record) Claim(f folder.Folder, names []string) error {
	r.Outputs = slices.Compact(slices.Sorted(slices.Values(append(names, r.Outputs...))))
	return f.WriteJSON(folder.RecordName, r)
}

// Finish marks the study of these inputs as finished.
func (r *Record) Finish(f folder.Folder, inputs []results.Input) error {
	r.Status, r.Inputs = finished, nil
	for _, in := range inputs {
		r.Inputs = append(r.Inputs, inputRecord{in.Subject, in.File, in.SHA256, in.Status})
	}
	return f.WriteJSON(folder.RecordName, r)
}
