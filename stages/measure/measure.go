// Package measure computes the HRV measures of a cohort's recordings, whole or
// in windows. It is what `pipeline hrv` does, and it runs no model.
//
// [Run] reads each recording, cleans it and measures it (recording.go). It then
// describes the outcome as the rows of a study (study.go), from which the
// conditions and groups are compared just as in a study with models. A [Result]
// gives its tables (table.go), its messages (tell.go, warnings.go) and its files
// (files.go). The page is built by package hrvpage.
package measure

import (
	"context"
	"errors"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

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

	input       results.Input
	warnings    []hrv.Warning // of which Warnings has the words
	figures     []page.Block
	hasBounds   bool // a start or an end was given
	hasPressure bool
	hasBreath   bool // the breathing is measured or paced
}

// Row is the measures of the intervals that end after Start and by End (s).
type Row struct {
	Start, End float64
	ValidShare float64 // of the time, 0 to 1
	Cleaning   hrv.CleanReport
	Measures   hrv.Measures
	Rhythm     hrv.Rhythm

	split        results.Split
	warnings     []hrv.Warning
	intervalsKey folder.Key // equal for rows with the same intervals
	isRepeat     bool       // an earlier row has the same intervals
}

// Run measures each recording. One that cannot be used goes to Result.Refused.
func Run(ctx context.Context, people data.Cohort, o Options) (Result, error) {
	covariates, designErr := o.design().Check(people)
	if err := errors.Join(o.Check(), designErr); err != nil {
		return Result{}, err
	}
	o = o.withDefaults()

	// What the recordings allow is known only once all are read. So every optional
	// measure is tried, and those that none allows are dropped afterwards.
	chosen := o.Measure.Only
	o.Measure.Only = o.measures(chosen, optionalMeasures{baroreflex: true, breath: true, ulf: true})
	measureEntry := func(ctx context.Context, i int, read data.Recording) (Recording, error) {
		entry := people.Entries[i]
		plot := o.Plots && i < mostPlotted
		r, err := o.measureRecording(ctx, entry, read, plot)
		r.input.Covariates = covariates.Of(entry)
		return r, err
	}
	reader := cohort.Reader{Input: o.Input, Workers: o.Workers, Progress: o.Progress}
	recordings, refused, err := cohort.Map(ctx, reader, people, measureEntry)
	markRepeats(recordings)

	result := Result{Options: o, Recordings: recordings, Refused: refused, conditions: people.Conditions}
	result.Options.Measure.Only = o.measures(chosen, result.allowedMeasures())
	study := result.study()
	result.contrasts = contrast.Compare(study.Design(), study.Recordings(nil))
	return result, err
}

// allowedMeasures says which optional measures at least one recording allows.
func (r Result) allowedMeasures() optionalMeasures {
	return optionalMeasures{
		baroreflex: r.some(func(one Recording) bool { return one.hasPressure }),
		breath:     r.some(func(one Recording) bool { return one.hasBreath }),
		ulf:        r.some(Recording.hasULF),
	}
}

func (r Recording) hasULF() bool {
	return slices.ContainsFunc(r.Rows, func(row Row) bool { return row.Measures.Has(hrv.ULF) })
}

func (r Result) some(has func(Recording) bool) bool {
	return slices.ContainsFunc(r.Recordings, has)
}

func (r Result) synthetic() bool { return r.some(func(r Recording) bool { return r.Synthetic }) }

// name tells a recording from the others.
func (r Recording) name() string {
	if r.Entry.Condition == "" {
		return r.Entry.Subject
	}
	return r.Entry.Subject + ", " + r.Entry.Condition
}
