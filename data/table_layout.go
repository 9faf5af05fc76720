package data

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// layout gives every column of a table its use. A column that the table lacks is nil.
type layout struct {
	table    *grid.Table
	all      columns
	preamble preamble

	series              []seriesColumns // a wide table has several
	systolic, diastolic *column
	heartRate           *column
	flaggedIntervals    *column // see roleFlaggedInterval
	synthetic           *column // says that the beats are generated
	labels              []labelColumn
	keys                []keyColumn
	unused              columns // have no use yet

	ignoresLabels bool // the options say so
	// padded says that the table has several columns of intervals, of which the
	// shorter may be filled up with zeros.
	padded bool
}

// seriesColumns are the columns that hold one run of beats.
type seriesColumns struct {
	beats  *column // intervals, or beat times
	more   columns // further intervals of the same row; see isPacket
	clocks columns
	packed bool // a cell may hold several intervals
}

// findLayout chooses the columns of beats, times and pressures, for which the
// headings and the first rows are enough. classifyUnused does the rest.
func findLayout(t *grid.Table, o Options) (*layout, error) {
	all := describeColumns(t, o)
	l := &layout{
		table:            t,
		all:              all,
		preamble:         readPreamble(t, all),
		diastolic:        all.withRole(roleDiastolic).first(),
		heartRate:        all.withRole(roleHeartRate).first(),
		flaggedIntervals: all.withRole(roleFlaggedInterval).first(),
	}
	if at := cohortColumn(t.Names, "synthetic"); at >= 0 {
		l.synthetic = all[at]
	}
	if err := l.checkNotSamples(o); err != nil {
		return nil, err
	}
	beats, err := findBeatColumns(t, all, l.preamble.withStatedRate(o))
	if errors.Is(err, errNoBeatColumn) && l.preamble.namesRate {
		return nil, errSampled("a table that states a sampling rate and has no column of beats")
	}
	if err != nil {
		return nil, err
	}
	if err := l.findSeries(beats, o); err != nil {
		return nil, err
	}
	if err := l.findPressures(o); err != nil {
		return nil, err
	}
	l.unused = all.without(beats...)
	l.unused = l.unused.without(l.systolic, l.diastolic, l.flaggedIntervals, l.synthetic, l.preamble.rateColumn)
	for _, s := range l.series {
		l.unused = l.unused.without(s.clocks...)
	}
	return l, nil
}

// longestSampleStepMs is just above the step of the slowest wave in which beats
// are detected (25 Hz), and is shorter than any heart's interval.
const longestSampleStepMs = 45

// fewestSampleTimes is how many times it takes to call a clock that of samples.
const fewestSampleTimes = 5 * fewestJudged

// checkNotSamples returns ErrWaveform, which sends a table to the beat detector, if
// Options.Channel names one of its columns or its clock ticks faster than any heart.
func (l *layout) checkNotSamples(o Options) error {
	if o.Column != "" {
		return nil
	}
	for _, term := range o.Channel {
		if c := l.lookUp(channelName(term)); c != nil {
			return errSampled(fmt.Sprintf("a table of which %s names %s", option.Channel, c.label))
		}
	}
	if o.Kind != "" || l.all.withRole(roleInterval) != nil {
		return nil
	}
	if fast := l.all.withRole(roleTime).where((*column).ticksFastInItsUnit); fast != nil {
		return errFastClock(fast[0])
	}
	return nil
}

// ticksFastInItsUnit recognises a clock of samples that states its unit.
func (c *column) ticksFastInItsUnit() bool {
	times := withoutNaN(c.Values)
	if len(times) < fewestSampleTimes || c.namesBeats() {
		return false
	}
	span := times[len(times)-1] - times[0]
	stepMs := msPerUnit[c.unit()] * span / float64(len(c.Values))
	// Samples that arrive in one packet share a time.
	distinct := slices.Compact(times)
	return rises(distinct) && stepMs > 0 && stepMs < longestSampleStepMs
}

// ticksFastInSeconds recognises a clock that states no unit, and that in seconds would time samples.
func (c *column) ticksFastInSeconds() bool {
	const shortestStep = 1e-4 // beats that are timed in a spreadsheet's days step by less
	times := withoutNaN(c.Values)
	if len(times) < fewestSampleTimes || c.unit() != "" {
		return false
	}
	step := (times[len(times)-1] - times[0]) / float64(len(c.Values))
	return step > shortestStep && 1000*step < longestSampleStepMs
}

func errFastClock(c *column) error {
	return errSampled("a table with a fast clock (" + c.label + "), like a sampled signal")
}

