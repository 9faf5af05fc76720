package data

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// readBeatTable reads every series in a table of text, a workbook, Parquet or MATLAB.
func readBeatTable(ctx context.Context, src source, format Format, o Options) ([]member, error) {
	b, err := openBook(src, format, o, beatHeader(o))
	if err != nil {
		return nil, err
	}
	t, sheetNote, err := b.numbers(o.Sheet, beatHeader(o))
	if err != nil {
		return nil, b.orCohort(err)
	}
	if b.unclocked {
		o.TimeColumn = cmp.Or(o.TimeColumn, noColumn)
	}
	l, err := findLayout(t, o)
	if err != nil {
		return nil, b.orCohort(err)
	}
	columnNotes, err := l.account(ctx, o)
	if err != nil {
		return nil, err
	}
	sorter, err := newSeriesSorter(l, o)
	if err != nil {
		return nil, err
	}
	rowNotes, err := t.Each(ctx, sorter.add)
	if err != nil {
		return nil, err
	}
	groups, sorterNote, err := sorter.finish()
	if err != nil {
		return nil, err
	}
	notes := slices.Concat(columnNotes, b.notes, rowNotes, []string{commentNote(t, b), sheetNote, sorterNote})
	var members []member
	for _, group := range groups {
		for i, s := range l.series {
			m := member{name: group.name, condition: group.condition, choice: group.choice, recorded: group.arm == recordedArm}
			if len(l.series) > 1 {
				m.name, m.choice = joinName(m.name, l.seriesName(s.beats)), append(slices.Clip(m.choice), fmt.Sprint("--column ", s.beats.at+1))
			}
			cells := &group.cells[i]
			m.recording.Synthetic = b.synthetic || cells.synthetic || group.simulated()
			m.err = m.recording.fromCells(cells, l, s, firstValue(src.path, o))
			if holdsSignal(m.err, o) {
				return nil, m.err
			}
			m.recording.Notes = withoutEmpty(append(m.recording.Notes, notes...)...)
			members = append(members, m)
		}
	}
	if len(members) == 1 && members[0].err != nil {
		return nil, members[0].err
	}
	return members, nil
}

// commentNote accounts for the comments above a table.
func commentNote(t *grid.Table, b book) string {
	if lines := t.Preamble(); len(lines) > len(t.Above) && !b.synthetic && b.notes == nil {
		return fmt.Sprintf("skipped %d comment line(s) above the data", len(lines)-len(t.Above))
	}
	return ""
}

// seriesName names a column of a wide table by its heading, and its number if that is shared.
func (l *layout) seriesName(c *column) string {
	name := tidyName(c.name.Text)
	if slices.ContainsFunc(l.series, func(s seriesColumns) bool { return s.beats != c && s.beats.name.Text == c.name.Text }) {
		return joinName(name, strconv.Itoa(c.at+1))
	}
	return name
}

