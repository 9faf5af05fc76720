package measure

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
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

// Limits, each of which only guards against a slip or a page of unusable size.
const (
	mostWindows  = 50_000 // of one recording; a day in steps of 2 s has fewer
	mostPlotted  = 100    // recordings that a page draws
	leastSeconds = 1      // of a window or a step
	mostSeconds  = data.MaxDays * 86400
)

// Check reports the first setting that cannot be used.
func (o Options) Check() error {
	// Each condition says what is valid, so that NaN fails it.
	for _, seconds := range []float64{o.Window, o.Step} {
		valid := seconds == 0 || seconds >= leastSeconds && seconds <= mostSeconds
		if !valid {
			return fmt.Errorf("a window or step of %g s is outside %d s to %d days", seconds, leastSeconds, data.MaxDays)
		}
	}
	validStart := o.Start >= 0
	validEnd := o.End == 0 || o.End > o.Start && o.End <= mostSeconds
	switch {
	case o.Step != 0 && o.Window == 0:
		return fmt.Errorf("%s applies only with %s", option.Step, option.Window)
	case !validStart:
		return fmt.Errorf("%s is before the recording", option.Start.Withf("%g", o.Start))
	case !validEnd:
		return fmt.Errorf("%s must be after the start, %g s, and within %d days",
			option.End.Withf("%g", o.End), o.Start, data.MaxDays)
	}
	_, breathingErr := models.ParseBreathing(o.Breathing)
	return errors.Join(breathingErr, o.Origin.Check(), o.Clean.Check(), o.Measure.Check())
}

func (o Options) withDefaults() Options {
	o.Clean = o.Clean.WithDefaults()
	o.Measure = o.Measure.WithDefaults()
	o.Step = cmp.Or(o.Step, o.Window)
	o.Input.MinRR = cmp.Or(o.Input.MinRR, o.Clean.MinRR)
	return o
}

// CheckDesign reports a setting that does not suit the cohort's conditions, groups or columns.
func (o Options) CheckDesign(people data.Cohort) error {
	_, err := o.design().Check(people)
	return err
}

func (o Options) design() cohort.Design {
	return cohort.Design{
		Reference:      o.Reference,
		ReferenceGroup: o.ReferenceGroup,
		Primary:        o.Primary,
		Adjust:         o.Adjust,
		Breathing:      o.Breathing,
		Measures:       hrv.Expand("all"),
	}
}

// optionalMeasures says which of the measures that only some recordings allow are to be listed.
type optionalMeasures struct{ baroreflex, breath, ulf bool }

// measures lists what is to be measured: the chosen measures, or else the standard and
// the optional ones. In either case it adds the outcomes and covariates that are measures.
func (o Options) measures(chosen []string, optional optionalMeasures) []string {
	names := slices.Clone(chosen)
	if len(names) == 0 {
		names = []string{hrv.StandardSet, "anchors"}
		if optional.baroreflex {
			names = append(names, "baroreflex")
		}
		if optional.breath {
			names = append(names, hrv.BreathRate, hrv.BreathSwing, hrv.LFResidual)
		}
		if optional.ulf {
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
