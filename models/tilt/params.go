package tilt

import (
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

var params = []models.Param{
	pRs: {
		Name: "Rs", Unit: "s", Default: 3, Origin: models.Assumed,
		Min: 0.1, Max: 8, FitMin: 1, FitMax: 6,
		Meaning: "sympathetic delay",
	},
	pRv: {
		Name: "Rv", Unit: "s", Default: 0.5, Origin: models.Assumed,
		Min: 0.01, Max: 3, FitMin: 0.1, FitMax: 1.5,
		Meaning: "vagal delay",
	},
	pKs: {
		Name: "Ks", Unit: "1/s", Default: 2, Origin: models.Assumed,
		Min: 0, Max: 12, FitMin: 0, FitMax: 5,
		Meaning: "sympathetic gain on heart rate",
	},
	pKv: {
		Name: "Kv", Unit: "1/s", Default: 2.5, Origin: models.Assumed,
		Min: 0, Max: 8, FitMin: 0, FitMax: 6,
		Meaning: "vagal gain on heart rate",
	},
	pTs: {
		Name: "Ts", Unit: "s", Default: 10, Origin: models.Assumed,
		Min: 1, Max: 60, FitMin: 2, FitMax: 25,
		Meaning: "sympathetic time constant",
	},
	pTv: {
		Name: "Tv", Unit: "s", Default: 1.5, Origin: models.Assumed,
		Min: 0.1, Max: 10, FitMin: 0.2, FitMax: 5,
		Meaning: "vagal time constant",
	},
	pI0: {
		Name: "I0", Unit: "1/s", Default: 1.1, Origin: models.Assumed, Derived: true,
		Min: 0.6, Max: 2.2, FitMin: 0.75, FitMax: 1.7,
		Meaning: "supine heart rate, which a fit measures",
	},
	pVtot: {
		Name: "Vtot", Unit: "mL", Default: 5230, Origin: models.Assumed,
		Min: 4000, Max: 5600, FitMin: 5000, FitMax: 5450,
		Meaning: "total blood volume",
	},
	pT0: {
		Name: "t0", Unit: "s", Default: 60, Origin: models.Printed, Setting: true,
		Min: 0, Max: longestDuration,
		Meaning: "onset of the tilt",
	},
	pRamp: {
		Name: "ramp", Unit: "s", Default: 5, Origin: models.Assumed, Setting: true,
		Min: 0, Max: 600,
		Meaning: "time that the table takes to reach its angle",
	},
	pAmax: {
		Name: "amax", Unit: "degrees", Default: 70, Origin: models.Assumed, Setting: true,
		Min: 0, Max: 90,
		Meaning: "final angle of the table",
	},

	pT1: {
		Name: "t1", Unit: "s", Default: never, Origin: models.Assumed, Setting: true,
		Min: 0, Max: never,
		Meaning: "time at which the table starts to be lowered; the default is never",
	},
	pRamp1: {
		Name: "ramp1", Unit: "s", Default: 5, Origin: models.Assumed, Setting: true,
		Min: 0, Max: 600,
		Meaning: "time that the table takes to be lowered",
	},
	pNeck: {
		Name: "neck", Unit: "mmHg", Default: 0, Origin: models.Assumed, Setting: true,
		Min: 0, Max: 40,
		Meaning: "column of blood from the heart to the carotid receptors when upright",
	},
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
		return fmt.Errorf("the table cannot be lowered at t1 = %g s, before it reaches its angle at t0 + ramp = %g s",
			v[pT1], up)
	}
	return nil
}
