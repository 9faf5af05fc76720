package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/majority"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// criterion is a column of the grid.
type criterion struct {
	title   string
	note    string // the small print under the title
	short   string // its title on a terminal; empty if it is left out there
	meaning string // for the legend
	cell    func(results.Verdict) cell
}

// What the columns mean. Columns with the same meaning share an entry of the legend.
const (
	measureMeaning = "The error is the distance of the simulated value from the recorded one, in per cent. " +
		"A tick says that the median error is within the margin, and that a test over the subjects confirms it. " +
		"A cross says that it is shown to be past the margin. " +
		"SDSD, SD1 and SD2 count in the verdict too, but nearly follow from these three."
	breathMeaning = breathErrorMeaning + " The main rhythm is the highest peak of the spectrum. " +
		"It is called wrong if the person's is at the breathing rate and the model's is not. " +
		"A cross says that it is wrong in most splits."
	unseenMeaning = unseenDefinition + " No fit aims at either, so they are the harder test. " +
		"A tick says that the model is no further from the recordings than a person's two splits are from each other. " +
		"A cross says that it is further, and is not shown to be within the margin: the model then misses the measure."
	nextSplitMeaning = "The fit to a person's first split forecasts mean RR, SDNN and RMSSD in their second. " +
		"The cell says whether that is shown to be better or worse than repeating the values of the first. " +
		"A lead \"by drift\" comes mostly from a correction that is learnt from the other subjects, and not from the model."
	nextBreathMeaning = "The fit to a person's first split forecasts the mean breath of their second. " +
		"A tick says that it is shown to do better than a sine taken from the first, and a cross that it does worse."
	adequateMeaning = "A fit is adequate if it comes close to its own split in mean RR, SDNN and RMSSD, " +
		"follows any paced breathing, and is made to a recording that suits the model. " +
		"The table \"fits\" says why any other is not. A cross says that most fits are not adequate."
)

func (r *report) criteria() []criterion {
	measure := func(name, short string) criterion {
		margin := fmt.Sprintf("margin %g%%", r.s.Margin(name))
		return criterion{label(name), margin, short, measureMeaning, func(v results.Verdict) cell {
			return r.measureCell(v, name)
		}}
	}
	unseen := func(name, short string) criterion {
		return criterion{label(name), "not fitted", short, unseenMeaning, func(v results.Verdict) cell {
			return r.unseenCell(v.Source, name)
		}}
	}
	return []criterion{
		measure(hrv.MeanRR, ""),
		measure(hrv.SDNN, "SDNN"),
		measure(hrv.RMSSD, "RMSSD"),
		{"Breath", "1 is a flat line", "breath", breathMeaning, breathCell},
		unseen(hrv.SampEn, "entropy"),
		unseen(hrv.DFAAlpha1, "DFA"),
		{"Next split", "against a repeat", "forecast", nextSplitMeaning, r.nextSplitCell},
		{"Next breath", "against a sine", "", nextBreathMeaning, r.nextBreathCell},
		{"Adequate fits", "", "adequate", adequateMeaning, r.adequateCell},
	}
}

// applies reports whether a criterion says something of any model.
func (r *report) applies(c criterion) bool {
	return slices.ContainsFunc(r.verdicts(), func(v results.Verdict) bool { return c.cell(v) != blank })
}

// grid sets each model against each criterion that applies.
func (r *report) grid() page.Table {
	criteria := where(r.criteria(), r.applies)
	t := newSheet("Model")
	for _, c := range criteria {
		t.column(c.title, c.note)
	}
	for _, v := range r.verdicts() {
		t.row()
		t.add(cell{text: r.name(v.Model), note: shortVerdict(v), tone: r.tone(v)})
		for _, c := range criteria {
			t.add(c.cell(v).withSign())
		}
	}
	grid := t.table(r.gridCaption())
	if split, ok := r.typicalSplit(); ok {
		pictures := r.rankedThumbnails(split)
		grid.Pictures = pictures.figures()
		grid.PictureTitle = "A typical person"
		grid.PictureCaption = typicalInWords(split, pictures)
	}
	return grid
}

