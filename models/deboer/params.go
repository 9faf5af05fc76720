package deboer

import "github.com/hrvpipeline/hrv-pipeline/models"

// The places of the parameters in models.Values.
const (
	iS0 = iota
	iD0
	iI0
	iT0
	iA0
	iKa
	iKb
	iGamma
	iA
	iF
	iSI
	iSP
	iMu
	iN
)

var params = [...]models.Param{
	iS0: {
		Name: "S0", Unit: "mmHg", Default: 120, Origin: models.Printed,
		Min: 40, Max: 260, FitMin: 90, FitMax: 200,
		Meaning: "systolic pressure at the operating point",
	},
	iD0: {
		Name: "D0", Unit: "mmHg", Default: 75, Origin: models.Printed,
		Min: 20, Max: 180, FitMin: 45, FitMax: 89,
		Meaning: "diastolic pressure at the operating point",
	},
	iI0: {
		Name: "I0", Unit: "ms", Default: 800, Origin: models.Printed, Derived: true,
		Min: 200, Max: 3000, FitMin: 350, FitMax: 1800,
		Meaning: "interval at the operating point",
	},
	iT0: {
		Name: "T0", Unit: "ms", Default: 1425, Origin: models.Printed,
		Min: 100, Max: 10000, FitMin: 700, FitMax: 4000,
		Meaning: "windkessel time constant at the operating point",
	},

	iA0: {
		Name: "a0", Unit: "ms/mmHg", Default: 9, Origin: models.Assumed,
		Min: 0, Max: 100, FitMin: 0.3, FitMax: 40,
		Meaning: "vagal gain (the value of deBoer et al. 1987)",
	},
	iKa: {
		Name: "ka", Unit: "ms/mmHg", Default: 1, Origin: models.Printed,
		Min: 0, Max: 20, FitMin: 0, FitMax: 4,
		Meaning: "scale of the sympathetic effect on the interval",
	},
	iKb: {
		Name: "kb", Unit: "ms/mmHg", Default: 1, Origin: models.Printed,
		Min: 0, Max: 20, FitMin: 0, FitMax: 3,
		Meaning: "scale of the sympathetic effect on the time constant",
	},
	iGamma: {
		Name: "gamma", Unit: "mmHg/ms", Default: 0.016, Origin: models.Printed,
		Min: 0, Max: 0.2, FitMin: 0, FitMax: 0.06,
		Meaning: "rise of pulse pressure with the previous interval",
	},

	iA: {
		Name: "A", Unit: "mmHg", Default: 3, Origin: models.Assumed,
		Min: 0, Max: 50, FitMin: 0, FitMax: 15,
		Meaning: "swing of pulse pressure with breathing (the value of deBoer et al. 1987)",
	},
	iF: {
		Name: "f", Unit: "Hz", Default: 0.25, Origin: models.Printed, Derived: true,
		Min: 0, Max: 3, FitMin: 0.04, FitMax: 0.5,
		Meaning: "breathing frequency",
	},

	iSI: {
		Name: "sI", Unit: "ms", Default: 25, Origin: models.Printed,
		Min: 0, Max: 500, FitMin: 0.5, FitMax: 100,
		Meaning: "standard deviation of the noise in the interval",
	},
	iSP: {
		Name: "sP", Unit: "mmHg", Default: 2, Origin: models.Printed,
		Min: 0, Max: 50, FitMin: 0.05, FitMax: 10,
		Meaning: "standard deviation of the noise in systolic pressure",
	},
	iMu: {
		Name: "mu", Unit: "ms, mmHg", Default: 0, Origin: models.Departure, Setting: true,
		Min: -10, Max: 10,
		Meaning: "mean of both noises (0.3 in the code listing)",
	},
	iN: {
		Name: "N", Unit: "beats", Default: 256, Origin: models.Assumed, Setting: true, Integer: true,
		Min: 1, Max: 2e6,
		Meaning: "length of a run that is given no duration",
	},
}
