package measure

import (
	"encoding/json"

	"github.com/hrvpipeline/hrv-pipeline/reports/hrvpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
)

// Files returns report.html, report.md, figures/, tables/ and settings.json, keyed
// by slash-separated name. The page has plots only if Options.Plots was set.
func (r Result) Files(formats []tablefile.Format) (map[string][]byte, error) {
	doc := r.report().Page()
	doc.WarnOfMissingLetters(r.Options.Progress.Warn)
	files, err := doc.Bundle("report", formats, r.Table(), r.contrasts.Table(), r.contrasts.AdjustedTable())
	if err != nil {
		return nil, err
	}
	settings, err := json.MarshalIndent(r.Options, "", "  ")
	files["settings.json"] = append(settings, '\n')
	return files, err
}

// report gathers what package hrvpage needs to build the page.
func (r Result) report() hrvpage.Report {
	report := hrvpage.Report{
		Study:     r.study(),
		Contrasts: r.contrasts,
		Warnings:  r.warnings(),
		Settings:  r.Options.settings(),
		Table:     r.pageTable,
		Formats:   r.Options.Figures,
	}
	for _, omitted := range r.Refused {
		report.Refused = append(report.Refused, omitted.String())
	}
	for _, recording := range r.Recordings {
		report.Recordings = append(report.Recordings, recording.forReport(r.Options))
	}
	return report
}

func (r Recording) forReport(o Options) hrvpage.ReportRecording {
	alone := Result{Options: o, Recordings: []Recording{r}}
	shown := hrvpage.ReportRecording{
		Name:        r.name(),
		Group:       r.Entry.Group,
		File:        r.Entry.Path,
		SHA256:      r.SHA256,
		Cleaning:    cleaningInWords(r.Cleaning),
		Tick:        r.Tick,
		HasPressure: r.hasPressure,
		Notes:       r.Notes,
		Warnings:    r.Warnings,
		Figures:     r.figures,
		Table:       alone.pageTable,
	}
	for _, row := range r.Rows {
		shown.Windows = append(shown.Windows, hrvpage.ReportWindow{Start: row.Start, End: row.End, Measures: row.Measures})
	}
	return shown
}

func (r Result) pageTable(measures []string) table.Table {
	return r.shortTable(measures, hrvpage.Heading)
}
