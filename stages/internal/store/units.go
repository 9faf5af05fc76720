// Package store is what a run folder holds: its record, its saved units of work
// and its shards, and the rows that they give.
package store

import (
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/buildinfo"
	"github.com/hrvpipeline/hrv-pipeline/internal/provenance"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
)

// The types here are the run folder's format. They are saved in gob, which goes by
// field name: a field may be added, but to rename one or change its meaning, here
// or in a type that they hold, needs a new folder.FormatVersion and a migration.

// Subject is one recording, cut and measured. Its key is its content.
type Subject struct {
	Input     results.Input
	Synthetic bool
	Splits    []Split
}

// Split is a stretch with its recorded measures.
type Split struct {
	Split    protocol.Split
	Measures hrv.Measures
}

// Usable reports whether the models are run on the split.
func (s Split) Usable() bool { return s.Split.Status == protocol.OK }

// Trial is one model on one split.
type Trial struct {
	Arms       []Arm // the derived, then the fitted
	Fit        results.Fit
	Parameters []results.Parameter
	// Next is split 2 as the fit to split 1 predicts it from the measured breath. It is nil without one, and in earlier releases.
	Next *fitted.Driven
}

// Arm is a model's run, with the values that gave it.
type Arm struct {
	Key    results.Key
	Arm    fitted.Arm
	Values models.Values
}

// Ref names a subject's units.
type Ref struct {
	Subject   string
	Condition string
	Key       folder.Key
	Models    []folder.Key // by usable split, then by model
	Repeats   []Repeat     // known only in a Head, like Size
	Size      Size
}

func (ref Ref) keys() []folder.Key { return append([]folder.Key{ref.Key}, ref.Models...) }

// Index lists the finished work of a shard, or of a whole study.
type Index struct {
	Specs       []models.Spec
	Sensitivity []results.Sensitivity
	Subjects    []Ref        // one for each subject and condition
	Conditions  []string     // of the whole cohort
	Rankings    []folder.Key // the units behind Sensitivity
	// Provenance is nil in the folder of an earlier release, and in one that the library wrote.
	Provenance *provenance.Record
}

// Head is the head of a finished study: its index, and what needed every subject.
type Head struct {
	Index       Index
	Omitted     []results.Input // files and rows that gave no subject
	Forecasts   []results.Measures
	Predictions []results.Prediction
	Examples    []results.Example
	Driven      []results.DrivenScore
	Notes       []string
	Cautions    []string
	Parts       []folder.Key // hold Forecasts and Predictions, from format 2 on
}

// SaveByContent saves a subject under a key made from it, unless it is there already.
func SaveByContent(f folder.Folder, s Subject) (folder.Key, error) {
	pack, err := f.Pack(s.Input.Subject)
	if err != nil {
		return "", err
	}
	return saveNew(pack, s)
}

// saveNew takes the build into the key, since another may have saved the same values in other fields.
func saveNew[T Subject | Index | Head | headPart](shelf folder.Shelf, unit T) (folder.Key, error) {
	key := contentKey(unit)
	if folder.Verify(shelf, key) == nil {
		return key, nil
	}
	return key, folder.Save(shelf, key, unit)
}

func contentKey[T Subject | Index | Head | headPart](unit T) folder.Key {
	return folder.KeyOf([2]string{buildinfo.ID(), string(folder.KeyOf(unit))})
}

// NewTrial returns the unit of a model's outcome on a split.
func NewTrial(key results.Key, p fitted.Patient, derived models.Values) Trial {
	key.Arm = results.Derived
	t := Trial{Arms: []Arm{{key, p.Derived, derived}}}
	if p.Fit.Status != "" {
		key.Arm = results.Fitted
		t.Arms = append(t.Arms, Arm{key, p.Fitted, p.Fit.Values})
		t.Fit, t.Parameters = p.Fit.Rows(key.Subject, key.Split, key.Model)
		t.Fit.Condition = key.Condition
		for i := range t.Parameters {
			t.Parameters[i].Condition = key.Condition
		}
	}
	return t
}
