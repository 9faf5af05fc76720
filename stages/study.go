// Package stages runs the study: it reads a cohort, derives each split's inputs,
// chooses and fits each model's parameters, simulates, validates and reports.
//
// Every finished unit of work is saved in a run folder, so a study resumes where
// it stopped, and gives the same tables however it is divided.
package stages

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/internal/provenance"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/catalog"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/roster"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// Study is a cohort, the models to try on it, and where the results go.
type Study struct {
	Cohort   data.Cohort
	Models   []models.Resting // nil means DefaultModels
	Settings Settings         // start from DefaultSettings
	Out      string           // the run folder
	Shard    Shard            // the zero value is the whole study
	Workers  int              // zero means every core; results do not depend on it
	Progress *Progress        // nil is silent
	// Compact is for large cohorts, whose rows it keeps in a fraction of the memory. The
	// Summary's measures are then packed, so read them with Get, and it has no Predictions.
	// The run folder's files are the same.
	Compact bool
}

// DefaultModels returns the thesis's three models and this project's own.
func DefaultModels() []models.Resting {
	var chosen []models.Resting
	for _, m := range catalog.All() {
		if resting, ok := m.(models.Resting); ok && (m.Spec().Thesis > 0 || m.Spec().Ours) {
			chosen = append(chosen, resting)
		}
	}
	return chosen
}

// Progress receives a study's messages and progress.
type Progress = progress.Reporter

// NewProgress returns a Progress that writes text or JSON lines to out.
func NewProgress(out io.Writer, asJSON bool) *Progress { return progress.New(out, asJSON) }

// Summary is what Run or Merge did.
type Summary struct {
	// Results and Validation are empty after one shard of a study.
	Results    results.Study
	Validation results.Validation
	Refused    int // inputs that could not be read
	Usable     int // splits that the models were run on
	Work       Work
}

// Work counts units, each of which is one model on one split: those Computed, and
// those Reused. Damaged and Resumed are among the computed.
type Work = store.Work

// Shard is part Index of Count, counted from 1.
type Shard = store.Shard

// MaxShards is the most parts that a study can be divided into.
const MaxShards = store.MaxShards

// ParseShard reads "I/N".
func ParseShard(text string) (Shard, error) { return store.ParseShard(text) }

// FormatVersion is that of the run folders that this build writes. It opens all earlier ones.
const FormatVersion = folder.FormatVersion

// ErrUnfinished says that a run folder holds no finished study.
var ErrUnfinished = store.ErrUnfinished

// Check reports, as a *SettingsError, the first reason why the study cannot run.
func (s Study) Check() error {
	_, err := s.plan()
	return err
}

// plan checks the study, and fills in its defaults.
func (s Study) plan() (*run, error) {
	if s.Models == nil {
		s.Models = DefaultModels()
	}
	s.Workers = workersOr(s.Workers)
	s.Settings.Fit = cmp.Or(s.Settings.Fit, fit.Auto)
	s.Settings.Clean, s.Settings.Measure = s.Settings.Clean.WithDefaults(), s.Settings.Measure.WithDefaults()
	s.Settings.Input.MinRR = cmp.Or(s.Settings.Input.MinRR, s.Settings.Clean.MinRR)
	s.Cohort = cohort.Ordered(s.Cohort)
	r := &run{Study: s, folder: folder.Folder(s.Out)}
	var err error
	r.models, err = roster.New(s.Models, s.Settings.Free, s.Settings.Set, s.Settings.Solver)
	var designErr error
	r.covariates, designErr = s.design().Check(s.Cohort)
	if err = cmp.Or(s.Settings.Check(), s.Shard.Check(), s.checkCohort(), designErr, err); err != nil {
		return nil, &SettingsError{err}
	}
	r.entries = s.Shard.Of(s.Cohort.Entries)
	r.head.Index.Conditions = s.Cohort.Conditions
	r.breathing, _ = models.ParseBreathing(s.Settings.Breathing)

	method := store.Method{Versions: provenance.Versions(fit.Version)}
	for _, m := range r.models {
		r.head.Index.Specs = append(r.head.Index.Specs, m.Spec)
		method.Models = append(method.Models, m.Spec.Name)
		method.Versions["model "+m.Spec.Name] = m.Spec.Version
	}
	method.Settings, err = json.Marshal(s.Settings)
	r.record = store.NewRecord(method, s.Settings.Seed, slices.ContainsFunc(s.Cohort.Entries, func(e data.Entry) bool { return e.Synthetic }))
	return r, err
}

// design is what the settings ask to be compared, and all that the study gives to compare.
func (s Study) design() cohort.Design {
	d := cohort.Design{
		Reference: s.Settings.Reference, ReferenceGroup: s.Settings.ReferenceGroup, Primary: s.Settings.Primary, Adjust: s.Settings.Adjust,
		Breathing: s.Settings.Breathing,
		Measures:  append(hrv.Names(hrv.StudyColumns()), hrv.Expand("baroreflex", hrv.BreathRate, hrv.BreathSwing, hrv.LFResidual)...),
	}
	for _, m := range s.Models {
		spec := m.Spec()
		names := slices.Clone(spec.Combinations)
		for _, p := range spec.Params {
			names = append(names, p.Name)
		}
		for _, name := range names {
			d.Parameters = append(d.Parameters, name, spec.Name+":"+name)
		}
	}
	return d
}

func workersOr(n int) int {
	if n > 0 {
		return n
	}
	return runtime.GOMAXPROCS(0)
}

func (s Study) checkCohort() error {
	entries := s.Cohort.Entries
	switch {
	case s.Out == "":
		return errors.New("--out names no folder")
	case len(entries) == 0:
		return errors.New("the cohort has no recording")
	}
	for i, e := range entries {
		if e.Subject == "" || i > 0 && e.Subject == entries[i-1].Subject && e.Condition == entries[i-1].Condition {
			return fmt.Errorf("the subject name %q of %s is empty, or used twice in one condition", e.Subject, e.Path)
		}
	}
	return nil
}
