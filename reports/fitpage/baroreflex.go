package fitpage

import (
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/tone"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Under these, a classical index of the baroreflex rests on little.
const (
	leastCoherence = 0.5
	fewSequences   = 5
)

// alphaQuantity dresses the alpha index as a fit's quantity, so that the same tables can show it.
func alphaQuantity(m fitted.Measured) fitted.Parameter {
	return fitted.Parameter{
		Name: "alpha", Unit: column(hrv.BRSAlpha).Unit, Value: m.Value, Low: float64(m.Low), High: float64(m.High), Identifiable: true,
		Meaning: "baroreflex sensitivity: the alpha index, from the spectra and with no model",
	}
}

func weakCoherence(p fitted.Patient) bool {
	return !(min(valueIn(p.Recorded, hrv.BRSCoherenceLF), valueIn(p.Recorded, hrv.BRSCoherenceHF)) >= leastCoherence)
}

// span words an interval.
func span(low, high float64, number func(float64) string) string {
	if math.IsNaN(low + high) {
		return "-"
	}
	return number(low) + " to " + number(high)
}

// baroreflex leads with the alpha index, where pressure was recorded, and sets the other estimates beside it.
func baroreflex(p fitted.Patient) []page.Block {
	if p.Recorded.Beats.Systolic == nil {
		return nil
	}
	of := func(name string) float64 { return valueIn(p.Recorded, name) }
	type row struct {
		method, value, interval, basis string
		weak                           bool
	}
	alpha := row{
		method: "Alpha index, from the spectra", value: short(of(hrv.BRSAlpha)), interval: "-",
		basis: fmt.Sprintf("coherence %s in LF and %s in HF", table.Round(of(hrv.BRSCoherenceLF), 2), table.Round(of(hrv.BRSCoherenceHF), 2)),
		weak:  weakCoherence(p),
	}
	if p.Alpha != nil {
		alpha.interval = span(float64(p.Alpha.Low), float64(p.Alpha.High), short)
	}
	rows := []row{alpha, {
		method: "Sequence method", value: short(of(hrv.BRSSequence)), interval: "-",
		basis: "number of sequences: " + short(of(hrv.BRSSequences)), weak: !(of(hrv.BRSSequences) >= fewSequences),
	}}
	caption := fmt.Sprintf("How far the interval follows the pressure. Quote the alpha index; its interval comes from leaving out each tenth of the beats in turn. "+
		"Weak means a coherence under %g, or under %d sequences.", leastCoherence, fewSequences)
	if i := slices.IndexFunc(p.Fit.Combinations, func(q fitted.Parameter) bool { return q.Name == "brs" }); i >= 0 {
		q := p.Fit.Combinations[i]
		rows = append(rows, row{method: "The model's gain, brs", value: short(q.Value), interval: span(q.Low, q.High, short), basis: "the model; for comparison only"})
		caption += " The model's gain need not agree with it, and repeats less well."
	}
	const basisColumn = 3
	return []page.Block{page.Section("Baroreflex sensitivity"), page.Table{
		Caption: caption,
		Data: table.Build("", rows,
			table.Text("Method", func(r row) string { return r.method }),
			table.Text("ms/mmHg", func(r row) string { return r.value }),
			table.Text("90% interval", func(r row) string { return r.interval }),
			table.Text("It rests on", func(r row) string {
				if r.weak {
					return r.basis + " (weak)"
				}
				return r.basis
			})),
		Tone: func(i, j int) page.Tone { return tone.WarnIf(j == basisColumn && rows[i].weak) },
	}}
}
