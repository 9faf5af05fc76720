package signalfit

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// role is one of the quantities that a table of signals can hold.
type role struct {
	what    string
	chooser option.Name // with which a user names its column
	example string      // of a heading
	// names are its headings, as normalised spells them and without their unit.
	// An empty name lets the unit stand alone, as in a column headed "bpm".
	names []string
	units []unit // the model's own first
}

// unit converts a column to the model's unit. Its zero value stands for a unit that the table does not state.
type unit struct {
	name      string
	factor    float64
	spellings []string
}

func (u unit) isStated() bool { return u.factor != 0 }

const mmHgPerKPa = 7.50062

var timeRole = role{
	what:    "time",
	chooser: option.TimeColumn,
	example: "t_s",
	names:   []string{"t", "time", "elapsed", "elapsedtime", "timestamp", ""},
	units: []unit{
		{"seconds", 1, []string{"s", "sec", "secs", "second", "seconds"}},
		{"ms", 1e-3, []string{"ms", "msec", "milliseconds"}},
		{"minutes", 60, []string{"min", "minutes"}},
	},
}

var pressureRole = role{
	what:    "mean pressure",
	chooser: option.PressureColumn,
	example: "pressure_mmhg",
	names: []string{
		"pressure", "p", "map", "mbp", "bp", "abp", "meanbp", "meanabp", "meanpressure",
		"bloodpressure", "arterialpressure", "meanbloodpressure", "meanarterialpressure",
	},
	units: []unit{
		{"mmHg", 1, []string{"mmhg"}},
		{"kPa", mmHgPerKPa, []string{"kpa"}},
	},
}

var rateRole = role{
	what:    "heart rate",
	chooser: option.HRColumn,
	example: "hr_per_s or hr_bpm",
	names:   []string{"hr", "h", "heartrate", "pulse", "pulserate", ""},
	units: []unit{
		{"beats per second", 1, []string{
			"pers", "persec", "persecond", "hz", "bps", "1/s", "/s", "s1", "beats/s", "beatspers", "beatspersecond",
		}},
		{"beats per minute", 1.0 / 60, []string{
			"bpm", "permin", "perminute", "1/min", "/min", "min1", "beats/min", "beatspermin", "beatsperminute",
		}},
	},
}

var lungRole = role{
	what:    "lung volume",
	chooser: option.LungColumn,
	example: "lung_volume_l",
	names:   []string{"lungvolume", "lungvol", "lung", "vl", "lv", "ilv", "volume", "resp", "respiration", "breathing"},
	units: []unit{
		{"litres", 1, []string{"l", "litre", "litres", "liter", "liters"}},
		{"mL", 1e-3, []string{"ml", "millilitres", "milliliters"}},
	},
}

// normalised drops a heading's case, spaces and punctuation, other than a slash.
func normalised(heading string) string {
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
		rest, found := strings.CutPrefix(normalised(heading), name)
		if !found {
			continue
		}
		if rest == "" && name != "" {
			return unit{}, true
		}
		u, ok = r.unitOf(strings.TrimPrefix(rest, "in")) // as in "time in ms"
		if ok {
			return u, true
		}
	}
	return unit{}, false
}

// unitOf returns the unit of that spelling, which may follow a slash, as in "time/ms".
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

// find returns the number of the one column whose heading suits the role.
func (s *sheet) find(r role) (number string, err error) {
	numbers := s.candidates(r)
	switch len(numbers) {
	case 0:
		return "", s.errorf("no column is headed as %s (such as %s); head it so, or give its name or number with %s",
			r.what, r.example, r.chooser)
	case 1:
		return numbers[0], nil
	}
	return "", s.errorf("columns %s could each be %s; choose one with %s", words.And(numbers), r.what, r.chooser)
}

// take returns a copy of the chosen column, or else of the role's, and its unit if the table states one.
func (s *sheet) take(r role, chosen string) (values []float64, u unit, err error) {
	if chosen == "" {
		if chosen, err = s.find(r); err != nil {
			return nil, u, err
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
	if !u.isStated() {
		u = r.trailingUnit(column)
	}
	return slices.Clone(column.Values), u, nil
}

// trailingUnit finds the unit of a column whose heading is not one of the role's.
func (r role) trailingUnit(column data.NumberColumn) unit {
	isSeparator := func(r rune) bool { return normalised(string(r)) == "" }
	parts := strings.FieldsFunc(column.Heading, isSeparator)
	for i := range parts {
		ending := normalised(strings.Join(parts[i:], ""))
		if u, ok := r.unitOf(ending); ok {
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
		const mostNamed = 10
		s.notef("columns not used: %q", unused[:min(len(unused), mostNamed)])
	}
}
