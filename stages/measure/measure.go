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
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
)

// Options are the settings of Run.
type Options struct {
	Input data.Options     `json:"input"`
	Clean hrv.CleanOptions `json:"clean"`
	// Measure.Only defaults to hrv.StandardSet, the counts of anchors, and what the
	// recordings allow of the baroreflex's and the mean breath's measures.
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
	// Reference is the condition that the others are compared with; by default the first.
	Reference string `json:"reference,omitempty"`

	Plots    bool               `json:"-"` // keep what Result.Files draws
	Workers  int                `json:"-"`
	Progress *progress.Reporter `json:"-"`
}

const (
	// leastShare of a last window must lie within the recording, and a row that is less valid gets a warning.
	leastShare   = 0.8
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
	return errors.Join(err, o.Clean.Check(), o.Measure.Check())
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

	findings         []finding // Warnings, with their topics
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

	breathHz float64 // measured, declared, or seen as a slow pace; else zero
	findings []finding
	content  string // stands for the intervals
	repeat   bool   // an earlier row has the same intervals
}

// Run measures each recording. One that cannot be used goes to Result.Refused.
func Run(ctx context.Context, people data.Cohort, o Options) (Result, error) {
	if err := errors.Join(o.Check(), o.CheckDesign(people)); err != nil {
		return Result{}, err
	}
	o.Clean, o.Measure, o.Step = o.Clean.WithDefaults(), o.Measure.WithDefaults(), cmp.Or(o.Step, o.Window)
	chosen := len(o.Measure.Only) > 0
	if !chosen {
		o.Measure.Only = defaultMeasures(true, true)
	}
	reader := cohort.Reader{Input: o.Input, Workers: o.Workers, Progress: o.Progress}
	recordings, refused, err := cohort.Map(ctx, reader, people, func(ctx context.Context, i int, read data.Recording) (Recording, error) {
		return o.recording(ctx, people.Entries[i], read, o.Plots && i < mostPlotted)
	})
	if !chosen {
		o.Measure.Only = defaultMeasures(
			slices.ContainsFunc(recordings, func(r Recording) bool { return r.pressure }),
			slices.ContainsFunc(recordings, func(r Recording) bool { return r.breath }))
	}
	markRepeats(recordings)
	result := Result{Options: o, Recordings: recordings, Refused: refused, conditions: people.Conditions}
	result.contrasts = result.compare()
	return result, err
}

// CheckDesign reports a Reference or a Breathing that does not suit the cohort's conditions.
func (o Options) CheckDesign(people data.Cohort) error {
	return cohort.CheckDesign(people, o.Reference, o.Breathing)
}

// compare contrasts the conditions and groups. One who was refused, or is not in sinus rhythm, lacks that condition.
func (r Result) compare() contrast.Result {
	var all []contrast.Recording
	for _, recording := range r.Recordings {
		e, usable := recording.Entry, recording.sinus()
		one := contrast.Recording{Subject: e.Subject, Group: e.Group, Condition: e.Condition}
		var rates []float64
		for _, row := range usable {
			one.Measures, rates = append(one.Measures, row.Measures), append(rates, row.breathHz)
		}
		if len(rates) > 0 {
			one.BreathHz = stats.Median(rates)
		}
		all = append(all, one)
	}
	for _, o := range r.Refused {
		if o.Subject != "" && o.Condition != "" {
			all = append(all, contrast.Recording{Subject: o.Subject, Condition: o.Condition})
		}
	}
	m := r.Options.Measure
	return contrast.Compare(contrast.Design{Conditions: r.conditions, Reference: r.Options.Reference, LF: m.LF, HF: m.HF}, all)
}

// sinus returns the rows in sinus rhythm that repeat no other, which alone are summed up over people.
func (r Recording) sinus() []Row {
	return slices.DeleteFunc(slices.Clone(r.Rows), func(row Row) bool { return row.Rhythm != hrv.SinusRhythm || row.repeat })
}

func defaultMeasures(pressure, breath bool) []string {
	names := []string{hrv.StandardSet, "anchors"}
	if pressure {
		names = append(names, "baroreflex")
	}
	if breath {
		names = append(names, hrv.BreathRate, hrv.BreathSwing)
	}
	return hrv.Expand(names...)
}

// markRepeats makes identical stretches count once, so that copies of a file do not pass for people.
func markRepeats(recordings []Recording) {
	first := map[string]string{}
	for i := range recordings {
		r, original := &recordings[i], ""
		for k := range r.Rows {
			row := &r.Rows[k]
			if name, seen := first[row.content]; seen && row.ValidShare > 0 {
				row.repeat, original = true, name
			} else {
				first[row.content] = r.name()
			}
		}
		if original != "" {
			f := finding{repeatTopic, "intervals are identical to those of " + original + ", and count once in summaries and contrasts"}
			r.findings, r.Warnings = append(r.findings, f), append(r.Warnings, f.text)
		}
	}
}
