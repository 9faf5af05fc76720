package measure

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrastpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/hrvpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
)

// Files returns report.html, report.md, figures/, tables/ and settings.json, keyed
// by slash-separated name. The page has plots only if Options.Plots was set.
func (r Result) Files(formats []tablefile.Format) (map[string][]byte, error) {
	doc := r.page()
	doc.WarnOfMissingLetters(r.Options.Progress.Warn)
	files, err := doc.Bundle("report", formats, r.Table(), r.contrasts.Table(), r.contrasts.AdjustedTable())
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

// leading returns the few measures that a page opens with.
func (r Result) leading() []string {
	names := []string{hrv.MeanRR, hrv.SDNN, hrv.RMSSD, hrv.LF, hrv.HF, hrv.BreathSwing}
	if r.some(func(r Recording) bool { return r.pressure }) {
		names = append(names, hrv.BRSAlphaLF, hrv.BRSCoherenceLF, hrv.BRSSequence, hrv.BRSSequences)
	}
	return r.asked(names...)
}

func (r Result) page() page.Page {
	p := page.Page{Title: "Heart rate variability", Subtitle: words.Count(len(r.Recordings), "recording"), Synthetic: r.synthetic(), Figures: r.Options.Figures}
	if len(r.Refused) > 0 {
		refused := page.Callout{Tone: page.Warning, Title: "Not measured"}
		for _, omitted := range r.Refused {
			refused.Items = append(refused.Items, omitted.String())
		}
		p.Add(refused)
	}
	if len(r.Recordings) == 1 {
		p.Subtitle = r.Recordings[0].name()
		p.Add(r.blocksOf(r.Recordings[0])...)
	} else {
		if changes := contrastpage.Blocks(r.contrasts); changes != nil {
			heading := page.Section("What changed")
			if len(r.conditions) < 2 {
				heading = "How the groups differ"
			}
			p.Add(heading)
			p.Add(changes...)
		}
		p.Add(r.overview()...)
	}
	p.Add(page.Section("Methods"))
	p.Add(r.methods().Blocks()...)
	p.Add(page.Fold{Summary: "Settings", Blocks: []page.Block{page.List(strings.Split(r.Options.settings(), "; "))}})
	return p
}

// samples gives each person's measures, with a sample for each condition and group.
func (r Result) samples() []hrvpage.Sample {
	const mostSamples = 12 // that fit side by side; past them the groups go together
	var groups []string
	for _, recording := range r.Recordings {
		groups = append(groups, cmp.Or(recording.Entry.Group, noGroup))
	}
	groups = slices.Compact(slices.Sorted(slices.Values(groups)))
	conditions := r.conditions
	if len(conditions) == 0 {
		conditions = []string{""}
	}
	if len(groups) < 2 || len(groups)*len(conditions) > mostSamples {
		groups = []string{""}
	}
	var samples []hrvpage.Sample
	for _, person := range r.study().Recordings(nil) {
		if person.Measures == nil {
			continue
		}
		if samples == nil {
			samples = make([]hrvpage.Sample, len(conditions)*len(groups))
		}
		condition := max(0, slices.Index(conditions, person.Condition))
		group := max(0, slices.Index(groups, cmp.Or(person.Group, noGroup)))
		sample := &samples[condition*len(groups)+group]
		sample.Measures = append(sample.Measures, hrv.Mean(person.Measures))
		name := cmp.Or(strings.Trim(groups[group]+", "+conditions[condition], ", "), "everybody")
		sample.Heading = fmt.Sprintf("%s (n = %d)", name, len(sample.Measures))
	}
	return slices.DeleteFunc(samples, func(s hrvpage.Sample) bool { return s.Measures == nil })
}

const noGroup = "no group"

// overview sums up a cohort, and folds each recording away.
func (r Result) overview() []page.Block {
	samples := r.samples()
	caption := "Medians and quartiles over the recordings in sinus rhythm, whether or not the person has the other conditions."
	if len(r.conditions) < 2 {
		caption = "Medians and quartiles over the recordings in sinus rhythm."
	}
	if r.Options.Window > 0 {
		caption += " A recording's value is the mean over its windows."
	}
	blocks := []page.Block{page.Section("At a glance"), hrvpage.Measures(caption, r.leading(), samples...)}
	if warnings := r.warnings(); len(warnings) > 0 {
		blocks = append(blocks, page.Callout{Tone: page.Warning, Items: warnings})
	}
	blocks = append(blocks, page.Fold{Summary: "All measures", Blocks: []page.Block{hrvpage.Measures(caption, r.Options.Measure.Only, samples...)}},
		page.Section("Recordings"))
	if r.Options.Window == 0 {
		blocks = append(blocks, page.Fold{Summary: "Side by side", Blocks: []page.Block{
			page.Table{Caption: "The main measures. The folder tables holds all of them.", Data: r.short(r.leading(), hrvpage.Heading)}}})
	}
	drawn := 0
	for _, recording := range r.Recordings {
		if recording.figures != nil {
			summary := recording.name()
			if n := len(recording.Warnings); n > 0 {
				summary += " (" + words.Count(n, "warning") + ")"
			}
			blocks = append(blocks, page.Fold{Summary: summary, Blocks: r.blocksOf(recording), SVGOnly: true})
			drawn++
		}
	}
	if drawn < len(r.Recordings) {
		blocks = append(blocks, page.Callout{Text: fmt.Sprintf("Only %d of the %d recordings are drawn. The folder tables holds the measures of all.", drawn, len(r.Recordings))})
	}
	return blocks
}

func (r Result) blocksOf(recording Recording) (blocks []page.Block) {
	if len(recording.Warnings) > 0 {
		blocks = append(blocks, page.Callout{Tone: page.Warning, Items: recording.Warnings})
	}
	rows := hrvpage.Sample{Heading: "value"}
	caption := ""
	var times []float64
	for _, row := range recording.Rows {
		times = append(times, (row.Start+row.End)/2)
		rows.Measures = append(rows.Measures, row.Measures)
	}
	if len(times) > 1 {
		caption = fmt.Sprintf("Medians and quartiles over %d windows.", len(times))
	}
	blocks = append(append(blocks, hrvpage.Measures(caption, r.leading(), rows)), recording.figures...)
	if r.Options.Window > 0 {
		one := Result{Options: r.Options, Recordings: []Recording{recording}}
		blocks = append(blocks, hrvpage.Trends(recording.name(), times, rows.Measures, r.asked(hrv.MeanRR, hrv.SDNN, hrv.RMSSD, hrv.LF, hrv.HF, hrv.DFAAlpha1)),
			page.Fold{Summary: "Windows", Blocks: []page.Block{
				page.Table{Caption: "The main measures by window.", Data: one.short(r.leading(), hrvpage.Heading), MaxRows: max(20, 1000/len(r.Recordings))}}})
	}
	return append(blocks,
		page.Fold{Summary: "All measures", Blocks: []page.Block{hrvpage.Measures(caption, r.Options.Measure.Only, rows)}},
		page.Fold{Summary: "The recording", Blocks: []page.Block{recording.facts()}})
}

func (r Recording) facts() page.Facts {
	facts := page.Facts{{"File", r.Entry.Path}, {"SHA-256", r.SHA256},
		{"Measured", fmt.Sprintf("from %.0f to %.0f s", r.Rows[0].Start, r.Rows[len(r.Rows)-1].End)}, {"Intervals", inWords(r.Cleaning)}}
	if r.Tick > 0 {
		facts = append(facts, [2]string{"Clock", fmt.Sprintf("%.6g Hz", 1/r.Tick)})
	}
	for _, note := range r.Notes {
		facts = append(facts, [2]string{"Inferred", note})
	}
	return facts
}
