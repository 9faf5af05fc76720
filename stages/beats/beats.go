// Package beats reads a recording for review, as `pipeline beats` does.
//
// [Read] keeps the recording as it was before and after the user's edits, with its
// waves if it has any, which is what package review needs to draw it. The [List]
// that it returns gives the beats of the chosen stretch as tables. They show the
// beats as they were read and edited, before any cleaning.
package beats

import (
	"math"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
	"github.com/hrvpipeline/hrv-pipeline/reports/review"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// List is the beats of a recording's stretch, after any edits.
type List struct{ review.Recording }

// beat is a beat, and what is wrong with the interval that it ends.
type beat struct {
	data.Beat
	flag string
}

func (l List) beats() []beat {
	all := l.Beats()
	beats := make([]beat, len(all))
	for i, b := range all {
		beats[i].Beat = b
		if i > 0 {
			beats[i].flag = l.flag(all[i-1], b)
		}
	}
	return beats
}

// flag says why the interval between two beats is left out before any cleaning. It is
// empty for a valid one. Beats that were detected in signals allow a more exact reason.
func (l List) flag(from, to data.Beat) string {
	series := l.Edited.Series
	if series.IsValid(to.Row) {
		return ""
	}
	flag := series.Flags[to.Row]
	signals := l.Edited.Signals()
	if signals == nil {
		return flag.String()
	}
	gaps := wave.Between(signals.Traces[0].Gaps, from.T, to.T)
	switch {
	case flag == hrv.Missing && len(gaps) > 0:
		return "after gap: " + string(gaps[0].Reason)
	case flag == hrv.Ectopic && to.Flag == hrv.Ectopic:
		return "ventricular"
	case flag == hrv.Ectopic && from.Flag == hrv.Ectopic:
		return "after ventricular"
	}
	return flag.String()
}

// Table has a row for each beat. For reading, times are text, which keeps their milliseconds.
func (l List) Table(forReading bool) table.Table {
	beats := l.beats()
	// column gives each beat the value of the interval that it ends.
	column := func(name string, values []float64) table.Field[beat] {
		return table.FloatOrNull(name, func(b beat) (float64, bool) {
			if b.Row == beats[0].Row { // the first beat's interval is not of this stretch
				return 0, false
			}
			return values[b.Row], !math.IsNaN(values[b.Row])
		})
	}
	series := l.Edited.Series
	fields := []table.Field[beat]{
		timeField(forReading),
		column("rr_ms", series.RR),
		table.Text("flag", func(b beat) string { return b.flag }),
	}
	if series.Systolic != nil {
		fields = append(fields, column("systolic_mmhg", series.Systolic))
	}
	if series.Diastolic != nil {
		fields = append(fields, column("diastolic_mmhg", series.Diastolic))
	}
	if series.Breath != nil {
		fields = append(fields, column("breath_phase", series.Breath))
	}
	return table.Build("beats", beats, fields...)
}

func timeField(forReading bool) table.Field[beat] {
	if forReading {
		return table.Text("t_s", func(b beat) string { return strconv.FormatFloat(b.T, 'f', 3, 64) })
	}
	const microseconds = 1e6 // in a second; rounding to them hides the noise of summed intervals
	return table.Float("t_s", func(b beat) float64 { return math.Round(b.T*microseconds) / microseconds })
}

// Tables returns the beats and, of signals, the gaps and any breaths. Refused beats have no table.
func (l List) Tables() []table.Table {
	if l.Refusal != nil {
		return nil
	}
	tables := []table.Table{l.Table(false)}
	signals := l.Edited.Signals()
	if signals == nil {
		return tables
	}
	if i := signals.Index(wave.Breathing); i >= 0 {
		tables = append(tables, l.inhalations(signals, i))
	}
	return append(tables, l.gaps(signals))
}

// inhalations lists the start of each breath in the stretch, from the signal with the given index.
func (l List) inhalations(signals *wave.Record, index int) table.Table {
	trace := signals.Traces[index]
	from, to := l.Span()
	events := trace.Events[trace.After(from):trace.After(to)]
	return table.Build("inhalations", events, table.Float("t_s", func(e wave.Event) float64 { return e.T }))
}

// gaps lists the parts of the stretch in which a signal could not be used.
func (l List) gaps(signals *wave.Record) table.Table {
	type row struct {
		wave.Gap
		kind wave.Kind
	}
	var rows []row
	from, to := l.Span()
	for _, t := range signals.Traces {
		for _, g := range wave.Between(t.Gaps, from, to) {
			rows = append(rows, row{g, t.Kind})
		}
	}
	return table.Build("gaps", rows,
		table.Text("signal", func(r row) string { return r.kind.String() }),
		table.Float("from_s", func(r row) float64 { return r.From }),
		table.Float("length_s", func(r row) float64 { return r.To - r.From }),
		table.Text("reason", func(r row) string { return string(r.Reason) }))
}
