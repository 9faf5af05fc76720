// Package seidelherzel is Model 1 of Straub (2018): the baroreflex loop of Seidel and Herzel.
//
// Baroreceptors sense the arterial pressure p. They excite the vagus and inhibit the sympathetic nerves,
// and breathing r(t) modulates both. The vagus slows the sinus node within a beat. The sympathetic nerves
// release noradrenaline, which speeds the node, strengthens the pulse and slows the fall of pressure in
// diastole. Their delay gives the loop a slow wave of its own. With the thesis's equation numbers:
//
//	vb   = k1 (p - p0) + k2 p'                                 (4.2)   baroreceptors
//	vs   = max(0, vs0 - ksb vb + ksr |r(t)|)                   (4.3)   sympathetic activity
//	vp   = max(0, vp0 + kpb vb + kpr |r(t)|)                   (4.4)   vagal activity
//	cc'  = -cc/tau_c + kc vs(t - theta_c)                      (4.5)   noradrenaline in the heart
//	S    = sat(S0 + kSc cc + kSt RR, S_hat, n_S)               (4.6, 4.7)  pulse pressure
//	fs   = 1 + kphi_c sat(cc, c_hat, n_c)                      (4.8)
//	fp   = 1 - kphi_p sat(vp(t - theta_p), vp_hat, n_p) F(phi) (4.9, 4.11)
//	phi' = fs fp / T0, with a beat when phi reaches 1          (4.10)  phase of the sinus node
//	cv'  = -cv/tau_vna + kv vs(t - theta_v)                    (4.12)  noradrenaline in the vessels
//	p    = d + S x exp(1 - x), x = shape (t - tb)/tau_sys      (4.14)  systole, from the pressure d at tb
//	p'   = -p / (tau_v0 + tau_v1 sat(cv, v_hat, n_v))          (4.13, 4.15)  diastole
//
// model.go declares the model, equations.go states it for the solver dopri5, and fast.go starts
// it for rk4. Package models/internal/seidel holds the equations that Model 2 shares.
package seidelherzel

import (
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/seidel"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"
)

// New returns the model.
func New() models.Resting {
	return thesis.New(models.Spec{
		Name:          "seidel-herzel",
		Title:         "Model 1 (Seidel-Herzel)",
		Citation:      "Straub (2018), after Seidel and Herzel",
		Thesis:        1,
		Version:       2,
		CanFallSilent: true,
		Free: []models.Chosen{
			{Name: "T0", Why: "sets mean RR"},
			{Name: "kphi_p", Why: "the vagal gain sets the variation from beat to beat"},
			{Name: "vs0", Why: "sympathetic tone sets the size of the loop's own slow wave, its only slow source"},
			{Name: "theta_c", Why: "the sympathetic delay sets that wave's period, and so SDNN against RMSSD"},
		},
		FreePaced: []models.Chosen{
			{Name: "T0", Why: "sets mean RR"},
			{Name: "kpb", Why: "the vagal reflex sets how sharply the heart follows the breath"},
			{Name: "kpr", Why: "the breath's drive of the vagus"},
			{Name: "ksr", Why: "the breath's drive of the sympathetic nerve"},
			{Name: "kphi_c", Why: "weighs the late, sympathetic part of the breath against the prompt, vagal one"},
		},
	}, func() thesis.Definition { return new(params) })
}

type params struct {
	seidel.Params
	humps float64
}

// The choices of humps: how often the nerves' breathing term peaks in each breath. As we read
// the thesis, it peaks twice. Fits use a term that peaks once, as real heart rates do.
const (
	autoHumps = iota // two, except in a fit
	_                // two
	oneHump
)

func (p *params) Declare(bind thesis.Bind) {
	bind(&p.T0, thesis.T0("period of the sinus node without nerves; a study takes the mean interval"))
	bind(&p.PF, thesis.PF("frequency of free breathing; without effect under a paced pattern"))
	const tauSys, shape = 0.125, 1 // of the systole (4.14)
	p.Params.Declare(bind, tauSys, shape)
	bind(&p.humps, models.Param{
		Name: "humps", Default: autoHumps, Origin: models.Departure, Setting: true,
		Max: oneHump, Choices: []string{"auto", "two", "one"},
		Meaning: "peaks of the breathing term in a breath: the thesis's is read as two, and auto is two except in a fit",
	})
}

// Vary gives a fit the breathing term that peaks once in each breath.
func (*params) Vary(obs models.Observation) []thesis.Change {
	change := thesis.Change{Set: []thesis.Preset{{
		Name: "humps", Value: oneHump,
		Note: words.OneHumpNote,
	}}}
	if obs.Inputs.Breathing.IsSlow() {
		change.RepeatsAfter = 30 // s, for the start's transient to fade
		// These are round figures from fits to real slow breathing.
		change.Guess = map[string]float64{"T0": 0.6 * obs.Inputs.T0, "kpb": 0.33, "kpr": 0.35, "ksr": 0.05, "kphi_c": 1}
	}
	return []thesis.Change{change}
}
