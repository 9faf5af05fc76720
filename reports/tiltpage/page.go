package tiltpage

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrastpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// limits hold for every fit of the model.
var limits = []string{
	"The paper omits many of the model's values, which are assumed here. Fitted values can be compared with each other, but not with the paper's.",
	"The model is fitted to heart rate alone. It does not predict a person's blood pressure, and its pulse pressure moves the wrong way on tilt.",
}

// Page presents one tilt's fit.
func (t Tilt) Page() page.Page {
	verdict, good := t.Verdict()
	opening := page.Callout{Tone: page.Good, Title: "How well it fits", Text: verdict + " " + t.Plainly(), Items: t.Warnings()}
	if !good {
		opening.Tone = page.Bad
	} else if len(opening.Items) > 0 {
		opening.Tone = page.Warning
	}
	doc := page.Page{Title: t.Spec.Title, Subtitle: "Fitted to " + t.Path, Synthetic: t.Synthetic}
	doc.Add(opening, page.Section("Heart rate"), t.ResponseFigure())
	doc.Add(fitpage.Sections(t.Spec, t.Fit)...)
	if len(t.Repeats) > 1 {
		doc.Add(page.Section("Repeated fits"), page.Text("The fit above is the repeat with the least error."), t.RepeatFigure(),
			page.Table{Data: Cohort{Tilts: []Tilt{t}}.Repeats(), Caption: "Each repeat. " + t.Spec.Caveat})
	}
	doc.Add(page.Section("Recording"), t.facts(), page.List(slices.Concat(t.Notes, limits)))
	return doc
}

// SingleTiltPage is the page of a cohort of one tilt: that tilt's own page, and then the methods.
func (c Cohort) SingleTiltPage() page.Page {
	doc := c.Tilts[0].Page()
	doc.Add(c.MethodsBlocks()...)
	return doc
}

func (t Tilt) facts() page.Facts {
	clock := func(s float64) string { return table.Round(s, 9) }
	lowering := "not given"
	if !math.IsNaN(t.Down) {
		lowering = fmt.Sprintf("over %g s, from %s s", t.DownRamp, clock(t.Down))
	}
	var held []string
	for _, p := range t.Fit.Held {
		held = append(held, fmt.Sprintf("%s = %s %s", p.Name, table.Round(p.Value, 4), p.Unit))
	}
	return page.Facts{
		{"Tilt", fmt.Sprintf("to %g degrees over %g s, from %s s", t.Angle, t.Ramp, clock(t.Onset))},
		{"Lowering", lowering},
		{"Intervals", fmt.Sprintf("%d, from %.1f to %.1f s", t.Intervals, t.From, t.To)},
		{"Supine heart rate", fmt.Sprintf("%.1f bpm", t.Supine)},
		{"SDNN", fmt.Sprintf("%s ms; supine only, %s ms", table.Round(t.SDNN, 3), table.Round(t.SupineSDNN, 3))},
		{"Held in the fit", strings.Join(held, ", ") + ". The model's clock starts with the first fitted interval."},
	}
}

// Errors sets the cohort's median error beside those of the plain rivals, in a sentence.
func (c Cohort) Errors() string {
	median := func(value func(Tilt) float64) float64 { return stats.Median(each(c.Tilts, value)) }
	return fmt.Sprintf("Over %s, the median error of the fitted heart rate is %.2f bpm; that of a constant rate is %.2f, and that of a delayed exponential %.2f. "+
		"Beat-to-beat variation sets a floor of about %.2f.",
		words.Count(len(c.Tilts), "tilt"), median(Tilt.meanError), median(func(t Tilt) float64 { return t.ConstantError }),
		median(func(t Tilt) float64 { return t.ExponentialError }), median(func(t Tilt) float64 { return t.Floor }))
}

// determination counts the fits that determine each estimate, in a sentence.
func (c Cohort) determination() string {
	var parts []string
	for k, p := range estimates(c.Tilts[0].Fit) {
		determined := c.names(func(t Tilt) bool { return estimates(t.Fit)[k].Identifiable })
		parts = append(parts, fmt.Sprintf("%s in %d", strings.ReplaceAll(p.Name, "combined_", "the combined "), len(determined)))
	}
	return fmt.Sprintf("Of the %s, the recording determines %s.", words.Count(len(c.Tilts), "fit"), words.And(parts))
}

// Summary gives the cohort's outcome, in a few sentences.
func (c Cohort) Summary() []string {
	if len(c.Tilts) == 0 {
		return nil
	}
	return withoutEmpty(append(c.ofTheFits(), contrastpage.Headline(c.Contrasts)))
}

// ofTheFits says what the fits are worth.
func (c Cohort) ofTheFits() []string {
	return withoutEmpty(slices.Concat([]string{c.Errors(), c.determination()}, c.blindSummary(), []string{repeatpage.Sentence(c.Repeatability)}))
}

func withoutEmpty(sentences []string) []string {
	return slices.DeleteFunc(sentences, func(s string) bool { return s == "" })
}

// Page presents the cohort's fits. There must be at least one.
func (c Cohort) Page() page.Page {
	spec := c.Tilts[0].Spec
	subtitle := fmt.Sprintf("Fitted to %s of %s", words.Count(len(c.Tilts), "tilt"), countPeople(len(c.people())))
	doc := page.Page{Title: spec.Title, Subtitle: subtitle, Synthetic: c.Synthetic()}
	doc.Add(
		page.Callout{Title: "Outcome", Items: c.ofTheFits()},
		page.Callout{Tone: page.Warning, Title: "Before reading the values", Items: slices.Concat(c.Warnings(), limits)})
	if contrasts := contrastpage.Blocks(c.Contrasts); contrasts != nil {
		doc.Add(page.Section("What differs"))
		doc.Add(contrasts...)
	}
	doc.Add(c.blindBlocks()...)
	doc.Add(page.Section("The gain beside the plain response"), c.gainFigure())
	doc.Add(repeatpage.Blocks(c.Repeatability)...)
	doc.Add(c.tiltBlocks()...)
	if len(c.Refused) > 0 {
		doc.Add(page.Section("Recordings not used"), page.List(c.Refusals()))
	}
	doc.Add(c.MethodsBlocks()...)
	return doc
}

// tiltBlocks list and plot the tilts.
func (c Cohort) tiltBlocks() []page.Block {
	intervals := c.parameters(false)
	var details []page.Block
	for _, t := range c.plotted() {
		blocks := []page.Block{t.ResponseFigure()}
		if len(t.Repeats) > 1 {
			blocks = append(blocks, t.RepeatFigure())
		}
		if remarks := slices.Concat(t.Warnings(), t.Notes); len(remarks) > 0 {
			blocks = append(blocks, page.List(remarks))
		}
		details = append(details, page.Fold{Summary: t.Name(), Blocks: blocks})
	}
	return []page.Block{
		page.Section("Each tilt"),
		page.Table{Data: c.Overview(), Sortable: true, Caption: "The rise and the shortening compare the time at the full angle with the supine minute. " +
			"An error is the mean absolute difference in heart rate, and the floor is the least that a smooth curve can be expected to have. " +
			"The combined gain is Ks + 0.67 Kv; only it is well determined."},
		page.Fold{Summary: "Every estimate with its 90% interval", Blocks: []page.Block{page.Table{Data: intervals, Caption: c.Tilts[0].Spec.Caveat}}},
		c.RatesFigure(),
		page.Fold{Summary: "The vagal and sympathetic shares in each plotted tilt", Blocks: details},
	}
}
