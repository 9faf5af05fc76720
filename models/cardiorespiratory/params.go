package cardiorespiratory

import "github.com/hrvpipeline/hrv-pipeline/models"

// Positions in models.Values.
const (
	pH0 = iota
	pDV
	pP0
	pRc0
	pAlpha
	pK1
	pK2
	pCa
	pBetaH
	pGamma
	pVH
	pDeltaH
	pTau
	pR
)

var params = []models.Param{
	pH0: {
		Name: "H0", Unit: "1/s", Default: 100.0 / 60, Origin: models.Departure,
		Min: 0.2, Max: 5, FitMin: 0.5, FitMax: 3.5,
		Meaning: "heart rate without nervous control (printed as 100 per second)",
	},
	pDV: {
		Name: "dV", Unit: "mL", Default: 50, Origin: models.Printed,
		Min: 5, Max: 300, FitMin: 15, FitMax: 140,
		Meaning: "stroke volume",
	},
	pP0: {
		Name: "P0", Unit: "mmHg", Default: 93, Origin: models.Printed,
		Min: 20, Max: 300, FitMin: 40, FitMax: 180,
		Meaning: "pressure at which both nervous tones are one half",
	},
	pRc0: {
		Name: "Rc0", Unit: "mmHg s/mL", Default: 0.6, Origin: models.Printed,
		Min: 0.05, Max: 10, FitMin: 0.25, FitMax: 2.4,
		Meaning: "least arterial resistance",
	},
	pAlpha: {
		Name: "alpha", Default: 1.3, Origin: models.Printed,
		Min: 0, Max: 10, FitMin: 0, FitMax: 4,
		Meaning: "sympathetic effect on resistance",
	},
	pK1: {
		Name: "k1", Unit: "1/(s2 L)", Default: 0.4, Origin: models.Assumed,
		Min: -10, Max: 10, FitMin: -4, FitMax: 4,
		Meaning: "effect of lung volume on vagal control",
	},
	pK2: {
		Name: "k2", Unit: "mL/L", Default: 5, Origin: models.Assumed,
		Min: -200, Max: 200, FitMin: -50, FitMax: 50,
		Meaning: "effect of lung volume on stroke volume",
	},
	pCa: {
		Name: "Ca", Unit: "mL/mmHg", Default: 1.55, Origin: models.Departure,
		Min: 0.1, Max: 100, FitMin: 0.5, FitMax: 4,
		Meaning: "arterial compliance (printed as 50)",
	},
	pBetaH: {
		Name: "betaH", Unit: "1/s2", Default: 0.84, Origin: models.Printed,
		Min: 0, Max: 10, FitMin: 0, FitMax: 2.5,
		Meaning: "sympathetic control of heart rate",
	},
	pGamma: {
		Name: "gamma", Default: 0.2, Origin: models.Printed,
		Min: 0, Max: 10, FitMin: 0, FitMax: 1,
		Meaning: "vagal damping of betaH",
	},
	pVH: {
		Name: "VH", Unit: "1/s2", Default: 1.17, Origin: models.Printed,
		Min: 0, Max: 10, FitMin: 0, FitMax: 3,
		Meaning: "vagal control of heart rate",
	},
	pDeltaH: {
		Name: "deltaH", Unit: "1/s", Default: 1.7, Origin: models.Printed,
		Min: 0.05, Max: 20, FitMin: 0.5, FitMax: 4,
		Meaning: "rate at which heart rate relaxes to H0",
	},
	pTau: {
		Name: "tau", Unit: "s", Default: 3, Origin: models.Printed,
		Min: 0.1, Max: 10, FitMin: 1, FitMax: 6,
		Meaning: "sympathetic delay",
	},
	pR: {
		Name: "r", Default: 4, Origin: models.Assumed,
		Min: 0.5, Max: 16, FitMin: 1, FitMax: 8,
		Meaning: "steepness of both nervous tones",
	},
}
