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
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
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
		resting, isResting := m.(models.Resting)
		spec := m.Spec()
		if isResting && (spec.Thesis > 0 || spec.Ours) {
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

// plan checks the study, and returns a run of it that has not begun.
func (s Study) plan() (*run, error) {
	s = s.withDefaults()
	chosen, modelsErr := roster.New(s.Models, s.Settings.Free, s.Settings.Set, s.Settings.Solver)
	covariates, designErr := s.design().Check(s.Cohort)
	firstErr := cmp.Or(s.Settings.Check(), s.Shard.Check(), s.checkCohort(), designErr, modelsErr)
	if firstErr != nil {
		return nil, &SettingsError{firstErr}
	}

	r := &run{
		Study:      s,
		folder:     folder.Folder(s.Out),
		entries:    s.Shard.Of(s.Cohort.Entries),
		covariates: covariates,
		models:     chosen,
	}
	r.breathing, _ = models.ParseBreathing(s.Settings.Breathing) // Check has passed it
	r.head.Index.Conditions = s.Cohort.Conditions

	settings, err := json.Marshal(s.Settings)
	method := store.Method{Settings: settings, Versions: provenance.Versions(fit.Version)}
	for _, m := range r.models {
		r.head.Index.Specs = append(r.head.Index.Specs, m.Spec)
		method.Models = append(method.Models, m.Spec.Name)
		method.Versions["model "+m.Spec.Name] = m.Spec.Version
	}
	synthetic := slices.ContainsFunc(s.Cohort.Entries, func(e data.Entry) bool { return e.Synthetic })
	r.record = store.NewRecord(method, s.Settings.Seed, synthetic)
	return r, err
}

// withDefaults fills in what the caller left at zero, and puts the cohort in the order of the tables.
func (s Study) withDefaults() Study {
	if s.Models == nil {
		s.Models = DefaultModels()
	}
	s.Workers = workersOrAll(s.Workers)
	s.Settings.Fit = cmp.Or(s.Settings.Fit, fit.Auto)
	s.Settings.Clean = s.Settings.Clean.WithDefaults()
	s.Settings.Measure = s.Settings.Measure.WithDefaults()
	s.Settings.Input.MinRR = cmp.Or(s.Settings.Input.MinRR, s.Settings.Clean.MinRR)
	s.Cohort = cohort.Ordered(s.Cohort)
	return s
}

// design returns what the settings ask to be compared, and all that the study gives to compare.
func (s Study) design() cohort.Design {
	always := hrv.Names(hrv.StudyColumns())
	withPressureOrBreath := hrv.Expand("baroreflex", hrv.BreathRate, hrv.BreathSwing, hrv.LFResidual)
	d := cohort.Design{
		Reference:      s.Settings.Reference,
		ReferenceGroup: s.Settings.ReferenceGroup,
		Primary:        s.Settings.Primary,
		Adjust:         s.Settings.Adjust,
		Breathing:      s.Settings.Breathing,
		Measures:       slices.Concat(always, withPressureOrBreath),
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

// workersOrAll returns n, or the number of cores if the caller chose none.
func workersOrAll(n int) int {
	if n > 0 {
		return n
	}
	return runtime.GOMAXPROCS(0)
}

// checkCohort needs the entries in order, so that two with one name are neighbours.
func (s Study) checkCohort() error {
	entries := s.Cohort.Entries
	switch {
	case s.Out == "":
		return fmt.Errorf("%s names no folder", option.Out)
	case len(entries) == 0:
		return errors.New("the cohort has no recording")
	}
	for i, e := range entries {
		usedTwice := i > 0 && e.Subject == entries[i-1].Subject && e.Condition == entries[i-1].Condition
		if e.Subject == "" || usedTwice {
			return fmt.Errorf("the subject name %q of %s is empty, or used twice in one condition", e.Subject, e.Path)
		}
	}
	return nil
}
