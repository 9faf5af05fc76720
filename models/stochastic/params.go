package stochastic

import "github.com/hrvpipeline/hrv-pipeline/models"

// Positions in models.Values.
const (
	pT0 = iota
	pS0
	pRD
	pTw
	pGamma
	pA0
	pLate
	pKa
	pKb
	pDelay
	pTauS
	pFR
	pWR
	pGate
	pA
	pPhase
	pLoose
	pOvertones
	pSlow
	pTauU
	pSlowP
	pTauP
	pSI
	pSP
	pSJ
	pSM
	pBurst
	pTauB
	pInhale
	pTauV
	pSwell
	pShift
	paramCount
)

var params = [paramCount]models.Param{
	// The operating point, and the circulation about it (equations 1 and 2).
	pT0: {
		Name: "T0", Unit: "s", Default: 0.8, Origin: models.Literature, Derived: true,
		Min: 0.08, Max: 4, FitMin: 0.4, FitMax: 1.6,
		Meaning: "mean interval",
	},
	pS0: {
		Name: "S0", Unit: "mmHg", Default: 120, Origin: models.Literature,
		Min: 30, Max: 300, FitMin: 40, FitMax: 260,
		Meaning: "mean systolic pressure",
	},
	pRD: {
		Name: "rD", Default: 0.625, Origin: models.Literature,
		Min: 0.2, Max: 0.9, FitMin: 0.45, FitMax: 0.75,
		Meaning: "mean diastolic pressure as a share of systolic",
	},
	pTw: {
		Name: "Tw", Unit: "ms", Default: 1425, Origin: models.Literature,
		Min: 100, Max: 10000, FitMin: 800, FitMax: 3000,
		Meaning: "windkessel time constant",
	},
	pGamma: {
		Name: "gamma", Unit: "mmHg/ms", Default: 0.016, Origin: models.Literature,
		Min: 0, Max: 0.5, FitMin: 0.002, FitMax: 0.2,
		Meaning: "rise in pulse pressure with filling time (Starling)",
	},

	// The baroreflex (equations 1, 3 and 5).
	pA0: {
		Name: "a0", Unit: "ms/mmHg", Default: 5, Origin: models.Assumed,
		Min: 0, Max: 200, FitMin: 0.1, FitMax: 60,
		Meaning: "vagal baroreflex gain",
	},
	pLate: {
		Name: "late", Default: 0.4, Origin: models.Assumed,
		Min: 0, Max: 1,
		Meaning: "share of the vagal response that comes one beat late",
	},
	pKa: {
		Name: "ka", Unit: "ms/mmHg", Default: 30, Origin: models.Assumed,
		Min: 0, Max: 200, FitMin: 0.1, FitMax: 200,
		Meaning: "sympathetic baroreflex gain on the interval",
	},
	pKb: {
		Name: "kb", Unit: "ms/mmHg", Default: 12, Origin: models.Assumed,
		Min: 0, Max: 500, FitMin: 1, FitMax: 150,
		Meaning: "sympathetic baroreflex gain on the windkessel time constant",
	},
	pDelay: {
		Name: "delay", Unit: "s", Default: 1.5, Origin: models.Assumed,
		Min: 0.1, Max: 10, FitMin: 0.5, FitMax: 8,
		Meaning: "sympathetic delay",
	},
	pTauS: {
		Name: "tauS", Unit: "s", Default: 7, Origin: models.Assumed,
		Min: 0.05, Max: 40, FitMin: 0.3, FitMax: 30,
		Meaning: "time constant of the sympathetic response",
	},

	// Breathing (breath.go).
	pFR: {
		Name: "fR", Unit: "Hz", Default: 0.25, Origin: models.Literature, Derived: true,
		Min: 0.01, Max: 4, FitMin: 0.04, FitMax: 0.7,
		Meaning: "rate of free breathing",
	},
	pWR: {
		Name: "wR", Unit: "Hz", Default: 0.025, Origin: models.Assumed,
		Min: 0.0005, Max: 1, FitMin: 0.002, FitMax: 0.2,
		Meaning: "irregularity of breathing: half-width of its spectral peak",
	},
	pGate: {
		Name: "gate", Unit: "ms", Default: 25, Origin: models.Assumed,
		Min: 0, Max: 500, FitMin: 0.1, FitMax: 250,
		Meaning: "shortening of the interval by inhalation's gating of vagal outflow, RMS " +
			"for the depth of a 5 s breath",
	},
	pA: {
		Name: "A", Unit: "mmHg", Default: 0, Origin: models.Assumed,
		Min: 0, Max: 30, FitMin: 0.05, FitMax: 8,
		Meaning: "fall in systolic pressure with inhalation, RMS for the depth of a 5 s breath",
	},
	pPhase: {
		Name: "phase", Unit: "rad", Default: 0, Origin: models.Assumed,
		Min: -3.15, Max: 3.15,
		Meaning: "lag of that fall behind lung volume",
	},
	pLoose: {
		Name: "loose", Default: 0.1, Origin: models.Assumed,
		Min: 0, Max: 1, FitMin: 0.002, FitMax: 1,
		Meaning: "share of breathing's variance that strays from the pattern or the measured " +
			"breath, in depth and timing",
	},
	pOvertones: {
		Name: "overtones", Default: 0.4, Origin: models.Assumed,
		Min: 0, Max: 5, FitMin: 0.05, FitMax: 4,
		Meaning: "size of a paced breath's harmonics, relative to those of its flow and volume",
	},

	// The slow drives (equations 6 to 8).
	pSlow: {
		Name: "slow", Unit: "ms", Default: 30, Origin: models.Assumed,
		Min: 0, Max: 1000, FitMin: 0.5, FitMax: 400,
		Meaning: "SD of the slow drive on the interval",
	},
	pTauU: {
		Name: "tauU", Unit: "s", Default: 25, Origin: models.Assumed,
		Min: 0.5, Max: 3600, FitMin: 2, FitMax: 300,
		Meaning: "time constant of the slow drive",
	},
	pSlowP: {
		Name: "slowP", Unit: "mmHg", Default: 5, Origin: models.Assumed,
		Min: 0, Max: 50, FitMin: 0.2, FitMax: 40,
		Meaning: "SD of the resetting of the pressure that the reflex defends",
	},
	pTauP: {
		Name: "tauP", Unit: "s", Default: 5, Origin: models.Assumed,
		Min: 0.5, Max: 600, FitMin: 1, FitMax: 60,
		Meaning: "time constant of each of that resetting's two stages",
	},

	// Noise, and its bursts.
	pSI: {
		Name: "sI", Unit: "ms", Default: 5, Origin: models.Assumed,
		Min: 0, Max: 500, FitMin: 0.1, FitMax: 250,
		Meaning: "SD of the sinus node's noise",
	},
	pSP: {
		Name: "sP", Unit: "mmHg", Default: 2, Origin: models.Literature,
		Min: 0, Max: 30, FitMin: 0.1, FitMax: 6,
		Meaning: "SD of the pulse pressure's noise",
	},
	pSJ: {
		Name: "sJ", Unit: "ms", Default: 1.5, Origin: models.Assumed,
		Min: 0, Max: 300, FitMin: 0.05, FitMax: 150,
		Meaning: "SD of a beat's timing, from conduction and detection",
	},
	pSM: {
		Name: "sM", Unit: "mmHg", Default: 0.7, Origin: models.Assumed,
		Min: 0, Max: 30, FitMin: 0.05, FitMax: 20,
		Meaning: "SD of the error in reading systolic pressure",
	},
	pBurst: {
		Name: "burst", Default: 0.2, Origin: models.Assumed,
		Min: 0, Max: 1, FitMin: 0.02, FitMax: 0.6,
		Meaning: "waxing and waning of all variability: SD of the logarithm of its size",
	},
	pTauB: {
		Name: "tauB", Unit: "s", Default: 10, Origin: models.Assumed,
		Min: 1, Max: 600, FitMin: 3, FitMax: 60,
		Meaning: "time constant of that waxing and waning",
	},

	// More of breathing.
	pInhale: {
		Name: "inhale", Default: 1, Origin: models.Assumed,
		Min: 0.05, Max: 5, FitMin: 0.25, FitMax: 3,
		Meaning: "length of a paced breath's inhalation, relative to the pattern's",
	},
	pTauV: {
		Name: "tauV", Unit: "s", Default: 0.6, Origin: models.Assumed,
		Min: 0, Max: 60, FitMin: 0.1, FitMax: 15,
		Meaning: "time constant with which vagal outflow follows inspiratory flow",
	},
	pSwell: {
		Name: "swell", Default: 10, Origin: models.Assumed,
		Min: 0, Max: 20,
		Meaning: "rise of the noise, in per cent, where a paced breath lengthens the interval by 1%",
	},
	pShift: {
		Name: "shift", Unit: "s", Default: 0, Origin: models.Assumed,
		Min: -5, Max: 5, FitMin: -1.5, FitMax: 1.5,
		Meaning: "lead of the breath's effect on a measured breath, which may be the sensor's delay",
	},
}

