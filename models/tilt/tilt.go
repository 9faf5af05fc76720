// Package tilt is the head-up tilt model of Le Rolle et al. (2008): a pacemaker,
// a Beeler-Reuter cell, two ventricles, the circulation under gravity, and the
// arterial and cardiopulmonary reflexes. Units are s, mL and mmHg.
//
// The paper omits many values, which are assumed here; docs/models/tilt.md lists
// them. Fitted values are comparable with each other, but not with the paper's.
//
// Each organ has a file of its name, which holds its constants. The lowering of the table
// and the column of blood to the neck are this project's; by default neither has an effect.
//
//	table       g = sin(amax (clip((t - t0)/ramp) - clip((t - t1)/ramp1)))   clip keeps within 0 and 1
//	cell        Beeler and Reuter (1977), given 25 uA/cm2 for 2 ms at each beat; its output is Ca
//	ventricle   r = (V/(100 k))^(1/3)        l = r/0.94        k = 1.1/I0
//	            Ta = Tref (1 + 1.45 (l - 1))/(1 + (Ca50/Ca)^n)
//	            n = 4.25 (1 + 1.95 (l - 1))  Ca50 = 10^(-5.33 (1 + 0.31 (l - 1)))
//	            P = S (Ta + Tp(l))/(300 r^2)                   Tp is the pole-zero law; S is the wall's surface
//	vessel      P = (V - V0)/C - G g                           G = -20 (head), 15 (abdomen), 60 (legs)
//	lower vein  P = (b/C) tan((V - V0)/b) - G g                b = 2M/pi; linear below V0
//	flow        max(dP, 0)/R in a valve; dP/R in a resistance; I dQ/dt = dP - R Q with inertia
//	receptors   2 dPb/dt = Paorta - neck g - Pb                Pcp = right atrial pressure less its supine mean
//	nerves      Nv = 1/(1 + exp(-0.04 (Pb - 110)))             Ns = 0.3 + 0.7/(1 + exp(0.09 (Pb - 100)))
//	            Nb = 0.3 + 0.7/(1 + exp(0.04 (Pb - 110)))
//	pathways    Tv dyv/dt = Nv(t - Rv) - yv                    Ts dys/dt = Ns(t - Rs) - ys
//	            10 dyc/dt = Nb(t - 3) - yc     6 dyr/dt = Nb(t - 3) - yr     6 dyp/dt = Pcp(t - 3) - yp
//	effectors   Tref = 940 (1 + 3 (yc - 0.5))  R = Rbasal yr - 0.06 yp       V0 = V0basal (1.8 - yr) + 22 yp
//	pacemaker   Fc = I0 + Ks (ys - Ns0) - Kv (yv - Nv0), held within 0.5 to 2.8 beats/s
//	            dphi/dt = Fc, with a beat at each whole phi
package tilt

