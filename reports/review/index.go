package review

import (
	"cmp"
	"math"
	"net/url"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Summary is a recording's row of the index.
type Summary struct {
	Subject, Condition string
	File               string // of its page, from the index's folder; empty if there is none
	Synthetic          bool

	seconds   float64
	intervals int
	cleaning  hrv.CleanReport
	edits     int
	rhythm    hrv.Rhythm
	detected  bool // the beats were found in a wave
}

// Summary counts what is doubtful. The caller names the recording.
func (p Page) Summary() Summary {
	rhythm, _ := hrv.RhythmOf(p.stretchOf(p.Edited))
	return Summary{
		Synthetic: p.Read.Synthetic,
		seconds:   p.cleaned.End[p.cleaned.Len()-1] - p.cleaned.Start(),
		intervals: p.cleaned.Len(),
		cleaning:  hrv.CountFlags(p.cleaned),
		edits:     len(p.Edited.Edits.List),
		rhythm:    rhythm,
		detected:  p.Read.Signals() != nil,
	}
}

// byEdit counts the intervals that a person's edits leave out.
func (s Summary) byEdit() int { return s.cleaning.EditFlagged + s.cleaning.EditExcluded }

// flagged counts those that the file, the detector or cleaning leaves out.
func (s Summary) flagged() int { return s.cleaning.Flagged() - s.byEdit() }

// doubtful is the percentage of the intervals that are missing or flagged, other than by an edit.
func (s Summary) doubtful() float64 {
	return 100 * float64(s.cleaning.Missing+s.flagged()) / float64(s.intervals)
}

// Index is a cohort's recordings, the worst first.
type Index struct {
	rows    []Summary
	refused []data.Omitted
}

// NewIndex ranks the recordings by their share of doubtful intervals.
func NewIndex(rows []Summary, refused []data.Omitted) Index {
	worseFirst := func(a, b Summary) int { return cmp.Compare(b.doubtful(), a.doubtful()) }
	return Index{slices.SortedStableFunc(slices.Values(rows), worseFirst), refused}
}

// Table has a row for each recording.
func (x Index) Table() table.Table {
	return table.Build("recordings", x.rows,
		table.Text("subject", func(s Summary) string { return s.Subject }),
		table.Text("condition", func(s Summary) string { return s.Condition }),
		table.Float("doubtful_pct", Summary.doubtful),
		table.Float("length_s", func(s Summary) float64 { return s.seconds }),
		table.Int("n_intervals", func(s Summary) int { return s.intervals }),
		table.Int("n_absent", func(s Summary) int { return s.cleaning.Missing }),
		table.Int("n_flagged", func(s Summary) int { return s.cleaning.Flagged() }),
		table.Int("n_edits", func(s Summary) int { return s.edits }),
		table.Text("rhythm", func(s Summary) string { return string(s.rhythm) }),
		table.Text("page", func(s Summary) string { return s.File }))
}

// Page links to each recording's own.
func (x Index) Page() page.Page {
	doc := page.Page{
		Title: "Beats of " + words.Count(len(x.rows), "recording"),
		Subtitle: "The recordings with the largest share of doubtful intervals come first. " +
			"A name opens the page in which to review that recording.",
		Synthetic: slices.ContainsFunc(x.rows, func(s Summary) bool { return s.Synthetic }),
	}
	if len(x.refused) > 0 {
		title := "No page could be made of " + words.Count(len(x.refused), "recording") + "."
		callout := page.Callout{Tone: page.Bad, Title: title}
		for _, omitted := range x.refused {
			callout.Items = append(callout.Items, omitted.String())
		}
		doc.Add(callout)
	}
	shown := table.Build("recordings", x.rows,
		table.Text("Recording", func(s Summary) string { return Name(s.Subject, s.Condition) }),
		table.Float("Doubtful (%)", func(s Summary) float64 { return toTenth(s.doubtful()) }),
		table.Float("Length (min)", func(s Summary) float64 { return toTenth(s.seconds / 60) }),
		table.Int("Intervals", func(s Summary) int { return s.intervals }),
		table.Int("Missing", func(s Summary) int { return s.cleaning.Missing }),
		table.Int("Flagged", Summary.flagged),
		table.Int("Left out by edits", Summary.byEdit),
		table.Int("Edits", func(s Summary) int { return s.edits }),
		table.Text("Rhythm", func(s Summary) string { return string(s.rhythm) }),
		table.Bool("Detected here", func(s Summary) bool { return s.detected }))
	var links []string
	for _, row := range x.rows {
		links = append(links, (&url.URL{Path: row.File}).String())
	}
	doc.Add(page.Table{
		Caption: "An interval is doubtful if it is missing, or if the file, the detector or cleaning flags it. " +
			"Beats were detected here if the file gave a wave, such as an ECG, and the program found the beats in it.",
		Data:     shown,
		MaxRows:  len(x.rows),
		Sortable: true,
		Links:    links,
	})
	return doc
}

func toTenth(x float64) float64 { return math.Round(10*x) / 10 }

// Name tells a recording from the others of its cohort.
func Name(subject, condition string) string {
	if condition == "" {
		return subject
	}
	return subject + ", " + condition
}
