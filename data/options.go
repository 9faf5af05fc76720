package data

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
)

// Format is a kind of file.
type Format string

// The formats that are read.
const (
	Text     Format = "text" // a list or delimited table, which most apps export
	Workbook Format = "xlsx"
	Parquet  Format = "parquet"
	MATLAB   Format = "mat"
	WFDB     Format = "wfdb"
	PolarHRM Format = "polar-hrm"
	Empatica Format = "empatica"
	FIT      Format = "fit"

	// These hold sampled signals, in which the beats are detected.
	EDF         Format = "edf" // with EDF+ and BDF
	BIDS        Format = "bids"
	OpenSignals Format = "opensignals"
	Samples     Format = "samples" // a table with a row for each sample, or a recorder's export of one
	WFDBSignal  Format = "wfdb-signal"
)

var (
	beatFormats  = []Format{Text, Workbook, Parquet, MATLAB, WFDB, PolarHRM, Empatica, FIT}
	tableFormats = []Format{Text, Workbook, Parquet, MATLAB}
	waveFormats  = []Format{EDF, BIDS, OpenSignals, Samples, WFDBSignal}
)

func (f Format) isWaveform() bool { return slices.Contains(waveFormats, f) }

func formatNames() []string {
	var names []string
	for _, f := range slices.Concat(beatFormats, waveFormats) {
		names = append(names, string(f))
	}
	return names
}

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
	Sheet  string   `json:"sheet,omitempty"`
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

	Stdin io.Reader `json:"-"`
	// DecodeParquet returns a Parquet file's column names and then each row as
	// text, with null as "". The rows are walked more than once. Without it,
	// Parquet is refused.
	DecodeParquet func(content []byte) (iter.Seq[[]string], error) `json:"-"`
}

const (
	kindIntervals = "intervals"
	kindTimes     = "times"
	noColumn      = "none"
)

// Validate reports an unknown value, or options that contradict each other.
func (o Options) Validate() error {
	for _, choice := range []struct {
		flag, value string
		allowed     []string
	}{
		{"input-format", string(o.Format), formatNames()},
		{"unit", o.Unit, []string{"ms", "s", "samples", "bpm"}},
		{"kind", o.Kind, []string{kindIntervals, kindTimes}},
		{"first-value", o.FirstValue, []string{"start", "interval"}},
		{"decimal", o.Decimal, []string{"point", "comma"}},
	} {
		if choice.value != "" && !slices.Contains(choice.allowed, choice.value) {
			return fmt.Errorf("--%s %q is unknown; %s", choice.flag, choice.value, suggest.Hint(choice.value, choice.allowed))
		}
	}
	for _, term := range o.Select {
		if name, _, ok := strings.Cut(term, "="); !ok || name == "" {
			return fmt.Errorf("--select %q is not name=value, such as arm=fitted", term)
		}
	}
	switch {
	case o.RateHz != 0 && !(o.RateHz >= 1 && o.RateHz <= 1e9):
		return fmt.Errorf("--rate %g is not a sampling rate in Hz", o.RateHz)
	case !(o.MinRR >= 0 && o.MinRR <= 1e9):
		return fmt.Errorf("--min-rr %g is not an interval in ms", o.MinRR)
	case o.Unit == "samples" && o.RateHz == 0:
		return errors.New("--unit samples needs --rate, in Hz")
	case o.Unit != "" && o.Unit != "samples" && o.RateHz != 0:
		return fmt.Errorf("--rate does not apply to --unit %s", o.Unit)
	case o.Kind == kindTimes && (o.Unit == "bpm" || o.FirstValue != "" || o.TimeColumn != ""):
		return errors.New("--unit bpm, --first-value and --time-column apply to intervals, not to --kind times")
	case len(o.SeriesColumns) > 1 && slices.Contains(o.SeriesColumns, noColumn):
		return errors.New("--series-column none cannot stand beside a column")
	case strings.HasPrefix(o.LabelColumn, "=") || strings.HasSuffix(o.LabelColumn, "="):
		return fmt.Errorf("--label-column %q is not a column or column=normal, such as quality=0", o.LabelColumn)
	case o.Encoding != "":
		_, err := charset.Lookup(o.Encoding)
		return err
	}
	return nil
}

// override is an option that was set, with the formats to which it applies.
type override struct {
	flag    string
	formats []Format
}

func (o Options) overrides() []override {
	tables := tableFormats
	anyTables := append(slices.Clip(tables), Samples)
	var set []override
	add := func(isSet bool, flag string, formats ...Format) {
		if isSet {
			set = append(set, override{flag, formats})
		}
	}
	add(o.Unit != "", "--unit", tables...)
	add(o.Kind != "", "--kind", tables...)
	add(o.Column != "", "--column", tables...)
	add(o.TimeColumn != "", "--time-column", anyTables...)
	add(o.PressureColumn != "", "--pressure-column", tables...)
	add(len(o.SeriesColumns) > 0, "--series-column", anyTables...)
	add(o.LabelColumn != "", "--label-column", tables...)
	add(o.FirstValue != "", "--first-value", tables...)
	add(len(o.Select) > 0, "--select", anyTables...)
	add(o.Decimal != "", "--decimal", Text, Workbook, Empatica, Samples)
	add(o.Sheet != "", "--sheet", Workbook, MATLAB, Samples)
	add(o.Annotator != "", "--annotator", WFDB)
	add(o.RateHz != 0, "--rate", slices.Concat(tables, waveFormats, []Format{WFDB})...)
	add(len(o.Channel) > 0, "--channel", waveFormats...)
	add(o.Detect, "--detect", waveFormats...)
	return set
}

// OptionError is an option that is wrong, or that applies to none of the input.
type OptionError struct{ Err error }

func (e *OptionError) Error() string { return e.Err.Error() }
func (e *OptionError) Unwrap() error { return e.Err }

func (o Options) decimal() grid.Decimal {
	switch o.Decimal {
	case "point":
		return grid.Point
	case "comma":
		return grid.Comma
	}
	return 0
}
