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
	c.sayBlindTest(&p)
	if len(c.Repeatability) > 0 {
		p.Say("Repeatability between a person's tilts is the one-way intraclass correlation, " +
			"of logarithms where all values were positive.")
	}
	p.Contrasts(c.Contrasts)
	return append([]page.Block{page.Section("Methods")}, p.Blocks()...)
}

// rangeOf reads "3" or "3 to 5", over the tilts that have a value.
func (c Cohort) rangeOf(value func(Tilt) float64) string {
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
	angle := c.rangeOf(func(t Tilt) float64 { return t.Angle })
	ramp := c.rangeOf(func(t Tilt) float64 { return t.Ramp })
	p.Say("The table was taken to rise to %s degrees in %s s.", angle, ramp)

	before := c.rangeOf(func(t Tilt) float64 { return math.Round(t.Onset - t.From) })
	after := c.rangeOf(func(t Tilt) float64 { return math.Round(t.To - t.Onset) })
	p.Say("A segment began %s s before the onset, and lasted until %s s after it.", before, after)

	lowered := len(c.names(func(t Tilt) bool { return !math.IsNaN(t.Down) }))
	switch {
	case lowered == len(c.Tilts):
		p.Say("The time at which the table was lowered was known, and no later beat was fitted.")
	case lowered > 0:
		p.Say("The time at which the table was lowered was known for %d of %d tilts, "+
			"and in those no later beat was fitted.",
			lowered, len(c.Tilts))
	}
	p.Say("The supine rate is the mean over the beats before the onset. " +
		"The rise in heart rate and the shortening of RR compare the beats at the full angle with those.")
}

func (c Cohort) sayFit(p *methods.Paragraph) {
	first := c.Tilts[0]
	for _, reference := range first.Spec.References {
		p.Cite(methods.Work{Reference: reference})
	}
	var free, held []string
	for _, q := range first.Fit.Parameters {
		free = append(free, fmt.Sprintf("%s (%.4g to %.4g %s)", q.Name, q.Min, q.Max, q.Unit))
	}
	for _, h := range first.Fit.Held {
		if !slices.Contains(tilt.OfTheTilt(), h.Name) {
			held = append(held, fmt.Sprintf("%s = %g %s", h.Name, h.Value, h.Unit))
		}
	}
	p.Say("The head-up tilt model of Le Rolle et al. " +
		"(2008) was fitted to each segment's heart rate by least absolute error. " +
		"The values that the paper omits were assumed as in the program's manual.")
	if first.value(first.Fit, "neck") > 0 {
		p.Say("The model was extended by a column of blood between the heart and the baroreceptors (neck).")
	}
	p.Say("The optimiser was %s, and it varied %s.", methods.Optimisers(c.Record.Fits), words.And(free))
	if held != nil {
		p.Say("The fit held %s.", words.And(held))
	}
	if len(first.Repeats) > 1 {
		p.Say("The best of %d fits from different starts was kept.", len(first.Repeats))
	}
	if len(first.Fit.Combinations) > 0 {
		p.Say("The combined gain is Ks + 0.67 Kv. " +
			"Its 90%% interval comes from the profile of the error, allowing for autocorrelated residuals.")
	}
}

func (c Cohort) sayBlindTest(p *methods.Paragraph) {
	upright, lowered := c.scores()
	if upright.pairs == 0 {
		return
	}
	parts := "while upright"
	if lowered.pairs > 0 {
		parts += " and until 60 s after the table was level"
	}
	p.Say("Each fit also predicted the same person's other tilts from their protocol and supine rate, "+
		"and was scored by its mean absolute error %s, "+
		"beside a delayed exponential, the person's own smoothed response and the supine rate.", parts)
}
