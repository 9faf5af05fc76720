package data

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// readBeatTable reads every series in a table of text, a workbook, Parquet or
// MATLAB. The package's documentation lists the steps.
func readBeatTable(ctx context.Context, src source, format Format, o Options) ([]fileSeries, error) {
	file, err := openTableFile(src, format, o, beatHeader(o))
	if err != nil {
		return nil, err
	}
	t, sheetNote, err := file.numericTable(o.Sheet, beatHeader(o))
	if err != nil {
		return nil, file.withCohortHint(err)
	}
	if file.timesAreStale && o.TimeColumn == "" {
		o.TimeColumn = noColumn
	}
	if o.FirstValue == "" && nsr2dbText.MatchString(filepath.Base(src.path)) {
		o.FirstValue = firstIsStart
	}
	l, err := findLayout(t, o)
	if err != nil {
		return nil, file.withCohortHint(err)
	}
	columnNotes, err := l.classifyUnused(ctx, o)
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
	groups, armNote, err := sorter.finish()
	if err != nil {
		return nil, err
	}
	notes := slices.Concat(columnNotes, file.notes, rowNotes, []string{commentNote(t, file), sheetNote, armNote})

	var all []fileSeries
	for _, group := range groups {
		for i := range l.series {
			one := l.readSeries(group, i, o)
			if holdsSignal(one.err, o) {
				return nil, one.err
			}
			one.recording.Synthetic = one.recording.Synthetic || file.synthetic
			one.recording.Notes = distinctNotes(append(one.recording.Notes, notes...))
			all = append(all, one)
		}
	}
	if len(all) == 1 && all[0].err != nil {
		return nil, all[0].err
	}
	return all, nil
}

// nsr2dbText matches the published text form of the Normal Sinus Rhythm RR Interval
// Database. Its first line is a start time, even where that is under a second and
// cannot be told from an interval.
var nsr2dbText = regexp.MustCompile(`(?i)^nsr\d{3}_rr_secs\.`)

// commentNote accounts for the comments above a table, unless the file's format explains them.
func commentNote(t *grid.Table, file tableFile) string {
	comments := len(t.Preamble()) - len(t.Above)
	if comments <= 0 || file.synthetic || file.notes != nil {
		return ""
	}
	return fmt.Sprintf("skipped %d comment line(s) above the data", comments)
}

// readSeries makes a recording of the layout's i-th series within a group of rows.
func (l *layout) readSeries(group *seriesGroup, i int, o Options) fileSeries {
	reader := seriesReader{layout: l, seriesColumns: l.series[i], cells: &group.cells[i], options: o}
	one := fileSeries{seriesName: group.seriesName, isRecordedArm: group.arm == recordedArm}
	if len(l.series) > 1 {
		one.name = joinName(one.name, l.wideColumnName(reader.beats))
		one.selectors = append(slices.Clip(one.selectors), option.Column.With(reader.beats.number()))
	}
	decimalNotes := reader.cells.finish(o.decimal())
	one.recording.Synthetic = reader.cells.synthetic || isSimulatedArm(group.arm)
	one.err = reader.readInto(&one.recording)
	one.recording.Notes = append(one.recording.Notes, decimalNotes...)
	return one
}

// wideColumnName names a series of a wide table by its heading, with its number if another has that heading too.
func (l *layout) wideColumnName(c *column) string {
	name := tidyName(c.name.Text)
	for _, other := range l.series {
		if other.beats != c && other.beats.name.Text == c.name.Text {
			return joinName(name, c.number())
		}
	}
	return name
}

// seriesReader turns the cells of one series into a recording.
type seriesReader struct {
	*layout
	seriesColumns
	cells   *beatCells
	options Options
}

// isAlone reports whether no other column of numbers belongs to the series.
func (s seriesReader) isAlone() bool { return len(s.all.numeric()) == 1 || len(s.series) > 1 }

// readInto finds the kind and the unit of the beats' column, and places the beats in time.
func (s seriesReader) readInto(r *Recording) error {
	if err := s.checkNotSampled(); err != nil {
		return err
	}
	kind, err := s.findKind()
	if err != nil {
		return err
	}
	scale, err := s.findScale(kind)
	if err != nil {
		return err
	}
	if err := s.crossCheck(kind, scale); err != nil {
		return err
	}
	r.note("%s", s.unitNote(kind, scale))

	rows := s.cells.rows()
	rows.systolic, err = r.readPressures(&s.cells.systolic, s.systolic)
	if err != nil {
		return err
	}
	rows.diastolic, err = r.readPressures(&s.cells.diastolic, s.diastolic)
	if err != nil {
		return err
	}
	if kind == kindTimes {
		return s.placeAsBeatTimes(r, rows, scale)
	}
	return s.placeAsIntervals(r, rows, scale)
}

