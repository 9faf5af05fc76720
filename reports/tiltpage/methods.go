package tiltpage

import (
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/methods"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// MethodsBlocks returns the section that says what was done, for a paper. There must be at least one tilt.
func (c Cohort) MethodsBlocks() []page.Block {
	var p methods.Paragraph
	p.Recordings(c.Record)
	c.sayProtocol(&p)
	c.sayFit(&p)
	if upright, lowered := c.scores(); upright.pairs > 0 {
		parts := "while upright"
		if lowered.pairs > 0 {
			parts += " and until 60 s after the table was level"
		}
		p.Say("Each fit also predicted the same person's other tilts from their protocol and supine rate, and was scored by its mean absolute error %s, "+
			"beside a delayed exponential, the person's own smoothed response and the supine rate.", parts)
	}
	if len(c.Repeatability) > 0 {
		p.Say("Repeatability between a person's tilts is the one-way intraclass correlation, of logarithms where all values were positive.")
	}
	p.Contrasts(c.Contrasts)
	return append([]page.Block{page.Section("Methods")}, p.Blocks()...)
}

// span reads "3" or "3 to 5", over the tilts that have a value.
func (c Cohort) span(value func(Tilt) float64) string {
	values := slices.DeleteFunc(each(c.Tilts, value), math.IsNaN)
	if len(values) == 0 {
		return ""
	}
	least := table.Round(slices.Min(values), 3)
	most := table.Round(slices.Max(values), 3)
	if least == most {
		return least
	}
	return least + " to " + most
}

func (c Cohort) sayProtocol(p *methods.Paragraph) {
	p.Say("The table was taken to rise to %s degrees in %s s.", c.span(func(t Tilt) float64 { return t.Angle }), c.span(func(t Tilt) float64 { return t.Ramp }))
	p.Say("A segment began %s s before the onset, and lasted until %s s after it.",
		c.span(func(t Tilt) float64 { return math.Round(t.Onset - t.From) }), c.span(func(t Tilt) float64 { return math.Round(t.To - t.Onset) }))
	if n := len(c.names(func(t Tilt) bool { return !math.IsNaN(t.Down) })); n > 0 {
		p.Say("The time of the lowering was known for %d of %s, and no later beat was fitted.", n, words.Count(len(c.Tilts), "tilt"))
	}
	p.Say("The supine rate is the mean over the beats before the onset. The rise in heart rate and the shortening of RR compare the beats at the full angle with those.")
}

func (c Cohort) sayFit(p *methods.Paragraph) {
	first := c.Tilts[0]
	for _, reference := range first.Spec.References {
		p.Cite(methods.Work{Reference: reference})
	}
	var free, held []string
	for _, parameter := range first.Fit.Parameters {
		free = append(free, fmt.Sprintf("%s (%.4g to %.4g %s)", parameter.Name, parameter.Min, parameter.Max, parameter.Unit))
	}
	for _, h := range first.Fit.Held {
		if !slices.Contains(tilt.OfTheTilt(), h.Name) {
			held = append(held, fmt.Sprintf("%s = %g %s", h.Name, h.Value, h.Unit))
		}
	}
	p.Say("The head-up tilt model of Le Rolle et al. (2008), with the values that the paper omits assumed as in the program's manual, was fitted to each segment's heart rate by least absolute error.")
	if neck := first.value(first.Fit, "neck"); neck > 0 {
		p.Say("It was extended by a column of blood between the heart and the baroreceptors (neck).")
	}
	p.Say("The optimiser was %s, and it varied %s.", methods.Optimisers(c.Record.Fits), words.And(free))
	if held != nil {
		p.Say("The fit held %s.", words.And(held))
	}
	if len(first.Repeats) > 1 {
		p.Say("The best of %d fits from different starts was kept.", len(first.Repeats))
	}
	if len(first.Fit.Combinations) > 0 {
		p.Say("The combined gain is Ks + 0.67 Kv. Its 90%% interval comes from the profile of the error, allowing for autocorrelated residuals.")
	}
}
