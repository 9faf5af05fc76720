package methods

import (
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// cleaningTotals counts the intervals of all segments by what became of them.
type cleaningTotals struct {
	// all is counted after cleaning. A correction can add or remove an interval, but too seldom to show in a share.
	all                                            int
	absent, labelled, byEdit, artefacts, corrected int
	// overlap says that the segments overlap, so that these counts have some intervals twice.
	overlap bool
}

func totalCleaning(info results.Info, segments []results.Split) cleaningTotals {
	t := cleaningTotals{overlap: info.Step > 0 && info.Step < info.SplitLength}
	for _, segment := range segments {
		c := segment.Cleaning
		t.all += segment.Intervals
		t.absent += c.Missing
		t.labelled += c.Labelled
		t.byEdit += c.EditFlagged + c.EditExcluded
		t.artefacts += c.OutOfRange + c.Ectopic + c.MissedBeat + c.ExtraBeat + c.LongOrShort
		t.corrected += c.Corrected
	}
	return t
}

// amount words a number of intervals, for brackets.
func (t cleaningTotals) amount(n int) string {
	share := table.Round(100*float64(n)/float64(t.all), 2) + "%"
	switch {
	case n == 0:
		return "there were none"
	case t.overlap:
		return share + " of the intervals"
	}
	return words.Count(n, "interval") + ", " + share
}

// cleaning says which intervals were flagged, and what was done with them.
func (p *Paragraph) cleaning(info results.Info, segments []results.Split) {
	t := totalCleaning(info, segments)
	if t.absent > 0 {
		p.Say("Gaps in the recordings were kept as missing intervals (%s).", t.amount(t.absent))
	}
	none := "No interval"
	if t.byEdit > 0 {
		none = "No other interval"
		p.Say("Intervals beside a beat that an edit flags, or in a stretch that one excludes, were left out (%s).",
			t.amount(t.byEdit))
	}
	clean := info.Clean.WithDefaults()
	if clean.Mode == hrv.CleanNone {
		p.Say("%s was removed as an artefact, and any labels of abnormal beats in the files were ignored.", none)
		return
	}
	if t.labelled > 0 {
		p.Say("Intervals that the files label as abnormal or doubtful were flagged (%s).", t.amount(t.labelled))
	}
	p.Say("Intervals outside %g-%g ms, and artefacts found by an adaptation of a published method (%s), were flagged (%s).",
		clean.MinRR, clean.MaxRR, p.Cite(lipponen), t.amount(t.artefacts))
	if t.labelled+t.artefacts == 0 {
		return
	}
	if clean.Mode == hrv.CleanCorrect {
		p.Say("Short runs of flagged intervals were replaced by evenly spaced beats where that gave plausible ones (%s), "+
			"and the rest were left out.", t.amount(t.corrected))
	} else {
		p.Say("Flagged intervals were left out, and their neighbours were not treated as successive.")
	}
}
