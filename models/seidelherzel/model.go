// Package seidelherzel is Model 1 of Straub (2018): the baroreflex loop of Seidel
// and Herzel, driven by a breathing pattern.
package seidelherzel

import (
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/seidel"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"
)

// New returns the model.
func New() models.Resting {
	return thesis.New(models.Spec{
		Name: "seidel-herzel", Title: "Model 1 (Seidel-Herzel)", Citation: "Straub (2018), after Seidel and Herzel",
		Thesis: 1, Version: 2, CanFallSilent: true,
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

// The choices of humps.
const (
	autoHumps = iota
	_
	oneHump
)

func (p *params) Declare(bind thesis.Bind) {
	bind(&p.T0, thesis.T0("period of the sinus node without nerves; a study takes the mean interval"))
	bind(&p.PF, thesis.PF("frequency of free breathing; without effect under a paced pattern"))
	p.Params.Declare(bind, 0.125, 1)
	bind(&p.humps, models.Param{
		Name: "humps", Default: autoHumps, Max: oneHump, Choices: []string{"auto", "two", "one"}, Origin: models.Departure, Setting: true,
		Meaning: "peaks of the breathing term in a breath: the thesis's is read as two, and auto is two except in a fit",
	})
}

// Vary gives a fit one hump a breath. The guess is round figures from fits to real slow breathing.
func (*params) Vary(obs models.Observation) []thesis.Change {
	change := thesis.Change{Set: []thesis.Preset{{
		Name: "humps", Value: oneHump,
		Note: "The fit holds humps at one, a departure from the thesis, whose breathing term peaks twice a breath.",
	}}}
	if obs.Inputs.Breathing.IsSlow() {
		change.RepeatsAfter = 30
		change.Guess = map[string]float64{"T0": 0.6 * obs.Inputs.T0, "kpb": 0.33, "kpr": 0.35, "ksr": 0.05, "kphi_c": 1}
	}
	return []thesis.Change{change}
}
