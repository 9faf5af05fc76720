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
	// Next is split 2 as the fit to split 1 predicts it from the measured breath.
	// It is nil without such a breath, and in the folders of earlier releases.
	Next *fitted.Driven
}

// Arm is a model's run, with the values that gave it.
type Arm struct {
	Key    results.Key
	Arm    fitted.Arm
	Values models.Values
}

// Ref names the units of one subject in one condition.
type Ref struct {
	Subject   string
	Condition string
	Key       folder.Key   // of the Subject
	Models    []folder.Key // of the Trials, by usable split and then by model
	// Repeats and Size are known only in a Head.
	Repeats []Repeat
	Size    Size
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

// Head is the root of a finished study: its index, and the results that needed every subject.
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
	return saveByContent(pack, s)
}

// saveByContent saves a unit under its contentKey, unless it is there already.
func saveByContent[T Subject | Index | Head | headPart](to folder.Storage, unit T) (folder.Key, error) {
	key := contentKey(unit)
	if folder.Verify(to, key) == nil {
		return key, nil
	}
	return key, folder.Save(to, key, unit)
}

// contentKey takes in the build, since another may have saved the same values in other fields.
func contentKey[T Subject | Index | Head | headPart](unit T) folder.Key {
	return folder.KeyOf([2]string{buildinfo.ID(), string(folder.KeyOf(unit))})
}

// NewTrial returns the unit of a model's outcome on a split. The key names the split
// and the model, and derived holds the values of the derived arm.
func NewTrial(key results.Key, p fitted.Patient, derived models.Values) Trial {
	key.Arm = results.Derived
	t := Trial{Arms: []Arm{{Key: key, Arm: p.Derived, Values: derived}}}
	if p.Fit.Status == "" { // the study fits nothing
		return t
	}
	key.Arm = results.Fitted
	t.Arms = append(t.Arms, Arm{Key: key, Arm: p.Fitted, Values: p.Fit.Values})
	p.Subject = key.Subject
	p.Condition = key.Condition
	p.Split = key.Split
	t.Fit, t.Parameters = p.Rows(key.Model)
	return t
}

// hasFit reports whether a fit was tried, with or without success.
func (t Trial) hasFit() bool { return t.Fit.Model != "" }

// split returns the number of the split that the trial is on.
func (t Trial) split() int { return t.Arms[0].Key.Split }