// find returns the column that an option names.
func (l *layout) find(by option.Name, name string) (*column, error) {
	i, err := l.table.Find(strings.TrimSpace(name))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", by, err)
	}
	return l.all[i], nil
}

// lookUp is find for a column that need not exist. It is then nil.
func (l *layout) lookUp(name string) *column {
	c, _ := l.find(option.Column, name)
	return c
}

// maxClocks is the most columns of times against which intervals are checked.
const maxClocks = 3

// findSeries gives each column of beats its clocks.
func (l *layout) findSeries(beats columns, o Options) error {
	clocks, err := l.findClocks(beats, o)
	if err != nil {
		return err
	}
	if isPacket(beats, l.all) {
		l.series = []seriesColumns{{beats: beats[0], more: beats[1:], clocks: firstN(clocks, maxClocks)}}
		return nil
	}
	// The options may have chosen one column of a wide table, whose other series count here too.
	peers := l.all.where(func(c *column) bool {
		if slices.Contains(beats, c) {
			return true
		}
		return c.role == beats[0].role && c.couldBeIntervals(o) && looksLikeHeartbeats(c.Values)
	})
	l.padded = len(peers) > 1
	eachHasAClock := l.padded && len(clocks) == len(peers)
	for _, c := range beats {
		s := seriesColumns{beats: c, packed: hasPackedCells(l.table, c)}
		if eachHasAClock {
			s.clocks = columns{clocks[slices.Index(peers, c)]}
		} else if len(beats) == 1 {
			s.clocks = firstN(clocks, maxClocks)
		}
		l.table.Spill = s.packed && c.index == len(l.all)-1
		l.series = append(l.series, s)
	}
	return nil
}

func (l *layout) findClocks(beats columns, o Options) (columns, error) {
	switch o.TimeColumn {
	case "":
		return l.all.clocks().without(beats...), nil
	case noColumn:
		return nil, nil
	}
	clock, err := l.find(option.TimeColumn, o.TimeColumn)
	if err != nil {
		return nil, err
	}
	clock.role = roleTime
	return columns{clock}, nil
}

// classifyUnused finds the labels and the keys among the remaining columns, which
// takes a pass over all rows. It returns notes that account for each column.
func (l *layout) classifyUnused(ctx context.Context, o Options) (notes []string, err error) {
	stats, err := collectStats(ctx, l)
	if err != nil {
		return nil, err
	}
	if err := l.chooseLabels(stats, o); err != nil {
		return nil, err
	}
	if err := l.chooseKeys(stats, o); err != nil {
		return nil, err
	}
	if err := l.checkUnusedAreHarmless(stats, o); err != nil {
		return nil, err
	}
	for _, labels := range l.labels {
		notes = append(notes, labels.note)
	}
	notes = append(notes, l.keysNote()...)
	unused := l.unused.where(func(c *column) bool { return c.hasHeading() || stats[c].filled > 0 })
	if unused != nil {
		notes = append(notes, "not used: "+unused.String())
	}
	return notes, nil
}

// checkUnusedAreHarmless refuses a table whose intervals jump wherever an unused
// column changes. That column must be a key or a label which was not recognised.
func (l *layout) checkUnusedAreHarmless(stats tableStats, o Options) error {
	if len(o.SeriesColumns) > 0 || l.ignoresLabels || l.seriesTakeTurns() {
		return nil
	}
	for _, c := range l.unused {
		if !stats[c].intervalsJumpAtChanges() || l.selectedValues(c, o) != nil {
			continue
		}
		return fmt.Errorf("the intervals jump where %s changes; if it tells people or conditions apart, give %s; "+
			"if it marks doubtful beats, give %s with the value of a normal one; to ignore it, give %s",
			c.label, optionsForKeys(append(l.varyingKeys(), c)),
			option.LabelColumn.With(c.number()+"=NORMAL"), optionsForKeys(l.varyingKeys()))
	}
	return nil
}

// optionsForKeys spells out the options that make exactly these columns the keys.
func optionsForKeys(keys columns) string {
	if len(keys) == 0 {
		return option.SeriesColumn.With(noColumn)
	}
	var terms []string
	for _, c := range keys {
		terms = append(terms, option.SeriesColumn.With(c.number()))
	}
	return strings.Join(terms, " ")
}

// selectedValues returns the values that Options.Select demands of a column.
func (l *layout) selectedValues(c *column, o Options) []string {
	var values []string
	for _, term := range o.Select {
		name, value, _ := strings.Cut(term, "=")
		if l.lookUp(name) == c {
			values = append(values, strings.TrimSpace(value))
		}
	}
	return values
}
