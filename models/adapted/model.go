// Package adapted is Model 2 of Straub (2018): the Seidel-Herzel loop with two
// central oscillators, a sympathetic low-pass, and a mean rate pinned to 1/T0.
package adapted

import (
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/seidel"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"
)

// New returns the model.
func New() models.Resting {
	return thesis.New(models.Spec{
		Name: "adapted", Title: "Model 2 (adapted Seidel-Herzel)", Citation: "Straub (2018)",
		Thesis: 2, Version: 2, CanFallSilent: true,
		Free: []models.Chosen{
			{Name: "T0", Why: "sets mean RR"},
			{Name: "kphi_p", Why: "the vagal gain scales all variation"},
			{Name: "ksr", Why: "the slow oscillator's size sets SDNN"},
			{Name: "kpr", Why: "the breath's drive of the vagus sets RMSSD"},
		},
		FreePaced: []models.Chosen{
			{Name: "T0", Why: "sets mean RR"},
			{Name: "kpb", Why: "the vagal reflex sets how sharply the heart follows the breath"},
			{Name: "kpr", Why: "the breath's drive of the vagus"},
			{Name: "ksr", Why: "the size of the sympathetic oscillator, which is locked to the breath"},
			{Name: "kphi_c", Why: "weighs the late, sympathetic part of the breath against the prompt, vagal one"},
			{Name: "theta_c", Why: "the sympathetic delay places that part within the breath"},
		},
	}, func() thesis.Definition { return new(params) })
}

type params struct {
	seidel.Params
	thesis.Filters
	sf, gs float64
}

func (p *params) Declare(bind thesis.Bind) {
	bind(&p.T0, thesis.T0("mean interval"))
	bind(&p.sf, thesis.SF(0.3, "low spectral peak; the sympathetic oscillator runs at half of it"))
	bind(&p.PF, thesis.PF("high spectral peak and frequency of free breathing; the vagal oscillator runs at half of it"))
	p.Params.Declare(bind, 0.3, 1.8)
	bind(&p.gs, thesis.Printed("g_s", "", 0.4, thesis.Range{0, 10}, thesis.Range{0.05, 2}, "gain of the sympathetic low-pass"))
	p.Filters.Declare(bind)
}

// Vary puts the oscillators, which run at half of sf and pf, on a paced breath.
func (*params) Vary(obs models.Observation) []thesis.Change {
	switch paced := obs.Inputs.Breathing; {
	case paced.IsZero():
		return thesis.SlowPeaks(obs)
	case paced.IsSlow():
		return []thesis.Change{{
			RepeatsAfter: 45, Set: []thesis.Preset{thesis.Locked("sf", 2, paced), thesis.Locked("pf", 2, paced)},
			Guess: map[string]float64{"ksr": 0.6, "kphi_c": 2.2, "theta_c": 1.9}, // round figures from fits to real slow breathing
		}}
	default:
		return thesis.SlowPeaks(obs, thesis.Locked("pf", 2, paced))
	}
}
