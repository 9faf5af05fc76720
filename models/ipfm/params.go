package ipfm

import "github.com/hrvpipeline/hrv-pipeline/models"

// The places of the parameters in models.Values.
const (
	iM0 = iota
	iTh0
	iEps
	iA1
	iF1
	iA2
	iF2
	iA3
	iF3
	iSource
	iR
	iMu
	iX0
	iLorenzX0
	iN
)

// The sources of the threshold.
const (
	fixed = iota
	gauss
	logistic
	feigenbaum
	lorenz
)

// The paper gives no number, so every default is assumed.
var params = [...]models.Param{
	iM0: {
		Name: "m0", Default: 1, Origin: models.Assumed, Setting: true,
		Min: 0.01, Max: 100,
		Meaning: "intrinsic input; only Th0/m0 and a/m0 matter",
	},
	iTh0: {
		Name: "Th0", Unit: "s", Default: 0.85, Origin: models.Assumed, Derived: true,
		Min: 0.002, Max: 300, FitMin: 0.3, FitMax: 2,
		Meaning: "mean threshold; the mean interval is Th0/m0",
	},
	iEps: {
		Name: "eps", Default: 0.03, Origin: models.Assumed,
		Min: 0, Max: 1, FitMin: 0.001, FitMax: 0.15,
		Meaning: "standard deviation of the threshold, as a share of Th0",
	},

	iA1: {
		Name: "a1", Default: 0.04, Origin: models.Assumed,
		Min: -100, Max: 100, FitMin: 0.001, FitMax: 0.3,
		Meaning: "amplitude of the slow tone",
	},
	iF1: {
		Name: "f1", Unit: "Hz", Default: 0.0973, Origin: models.Assumed, Derived: true,
		Min: 1e-5, Max: 10, FitMin: 0.001, FitMax: 0.15,
		Meaning: "frequency of the slow tone",
	},
	iA2: {
		Name: "a2", Default: 0.03, Origin: models.Assumed,
		Min: -100, Max: 100, FitMin: 0.001, FitMax: 0.3,
		Meaning: "amplitude of the breathing tone",
	},
	iF2: {
		Name: "f2", Unit: "Hz", Default: 0.2517, Origin: models.Assumed, Derived: true,
		Min: 1e-5, Max: 10, FitMin: 0.04, FitMax: 0.5,
		Meaning: "frequency of the breathing tone",
	},
	iA3: {
		Name: "a3", Default: 0, Origin: models.Assumed, Setting: true,
		Min: -100, Max: 100,
		Meaning: "amplitude of an optional third tone",
	},
	iF3: {
		Name: "f3", Unit: "Hz", Default: 0.0113, Origin: models.Assumed, Setting: true,
		Min: 1e-5, Max: 10,
		Meaning: "frequency of the third tone",
	},

	iSource: {
		Name: "source", Default: gauss, Origin: models.Assumed, Setting: true,
		Max:     lorenz,
		Choices: []string{"fixed", "gauss", "logistic", "feigenbaum", "lorenz"},
		Meaning: "what varies the threshold from beat to beat",
	},
	iR: {
		Name: "r", Default: 4, Origin: models.Assumed, Setting: true,
		Min: 0, Max: 4,
		Meaning: "parameter of the logistic map",
	},
	iMu: {
		Name: "mu", Default: 1.8, Origin: models.Assumed, Setting: true,
		Min: 0, Max: 2,
		Meaning: "parameter of the Feigenbaum map",
	},
	iX0: {
		Name: "x0", Default: 0.3, Origin: models.Assumed, Setting: true,
		Min: -1, Max: 1,
		Meaning: "start of either map",
	},
	iLorenzX0: {
		Name: "lorenz_x0", Default: 1, Origin: models.Assumed, Setting: true,
		Min: -50, Max: 50,
		Meaning: "start of the Lorenz system's x",
	},
	iN: {
		Name: "N", Unit: "beats", Default: 5000, Origin: models.Assumed, Setting: true, Integer: true,
		Min: 1, Max: 2e6,
		Meaning: "length of a run that is given no duration",
	},
}
