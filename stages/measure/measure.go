// Package measure computes the HRV measures of a cohort's recordings, whole or
// in windows, and presents them as tables and a page.
package measure

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/reports/hrvpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
)

// Options are the settings of Run.
type Options struct {
	Input data.Options     `json:"input"`
	Clean hrv.CleanOptions `json:"clean"`
	// Measure.Only defaults to hrv.StandardSet.
	Measure hrv.Options `json:"measure"`
	// Window (s) divides each recording; zero measures it whole. A window starts
	// every Step (s), by default where the last one ends.
	Window float64 `json:"window_s,omitempty"`
	Step   float64 `json:"step_s,omitempty"`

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
	if o.Step != 0 && o.Window == 0 {
		return errors.New("--step applies only with --window")
	}
	return errors.Join(o.Clean.Check(), o.Measure.Check())
}

// Result is a measured cohort.
type Result struct {
	Options    Options // with the defaults filled in
	Recordings []Recording
	Refused    []data.Omitted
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

	figures []page.Block
}

// Row is the measures of the intervals that end after Start and by End (s).
type Row struct {
	Start, End float64
	ValidShare float64 // of the time, 0 to 1
	Cleaning   hrv.CleanReport
	Measures   hrv.Measures
}

// Run measures each recording. One that cannot be used goes to Result.Refused.
func Run(ctx context.Context, people data.Cohort, o Options) (Result, error) {
	if err := o.Check(); err != nil {
		return Result{}, err
	}
	o.Clean, o.Measure, o.Step = o.Clean.WithDefaults(), o.Measure.WithDefaults(), cmp.Or(o.Step, o.Window)
	if len(o.Measure.Only) == 0 {
		o.Measure.Only = hrv.Expand(hrv.StandardSet)
	}
	reader := cohort.Reader{Input: o.Input, Workers: o.Workers, Progress: o.Progress}
	recordings, refused, err := cohort.Map(ctx, reader, people, func(ctx context.Context, i int, read data.Recording) (Recording, error) {
		return o.recording(ctx, people.Entries[i], read, o.Plots && i < mostPlotted)
	})
	return Result{o, recordings, refused}, err
}

func (o Options) recording(ctx context.Context, entry data.Entry, read data.Recording, plot bool) (r Recording, err error) {
	r = Recording{Entry: entry, Synthetic: read.Synthetic, SHA256: read.SHA256, Notes: read.Notes, Tick: hrv.ClockTick(read.Series)}
	measured, cleaning := hrv.Clean(read.Series, o.Clean)
	flagged := measured
	if r.Cleaning = cleaning; cleaning.Corrected > 0 {
		flagged, _ = hrv.Clean(read.Series, hrv.CleanOptions{MinRR: o.Clean.MinRR, MaxRR: o.Clean.MaxRR})
	}
	if measured.Invalid() == measured.Len() {
		return r, fmt.Errorf("no interval is valid (%s); check --unit, --min-rr and --max-rr, or give --clean none", inWords(cleaning))
	}
	if r.Rows, err = o.rows(&r, measured.End[measured.Len()-1]); err != nil {
		return r, err
	}
	sparse := 0
	for i := range r.Rows {
		row := &r.Rows[i]
		part, before := measured, flagged
		if o.Window > 0 {
			part, before = measured.Window(row.Start, row.End), flagged.Window(row.Start, row.End)
		}
		row.Cleaning = hrv.CountFlags(before)
		row.Cleaning.Corrected = before.Invalid() - part.Invalid()
		// The first interval may start before the window.
		if row.ValidShare = min(1, part.ValidSeconds()/(row.End-row.Start)); row.ValidShare < leastShare {
			sparse++
		}
		if row.Measures, err = hrv.MeasureContext(ctx, part, o.Measure); err != nil {
			return r, err
		}
	}
	switch {
	case sparse > 0 && o.Window > 0:
		r.Warnings = append(r.Warnings, fmt.Sprintf("valid intervals cover under %g%% of %d of the %d windows; see valid_pct", 100*leastShare, sparse, len(r.Rows)))
	case sparse > 0:
		r.Warnings = append(r.Warnings, fmt.Sprintf("valid intervals cover only %.0f%% of the recording", math.Floor(100*r.Rows[0].ValidShare)))
	}
	if plot {
		r.figures = hrvpage.Figures(hrvpage.Recording{Subject: entry.Subject, Flagged: flagged, Measured: measured, Options: o.Measure})
	}
	return r, nil
}

// rows returns the bounds of each row of a recording of the given length (s).
func (o Options) rows(r *Recording, length float64) ([]Row, error) {
	if o.Window == 0 {
		return []Row{{End: length}}, nil
	}
	count := math.Floor((length-leastShare*o.Window)/o.Step) + 1
	// Overlapping windows stop with the first that reaches the end.
	count = min(count, max(0, math.Ceil((length-o.Window)/o.Step))+1)
	switch {
	case count < 1:
		return nil, fmt.Errorf("its %.0f s are too short for --window %g", math.Floor(length), o.Window)
	case count > mostWindows:
		return nil, fmt.Errorf("it would have %.0f windows, and %d is the most; give a longer --step", count, mostWindows)
	}
	rows := make([]Row, int(count))
	for k := range rows {
		start := float64(k) * o.Step
		rows[k] = Row{Start: start, End: min(start+o.Window, length)}
	}
	if rest := length - rows[len(rows)-1].End; rest >= 1 {
		r.Notes = append(slices.Clip(r.Notes), fmt.Sprintf("the last %.0f s are in no window", rest))
	}
	return rows, nil
}