// withinFitBounds returns the value nearest to x that a fit may give parameter p.
func withinFitBounds(p int, x float64) float64 {
	lo, hi := params[p].FitBounds()
	return min(max(x, lo), hi)
}

func spec() models.Spec {
	declared := params
	return models.Spec{
		Name:     "stochastic",
		Title:    "Stochastic baroreflex model",
		Citation: "hrv-pipeline's own; its loop is linearised from deBoer, Karemaker & Strackee (1987)",
		References: []string{
			"deBoer RW, Karemaker JM, Strackee J (1987). Hemodynamic fluctuations and baroreflex " +
				"sensitivity in humans: a beat-to-beat model. Am J Physiol 253:H680-H689.",
		},
		Version:      2,
		Params:       declared[:],
		FitMethod:    "levenberg-marquardt",
		Replicates:   255,
		WarmUp:       warmUp,
		Ours:         true,
		Breathes:     true,
		Combinations: []string{swingName, standardSwingName, reflexName},
		Reportable:   []string{standardSwingName, swingName, params[pFR].Name},
		Caveat: "Of the model's values, quote only rsa12, rsa and fR: " +
			"the others repeat poorly, or reflect the priors and the overall variability. " +
			"Under slow pacing, rsa12 keeps a group's level but not a person's, so compare people at one pace by rsa. " +
			"Breathing slower than 0.15 Hz is easily taken for the reflex's own rhythm, " +
			"unless it is measured or its pattern is given.",
	}
}