// unitNote reads like `intervals in ms from column "rr"`.
func (s seriesReader) unitNote(kind string, scale scale) string {
	what := "intervals"
	if kind == kindTimes {
		what = "beat times"
	}
	where := ""
	if len(s.all) > 1 || s.beats.hasHeading() {
		where = " from " + append(columns{s.beats}, s.more...).String()
	}
	return what + " in " + scale.unit + where + scale.remark
}

func (s seriesReader) placeAsBeatTimes(r *Recording, rows beatRows, scale scale) error {
	if s.clocks != nil {
		r.note("not used: %s", s.clocks)
	}
	if s.isAlone() {
		rows = rows.first(s.cells.filledRows)
	}
	return r.placeBeatTimes(scale, rows)
}

func (s seriesReader) placeAsIntervals(r *Recording, rows beatRows, scale scale) error {
	clocks := s.filledClocks(scale)
	if clocks == nil && s.options.Kind == "" && isSampleAndHold(rows.rr) {
		repeats := repeatShare(rows.rr) * float64(len(rows.rr)-1)
		return fmt.Errorf("%.0f of the %d values of %s repeat the one before, so they are resampled and not one "+
			"for each beat; export each beat once or, if each is a beat all the same, give %s",
			repeats, len(rows.rr), s.beats.label, option.Kind.With(kindIntervals))
	}
	for i, x := range rows.rr {
		rows.rr[i] = scale.ms(x)
	}
	// The rows below a column's end belong to longer columns.
	length := s.cells.filledRows
	for s.padded && length > 0 && !isPositive(rows.rr[length-1]) {
		length--
	}
	if len(s.all) > 1 && length > 0 {
		rows = rows.first(length)
	}
	return r.placeIntervals(rows, clocks, s.options.FirstValue)
}

// filledClocks returns the series' columns of times that are not empty.
func (s seriesReader) filledClocks(scale scale) []clock {
	var clocks []clock
	for i, c := range s.clocks {
		times := &s.cells.times[i]
		if !slices.ContainsFunc(times.Values, isNumber) {
			continue
		}
		clocks = append(clocks, clock{
			column:           c,
			times:            times.Values,
			unit:             cmp.Or(times.Unit, c.name.Unit),
			rateHz:           cmp.Or(c.name.RateHz, s.options.RateHz, scale.rateHz, s.preamble.rateHz()),
			guessed:          c.role != roleTime && !times.Clock,
			intervalsGuessed: s.beats.role != roleInterval && s.options.Column == "",
		})
	}
	return clocks
}

// crossCheck holds the kind and the unit that were inferred against what else the table says.
func (s seriesReader) crossCheck(kind string, scale scale) error {
	// These are the factors by which the heart rate that the table states may differ from ours.
	const (
		slackForIntervals = 1.7 // a device averages its rate, but a wrong unit is further off
		slackForTimes     = 1.2 // a logger's rows may come at nearly the rate of the beats
		slowestStated     = 20  // a minute; a column with a lower median holds no heart rate
	)
	intervals := firstN(s.cells.beats.Values, heartRateRows)
	if kind == kindTimes {
		intervals = steps(intervals)
	}
	if s.options.Kind != "" || s.options.Unit != "" || len(intervals) < fewestJudged {
		return nil
	}
	rate := msPerMinute / scale.ms(positiveMedian(intervals))
	stated := positiveMedian(s.cells.heartRate)
	contradicted := func(slack float64) bool { return stated >= slowestStated && !withinFactor(rate/stated, slack) }

	if kind == kindIntervals {
		if scale.guessed && contradicted(slackForIntervals) {
			return fmt.Errorf("in %s, %s gives %.0f beats a minute, but %s gives %.0f; "+
				"give the right %s, with %s if it counts samples",
				scale.unit, s.beats.label, rate, s.heartRate.label, stated, option.Unit, option.Rate)
		}
		return nil
	}
	if contradicted(slackForTimes) {
		return fmt.Errorf("%s steps %.0f times a minute, but %s gives %.0f, so its rows are not beats; "+
			"export the RR intervals instead", s.beats.label, rate, s.heartRate.label, stated)
	}
	timesOtherColumns := len(s.all) > len(s.series) && !s.beats.namesBeats()
	if timesOtherColumns && isLoggerSchedule(intervals) {
		return fmt.Errorf("%s steps like a logger's clock, not like a heart; export the RR intervals or, "+
			"if these are the beats of a paced heart, give %s", s.beats.label, option.Kind.With(kindTimes))
	}
	return nil
}
