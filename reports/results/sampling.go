package results

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

func (p *Parameter) sampled() bool { return p.RHat > 0 }

// Convergence counts the fits whose intervals come from a sampler, and those of them in which some quantity did not converge.
type Convergence struct{ Sampled, Unconverged int }

// Convergence counts a model's fits among Fits. Those of a release that kept no diagnostics count as not sampled.
func (s Study) Convergence(model string) (c Convergence) {
	sampled := map[Key]bool{}
	unconverged := map[Key]bool{}
	for i := range s.Parameters {
		p := &s.Parameters[i]
		if p.Model != model || !p.sampled() {
			continue
		}
		sampled[p.fitKey()] = true
		diagnostics := estimate.Marginal{RHat: p.RHat, Effective: p.EffectiveDraws}
		if !diagnostics.Converged() {
			unconverged[p.fitKey()] = true
		}
	}
	for _, fit := range s.Fits {
		if sampled[fit.key()] {
			c.Sampled++
		}
		if unconverged[fit.key()] {
			c.Unconverged++
		}
	}
	return c
}

// SamplingTable returns the table "sampling": a row for each of the parameters whose interval comes from a sampler.
func SamplingTable(rows []Parameter) table.Table {
	return table.Build("sampling", keep(rows, (*Parameter).sampled),
		table.Text("subject", func(r Parameter) string { return r.Subject }),
		table.Text("condition", func(r Parameter) string { return r.Condition }),
		table.Int("split", func(r Parameter) int { return r.Split }),
		table.Text("model", func(r Parameter) string { return r.Model }),
		table.Text("parameter", func(r Parameter) string { return r.Parameter }),
		table.Float("r_hat", func(r Parameter) float64 { return r.RHat }),
		table.Float("effective_draws", func(r Parameter) float64 { return math.Round(r.EffectiveDraws) }))
}
