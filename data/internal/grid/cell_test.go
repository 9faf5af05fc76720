package grid

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func errorText(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}

func TestEachSpellingOfANumber(t *testing.T) {
	for cell, want := range map[string]spelled{
		"812":                         {value: 812},
		"-8.12e+2":                    {value: -812, mark: Point},
		"0,812":                       {value: 0.812, mark: Comma},
		",812":                        {value: 0.812, mark: Comma},
		"1,234":                       {value: 1.234, mark: Comma, ambiguous: true},
		"-123.456":                    {value: -123.456, mark: Point, ambiguous: true},
		"1234,567":                    {value: 1234.567, mark: Comma},
		"1,2345":                      {value: 1.2345, mark: Comma},
		"1.2e1":                       {value: 12, mark: Point},
		"1,209.5":                     {value: 1209.5, mark: Point},
		"1.234,5":                     {value: 1234.5, mark: Comma},
		"1,234,567":                   {value: 1234567, mark: Point},
		"1.234.567":                   {value: 1234567, mark: Comma},
		"1 012":                       {value: 1012},
		"1'012.5":                     {value: 1012.5, mark: Point},
		"12\u00a0345":                 {value: 12345},
		"\u22129":                     {value: -9},
		"９０":                          {value: 90},
		"0 s":                         {unit: "s"},
		"812 msec # a":                {value: 812, unit: "ms"},
		strings.Repeat("0", 79) + "1": {value: 1},
	} {
		if got, ok := parseNumber(cell); !ok || got != want {
			t.Errorf("%q is %+v, %t", cell, got, ok)
		}
	}
	for _, cell := range []string{
		"", "ms", "-", "812 S", "812 cm", "3 012", "1,23,456", "1,234,56", "1,2345678,9", "1,234,567.8,9", "0x10", "Inf",
		strings.Repeat("0", 80) + "1",
	} {
		if got := Number(cell); !math.IsNaN(got) {
			t.Errorf("%q is the number %g", cell, got)
		}
	}
}

func TestEachKindOfCell(t *testing.T) {
	for want, cells := range map[cellKind][]string{
		empty:   {""},
		missing: {"NA", "#DIV/0!", "-Infinity", "\u2014", "."},
		number:  {"0", "812 ms"},
		stamp:   {"1:02", "0:00:60.9", "2020-01-02T03:04:05Z"},
		word:    {"rr", ":30", "0:00:61", "1:2:3:4", "Age 1:30", "1:30 later", "1:"},
	} {
		for _, cell := range cells {
			if got := kindOf(cell); got != want || IsValue(cell) != (want == number || want == stamp) {
				t.Errorf("%q is of kind %d, want %d", cell, got, want)
			}
		}
	}
}

func TestCellsAreTrimmedAndQuoted(t *testing.T) {
	for _, cell := range []string{"a b", " a b", "a b\x00", "\ufeffa b", "a b\u200b", "\u00a0a b\r"} {
		if got := trim(cell); got != "a b" {
			t.Errorf("%q is trimmed to %q", cell, got)
		}
	}
	forty := strings.Repeat("😀", 40)
	if whole, cut := Quote(forty), Quote(forty+"😀"); whole != `"`+forty+`"` || cut != `"`+forty+`..."` {
		t.Errorf("%s and %s", whole, cut)
	}
}

func TestEachWayToNameAColumn(t *testing.T) {
	for text, want := range map[string]struct {
		words, unit string
		rate        float64
		foreign     bool
	}{
		"R-R (ms)":                {words: "r r", unit: "ms"},
		"beatTime2":               {words: "beat time2"},
		"rr_mS":                   {words: "rr", unit: "ms"},
		"RR in seconds":           {words: "rr", unit: "s"},
		"in ms":                   {words: "in", unit: "ms"},
		"ms":                      {unit: "ms"},
		"SBP mmHg":                {words: "sbp", unit: "mmhg"},
		"time min [s] (ms)":       {words: "time min ms", unit: "s"},
		"rr s/256":                {words: "rr", unit: "samples", rate: 256},
		"rr ms/4":                 {words: "rr", unit: "samples", rate: 4000},
		"rr 1/1024 s":             {words: "rr", unit: "samples", rate: 1024},
		"rr (0,1 ms)":             {words: "rr", unit: "samples", rate: 10000},
		"samples at 250.5 Hz":     {unit: "samples", rate: 250.5},
		"rr 1/10":                 {words: "rr", unit: "samples", rate: 10},
		"rr 1/9":                  {words: "rr 1 9"},
		"s/1000000000":            {unit: "samples", rate: 1e9},
		"s/1000000001":            {words: "s 1000000001"},
		"ECG [ mV ]":              {words: "ecg m v", foreign: true},
		"flow (l/h)":              {words: "flow l h", foreign: true},
		"rr (org/health/x/rr)":    {words: "rr"},
		"rr (supine/sit/upright)": {words: "rr supine sit upright"},
	} {
		got := ParseName(text)
		sameUnit := got.Unit == want.unit && got.RateHz == want.rate && got.Foreign == want.foreign
		if got.Text != text || strings.Join(got.Words, " ") != want.words || !sameUnit {
			t.Errorf("%q is %+v", text, got)
		}
	}
	for typed, want := range map[string]bool{"rr": true, "RR_ms": true, "rr (s)": false, "r": false, "": false} {
		if ParseName("R-R (ms)").Is(typed) != want {
			t.Errorf("%q means the column: %t", typed, !want)
		}
	}
	if ParseName("").Is("") || !ParseName("(ms)").Is("ms") {
		t.Error("nothing names a column, or a unit alone does not")
	}
}

