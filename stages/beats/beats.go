// Package beats reads a recording for review: it lists the beats of a stretch, and
// gathers what package review needs to draw them.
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

// flag says why the interval between two beats is left out before any cleaning.
func (l List) flag(from, to data.Beat) string {
	s := l.Edited.Series
	signals := l.Edited.Signals()
	if s.IsValid(to.Row) {
		return ""
	}
	flag := s.Flags[to.Row]
	if signals == nil {
		return flag.String()
	}
	switch gaps := wave.Between(signals.Traces[0].Gaps, from.T, to.T); {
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
	column := func(name string, values []float64) table.Field[beat] {
		return table.FloatOrNull(name, func(b beat) (float64, bool) {
			if b.Row == beats[0].Row { // the interval that it ends is not of this stretch
				return 0, false
			}
			return values[b.Row], !math.IsNaN(values[b.Row])
		})
	}
	s := l.Edited.Series
	fields := []table.Field[beat]{
		table.Float("t_s", func(b beat) float64 { return math.Round(b.T*1e6) / 1e6 }),
		column("rr_ms", s.RR), table.Text("flag", func(b beat) string { return b.flag }),
	}
	if forReading {
		fields[0] = table.Text("t_s", func(b beat) string { return strconv.FormatFloat(b.T, 'f', 3, 64) })
	}
	if s.Systolic != nil {
		fields = append(fields, column("systolic_mmhg", s.Systolic))
	}
	if s.Diastolic != nil {
		fields = append(fields, column("diastolic_mmhg", s.Diastolic))
	}
	if s.Breath != nil {
		fields = append(fields, column("breath_phase", s.Breath))
	}
	return table.Build("beats", beats, fields...)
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
		breaths := signals.Traces[i]
		from, to := l.Span()
		tables = append(tables, table.Build("inhalations", breaths.Events[breaths.After(from):breaths.After(to)], table.Float("t_s", func(e wave.Event) float64 { return e.T })))
	}
	return append(tables, l.gaps(signals))
}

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
