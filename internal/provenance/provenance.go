// Package provenance is the record of how an output folder was made: the build, the
// command, its settings and the hash of each file that it read.
//
// Every output folder holds the record as provenance.json. That of a study also
// holds study.toml and cohort.csv, from which the study can be repeated. Paths are
// kept relative to the folder, so that they survive a move of the whole project.
package provenance

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"github.com/hrvpipeline/hrv-pipeline/internal/buildinfo"
	"github.com/hrvpipeline/hrv-pipeline/internal/outdir"
)

// The names of the record's files.
const (
	RecordName = "provenance.json"
	StudyName  = "study.toml"
	TableName  = "cohort.csv"
)

// Record is provenance.json. A run folder also saves it in gob, so a field may be added but not renamed.
type Record struct {
	Build   buildinfo.Build `json:"build"`
	Command []string        `json:"command"`
	// Shards is the number of parts in which the command was run, if it was divided.
	Shards   int               `json:"shards,omitempty"`
	Settings map[string]string `json:"settings"` // by flag, given or not
	Versions map[string]int    `json:"algorithm_versions"`
	// Folder is the absolute path at which the record was written. See Locate.
	Folder string `json:"folder"`

	// Conditions are in the study's order, and Covariates name the cohort table's further columns that were read.
	Conditions []string    `json:"conditions,omitempty"`
	Covariates []string    `json:"covariates,omitempty"`
	Recordings []Recording `json:"recordings,omitempty"`
	// OtherInputs are the files that were read and belong to no recording, such as a cohort table.
	OtherInputs []File    `json:"other_inputs,omitempty"`
	Refused     []Omitted `json:"refused,omitempty"`
	Skipped     []Omitted `json:"skipped,omitempty"`

	Study *Study `json:"-"` // nil for a command that takes no study file
}

// Recording is a row of the cohort.
type Recording struct {
	Subject   string `json:"subject"`
	Condition string `json:"condition,omitempty"`
	// Path is relative to the folder, and Named is as the study's first command spelt it.
	Path  string `json:"path"`
	Named string `json:"named"`
	// Cells holds the row's other cells that are not empty, by column.
	Cells map[string]string `json:"cells,omitempty"`
	Files []File            `json:"files"` // all that its reader opens
	Edits File              `json:"edits,omitzero"`
}

// RecordingKey tells a recording from the others of its cohort.
type RecordingKey struct{ Subject, Condition string }

// Key returns the recording's key.
func (r Recording) Key() RecordingKey { return RecordingKey{r.Subject, r.Condition} }

// ByKey returns the record's recordings by their keys.
func (r Record) ByKey() map[RecordingKey]Recording {
	recordings := map[RecordingKey]Recording{}
	for _, recording := range r.Recordings {
		recordings[recording.Key()] = recording
	}
	return recordings
}

// File is an input. It has no hash if it could not be read, or is a pipe.
type File struct {
	Path   string `json:"path"` // relative to the folder
	SHA256 string `json:"sha256,omitempty"`
}

// Omitted is a file or a table's row that gave no recording. Its path is as the command spelt it.
type Omitted struct {
	Path      string `json:"path"`
	Subject   string `json:"subject,omitempty"`
	Reason    string `json:"reason"`
	Condition string `json:"condition,omitempty"`
}

// Read returns the record at path.
func Read(path string) (r Record, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return r, err
	}
	if err := json.Unmarshal(text, &r); err != nil {
		return r, fmt.Errorf("%s is damaged: %w", path, err)
	}
	if r.Build.Version == "" || len(r.Command) < 2 {
		return r, fmt.Errorf("%s is not the record of an output folder", path)
	}
	return r, nil
}

// AddTo puts the record's files in a batch of output. A folder from an early release
// may hold a user's own file under one of their names. That file is kept, with a warning.
func (r Record) AddTo(batch *outdir.Batch, warn func(string)) error {
	text, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	}
	files := map[string][]byte{RecordName: append(text, '\n')}
	names := []string{RecordName}
	if r.Study != nil {
		files[StudyName] = r.studyFile()
		names = append(names, StudyName)
	}
	if r.Study != nil && r.Study.Inputs == nil && r.Recordings != nil {
		files[TableName] = r.Table()
		names = append(names, TableName)
	}
	// The study file needs both of the others, and the table needs the study file. Only the record can stand alone.
	for _, name := range names {
		if err := batch.Dir.CheckFree(name); err != nil {
			warn(fmt.Sprintf("%v, and run the command again; until then the folder lacks a full record of how it was made", err))
			delete(files, name)
			delete(files, StudyName)
			delete(files, TableName)
		}
	}
	return batch.Write(files)
}

type contextKey struct{}

// With returns a context in which a study saves the record with its results. Only the
// command can make one, since it alone knows its flags.
func With(ctx context.Context, r Record) context.Context {
	return context.WithValue(ctx, contextKey{}, &r)
}

// From returns the record that With has put in the context, or nil.
func From(ctx context.Context) *Record {
	r, _ := ctx.Value(contextKey{}).(*Record)
	return r
}

// New starts the record of what this build writes to dir.
func New(dir string) (Record, error) {
	folder, err := filepath.Abs(dir)
	return Record{Build: buildinfo.This(), Folder: folder}, err
}
