package measure

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/hrvpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// measureRecording measures an entry's stretch, whole or in windows. The stretch is
// cleaned whole, so that an interval has the same flag in every window that holds it.
func (o Options) measureRecording(ctx context.Context, entry data.Entry, read data.Recording, plot bool) (Recording, error) {
	opened, err := o.open(entry, read)
	if err != nil {
		return Recording{}, err
	}
	whole := opened.Clean(opened.Start, opened.End-opened.Start)
	if whole.Beats.Invalid() == whole.Beats.Len() {
		return Recording{}, o.noValidInterval(whole)
	}
	rows, err := o.emptyRows(opened.Start, opened.End)
	if err != nil {
		return Recording{}, err
	}
	r := Recording{
		Entry:       entry,
		Synthetic:   read.Synthetic,
		SHA256:      read.SHA256,
		Notes:       read.Notes,
		Tick:        whole.Tick,
		Cleaning:    whole.Cleaning,
		Rows:        rows,
		input:       cohort.Input(entry, read, nil),
		hasBounds:   opened.Windowed,
		hasPressure: whole.Beats.Systolic != nil,
		hasBreath:   whole.Beats.Breath != nil || !opened.Breathing.IsZero(),
	}
	if secondsLeft := opened.End - rows[len(rows)-1].End; secondsLeft >= 1 {
		r.Notes = append(slices.Clip(r.Notes), fmt.Sprintf("the last %.0f s are in no window", secondsLeft))
	}

	inWindows := o.Window > 0
	for i := range r.Rows {
		row := &r.Rows[i]
		part := whole
		if inWindows {
			part = whole.Part(row.Start, row.End-row.Start)
		}
		part.Number = i + 1
		if err := row.measure(ctx, r.input, part, o.Measure); err != nil {
			return Recording{}, err
		}
	}
	r.gatherWarnings(opened.Warnings, inWindows)

	if plot {
		drawn := hrvpage.Recording{Subject: r.name(), Flagged: whole.Flagged, Measured: whole.Beats, Options: o.Measure}
		if !inWindows { // a pace need not hold from window to window
			drawn.Options.BreathHz = whole.Inputs.Breathing.Hz()
		}
		r.figures = hrvpage.Figures(drawn)
	}
	return r, nil
}

// open chooses the stretch of a recording that is to be measured.
func (o Options) open(entry data.Entry, read data.Recording) (stretch.Recording, error) {
	breathing, _ := models.ParseBreathing(o.Breathing) // Check has passed it
	shared := stretch.Options{
		Start:     o.Start,
		End:       o.End,
		Origin:    o.Origin,
		Breathing: breathing,
		Clean:     o.Clean,
		Measure:   o.Measure,
	}
	opened, err := shared.Open(entry, read)
	if err != nil {
		return opened, err
	}
	return opened, opened.CheckWindow()
}

// measure diagnoses and measures a part of a recording, and fills the row in.
func (row *Row) measure(ctx context.Context, input results.Input, part stretch.Cleaned, o hrv.Options) (err error) {
	s := part.Diagnose()
	row.ValidShare = s.Coverage()
	row.Cleaning = s.Cleaning
	row.Rhythm = s.Rhythm
	row.split = s.Row(input)
	row.warnings = s.Warnings
	row.intervalsKey = store.IntervalsKey(part.Recorded)
	o.BreathHz = s.Inputs.Breathing.Hz()
	row.Measures, err = hrv.MeasureContext(ctx, s.Beats, o)
	return err
}

// noValidInterval says why cleaning has left nothing of a stretch.
func (o Options) noValidInterval(c stretch.Cleaned) error {
	warnings := hrv.Warnings(c.Recorded, o.Clean, o.Measure)
	outsideLimits := len(warnings) > 0 && warnings[0].Topic == hrv.LimitWarning
	mostlyLabelled := 2*c.Cleaning.Labelled > c.Recorded.Len()
	var remedy string
	switch {
	case outsideLimits:
		remedy = fmt.Sprintf("check %s; %s", option.Unit, warnings[0])
	case mostlyLabelled:
		remedy = "the file marks the beats as not normal, and HRV is of normal beats"
	default:
		remedy = fmt.Sprintf("check %s, %s and %s", option.Unit, option.MinRR, option.MaxRR)
	}
	return fmt.Errorf("no interval is valid (%s); %s", cleaningInWords(c.Cleaning), remedy)
}

// emptyRows returns the rows of the stretch between two times (s), with only their bounds.
// The last window may be cut short, as long as stretch.LeastCoverage of it is left.
func (o Options) emptyRows(from, to float64) ([]Row, error) {
	if o.Window == 0 {
		return []Row{{Start: from, End: to}}, nil
	}
	length := to - from
	fullEnough := math.Floor((length-stretch.LeastCoverage*o.Window)/o.Step) + 1
	// Overlapping windows stop with the first that reaches the end.
	untilTheEnd := max(0, math.Ceil((length-o.Window)/o.Step)) + 1
	count := min(fullEnough, untilTheEnd)
	switch {
	case count < 1:
		return nil, fmt.Errorf("its %.0f s are too short for %s", math.Floor(length), option.Window.Withf("%g", o.Window))
	case count > mostWindows:
		return nil, fmt.Errorf("it would have %.0f windows, and %d is the most; give a longer %s",
			count, mostWindows, option.Step)
	}
	rows := make([]Row, int(count))
	for k := range rows {
		start := from + float64(k)*o.Step
		rows[k] = Row{Start: start, End: min(start+o.Window, to)}
	}
	return rows, nil
}