import (
	"context"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

// Positions in models.Values.
const (
	pRs = iota
	pRv
	pKs
	pKv
	pTs
	pTv
	pI0
	pVtot
	pT0
	pRamp
	pAmax
	pT1
	pRamp1
	pNeck
)

const (
	defaultDuration = 300   // s
	longestDuration = 86400 // s
	// never is a time that no run passes.
	never = longestDuration
)

var params = []models.Param{
	pRs:   {Name: "Rs", Unit: "s", Default: 3, Min: 0.1, Max: 8, FitMin: 1, FitMax: 6, Origin: models.Assumed, Meaning: "sympathetic delay"},
	pRv:   {Name: "Rv", Unit: "s", Default: 0.5, Min: 0.01, Max: 3, FitMin: 0.1, FitMax: 1.5, Origin: models.Assumed, Meaning: "vagal delay"},
	pKs:   {Name: "Ks", Unit: "1/s", Default: 2, Min: 0, Max: 12, FitMin: 0, FitMax: 5, Origin: models.Assumed, Meaning: "sympathetic gain on heart rate"},
	pKv:   {Name: "Kv", Unit: "1/s", Default: 2.5, Min: 0, Max: 8, FitMin: 0, FitMax: 6, Origin: models.Assumed, Meaning: "vagal gain on heart rate"},
	pTs:   {Name: "Ts", Unit: "s", Default: 10, Min: 1, Max: 60, FitMin: 2, FitMax: 25, Origin: models.Assumed, Meaning: "sympathetic time constant"},
	pTv:   {Name: "Tv", Unit: "s", Default: 1.5, Min: 0.1, Max: 10, FitMin: 0.2, FitMax: 5, Origin: models.Assumed, Meaning: "vagal time constant"},
	pI0:   {Name: "I0", Unit: "1/s", Default: 1.1, Min: 0.6, Max: 2.2, FitMin: 0.75, FitMax: 1.7, Origin: models.Assumed, Derived: true, Meaning: "supine heart rate, which a fit measures"},
	pVtot: {Name: "Vtot", Unit: "mL", Default: 5230, Min: 4000, Max: 5600, FitMin: 5000, FitMax: 5450, Origin: models.Assumed, Meaning: "total blood volume"},
	pT0:   {Name: "t0", Unit: "s", Default: 60, Min: 0, Max: longestDuration, Origin: models.Printed, Setting: true, Meaning: "onset of the tilt"},
	pRamp: {Name: "ramp", Unit: "s", Default: 5, Min: 0, Max: 600, Origin: models.Assumed, Setting: true, Meaning: "time that the table takes to reach its angle"},
	pAmax: {Name: "amax", Unit: "degrees", Default: 70, Min: 0, Max: 90, Origin: models.Assumed, Setting: true, Meaning: "final angle of the table"},

	pT1:    {Name: "t1", Unit: "s", Default: never, Min: 0, Max: never, Origin: models.Assumed, Setting: true, Meaning: "time at which the table starts to be lowered; the default is never"},
	pRamp1: {Name: "ramp1", Unit: "s", Default: 5, Min: 0, Max: 600, Origin: models.Assumed, Setting: true, Meaning: "time that the table takes to be lowered"},
	pNeck:  {Name: "neck", Unit: "mmHg", Default: 0, Min: 0, Max: 40, Origin: models.Assumed, Setting: true, Meaning: "column of blood from the heart to the carotid receptors when upright"},
}

const (
	tableSolver = "table"
	cellSolver  = "cell"
)

type model struct{ startUps startUps }

// New returns the model. Its Run.Trace gives the signals named Trace..., every 10 ms.
func New() models.Fittable { return new(model) }

func (*model) Spec() models.Spec {
	return models.Spec{
		Name:       "tilt",
		Title:      "Head-up tilt (Le Rolle et al.)",
		Citation:   "Le Rolle V et al., An autonomic nervous system model applied to the analysis of orthostatic tests, Modelling and Simulation in Engineering, 2008",
		References: []string{"Le Rolle V et al. (2008). An autonomic nervous system model applied to the analysis of orthostatic tests. Modelling and Simulation in Engineering."},
		Version:    2,
		Params:     slices.Clone(params),
		Solvers:    []string{tableSolver, cellSolver},
		FitsTo:     models.TiltResponse,
		FitMethod:  "genetic",
		Caveat: "Only the combined gain, Ks + 0.67 Kv, is well determined by heart rate, and only for the assumed blood volume. " +
			"Ks and Kv trade off against each other, and the delays and time constants are barely determined.",
	}
}

// completed adds the defaults of the later parameters to values that end at amax,
// as those of a program written for the first releases do.
func completed(v models.Values) models.Values {
	if len(v) != pAmax+1 {
		return v
	}
	return slices.Concat(v, New().Spec().Defaults()[len(v):])
}

// checkValues reports a value that is out of range, or a table that is lowered before it is up.
func checkValues(v models.Values) error {
	if err := New().Spec().Check(v); err != nil {
		return err
	}
	const rounding = 1e-6 // s
	up := v[pT0] + v[pRamp]
	if v[pT1] != never && v[pT1] < up-rounding {
		return fmt.Errorf("the table cannot be lowered at t1 = %g s, before it reaches its angle at t0 + ramp = %g s", v[pT1], up)
	}
	return nil
}

func (m *model) Simulate(ctx context.Context, run models.Run) (models.Output, error) {
	run.Values = completed(run.Values)
	if err := checkValues(run.Values); err != nil {
		return models.Output{}, err
	}
	if run.Duration == 0 {
		run.Duration = defaultDuration
	}
	if !(run.Duration > 0 && run.Duration <= longestDuration) {
		return models.Output{}, fmt.Errorf("tilt runs for more than 0 and at most %d s, not %g", longestDuration, run.Duration)
	}
	if len(run.Drive.Columns) > 0 {
		return models.Output{}, fmt.Errorf("tilt takes no recorded signal, such as %s", run.Drive.Columns[0].Name)
	}
	if err := m.Spec().CheckSolver(run.Solver); err != nil {
		return models.Output{}, err
	}
	how := defaultScheme
	switch {
	case run.Solver == cellSolver:
		how = referenceScheme
	case run.Search:
		how = searchScheme
	}
	b, err := m.startUps.body(ctx, run.Values, how)
	if err != nil {
		return models.Output{}, err
	}
	return b.record(ctx, run.Duration, run.Trace)
}
