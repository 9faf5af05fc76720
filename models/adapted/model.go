// Package adapted is Model 2 of Straub (2018), an adapted form of the Seidel-Herzel baroreflex loop.
//
// It has the heart, vessels and baroreceptors of Model 1 (package seidelherzel), with a longer systole.
// It differs in three ways. An oscillator in the brain drives each nerve. Sympathetic activity
// is smoothed by a low-pass filter LP. And the sinus node's drive is divided by its own recent
// mean, so that the mean interval is always T0. With the thesis's equation numbers:
//
//	us   = max(0, vs0 - ksb vb + ksr (sin(pi sf t) + 1)/2)       (4.17)  sympathetic, before the filter
//	vs   = max(0, g_s LP[us])
//	vp   = max(0, vp0 + kpb vb + kpr (sin(pi pf t) + r(t))/2)    (4.18)  vagal
//	m    = the mean of g over the last W seconds                 (4.19)
//	phi' = g / (T0 m)                                            (4.20)  phase of the sinus node
//
// model.go declares the model, equations.go states it for the solver dopri5, and fast.go
// starts it for rk4. Package models/internal/seidel holds the other equations.
package adapted

import (
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/seidel"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"
)

// New returns the model.
func New() models.Resting {
	return thesis.New(models.Spec{
		Name:          "adapted",
		Title:         "Model 2 (adapted Seidel-Herzel)",
		Citation:      "Straub (2018)",
		Thesis:        2,
		Version:       2,
		CanFallSilent: true,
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
	bind(&p.PF, thesis.PF(
		"high spectral peak and frequency of free breathing; the vagal oscillator runs at half of it"))
	const tauSys, shape = 0.3, 1.8 // of the systole (4.16)
	p.Params.Declare(bind, tauSys, shape)
	bind(&p.gs, thesis.Printed("g_s", "", 0.4, thesis.Range{0, 10}, thesis.Range{0.05, 2},
		"gain of the sympathetic low-pass"))
	p.Filters.Declare(bind)
}

// Vary puts the oscillators, which run at half of sf and pf, on a paced breath.
func (*params) Vary(obs models.Observation) []thesis.Change {
	paced := obs.Inputs.Breathing
	switch {
	case paced.IsZero():
		return thesis.SlowPeaks(obs)
	case paced.IsSlow():
		return []thesis.Change{{
			RepeatsAfter: 45, // s, for the start's transient to fade
			Set:          []thesis.Preset{thesis.Locked("sf", 2, paced), thesis.Locked("pf", 2, paced)},
			// These are round figures from fits to real slow breathing.
			Guess: map[string]float64{"ksr": 0.6, "kphi_c": 2.2, "theta_c": 1.9},
		}}
	default:
		return thesis.SlowPeaks(obs, thesis.Locked("pf", 2, paced))
	}
}
