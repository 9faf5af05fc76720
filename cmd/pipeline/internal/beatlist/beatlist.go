// Package beatlist presents a recording beat by beat, as tables and as a page of its waves.
package beatlist

import (
	"math"
	"slices"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// List is a recording's beats.
type List struct {
	recording data.Recording
	signals   *wave.Record // nil if the file lists its beats
	beats     []beat
}

// beat is a time (s) on the file's clock, and the interval that ends there.
type beat struct {
	t    float64
	row  int // of the series; -1 for the first beat
	flag string
}

// New lists the beats of a recording that was read from signals, which may be nil.
func New(r data.Recording, signals *wave.Record) List {
	l, s := List{r, signals, []beat{{t: r.OriginS, row: -1}}}, r.Series
	if signals == nil {
		for i, end := range s.End {
			b := beat{t: r.OriginS + end, row: i}
			if !s.IsValid(i) {
				b.flag = s.Flags[i].String()
			}
			// The rows that fill a gap end at no beat, but for the last.
			if !math.IsNaN(s.RR[i]) || i+1 < s.Len() && !math.IsNaN(s.RR[i+1]) {
				l.beats = append(l.beats, b)
			}
		}
		return l
	}
	heart := signals.Traces[0]
	for i, e := range heart.Events[1:] {
		b, before := beat{t: e.T}, heart.Events[i]
		b.row, _ = slices.BinarySearch(s.End, e.T-r.OriginS-1e-4)
		switch gaps := wave.Between(heart.Gaps, before.T, e.T); {
		case len(gaps) > 0:
			b.flag = "after gap: " + string(gaps[0].Reason)
		case e.Ventricular:
			b.flag = "ventricular"
		case before.Ventricular:
			b.flag = "after ventricular"
		}
		l.beats = append(l.beats, b)
	}
	return l
}

// Table has a row for each beat. For reading, times are text, which keeps their milliseconds.
func (l List) Table(forReading bool) table.Table {
	column := func(name string, values []float64) table.Field[beat] {
		return table.FloatOrNull(name, func(b beat) (float64, bool) {
			if b.row < 0 {
				return 0, false
			}
			return values[b.row], !math.IsNaN(values[b.row])
		})
	}
	s := l.recording.Series
	fields := []table.Field[beat]{
		table.Float("t_s", func(b beat) float64 { return math.Round(b.t*1e6) / 1e6 }),
		column("rr_ms", s.RR), table.Text("flag", func(b beat) string { return b.flag }),
	}
	if forReading {
		fields[0] = table.Text("t_s", func(b beat) string { return strconv.FormatFloat(b.t, 'f', 3, 64) })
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
	return table.Build("beats", l.beats, fields...)
}

// Tables returns the beats and, of signals, the gaps and any breaths.
func (l List) Tables() []table.Table {
	tables := []table.Table{l.Table(false)}
	if l.signals == nil {
		return tables
	}
	if i := l.signals.Index(wave.Breathing); i >= 0 {
		tables = append(tables, table.Build("inhalations", l.signals.Traces[i].Events, table.Float("t_s", func(e wave.Event) float64 { return e.T })))
	}
	return append(tables, l.gaps())
}

func (l List) gaps() table.Table {
	type row struct {
		wave.Gap
		kind wave.Kind
	}
	var rows []row
	for _, t := range l.signals.Traces {
		for _, g := range t.Gaps {
			rows = append(rows, row{g, t.Kind})
		}
	}
	return table.Build("gaps", rows,
		table.Text("signal", func(r row) string { return r.kind.String() }),
		table.Float("from_s", func(r row) float64 { return r.From }),
		table.Float("length_s", func(r row) float64 { return r.To - r.From }),
		table.Text("reason", func(r row) string { return string(r.Reason) }))
}
