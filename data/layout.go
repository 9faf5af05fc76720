package data

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// layout accounts for every column of a table. An absent one is nil.
type layout struct {
	table               *grid.Table
	all                 columns
	series              []seriesColumns // several in a wide table
	systolic, diastolic *column
	flagged, synthetic  *column
	heartRate           *column
	stated              statedUnit
	marks               []markColumn
	keys                []keyColumn
	rest                columns // with no use yet
	unmarked            bool    // labels are to be ignored
	padded              bool    // other columns of intervals may outlast a series
}

// seriesColumns hold one run of beats.
type seriesColumns struct {
	beats  *column // intervals, or beat times
	more   columns // further intervals of the same row
	clocks columns
	packed bool // a cell may hold several intervals
}

// findLayout settles what the headings and the first rows can.
func findLayout(t *grid.Table, o Options) (*layout, error) {
	all := describe(t, o)
	l := &layout{table: t, all: all, diastolic: all.having(roleDiastolic).first(), flagged: all.having(roleFlagged).first(), heartRate: all.having(roleHeartRate).first()}
	if at := cohortColumn(t.Names, "synthetic"); at >= 0 {
		l.synthetic = all[at]
	}
	l.stated = findStated(t, all.having(roleSampleRate).first())
	if err := l.checkNotSamples(o); err != nil {
		return nil, err
	}
	beats, err := beatColumns(t, all, l.stated.forSearch(o))
	if errors.Is(err, errNoBeatColumn) && l.stated.named {
		return nil, waveform("a table that states a sampling rate and has no column of beats")
	} else if err != nil {
		return nil, err
	}
	if err := l.findSeries(beats, o); err != nil {
		return nil, err
	}
	if err := l.findPressure(o); err != nil {
		return nil, err
	}
	l.rest = all.without(l.systolic, l.diastolic, l.flagged, l.synthetic, l.stated.column).without(beats...)
	for _, s := range l.series {
		l.rest = l.rest.without(s.clocks...)
	}
	return l, nil
}

// checkNotSamples sends to the detector a table in which --channel names a column, and
// one whose clock ticks faster than any heart, unless a heading names its beats.
func (l *layout) checkNotSamples(o Options) error {
	if o.Column != "" {
		return nil
	}
	for _, term := range o.Channel {
		if c, err := l.find("", channelName(term)); err == nil {
			return waveform("a table of which --channel names " + c.label)
		}
	}
	if o.Kind != "" || l.all.having(roleInterval) != nil {
		return nil
	}
	for _, c := range l.all.having(roleTime) {
		times := present(c.Values)
		if len(times) < 5*shortestJudged || !rises(slices.Compact(slices.Clone(times))) || c.namesBeats() {
			continue
		}
		if ms := msPerUnit[c.unit()] * (times[len(times)-1] - times[0]) / float64(len(c.Values)); ms > 0 && ms < longestSampleStepMs {
			return waveform("a table with a fast clock (" + c.label + "), like a sampled signal")
		}
	}
	return nil
}

// longestSampleStepMs is the step of the slowest wave in which beats are detected, and shorter than any heart's interval.
const longestSampleStepMs = 45

// find returns the column that an option names.
func (l *layout) find(flag, name string) (*column, error) {
	i, err := l.table.Find(strings.TrimSpace(name))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	return l.all[i], nil
}

// maxClocks is the most columns of times against which intervals are checked.
const maxClocks = 3

// findSeries gives each column of beats its clocks.
func (l *layout) findSeries(beats columns, o Options) error {
	clocks := clockColumns(l.all).without(beats...)
	switch o.TimeColumn {
	case "":
	case noColumn:
		clocks = nil
	default:
		clock, err := l.find("--time-column", o.TimeColumn)
		if err != nil {
			return err
		}
		clock.role, clocks = roleTime, columns{clock}
	}
	if len(beats) > 1 && isPacket(beats, l.all) {
		l.series = []seriesColumns{{beats: beats[0], more: beats[1:], clocks: clocks[:min(len(clocks), maxClocks)]}}
		return nil
	}
	peers := l.all.where(func(c *column) bool {
		return slices.Contains(beats, c) || c.role == beats[0].role && c.couldBeIntervals(o) && unlikeHeartbeats(c.Values, false) == ""
	})
	l.padded = len(peers) > 1
	for _, c := range beats {
		s := seriesColumns{beats: c, clocks: clocks[:min(len(clocks), maxClocks)], packed: hasPackedCells(l.table, c)}
		if l.padded && len(clocks) == len(peers) {
			s.clocks = clocks[slices.Index(peers, c):][:1]
		} else if len(beats) > 1 {
			s.clocks = nil
		}
		l.table.Spill = s.packed && c.at == len(l.all)-1
		l.series = append(l.series, s)
	}
	return nil
}

