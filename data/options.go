package data

import (
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
)

// StdinPath is the input that stands for Options.Stdin.
const StdinPath = "-"

// Options override what would be inferred. The zero value infers everything.
type Options struct {
	Format Format `json:"format,omitempty"`
	// Unit is ms, s, samples (with RateHz), or bpm for the rate of each beat.
	Unit string `json:"unit,omitempty"`
	// Kind says whether the column holds "intervals" or beat "times".
	Kind string `json:"kind,omitempty"`
	// Column holds the intervals or beat times. A column is given by its
	// heading, or by its number from 1.
	Column string `json:"column,omitempty"`
	// TimeColumn holds the time of each interval; "none" ignores such a column.
	TimeColumn string `json:"time_column,omitempty"`
	// PressureColumn holds systolic pressure; "none" ignores such a column.
	PressureColumn string `json:"pressure_column,omitempty"`
	// FirstValue says whether a list of intervals opens with the "start" time or an "interval".
	FirstValue string `json:"first_value,omitempty"`
	// Select keeps the rows of a table that match every name=value.
	Select []string `json:"select,omitempty"`
	// Sheet names the sheet of a workbook, or the matrix of a MATLAB file.
	Sheet string `json:"sheet,omitempty"`
	// Decimal is the decimal mark, "point" or "comma".
	Decimal string `json:"decimal,omitempty"`
	// Encoding names the code page of text that has no byte-order mark.
	Encoding string `json:"encoding,omitempty"`
	// Annotator is the extension of a WFDB record's annotation file.
	Annotator string `json:"annotator,omitempty"`
	// RateHz is the rate of sample numbers, and of WFDB records that state none.
	RateHz float64 `json:"rate_hz,omitempty"`
	// Channel chooses among sampled signals, by label or number, each perhaps
	// after its use: "II", "pressure=ABP", "breath=none".
	Channel []string `json:"channel,omitempty"`
	// SeriesColumns tell a table's series apart; "none" reads it as one.
	SeriesColumns []string `json:"series_columns,omitempty"`
	// LabelColumn marks the doubtful beats. Its normal values may follow, as in
	// "quality=0,1"; "none" ignores labels and quality.
	LabelColumn string `json:"label_column,omitempty"`
	// Edits is the path of an edits file for the one recording that is read.
	Edits string `json:"edits,omitempty"`
	// Detect finds the beats in a record's signals, even if it has annotations.
	Detect bool `json:"detect,omitempty"`
	// MinRR is the shortest interval (ms) that the heart may have, as in cleaning.
	// Beats are detected in a heart faster than any human's only if it allows them.
	MinRR float64 `json:"-"`

	// CohortColumns are the further columns of a cohort table that the caller will
	// read, so that no note calls them unused.
	CohortColumns []string `json:"-"`

	// Stdin is read for the input StdinPath.
	Stdin io.Reader `json:"-"`
	// DecodeParquet returns a Parquet file's column names and then each row as
	// text, with null as "". The rows are walked more than once. Without it,
	// Parquet is refused.
	DecodeParquet func(content []byte) (iter.Seq[[]string], error) `json:"-"`
}

// These are values of Kind, of FirstValue, and of the options that name a column.
const (
	kindIntervals = "intervals"
	kindTimes     = "times"

	firstIsStart    = "start"
	firstIsInterval = "interval"

	noColumn = "none"
)

// highestRateHz is the rate of a clock that counts nanoseconds.
const highestRateHz = 1e9

// Validate reports an unknown value, or options that contradict each other.
func (o Options) Validate() error {
	if err := o.checkValues(); err != nil {
		return err
	}
	if err := o.checkCombinations(); err != nil {
		return err
	}
	if o.Encoding != "" {
		_, err := charset.Lookup(o.Encoding)
		return err
	}
	return nil
}

