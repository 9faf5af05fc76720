package hrvpage

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/methods"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Report is what the page of `pipeline hrv` shows: the measures of one recording, or of a cohort.
type Report struct {
	// Study has the rows of all recordings, and the options by which they were measured.
	// Its SplitLength is that of the windows, or zero if recordings were measured whole.
	Study      results.Study
	Contrasts  contrast.Result
	Recordings []ReportRecording
	Refused    []string // the inputs that were not measured, each with its reason
	Warnings   []string // about the whole cohort
	Settings   []string // in words
	// Table returns a row for each recording, with the named measures.
	Table   func(measures []string) table.Table
	Formats []figure.Format // of the figures, beside SVG
}

// ReportRecording is one recording of a Report.
type ReportRecording struct {
	Name, Group     string
	File, SHA256    string
	Cleaning        string  // the counts of missing and flagged intervals, in words
	Tick            float64 // of the recorder's clock, s; zero if none shows
	HasPressure     bool
	Notes, Warnings []string
	Windows         []ReportWindow // just one if it was measured whole
	Figures         []page.Block   // nil if the recording is not drawn
	// Table returns a row for each window, with the named measures.
	Table func(measures []string) table.Table
}

// ReportWindow is the measures of the intervals that end from Start to End (s).
type ReportWindow struct {
	Start, End float64
	Measures   hrv.Measures
}

// Page shows a single recording in full. For a cohort it opens with the contrasts,
// sums up the measures, and folds each recording away. The methods come last.
func (r Report) Page() page.Page {
	p := page.Page{
		Title:     "Heart rate variability",
		Subtitle:  words.Count(len(r.Recordings), "recording"),
		Synthetic: r.Study.Synthetic,
		Figures:   r.Formats,
	}
	if len(r.Refused) > 0 {
		p.Add(page.Callout{Tone: page.Warning, Title: "Not measured", Items: r.Refused})
	}
	if len(r.Recordings) == 1 {
		p.Subtitle = r.Recordings[0].Name
		p.Add(r.recordingBlocks(r.Recordings[0])...)
	} else {
		p.Add(r.contrastsSection()...)
		p.Add(r.glanceSection()...)
		p.Add(r.recordingsSection()...)
	}
	p.Add(page.Section("Methods"))
	p.Add(r.methods().Blocks()...)
	p.Add(folded("Settings", page.List(r.Settings)))
	return p
}

func folded(summary string, blocks ...page.Block) page.Fold {
	return page.Fold{Summary: summary, Blocks: blocks}
}

func (r Report) inWindows() bool { return r.Study.SplitLength > 0 }

// mainMeasures returns the few measures that the page opens with.
func (r Report) mainMeasures() []string {
	names := []string{hrv.MeanRR, hrv.SDNN, hrv.RMSSD, hrv.LF, hrv.HF, hrv.BreathSwing}
	if slices.ContainsFunc(r.Recordings, func(one ReportRecording) bool { return one.HasPressure }) {
		names = append(names, hrv.BRSAlphaLF, hrv.BRSCoherenceLF, hrv.BRSSequence, hrv.BRSSequences)
	}
	return r.measuredAmong(names...)
}

// measuredAmong returns those of the names that were measured. If the user
// chose none of them, it returns the first few that the user did choose.
func (r Report) measuredAmong(names ...string) []string {
	const mostInstead = 6
	measured := r.Study.Measure.Only
	names = slices.DeleteFunc(names, func(name string) bool { return !slices.Contains(measured, name) })
	if len(names) > 0 {
		return names
	}
	return measured[:min(len(measured), mostInstead)]
}

// methods describes what was done, for a paper. It names only the measures that some recording gave.
func (r Report) methods() methods.Paragraph {
	var taken []string
	for _, name := range r.Study.Measure.Only {
		hasValue := func(row results.Measures) bool { return row.Values.Has(name) }
		if slices.ContainsFunc(r.Study.Measures, hasValue) {
			taken = append(taken, name)
		}
	}
	var p methods.Paragraph
	p.Recordings(r.Study)
	p.Measures(r.Study, taken)
	p.Contrasts(r.Contrasts)
	return p
}
