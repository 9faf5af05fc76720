package hrvpage

import (
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
)

// recordingBlocks shows one recording: its warnings, main measures and figures, and then the folded details.
func (r Report) recordingBlocks(recording ReportRecording) []page.Block {
	sample := Sample{Heading: "value"}
	for _, window := range recording.Windows {
		sample.Measures = append(sample.Measures, window.Measures)
	}
	caption := ""
	if n := len(recording.Windows); n > 1 {
		caption = fmt.Sprintf("Each cell gives the median and the quartiles over %d windows.", n)
	}

	var blocks []page.Block
	if len(recording.Warnings) > 0 {
		blocks = append(blocks, page.Callout{Tone: page.Warning, Items: recording.Warnings})
	}
	blocks = append(blocks, Measures(caption, r.mainMeasures(), sample))
	blocks = append(blocks, recording.Figures...)
	if r.inWindows() {
		blocks = append(blocks, r.windowBlocks(recording, sample.Measures)...)
	}
	return append(blocks,
		folded("All measures", Measures(caption, r.Study.Measure.Only, sample)),
		folded("The recording", recording.facts()),
	)
}

// windowBlocks shows how a recording's measures change from window to window.
func (r Report) windowBlocks(recording ReportRecording, measures []hrv.Measures) []page.Block {
	// The recordings share a number of rows, which keeps the page of a cohort of day-long recordings small.
	const rowsOnPage, leastRows = 1000, 20

	var middles []float64
	for _, window := range recording.Windows {
		middles = append(middles, (window.Start+window.End)/2)
	}
	drawn := r.measuredAmong(hrv.MeanRR, hrv.SDNN, hrv.RMSSD, hrv.LF, hrv.HF, hrv.DFAAlpha1)
	return []page.Block{
		Trends(recording.Name, middles, measures, drawn),
		folded("Windows", page.Table{
			Caption: "These are the main measures in each window.",
			Data:    recording.Table(r.mainMeasures()),
			MaxRows: max(leastRows, rowsOnPage/len(r.Recordings)),
		}),
	}
}

func (r ReportRecording) facts() page.Facts {
	first := r.Windows[0]
	last := r.Windows[len(r.Windows)-1]
	facts := page.Facts{
		{"File", r.File},
		{"SHA-256", r.SHA256},
		{"Measured", fmt.Sprintf("from %.0f to %.0f s", first.Start, last.End)},
		{"Intervals", r.Cleaning},
	}
	if r.Tick > 0 {
		facts = append(facts, [2]string{"Clock", fmt.Sprintf("%.6g Hz", 1/r.Tick)})
	}
	for _, note := range r.Notes {
		facts = append(facts, [2]string{"Inferred", note})
	}
	return facts
}