func (o Options) checkValues() error {
	choices := []struct {
		name    option.Name
		value   string
		allowed []string
	}{
		{option.InputFormat, string(o.Format), namesOf(slices.Concat(beatFormats, waveFormats))},
		{option.Unit, o.Unit, []string{unitMs, unitS, unitSamples, unitBPM}},
		{option.Kind, o.Kind, []string{kindIntervals, kindTimes}},
		{option.FirstValue, o.FirstValue, []string{firstIsStart, firstIsInterval}},
		{option.Decimal, o.Decimal, []string{"point", "comma"}},
	}
	for _, c := range choices {
		if c.value != "" && !slices.Contains(c.allowed, c.value) {
			return fmt.Errorf("%s is unknown; %s", c.name.Withf("%q", c.value), suggest.Hint(c.value, c.allowed))
		}
	}
	for _, term := range o.Select {
		name, _, hasValue := strings.Cut(term, "=")
		if !hasValue || name == "" {
			return fmt.Errorf("%s is not name=value, such as arm=fitted", option.Select.Withf("%q", term))
		}
	}
	// These are written so that NaN fails.
	const longestMinRR = 1e9
	isRate := o.RateHz >= 1 && o.RateHz <= highestRateHz
	isInterval := o.MinRR >= 0 && o.MinRR <= longestMinRR
	switch {
	case o.RateHz != 0 && !isRate:
		return fmt.Errorf("%s is not a sampling rate in Hz", option.Rate.Withf("%g", o.RateHz))
	case !isInterval:
		return fmt.Errorf("%s is not an interval in ms", option.MinRR.Withf("%g", o.MinRR))
	case strings.HasPrefix(o.LabelColumn, "=") || strings.HasSuffix(o.LabelColumn, "="):
		return fmt.Errorf("%s is not a column or column=normal, such as quality=0",
			option.LabelColumn.Withf("%q", o.LabelColumn))
	}
	return nil
}

func (o Options) checkCombinations() error {
	describesIntervals := o.Unit == unitBPM || o.FirstValue != "" || o.TimeColumn != ""
	switch {
	case o.Unit == unitSamples && o.RateHz == 0:
		return fmt.Errorf("%s needs %s, in Hz", option.Unit.With(unitSamples), option.Rate)
	case o.Unit != "" && o.Unit != unitSamples && o.RateHz != 0:
		return fmt.Errorf("%s does not apply to %s", option.Rate, option.Unit.With(o.Unit))
	case o.Kind == kindTimes && describesIntervals:
		return fmt.Errorf("%s, %s and %s apply to intervals, not to %s",
			option.Unit.With(unitBPM), option.FirstValue, option.TimeColumn, option.Kind.With(kindTimes))
	case len(o.SeriesColumns) > 1 && slices.Contains(o.SeriesColumns, noColumn):
		return fmt.Errorf("%s cannot stand beside a column", option.SeriesColumn.With(noColumn))
	}
	return nil
}

// override is an option that applies only to some formats.
type override struct {
	name    option.Name
	isSet   bool
	formats []Format
}

// overrides lists those of them that are set.
func (o Options) overrides() []override {
	anyTable := append(slices.Clip(tableFormats), Samples)
	all := []override{
		{option.Unit, o.Unit != "", tableFormats},
		{option.Kind, o.Kind != "", tableFormats},
		{option.Column, o.Column != "", tableFormats},
		{option.TimeColumn, o.TimeColumn != "", anyTable},
		{option.PressureColumn, o.PressureColumn != "", tableFormats},
		{option.SeriesColumn, len(o.SeriesColumns) > 0, anyTable},
		{option.LabelColumn, o.LabelColumn != "", tableFormats},
		{option.FirstValue, o.FirstValue != "", tableFormats},
		{option.Select, len(o.Select) > 0, anyTable},
		{option.Decimal, o.Decimal != "", []Format{Text, Workbook, Empatica, Samples}},
		{option.Sheet, o.Sheet != "", []Format{Workbook, MATLAB, Samples}},
		{option.Annotator, o.Annotator != "", []Format{WFDB}},
		{option.Rate, o.RateHz != 0, slices.Concat(tableFormats, waveFormats, []Format{WFDB})},
		{option.Channel, len(o.Channel) > 0, waveFormats},
		{option.Detect, o.Detect, waveFormats},
	}
	return filtered(all, func(one override) bool { return one.isSet })
}

// OptionError is an option that is wrong, or that applies to none of the input.
type OptionError struct{ Err error }

func (e *OptionError) Error() string { return e.Err.Error() }
func (e *OptionError) Unwrap() error { return e.Err }

// givesUnit reports whether the options say in what the beats are counted.
func (o Options) givesUnit() bool { return o.Unit != "" || o.RateHz != 0 }

// asksForDetection reports whether the options ask for beats to be detected in signals.
func (o Options) asksForDetection() bool { return o.Detect || len(o.Channel) > 0 }

// decimal is the stated decimal mark, or zero.
func (o Options) decimal() grid.Decimal {
	switch o.Decimal {
	case "point":
		return grid.Point
	case "comma":
		return grid.Comma
	}
	return 0
}
