package measure

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/hrvpage"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

func (o Options) recording(ctx context.Context, entry data.Entry, read data.Recording, plot bool) (r Recording, err error) {
	r = Recording{Entry: entry, Synthetic: read.Synthetic, SHA256: read.SHA256, Notes: read.Notes}
	raw, from, to, err := o.stretch(&r, read.Series)
	if err != nil {
		return r, err
	}
	measured, cleaning := hrv.Clean(raw, o.Clean)
	flagged := measured
	if r.Cleaning = cleaning; cleaning.Corrected > 0 {
		flagged, _ = hrv.Clean(raw, hrv.CleanOptions{MinRR: o.Clean.MinRR, MaxRR: o.Clean.MaxRR})
	}
	if measured.Invalid() == measured.Len() {
		remedy := "check --unit, --min-rr and --max-rr, or give --clean none"
		if warnings := hrv.Warnings(raw, o.Clean, o.Measure); len(warnings) > 0 && warnings[0].Topic == hrv.LimitWarning {
			remedy = "check --unit; " + warnings[0].String()
		} else if 2*cleaning.Labelled > raw.Len() {
			remedy = "the file marks the beats as not normal, and HRV is of normal beats"
		}
		return r, fmt.Errorf("no interval is valid (%s); %s", inWords(cleaning), remedy)
	}
	breathing, _ := models.ParseBreathing(o.Breathing)
	if !entry.Breathing.IsZero() && !breathing.IsZero() {
		r.note("the cohort table's breathing replaces --breathing")
	}
	breathing = cmp.Or(entry.Breathing, breathing)
	r.Tick, r.pressure, r.breath = hrv.ClockTick(raw), raw.Systolic != nil, raw.Breath != nil || !breathing.IsZero()
	if r.Rows, err = o.rows(&r, from, to); err != nil {
		return r, err
	}
	for i := range r.Rows {
		row := &r.Rows[i]
		recorded, before, part := raw, flagged, measured
		if o.Window > 0 {
			recorded, before, part = raw.Window(row.Start, row.End), flagged.Window(row.Start, row.End), measured.Window(row.Start, row.End)
		}
		row.Cleaning = hrv.CountFlags(before)
		row.Cleaning.Corrected = before.Invalid() - part.Invalid()
		row.ValidShare = min(1, part.ValidSeconds()/(row.End-row.Start)) // the first interval may start before the window
		row.content = string(store.Content(recorded))
		o.Measure.BreathHz = breathing.For(part).Hz()
		if row.Measures, err = hrv.MeasureContext(ctx, part, o.Measure); err != nil {
			return r, err
		}
		o.examine(row, recorded, part)
	}
	last := &r.Rows[len(r.Rows)-1]
	last.findings, r.findings = append(last.findings, r.findings...), nil
	o.summarise(&r)
	if plot {
		if o.Window > 0 {
			o.Measure.BreathHz = 0 // a pace need not hold from window to window
		}
		r.figures = hrvpage.Figures(hrvpage.Recording{Subject: r.name(), Flagged: flagged, Measured: measured, Options: o.Measure})
	}
	return r, nil
}

// name tells a recording from the others.
func (r Recording) name() string {
	if r.Entry.Condition == "" {
		return r.Entry.Subject
	}
	return r.Entry.Subject + ", " + r.Entry.Condition
}

func (r *Recording) note(format string, args ...any) {
	r.Notes = append(slices.Clip(r.Notes), fmt.Sprintf(format, args...))
}

// stretch returns the part of s that the entry or the options choose, and its
// bounds (s). It is cleaned from its own beats alone, as a study's split is.
func (o Options) stretch(r *Recording, s hrv.Series) (part hrv.Series, from, to float64, err error) {
	e, length := r.Entry, 0.0
	if s.Len() > 0 {
		length = s.End[s.Len()-1]
	}
	if r.cut = e.HasStart || e.HasEnd || o.Start > 0 || o.End > 0; !r.cut {
		return s, 0, length, nil
	}
	from, to = o.Start, cmp.Or(o.End, length)
	if e.HasStart {
		from = e.StartS
	}
	if e.HasEnd {
		to = e.EndS
	}
	if e.HasStart && o.Start > 0 || e.HasEnd && o.End > 0 {
		r.note("the cohort table's start_s or end_s replaces the flag")
	}
	switch part = s.Window(from, to); {
	case from >= length:
		return part, 0, 0, fmt.Errorf("the stretch starts at %g s, but the recording lasts %.0f s from its first beat", from, math.Floor(length))
	case part.Len() == 0:
		return part, 0, 0, fmt.Errorf("no interval ends between %g and %g s", from, to)
	case length-from < leastShare*(to-from):
		r.findings = append(r.findings, finding{shortTopic, fmt.Sprintf("the recording ends at %.0f s, and so holds only %.0f s of the stretch from %g to %g s",
			math.Floor(length), math.Floor(length-from), from, to)})
	}
	return part, from, min(to, length), nil
}

// rows returns the bounds of each row of the stretch between two times (s).
func (o Options) rows(r *Recording, from, to float64) ([]Row, error) {
	if o.Window == 0 {
		return []Row{{Start: from, End: to}}, nil
	}
	length := to - from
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
		start := from + float64(k)*o.Step
		rows[k] = Row{Start: start, End: min(start+o.Window, to)}
	}
	if rest := to - rows[len(rows)-1].End; rest >= 1 {
		r.note("the last %.0f s are in no window", rest)
	}
	return rows, nil
}
