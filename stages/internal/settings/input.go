// Package settings declares the settings of reading, cleaning and measuring,
// which a study shares with the other commands.
//
// Each function binds its settings to the fields of some options. The flags, the
// study file's keys, the checks and the report's list all come from these
// declarations; see package setting. In a setting's help, the word in backquotes
// stands for its value.
package settings

import (
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
)

// Input declares what overrides the readers' inferences.
func Input(o *data.Options) setting.List {
	list := setting.Grouped(setting.Input,
		inputFormat(&o.Format),
		setting.Keyword("unit", &o.Unit, "values are in `U`: ms, s, samples or bpm"),
		setting.Keyword("kind", &o.Kind, "values are `intervals` or times"),
		setting.Text("column", &o.Column, "take the beats from the column with this `name` or number"),
		setting.Text("time-column", &o.TimeColumn, "take each interval's time from this `column`, or from none"),
		setting.Text("pressure-column", &o.PressureColumn, "take systolic pressure from this `column`, or from none"),
		setting.Repeated("series-column", &o.SeriesColumns,
			"tell a table's series apart by this `column`, or by none; may be repeated"),
		setting.Text("label-column", &o.LabelColumn,
			"take beat labels or quality from this `column` (column=value names the normal value), or from none"),
		setting.Keyword("first-value", &o.FirstValue, "a list of intervals opens with the `start` time or an interval"),
		setting.Repeated("select", &o.Select, "keep the rows of a table with `name=value`; may be repeated"),
		setting.Text("sheet", &o.Sheet, "read the workbook's sheet, or MATLAB matrix, of this `name`"),
		setting.Keyword("decimal", &o.Decimal, "the decimal `mark` is point or comma"),
		setting.Text("encoding", &o.Encoding, "text with no byte-order mark is in this code `page`, such as windows-1251"),
		annotator(&o.Annotator),
		setting.Number("rate", &o.RateHz, "sample numbers count at `HZ`").Or("the record's"),
		setting.Repeated("channel", &o.Channel,
			"use the signal with this `label` or number, also as ecg=, pressure=, pulse= or breath=; may be repeated"),
		setting.Text("edits", &o.Edits,
			"correct the beats of one recording by the edits in `FILE`, as the page of pipeline beats saves them"),
		setting.Switch("detect", &o.Detect, "detect the beats in a WFDB record's signals, even if it has annotations"),
	)
	// All of these act through the beats that are read, which are in a saved fit's key already.
	for i := range list {
		list[i] = list[i].Unkeyed()
	}
	return list
}

// inputFormat also takes csv and tsv, as other names for text.
func inputFormat(format *data.Format) setting.Setting {
	const help = "read recordings as `F`: text, xlsx, parquet, mat, wfdb, polar-hrm, empatica, fit, edf, bids, " +
		"opensignals, samples or wfdb-signal"
	parse := func(text string) error {
		*format = data.Format(strings.ToLower(text))
		if *format == "csv" || *format == "tsv" {
			*format = data.Text
		}
		return nil
	}
	show := func() string { return string(*format) }
	return setting.New("input-format", help, setting.IsText, parse, show)
}

// annotator takes an extension with or without its dot.
func annotator(extension *string) setting.Setting {
	parse := func(text string) error {
		*extension = strings.TrimPrefix(text, ".")
		return nil
	}
	show := func() string { return *extension }
	return setting.New("annotator", "read a WFDB record's annotations with this `extension`", setting.IsText, parse, show)
}
