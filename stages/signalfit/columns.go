package signalfit

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// role is one of the quantities that a table of signals can hold.
type role struct {
	what, flag, example string
	names               []string // headings, as plain spells them, less the unit
	units               []unit
}

// unit converts a column to the model's unit.
type unit struct {
	name      string
	factor    float64
	spellings []string
}

var (
	timeRole = role{"time", "--time-column", "t_s", []string{"t", "time", "elapsed", "elapsedtime", "timestamp", ""}, []unit{
		{"seconds", 1, []string{"s", "sec", "secs", "second", "seconds"}},
		{"ms", 1e-3, []string{"ms", "msec", "milliseconds"}},
		{"minutes", 60, []string{"min", "minutes"}},
	}}
	pressureRole = role{"mean pressure", "--pressure-column", "pressure_mmhg",
		[]string{"pressure", "p", "map", "mbp", "bp", "abp", "meanbp", "meanabp", "meanpressure", "bloodpressure", "arterialpressure", "meanbloodpressure", "meanarterialpressure"}, []unit{
			{"mmHg", 1, []string{"mmhg"}},
			{"kPa", 7.50062, []string{"kpa"}},
		}}
	rateRole = role{"heart rate", "--hr-column", "hr_per_s or hr_bpm", []string{"hr", "h", "heartrate", "pulse", "pulserate", ""}, []unit{
		{"beats per second", 1, []string{"pers", "persec", "persecond", "hz", "bps", "1/s", "/s", "s1", "beats/s", "beatspers", "beatspersecond"}},
		{"beats per minute", 1.0 / 60, []string{"bpm", "permin", "perminute", "1/min", "/min", "min1", "beats/min", "beatspermin", "beatsperminute"}},
	}}
	lungRole = role{"lung volume", "--lung-column", "lung_volume_l", []string{"lungvolume", "lungvol", "lung", "vl", "lv", "ilv", "volume", "resp", "respiration", "breathing"}, []unit{
		{"litres", 1, []string{"l", "litre", "litres", "liter", "liters"}},
		{"mL", 1e-3, []string{"ml", "millilitres", "milliliters"}},
	}}
)

// plain drops a heading's case, spaces and punctuation, other than a slash.
func plain(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '/' {
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

// match reports whether a heading is one of the role's names, with or without one of its units.
func (r role) match(heading string) (u unit, ok bool) {
	for _, name := range r.names {
		rest, found := strings.CutPrefix(plain(heading), name)
		if !found {
			continue
		}
		if rest == "" && name != "" {
			return unit{}, true
		}
		u, ok = r.unitOf(strings.TrimPrefix(rest, "in"))
		if ok {
			return u, true
		}
	}
	return unit{}, false
}

func (r role) unitOf(spelling string) (unit, bool) {
	for _, u := range r.units {
		if slices.Contains(u.spellings, spelling) || slices.Contains(u.spellings, strings.TrimPrefix(spelling, "/")) {
			return u, true
		}
	}
	return unit{}, false
}

// sheet is a table from which columns are being taken.
type sheet struct {
	data.Numbers
	path  string
	taken []string // headings
	notes []string
}

func (s *sheet) errorf(format string, args ...any) error {
	return &data.FileError{Path: s.path, Err: fmt.Errorf(format, args...)}
}

func (s *sheet) notef(format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf(format, args...))
}

// candidates returns the numbers, from 1, of the columns whose headings suit the role.
func (s *sheet) candidates(r role) (numbers []string) {
	for i, heading := range s.Headings() {
		if _, ok := r.match(heading); ok && !slices.Contains(s.taken, heading) {
			numbers = append(numbers, strconv.Itoa(i+1))
		}
	}
	return numbers
}

// take returns the role's column, or the chosen one, and its unit if the table states one.
func (s *sheet) take(r role, chosen string) (values []float64, u unit, err error) {
	if chosen == "" {
		switch numbers := s.candidates(r); len(numbers) {
		case 0:
			return nil, u, s.errorf("no column is headed as %s (such as %s); head it so, or give its name or number with %s", r.what, r.example, r.flag)
		case 1:
			chosen = numbers[0]
		default:
			return nil, u, s.errorf("columns %s could each be %s; choose one with %s", strings.Join(numbers, " and "), r.what, r.flag)
		}
	}
	column, err := s.Column(chosen)
	if err != nil {
		return nil, u, err
	}
	if column.Heading != "" && slices.Contains(s.taken, column.Heading) {
		return nil, u, s.errorf("column %q cannot also be %s", column.Heading, r.what)
	}
	s.taken = append(s.taken, column.Heading)
	if math.IsNaN(stats.Median(column.Values)) {
		return nil, u, s.errorf("the column of %s holds no number", r.what)
	}
	u, _ = r.match(column.Heading)
	if u.factor == 0 {
		u = r.trailingUnit(column)
	}
	return slices.Clone(column.Values), u, nil
}

// trailingUnit finds the unit of a column whose heading is not one of the role's.
func (r role) trailingUnit(column data.NumberColumn) unit {
	words := strings.FieldsFunc(column.Heading, func(r rune) bool { return plain(string(r)) == "" })
	for i := range words {
		if u, ok := r.unitOf(plain(strings.Join(words[i:], ""))); ok {
			return u
		}
	}
	u, _ := r.unitOf(column.Unit)
	return u
}

// noteUnused names the columns that were not taken, one of which may be a misnamed signal.
func (s *sheet) noteUnused() {
	unused := slices.DeleteFunc(s.Headings(), func(h string) bool { return h == "" || slices.Contains(s.taken, h) })
	if len(unused) > 0 {
		s.notef("columns not used: %q", unused[:min(len(unused), 10)])
	}
}
