// Package measure computes the HRV measures of a cohort's recordings, whole or
// in windows, and presents them as tables and a page.
package measure

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
)

// Options are the settings of Run.
type Options struct {
	Input data.Options     `json:"input"`
	Clean hrv.CleanOptions `json:"clean"`
	// Measure.Only defaults to hrv.StandardSet, the counts of anchors, and what the
	// recordings allow of ULF power and of the baroreflex's and the mean breath's measures.
	Measure hrv.Options `json:"measure"`
	// Window (s) divides each recording; zero measures it whole. A window starts
	// every Step (s), by default where the last one ends.
	Window float64 `json:"window_s,omitempty"`
	Step   float64 `json:"step_s,omitempty"`
	// Start and End (s) choose the stretch to measure, and Breathing, as
	// models.ParseBreathing reads it, its pace. An End of zero is the recording's.
	// An entry's own values win.
	Start     float64 `json:"start_s,omitempty"`
	End       float64 `json:"end_s,omitempty"`
	Breathing string  `json:"breathing,omitempty"`
	// Origin is the zero of the clock that those windows are on.
	Origin data.Origin `json:"origin,omitempty"`
	// Reference, ReferenceGroup, Primary and Adjust are as in contrast.Design. Input.CohortColumns
	// should hold Adjust when the cohort is found, or a note will call those columns unused.
	Reference      string   `json:"reference,omitempty"`
	ReferenceGroup string   `json:"reference_group,omitempty"`
	Primary        []string `json:"primary,omitempty"`
	Adjust         []string `json:"adjust,omitempty"`

	// Figures are the formats, besides SVG, in which Result.Files gives the figures. In
	// a cohort, those of single recordings are SVG alone.
	Figures  []figure.Format    `json:"-"`
	Plots    bool               `json:"-"` // keep what Result.Files draws
	Workers  int                `json:"-"`
	Progress *progress.Reporter `json:"-"`
}

const (
	mostWindows  = 50_000 // of a recording
	mostPlotted  = 100    // recordings on a page
	leastSeconds = 1      // of a window or a step
)

// Check reports the first setting that cannot be used.
func (o Options) Check() error {
	for _, seconds := range []float64{o.Window, o.Step} {
		if seconds != 0 && !(seconds >= leastSeconds && seconds <= data.MaxDays*86400) {
			return fmt.Errorf("a window or step of %g s is outside %d s to %d days", seconds, leastSeconds, data.MaxDays)
		}
	}
	switch {
	case o.Step != 0 && o.Window == 0:
		return errors.New("--step applies only with --window")
	case !(o.Start >= 0):
		return fmt.Errorf("--start %g is before the recording", o.Start)
	case o.End != 0 && !(o.End > o.Start && o.End <= data.MaxDays*86400):
		return fmt.Errorf("--end %g must be after the start, %g s, and within %d days", o.End, o.Start, data.MaxDays)
	}
	_, err := models.ParseBreathing(o.Breathing)
	return errors.Join(err, o.Origin.Check(), o.Clean.Check(), o.Measure.Check())
}

// Result is a measured cohort.
type Result struct {
	Options    Options // with the defaults filled in
	Recordings []Recording
	Refused    []data.Omitted

	conditions []string // in the cohort's order
	contrasts  contrast.Result
}

// Recording is one measured recording.
type Recording struct {
	Entry     data.Entry
	Synthetic bool
	SHA256    string
	Notes     []string // what was inferred
	Warnings  []string
	Tick      float64 // of the recorder's clock, s; zero if none shows
	Cleaning  hrv.CleanReport
	Rows      []Row // one, or one a window

	input            results.Input
	warnings         []hrv.Warning // behind Warnings
	figures          []page.Block
	cut              bool // only a stretch was measured
	pressure, breath bool // are known
}

// Row is the measures of the intervals that end after Start and by End (s).
type Row struct {
	Start, End float64
	ValidShare float64 // of the time, 0 to 1
	Cleaning   hrv.CleanReport
	Measures   hrv.Measures
	Rhythm     hrv.Rhythm

	split    results.Split
	warnings []hrv.Warning
	content  string // stands for the intervals
	repeat   bool   // an earlier row has the same intervals
}

// Run measures each recording. One that cannot be used goes to Result.Refused.
func Run(ctx context.Context, people data.Cohort, o Options) (Result, error) {
	covariates, err := o.design().Check(people)
	if err := errors.Join(o.Check(), err); err != nil {
		return Result{}, err
	}
	o.Clean, o.Measure, o.Step = o.Clean.WithDefaults(), o.Measure.WithDefaults(), cmp.Or(o.Step, o.Window)
	o.Input.MinRR = cmp.Or(o.Input.MinRR, o.Clean.MinRR)
	chosen := o.Measure.Only
	o.Measure.Only = o.measures(chosen, func(func(Recording) bool) bool { return true })
	reader := cohort.Reader{Input: o.Input, Workers: o.Workers, Progress: o.Progress}
	recordings, refused, err := cohort.Map(ctx, reader, people, func(ctx context.Context, i int, read data.Recording) (Recording, error) {
		r, err := o.recording(ctx, people.Entries[i], read, o.Plots && i < mostPlotted)
		r.input.Covariates = covariates.Of(people.Entries[i])
		return r, err
	})
	markRepeats(recordings)
	result := Result{Options: o, Recordings: recordings, Refused: refused, conditions: people.Conditions}
	result.Options.Measure.Only = o.measures(chosen, result.some)
	study := result.study()
	result.contrasts = contrast.Compare(study.Design(), study.Recordings(nil))
	return result, err
}

// CheckDesign reports a setting that does not suit the cohort's conditions, groups or columns.
func (o Options) CheckDesign(people data.Cohort) error {
	_, err := o.design().Check(people)
	return err
}

func (o Options) design() cohort.Design {
	return cohort.Design{
		Reference: o.Reference, ReferenceGroup: o.ReferenceGroup, Primary: o.Primary, Adjust: o.Adjust,
		Breathing: o.Breathing, Measures: hrv.Expand("all"),
	}
}

// measures lists what is to be measured: the chosen measures, or else the standard ones
// and those that some recording allows; and in either case those that the design names.
func (o Options) measures(chosen []string, some func(func(Recording) bool) bool) []string {
	names := slices.Clone(chosen)
	if len(names) == 0 {
		names = []string{hrv.StandardSet, "anchors"}
		if some(func(r Recording) bool { return r.pressure }) {
			names = append(names, "baroreflex")
		}
		if some(func(r Recording) bool { return r.breath }) {
			names = append(names, hrv.BreathRate, hrv.BreathSwing, hrv.LFResidual)
		}
		if some(Recording.hasULF) {
			names = append(names, hrv.ULF)
		}
	}
	for _, name := range slices.Concat(o.Primary, o.Adjust) {
		if _, isMeasure := hrv.ColumnOf(name); isMeasure {
			names = append(names, name)
		}
	}
	return hrv.Expand(names...)
}

func (r Recording) hasULF() bool {
	return slices.ContainsFunc(r.Rows, func(row Row) bool { return row.Measures.Has(hrv.ULF) })
}
