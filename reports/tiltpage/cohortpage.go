package tiltpage

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrastpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Page presents the cohort's fits. There must be at least one.
func (c Cohort) Page() page.Page {
	doc := page.Page{
		Title:     c.Tilts[0].Spec.Title,
		Subtitle:  fmt.Sprintf("Fitted to %s of %s", words.Count(len(c.Tilts), "tilt"), words.People(len(c.people()))),
		Synthetic: c.Synthetic(),
	}
	doc.Add(
		page.Callout{Title: "Outcome", Text: termsOfTheOutcome, Items: c.outcome()},
		page.Callout{Tone: page.Warning, Title: "Before reading the values", Items: slices.Concat(c.Warnings(), modelLimits)})
	contrasts := contrastpage.Blocks(c.Contrasts)
	if contrasts != nil {
		doc.Add(page.Section("What differs"))
		doc.Add(contrasts...)
	}
	doc.Add(c.blindSection()...)
	doc.Add(page.Section("What the gain adds to the measured response"), c.gainFigure())
	doc.Add(repeatpage.Blocks(c.Repeatability)...)
	doc.Add(c.eachTiltSection()...)
	if len(c.Refused) > 0 {
		doc.Add(page.Section("Recordings not used"), page.List(c.Refusals()))
	}
	doc.Add(c.MethodsBlocks()...)
	return doc
}

const termsOfTheOutcome = "An error is the mean absolute difference from the recorded heart rate. " +
	"The model is set beside a delayed exponential, which is a simple curve with no physiology in it. " +
	"The floor is the least error that any smooth curve can be expected to have. " +
	"The combined gain is the model's measure of how strongly the heart rate answers a fall in pressure. " +
	"It joins the sympathetic gain, Ks, and the vagal gain, Kv."

// Summary gives the cohort's outcome, in a few sentences.
func (c Cohort) Summary() []string {
	if len(c.Tilts) == 0 {
		return nil
	}
	return withoutEmpty(append(c.outcome(), contrastpage.Headline(c.Contrasts)))
}

// outcome says how well the model fits and predicts, and what the recordings determine.
func (c Cohort) outcome() []string {
	sentences := []string{c.Errors(), c.determination()}
	sentences = append(sentences, c.blindSummary()...)
	sentences = append(sentences, repeatpage.Sentence(c.Repeatability))
	return withoutEmpty(sentences)
}

func withoutEmpty(sentences []string) []string {
	return slices.DeleteFunc(sentences, func(s string) bool { return s == "" })
}

// Errors sets the cohort's median error beside those of the plain rivals, in a sentence.
// The reproduction of the paper has the sentence in a table's cell.
func (c Cohort) Errors() string {
	median := func(value func(Tilt) float64) float64 { return stats.Median(each(c.Tilts, value)) }
	return fmt.Sprintf("Over %s, the median error of the fitted heart rate is %.2f bpm; "+
		"that of a constant rate is %.2f, and that of a delayed exponential %.2f. "+
		"Beat-to-beat variation sets a floor of about %.2f.",
		words.Count(len(c.Tilts), "tilt"),
		median(Tilt.meanError),
		median(func(t Tilt) float64 { return t.ConstantError }),
		median(func(t Tilt) float64 { return t.ExponentialError }),
		median(func(t Tilt) float64 { return t.Floor }))
}

// determination counts the fits that determine each estimate, in a sentence.
func (c Cohort) determination() string {
	var parts []string
	for k, p := range estimates(c.Tilts[0].Fit) {
		determined := c.names(func(t Tilt) bool { return estimates(t.Fit)[k].Identifiable })
		name := strings.ReplaceAll(p.Name, "combined_", "the combined ")
		parts = append(parts, fmt.Sprintf("%s in %d", name, len(determined)))
	}
	return fmt.Sprintf("Of the %s, the recording determines %s.", words.Count(len(c.Tilts), "fit"), words.And(parts))
}

// eachTiltSection lists the tilts, and plots them.
func (c Cohort) eachTiltSection() []page.Block {
	overview := page.Table{
		Data:     c.Overview(),
		Sortable: true,
		Caption: "The rise in heart rate and the shortening of RR compare the " +
			"beats at the full angle with those before the tilt. " +
			"The three errors are in bpm.",
	}
	intervals := page.Table{
		Data: c.parameterTable(func(r fitted.Result) table.Table {
			r.Held = nil
			return r.Table()
		}),
		Caption: "Low and high are the ends of the 90% interval, and the nominal value is the one before the fit. " +
			"An estimate is identifiable if the recording determines it.",
	}
	shares := []page.Block{page.Text(aboutShares)}
	for _, t := range c.plotted() {
		shares = append(shares, t.fold())
	}
	return []page.Block{
		page.Section("Each tilt"),
		overview,
		page.Fold{Summary: "Every estimate with its 90% interval", Blocks: []page.Block{intervals}},
		c.RatesFigure(),
		page.Fold{Summary: "The vagal and sympathetic shares in each plotted tilt", Blocks: shares},
	}
}

// fold has one tilt's figures and remarks, within a cohort's page.
func (t Tilt) fold() page.Fold {
	blocks := []page.Block{t.responseFigure()}
	if len(t.Repeats) > 1 {
		blocks = append(blocks, t.RepeatFigure())
	}
	remarks := slices.Concat(t.Warnings(), t.Notes)
	if len(remarks) > 0 {
		blocks = append(blocks, page.List(remarks))
	}
	return page.Fold{Summary: t.Name(), Blocks: blocks}
}