func (r *report) gridCaption() string {
	caption := "The errors are medians over the splits, and the best model comes first. " +
		"A tick (✓) marks a test that the model passes, and a cross (✗) one that it fails. " +
		"A cell with neither is undecided, or was not tested."
	if own := r.unseenErrors(persistence); own.known() {
		caption += fmt.Sprintf(" For comparison, a person's own two splits differ by %s.", own)
	}
	if scores := r.breathForecasts(); scores != nil {
		caption += fmt.Sprintf(" As forecasts of the next breath, a sine has an error of %.2f, "+
			"and the person's own first breath one of %.2f.", scores[0].Sine, scores[0].Own)
	}
	return caption
}

// gridLegend explains each column that the grid of some condition has.
func gridLegend(conditions []*report) page.Fold {
	shown := map[string]bool{}
	for _, r := range conditions {
		for _, c := range where(r.criteria(), r.applies) {
			shown[c.title] = true
		}
	}
	criteria := where(conditions[0].criteria(), func(c criterion) bool { return shown[c.title] })
	var legend page.Facts
	for _, alike := range grouping.By(criteria, func(c criterion) string { return c.meaning }) {
		titles := each(alike, func(c criterion) string { return c.title })
		legend = append(legend, [2]string{strings.Join(titles, ", "), alike[0].meaning})
	}
	return page.Fold{Summary: "What each column means", Blocks: []page.Block{legend}}
}

func (r *report) measureCell(v results.Verdict, measure string) cell {
	c := cell{text: percent(r.errorPct(v.Source, measure))}
	switch {
	case slices.Contains(v.Matched, measure):
		c.tone = page.Good
	case slices.Contains(v.Missed, measure):
		c.tone = page.Bad
	}
	return c
}

func breathCell(v results.Verdict) cell {
	if v.Breath.N == 0 {
		return blank
	}
	c := cell{text: words.Fixed(v.Breath.Error, 2)}
	if v.RhythmWrong() {
		c.tone = page.Bad
	}
	return c
}

func (r *report) unseenCell(source results.Source, measure string) cell {
	off := r.absError(source, measure)
	asNearAsARepeat := off <= r.absError(persistence, measure)
	testable := r.v.BySubject.Agreement(source, measure).Pairs >= leastSubjects
	c := cell{text: words.Fixed(off, 2)}
	switch {
	case slices.Contains(r.unseenMisses(source), measure):
		c.tone = page.Bad
	case asNearAsARepeat && testable:
		c.tone = page.Good
	}
	return c
}

func (r *report) nextSplitCell(v results.Verdict) cell {
	f := r.forecastsOf(v.Model)
	switch {
	case f.all == nil:
		return blank
	case f.better != nil && f.worse != nil:
		return cell{text: "mixed", note: "worse in " + listOf(f.worse)}
	case f.worse != nil:
		return cell{text: "worse", note: "in " + listOf(f.worse), tone: page.Bad}
	case f.better == nil:
		return cell{text: "no lead"}
	case !f.leadsByItself:
		return cell{text: "by drift", note: "not by the model"}
	}
	return cell{text: "better", note: "in " + listOf(f.better), tone: page.Good}
}

func (r *report) nextBreathCell(v results.Verdict) cell {
	b, ok := r.breathForecast(v.Model)
	if !ok {
		return blank
	}
	return cell{text: words.Fixed(b.Error, 2), tone: toneAgainst(b.Error, b.Sine, b.PSine)}
}

func (r *report) adequateCell(v results.Verdict) cell {
	if !slices.ContainsFunc(r.s.Fits, results.Fit.Judged) {
		return blank
	}
	c := cell{text: share(v.Runs-v.Inadequate, v.Runs)}
	if v.Failed > 0 {
		c.note = fmt.Sprint(v.Failed, " failed")
	}
	if majority.Most(v.Inadequate, v.Runs) {
		c.tone = page.Bad
	}
	return c
}