// fromCells gives the columns their kinds and units, and lays the beats out in time.
func (r *Recording) fromCells(c *beatCells, l *layout, s seriesColumns, o Options) error {
	marks := c.finish(o.decimal())
	defer func() { r.Notes = append(r.Notes, marks...) }()
	alone := len(l.all.where(func(c *column) bool { return c.numeric })) == 1 || len(l.series) > 1
	if err := checkNotSampled(c.beats.Values, s.beats, l.stated, o); err != nil {
		return err
	}
	kind, err := kindOf(&c.beats, s.beats, alone, o)
	if err != nil {
		return err
	}
	scale, err := findScale(&c.beats, s.beats, kind, l.stated, o)
	if err == nil {
		err = checkWitnesses(c, l, s, kind, scale, o)
	}
	if err != nil {
		return err
	}
	where := ""
	if len(l.all) > 1 || s.beats.name.Text != "" {
		where = " from " + append(columns{s.beats}, s.more...).String()
	}
	r.note("%s in %s%s%s", map[string]string{kindIntervals: "intervals", kindTimes: "beat times"}[kind], scale.unit, where, scale.caveat)
	rows := c.rows()
	if rows.systolic, err = r.pressure(&c.systolic, l.systolic); err != nil {
		return err
	}
	if rows.diastolic, err = r.pressure(&c.diastolic, l.diastolic); err != nil {
		return err
	}
	var clocks []clock
	for i, column := range s.clocks {
		if times := &c.times[i]; slices.ContainsFunc(times.Values, func(x float64) bool { return !math.IsNaN(x) }) {
			clocks = append(clocks, clock{
				column: column, times: times.Values, unit: cmp.Or(times.Unit, column.name.Unit), rateHz: cmp.Or(column.name.RateHz, o.RateHz, scale.rateHz, l.stated.rateHz()),
				guessed: column.role != roleTime && !times.Clock, strict: s.beats.role != roleInterval && o.Column == "",
			})
		}
	}
	if kind == kindTimes {
		if s.clocks != nil {
			r.note("not used: %s", s.clocks)
		}
		return r.placeBeatTimes(scale, rows.keep(func(i int) bool { return i < c.filled || !alone }))
	}
	if clocks == nil && o.Kind == "" && isHeld(rows.rr) {
		return fmt.Errorf("%.0f of the %d values of %s repeat the one before, so they are resampled and not one for each beat; export each beat once or, if each is a beat all the same, give --kind intervals", levelShare(rows.rr)*float64(len(rows.rr)-1), len(rows.rr), s.beats.label)
	}
	for i, x := range rows.rr {
		rows.rr[i] = scale.ms(x)
	}
	end := c.filled
	if l.padded {
		for end > 0 && !(rows.rr[end-1] > 0) {
			end--
		}
	}
	if len(l.all) > 1 && end > 0 {
		// The rows below a column's end belong to longer columns.
		rows = rows.keep(func(i int) bool { return i < end })
	}
	return r.placeIntervals(rows, clocks, o.FirstValue)
}

// checkWitnesses holds a reading against what else the table says.
func checkWitnesses(c *beatCells, l *layout, s seriesColumns, kind string, scale scale, o Options) error {
	values := c.beats.Values[:min(len(c.beats.Values), witnessRows)]
	tolerance := 1.7 // a device averages its rate, but a wrong unit is further off
	if kind == kindTimes {
		values, tolerance = steps(values), 1.2
	}
	if o.Kind != "" || o.Unit != "" || len(values) < shortestJudged {
		return nil
	}
	rate := 60000 / scale.ms(positiveMedian(values))
	if stated := positiveMedian(c.heartRate); stated >= 20 && !within(rate/stated, tolerance) && (kind == kindTimes || scale.inferred) {
		if kind == kindTimes {
			return fmt.Errorf("%s steps %.0f times a minute, but %s gives %.0f, so its rows are not beats; export the RR intervals instead", s.beats.label, rate, l.heartRate.label, stated)
		}
		return fmt.Errorf("in %s, %s gives %.0f beats a minute, but %s gives %.0f; give the right --unit, with --rate if it counts samples", scale.unit, s.beats.label, rate, l.heartRate.label, stated)
	}
	if kind == kindTimes && len(l.all) > len(l.series) && !s.beats.namesBeats() && isSchedule(values) {
		return fmt.Errorf("%s steps like a logger's clock, not like a heart; export the RR intervals or, if these are the beats of a paced heart, give --kind times", s.beats.label)
	}
	return nil
}

const mmHgPerKPa = 7.50062

// highestMMHg is above any arterial pressure.
const highestMMHg = 400

// pressure returns a column in mmHg, with NaN for the codes that monitors write for no value.
func (r *Recording) pressure(cells *grid.Column, c *column) ([]float64, error) {
	typical := positiveMedian(cells.Values)
	if c == nil || math.IsNaN(typical) {
		return nil, nil
	}
	factor := 1.0
	if cmp.Or(cells.Unit, c.name.Unit) == "kpa" {
		factor = mmHgPerKPa
	}
	if typical*factor < 20 || typical*factor > highestMMHg || cells.Clock {
		return nil, fmt.Errorf("the median of %s is %g, which is no pressure in mmHg; give --pressure-column none to read only the beats", c.label, typical)
	}
	for i, x := range cells.Values {
		cells.Values[i] = x * factor
		if x <= 0 || x*factor > highestMMHg {
			cells.Values[i] = math.NaN()
		}
	}
	r.note("pressure from %s", c.label)
	return cells.Values, nil
}
