package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/hrvpipeline/hrv-pipeline/internal/buildinfo"
	"github.com/hrvpipeline/hrv-pipeline/internal/outdir"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// The values of Record.Status.
const (
	unfinished = "unfinished"
	finished   = "finished"
)

// lastName keeps the record of the tables in a folder while a newer run is unfinished.
const lastName = "last-finished.json"

// Record is run.json.
//
// A run marks it as unfinished when it begins, and as finished when its tables are in
// place. In between, the record of the folder's earlier study is kept in lastName, and is
// called superseded. That study's tables stay whole, but Finished does not offer them.
type Record struct {
	folder.Stamp
	Status    string          `json:"status"`
	Synthetic bool            `json:"synthetic"`
	Seed      uint64          `json:"seed"`
	Build     buildinfo.Build `json:"build"`
	Method
	// Shards is the number of parts in the study's latest division, if it was divided.
	Shards int `json:"shards,omitempty"`
	// FailedAtInput says that the unfinished run ended before it had read a recording.
	FailedAtInput bool `json:"failed_at_input,omitempty"`

	Cohort  Cohort        `json:"cohort,omitzero"`
	Timings Timings       `json:"timings_s,omitempty"`
	Work    Work          `json:"work"`
	Inputs  []inputRecord `json:"inputs,omitempty"`
	Head    folder.Key    `json:"head,omitempty"` // the Head
	// Outputs lists the files that are made from the units, and replaced by the next run.
	Outputs []string `json:"outputs,omitempty"`

	superseded bool // it was read from lastName
}

// Method is what all the shards of a study must share.
type Method struct {
	Models    []string              `json:"models"`
	Settings  json.RawMessage       `json:"settings"`
	Versions  map[string]int        `json:"algorithm_versions"`
	Behaviour map[string]folder.Key `json:"model_fingerprints,omitempty"`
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

	Edits       string `json:"edits_file,omitempty"`
	EditsSHA256 string `json:"edits_sha256,omitempty"`
}

// Timings holds the wall time of each stage, s, summed over shards.
type Timings map[string]float64

// Lap charges the time since *since to a stage, and restarts it.
func (t Timings) Lap(stage string, since *time.Time) {
	t[stage] += time.Since(*since).Round(time.Millisecond).Seconds()
	*since = time.Now()
}

// NewRecord returns the record of a study that this build begins.
func NewRecord(m Method, seed uint64, synthetic bool) Record {
	return Record{
		Stamp:     folder.NewStamp(),
		Status:    unfinished,
		Synthetic: synthetic,
		Seed:      seed,
		Build:     buildinfo.This(),
		Method:    m,
		Timings:   Timings{},
	}
}

// Begin marks the folder unfinished. The last finished study stays whole, but
// passes for the present one no longer.
func (r Record) Begin(f folder.Folder) error {
	outputs, err := Outputs(f)
	if err != nil {
		return err
	}
	if last, err := Finished(f); err == nil {
		if err := f.WriteJSON(lastName, last); err != nil {
			return err
		}
	}
	r.Status = unfinished
	r.Head = ""
	r.Inputs = nil
	r.Outputs = outputs.Files
	return r.save(f)
}

// Replaces warns of a finished study in the folder that is not the one of r. It is empty if there is none.
func (r Record) Replaces(f folder.Folder) string {
	last, err := LastFinished(f)
	if err != nil {
		return ""
	}
	changes := differences(identity(r.Method, r.Cohort), identity(last.Method, last.Cohort))
	onlyContentDiffers := r.Cohort.Digest == last.Cohort.Digest && r.Cohort.Content != last.Cohort.Content
	if onlyContentDiffers {
		changes = append(changes, "the content of recordings")
	}
	if !r.Build.Same(last.Build) {
		// Another build has other fields, which would hide what the user changed.
		changes = []string{fmt.Sprintf("the build (%s against %s), so its work is redone", r.Build, last.Build)}
	}
	if changes == nil {
		return ""
	}
	return fmt.Sprintf("this replaces a different study in %s, whose results stay until the new ones are whole; it differs in %s",
		f, strings.Join(changes, "; "))
}

func (r Record) save(f folder.Folder) error {
	if r.superseded {
		return f.WriteJSON(lastName, r)
	}
	return f.WriteJSON(folder.RecordName, r)
}

// ErrUnfinished says that a run folder holds no finished study.
var ErrUnfinished = errors.New(
	"holds an unfinished study; repeat the command that started it, or join its shards with `pipeline merge`")

// Finished reads the record of a finished study.
func Finished(f folder.Folder) (r Record, err error) {
	if err := f.CheckReadable(); err != nil {
		return r, err
	}
	if err := f.ReadJSON(folder.RecordName, &r); err != nil {
		return r, err
	}
	switch {
	case r.Status == finished:
		return r, nil
	case f.Has(lastName) && r.FailedAtInput:
		return r, fmt.Errorf("%s %w; its tables are those of an earlier run, which `pipeline report` restores",
			f, ErrUnfinished)
	case f.Has(lastName):
		return r, fmt.Errorf("%s %w; its tables are those of an earlier run", f, ErrUnfinished)
	}
	return r, fmt.Errorf("%s %w", f, ErrUnfinished)
}

// LastFinished is Finished, or else the record from before a run that has not finished.
func LastFinished(f folder.Folder) (Record, error) {
	r, err := Finished(f)
	if !errors.Is(err, ErrUnfinished) {
		return r, err
	}
	last := Record{superseded: true}
	if f.ReadJSON(lastName, &last) != nil {
		return r, err
	}
	return last, nil
}

// FailAtInput marks the folder unfinished, for a run that found nothing to read. Restore undoes it.
func (r Record) FailAtInput(f folder.Folder) error {
	r.FailedAtInput = true
	return r.Begin(f)
}

// Restore makes a superseded study the folder's present one again, if the newer run
// failed at its input. Any other may be continued, so its folder stays unfinished.
func (r *Record) Restore(f folder.Folder) (restored bool, err error) {
	var newer Record
	if err := f.ReadJSON(folder.RecordName, &newer); err != nil {
		return false, err
	}
	if !newer.FailedAtInput {
		return false, nil
	}
	r.superseded = false
	if err := r.save(f); err != nil {
		return false, err
	}
	return true, f.Remove(lastName)
}

// Superseded reports whether a newer run has begun in the record's folder.
func (r Record) Superseded() bool { return r.superseded }

// Publish puts new tables and pages in place. Those of a new study take the place
// of all the earlier ones, and those of a finished one join them.
func (r *Record) Publish(f folder.Folder, batch *outdir.Batch, warn func(string)) error {
	commit := outdir.Commit{Add: r.Status == finished, Warn: warn}
	if !commit.Add {
		// The earlier study's record goes just before its tables do.
		commit.Ready = func() error { return f.Remove(lastName) }
	}
	if err := batch.Commit(commit); err != nil {
		return err
	}
	r.Outputs = batch.Dir.Files
	return r.save(f)
}

// Finish marks the study of these inputs as finished.
func (r *Record) Finish(f folder.Folder, inputs []results.Input) error {
	r.Status = finished
	r.Inputs = nil
	for _, in := range inputs {
		r.Inputs = append(r.Inputs, inputRecord{
			Subject:     in.Subject,
			File:        in.File,
			SHA256:      in.SHA256,
			Status:      in.Status,
			Edits:       in.Edits.File,
			EditsSHA256: in.Edits.SHA256,
		})
	}
	return r.save(f)
}
