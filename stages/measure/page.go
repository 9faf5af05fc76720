package measure

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/hrvpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
)

// Files returns report.html, report.md, figures/, tables/ and settings.json, keyed
// by slash-separated name. The page has plots only if Options.Plots was set.
func (r Result) Files(formats []tablefile.Format) (map[string][]byte, error) {
	files, err := r.page().Bundle("report", formats, r.Table())
	if err != nil {
		return nil, err
	}
	settings, err := json.MarshalIndent(r.Options, "", "  ")
	files["settings.json"] = append(settings, '\n')
	return files, err
}

// asked returns those of the names that were measured, or the first that were if none is.
func (r Result) asked(names ...string) []string {
	only := r.Options.Measure.Only
	if kept := slices.DeleteFunc(names, func(name string) bool { return !slices.Contains(only, name) }); len(kept) > 0 {
		return kept
	}
	return only[:min(len(only), 6)]
}

func (r Result) page() page.Page {
	p := page.Page{Title: "Heart rate variability", Subtitle: "Settings: " + r.Options.settings(), Synthetic: r.synthetic()}
	if len(r.Refused) > 0 {
		refused := page.Callout{Tone: page.Warning, Title: "Not measured"}
		for _, omitted := range r.Refused {
			refused.Items = append(refused.Items, omitted.String())
		}
		p.Add(refused)
	}
	main := r.asked(hrv.NIntervals, hrv.NMissing, hrv.MeanRR, hrv.SDNN, hrv.RMSSD, hrv.LF, hrv.HF, hrv.SampEn, hrv.DFAAlpha1)
	if len(r.Recordings) > 1 && r.Options.Window == 0 {
		p.Add(page.Section("All recordings"), page.Table{Caption: "The main measures. The folder tables holds all of them.", Data: r.build(r.fields(main))})
	}
	drawn := 0
	for _, recording := range r.Recordings {
		if recording.figures != nil {
			p.Add(r.section(recording, main)...)
			drawn++
		}
	}
	if drawn < len(r.Recordings) {
		p.Add(page.Callout{Text: fmt.Sprintf("Only %d of the %d recordings are drawn. The folder tables holds the measures of all.", drawn, len(r.Recordings))})
	}
	return p
}

func (r Result) section(recording Recording, main []string) []page.Block {
	subject := recording.Entry.Subject
	facts := page.Facts{{"File", recording.Entry.Path}, {"SHA-256", recording.SHA256}, {"Intervals", inWords(recording.Cleaning)}}
	if recording.Tick > 0 {
		facts = append(facts, [2]string{"Clock", fmt.Sprintf("%.6g Hz", 1/recording.Tick)})
	}
	for _, note := range recording.Notes {
		facts = append(facts, [2]string{"Inferred", note})
	}
	blocks := []page.Block{page.Section(subject), facts}
	if len(recording.Warnings) > 0 {
		blocks = append(blocks, page.Callout{Tone: page.Warning, Items: recording.Warnings})
	}
	blocks = append(blocks, recording.figures...)

	var measures page.Block = page.Table{Data: sideways("value", recording.Rows[0].Measures, r.Options.Measure.Only)}
	if r.Options.Window > 0 {
		var times []float64
		var windows []hrv.Measures
		for _, row := range recording.Rows {
			times, windows = append(times, (row.Start+row.End)/2), append(windows, row.Measures)
		}
		blocks = append(blocks, hrvpage.Trends(subject, times, windows, r.asked(hrv.MeanRR, hrv.SDNN, hrv.RMSSD, hrv.LF, hrv.HF, hrv.DFAAlpha1)))
		one := Result{Options: r.Options, Recordings: []Recording{recording}}
		measures = page.Table{Caption: "The main measures by window.", Data: one.build(one.fields(main)), MaxRows: max(20, 1000/len(r.Recordings))}
	}
	if len(r.Recordings) > 1 || len(recording.Rows) > 30 {
		measures = page.Fold{Summary: "Measures", Blocks: []page.Block{measures}}
	}
	return append(blocks, measures)
}