// columnOf adds cells that are parted by bars.
func columnOf(cells string) (*Column, error) {
	var c Column
	for cell := range strings.SplitSeq(cells, "|") {
		if err := c.Add(cell); err != nil {
			return &c, err
		}
	}
	return &c, nil
}

func TestAColumnDecidesItsAmbiguousNumbers(t *testing.T) {
	const (
		commas    = "commas were read as decimal marks"
		thousands = ` was read as a thousands mark (Decimal overrides)`
	)
	for _, c := range []struct {
		cells   string
		decimal Decimal
		values  string
		note    string
		open    bool
	}{
		{"1,114|NA|1,050", 0, "[1.114 NaN 1.05]", commas, true},
		{"1.114|0", 0, "[1.114 0]", "", true},
		{"1,114|0,98", 0, "[1.114 0.98]", commas, false},
		{"0,98", 0, "[0.98]", commas, false},
		{"1,114|983.5", 0, "[1114 983.5]", `","` + thousands, false},
		{"1.114|983,5", 0, "[1114 983.5]", `"."` + thousands, false},
		{"100|9,114|999", 0, "[100 9114 999]", `","` + thousands, false},
		{"983|10,114", 0, "[983 10.114]", commas, false},
		{"983|1,114|99", 0, "[983 1.114 99]", commas, false},
		{"983|1,114|1000", 0, "[983 1.114 1000]", commas, false},
		{"1|1,114", 0, "[1 1.114]", commas, false},
		{"1,114|1.050", Point, "[1114 1.05]", "", false},
		{"1,114|1.050", Comma, "[1.114 1050]", "", false},
	} {
		whole, err := columnOf(c.cells)
		// The same cells are also added as columns of one cell each.
		var joined Column
		for cell := range strings.SplitSeq(c.cells, "|") {
			one, _ := columnOf(cell)
			joined.Append(one)
		}
		for _, column := range []*Column{whole, &joined} {
			note := column.Finish(c.decimal)
			column.Finish(c.decimal) // a second call has nothing left to decide
			if err != nil || fmt.Sprint(column.Values) != c.values || note != c.note || column.Open != c.open {
				t.Errorf("%s with %q: %v, %q, open %t, %v", c.cells, c.decimal, column.Values, note, column.Open, err)
			}
		}
	}
}

func TestClockTimesCountFromTheFirstMidnight(t *testing.T) {
	const hour, day = 3600, 86400
	for cells, want := range map[string][]float64{
		"1:02:03,5|[1:02:04]":                       {hour + 123.5, hour + 124},
		"59:59|00:01":                               {hour - 1, hour + 1},
		"59:59|06:00":                               {hour - 1, 360}, // this falls too little to have wrapped
		"61:00|00:01":                               {hour + 60, 1},
		"23:59:59|0:00:01|23:59:59|0:00:02":         {day - 1, day + 1, 2*day - 1, 2*day + 2},
		"12:30:00 AM|12:30:00 PM|1:30:00 pm":        {0.5 * hour, 12.5 * hour, 13.5 * hour},
		"10:00:00+01:00|10:00:00-0230|10:00:00 UTC": {9 * hour, 12.5 * hour, 10 * hour},
		"2020-02-28 23:59|2020-03-01T00:01":         {day - 60, 2*day + 60},
		"2020-02-28 23:59|2020-02-28 00:01":         {day - 60, 60},
		"1/2/2020 0:00|2/2/2020 0:00":               {0, day},
		"2/1/2020 0:00|2/2/2020 0:00|2/1/2020 0:00": {0, day, 0},
	} {
		c, err := columnOf(cells)
		if err != nil || !slices.Equal(c.Values, want) || !c.Clock || c.Unit != "s" {
			t.Errorf("%s: %+v, %v", cells, c, err)
		}
	}
}

func TestAColumnHoldsOneKindOfValue(t *testing.T) {
	for cells, want := range map[string]string{
		"812 ms|790|801 ms":             "",
		"812 ms|0.8 s":                  `"0.8 s" is in another unit than the ms above it`,
		"x":                             `"x" is not a number; correct it, or write NA if the value is unknown`,
		"812|1:30":                      `"1:30" is not a number; correct it, or write NA if the value is unknown`,
		"1:30|NA|812":                   `"812" is not a clock time like those above it`,
		"2020-01-02 1:30|3.1.2020 1:30": `the date "3.1.2020" is not written like the "2020-01-02" before it`,
	} {
		if _, err := columnOf(cells); errorText(err) != want {
			t.Errorf("%s: %v", cells, err)
		}
	}
}
