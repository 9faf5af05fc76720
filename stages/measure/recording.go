package measure

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/hrvpage"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// recording measures an entry's window, whole or in parts. The window is cleaned whole.
func (o Options) recording(ctx context.Context, entry data.Entry, read data.Recording, plot bool) (Recording, error) {
	r := Recording{Entry: entry, Synthetic: read.Synthetic, SHA256: read.SHA256, Notes: read.Notes, input: cohort.Input(entry, read, nil)}
	breathing, _ := models.ParseBreathing(o.Breathing) // Check has passed it
	opened, err := stretch.Options{Start: o.Start, End: o.End, Origin: o.Origin, Breathing: breathing, Clean: o.Clean, Measure: o.Measure}.Open(entry, read)
	if err != nil {
		return r, err
	}
	if err := opened.CheckWindow(); err != nil {
		return r, err
	}
	whole := opened.Clean(opened.Start, opened.End-opened.Start)
	if whole.Beats.Invalid() == whole.Beats.Len() {
		return r, o.noValidInterval(whole)
	}
	r.Tick = whole.Tick
	r.Cleaning = whole.Cleaning
	r.cut = opened.Windowed
	r.pressure = whole.Beats.Systolic != nil
	r.breath = whole.Beats.Breath != nil || !opened.Breathing.IsZero()
	if r.Rows, err = o.rows(&r, opened.Start, opened.End); err != nil {
		return r, err
	}
	for i := range r.Rows {
		part := whole
		if o.Window > 0 {
			part = whole.Part(r.Rows[i].Start, r.Rows[i].End-r.Rows[i].Start)
		}
		part.Number = i + 1
		if err := o.measure(ctx, &r, &r.Rows[i], part); err != nil {
			return r, err
		}
	}
	r.gatherWarnings(opened.Warnings, o.Window > 0)
	if plot {
		if o.Window == 0 { // a pace need not hold from window to window
			o.Measure.BreathHz = whole.Inputs.Breathing.Hz()
		}
		r.figures = hrvpage.Figures(hrvpage.Recording{Subject: r.name(), Flagged: whole.Flagged, Measured: whole.Beats, Options: o.Measure})
	}
	return r, nil
}

// measure fills in one of a recording's rows.
func (o Options) measure(ctx context.Context, r *Recording, row *Row, part stretch.Cleaned) (err error) {
	s := part.Diagnose()
	row.ValidShare = s.Coverage()
	row.Cleaning = s.Cleaning
	row.Rhythm = s.Rhythm
	row.split = s.Row(r.input)
	row.warnings = s.Warnings
	row.content = string(store.Content(part.Recorded))
	o.Measure.BreathHz = s.Inputs.Breathing.Hz()
	row.Measures, err = hrv.MeasureContext(ctx, s.Beats, o.Measure)
	return err
}

// noValidInterval says why cleaning has left nothing of a stretch.
func (o Options) noValidInterval(c stretch.Cleaned) error {
	remedy := "check --unit, --min-rr and --max-rr"
	if warnings := hrv.Warnings(c.Recorded, o.Clean, o.Measure); len(warnings) > 0 && warnings[0].Topic == hrv.LimitWarning {
		remedy = "check --unit; " + warnings[0].String()
	} else if 2*c.Cleaning.Labelled > c.Recorded.Len() {
		remedy = "the file marks the beats as not normal, and HRV is of normal beats"
	}
	return fmt.Errorf("no interval is valid (%s); %s", inWords(c.Cleaning), remedy)
}

// name tells a recording from the others.
func (r Recording) name() string {
	if r.Entry.Condition == "" {
		return r.Entry.Subject
	}
	return r.Entry.Subject + ", " + r.Entry.Condition
}

// rows returns the bounds of each row of the stretch between two times (s).
func (o Options) rows(r *Recording, from, to float64) ([]Row, error) {
	if o.Window == 0 {
		return []Row{{Start: from, End: to}}, nil
	}
	length := to - from
	count := math.Floor((length-stretch.LeastCoverage*o.Window)/o.Step) + 1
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
		start := from + float64(k)*o.Step
		rows[k] = Row{Start: start, End: min(start+o.Window, to)}
	}
	if rest := to - rows[len(rows)-1].End; rest >= 1 {
		r.Notes = append(slices.Clip(r.Notes), fmt.Sprintf("the last %.0f s are in no window", rest))
	}
	return rows, nil
}