// clockColumns are those that could time intervals: first those so named, then others that rise.
func clockColumns(all columns) columns {
	numeric := all.where(func(c *column) bool { return c.numeric })
	return append(numeric.having(roleTime), numeric.having(roleUnknown, roleStatistic, roleCalendar).where(func(c *column) bool { return c.advances() && !c.countsRows() })...)
}

func (c *column) unit() string { return cmp.Or(c.Unit, c.name.Unit) }

func (l *layout) findPressure(o Options) (err error) {
	switch named := l.all.having(roleSystolic); {
	case o.PressureColumn == noColumn:
		l.diastolic = nil
	case o.PressureColumn != "":
		l.systolic, err = l.find("--pressure-column", o.PressureColumn)
	case len(named) > 1:
		err = fmt.Errorf("%s could each be systolic pressure; choose one, or none, with --pressure-column", named)
	case named == nil && l.diastolic == nil:
		l.systolic, l.diastolic = pressuresByUnit(l.all)
	default:
		l.systolic = named.first()
	}
	return err
}

// pressuresByUnit finds the systolic and diastolic pressure under headings in any language. They are two
// columns in mmHg that lie a pulse apart, or three with the mean between. One alone could be any of the three.
func pressuresByUnit(all columns) (systolic, diastolic *column) {
	const leastPulse, lowestSystolic = 25, 80 // mmHg
	level := func(c *column) float64 { return positiveMedian(c.Values) }
	found := all.having(roleOther).where(func(c *column) bool {
		return c.numeric && c.unit() == "mmhg" && !hasWord(c.name, "map", "mbp", "pp", "pulse") && !isOtherLabel(c.name.Text)
	})
	slices.SortFunc(found, func(a, b *column) int { return cmp.Compare(level(a), level(b)) })
	if len(found) != 2 && len(found) != 3 {
		return nil, nil
	}
	low := level(found[0])
	high := level(found[len(found)-1])
	// The mean lies about a third of the way up the pulse.
	hasOddThird := len(found) == 3 && !within((level(found[1])-low)/(high-low)/0.35, 1.6)
	if !(high-low >= leastPulse && high >= lowestSystolic && low > high/3) || hasOddThird {
		return nil, nil
	}
	return found[len(found)-1], found[0]
}

// account gives the remaining columns their uses, which takes all of their
// rows. It refuses a table in which one that has none bears on the intervals.
func (l *layout) account(ctx context.Context, o Options) (notes []string, err error) {
	tallies, err := takeCensus(ctx, l)
	if err != nil {
		return nil, err
	}
	if err := l.chooseMarks(tallies, o); err != nil {
		return nil, err
	}
	if err := l.chooseKeys(tallies, o); err != nil {
		return nil, err
	}
	for _, c := range l.rest {
		if tallies[c].partsIntervals() && len(o.SeriesColumns) == 0 && !l.unmarked && !l.selects(c, o) && !l.interleaved() {
			return nil, fmt.Errorf("the intervals jump where %s changes; if it tells people or conditions apart, give %s; if it marks doubtful beats, give --label-column %d=NORMAL with the value of a normal one; to ignore it, give %s",
				c.label, seriesFlags(append(l.partingKeys(), c)), c.at+1, seriesFlags(l.partingKeys()))
		}
	}
	for _, m := range l.marks {
		notes = append(notes, m.note)
	}
	if parting := l.partingKeys(); parting != nil {
		notes = append(notes, fmt.Sprintf("one of the series told apart by %s (--series-column overrides)", parting))
	}
	if unused := l.rest.where(func(c *column) bool { return c.name.Text != "" || tallies[c].filled > 0 }); unused != nil {
		notes = append(notes, "not used: "+unused.String())
	}
	return notes, nil
}

// seriesFlags spells out the option that makes some columns the keys.
func seriesFlags(keys columns) string {
	var names []string
	for _, c := range keys {
		names = append(names, strconv.Itoa(c.at+1))
	}
	return "--series-column " + cmp.Or(strings.Join(names, " --series-column "), noColumn)
}

// selects reports whether --select names a column.
func (l *layout) selects(c *column, o Options) bool {
	return slices.ContainsFunc(o.Select, func(term string) bool {
		name, _, _ := strings.Cut(term, "=")
		found, _ := l.find("", name)
		return found == c
	})
}
