// Package olufsen is Model 3 of Straub (2018): Olufsen's model of the baroreflex,
// closed by a three-element windkessel.
//
// Three kinds of baroreceptor answer to changes in mean pressure, and adapt at different speeds.
// Their firing rate n raises vagal tone and, after a delay, lowers sympathetic tone. Each tone has an
// oscillator of its own, and releases a transmitter that acts on the sinus node. Breathing r(t) moves
// the node's threshold. Each beat ejects blood into the windkessel. With the thesis's equation numbers:
//
//	pbar' = alpha (p - pbar)                                     (4.24)  mean pressure
//	nX'   = kX pbar' n (M - n)/(M/2)^2 - nX/tauX                 (4.25-4.27)  for X = S, I and L
//	n     = N + nS + nI + nL
//	Tp    = n/M + Cp sin(2 pi pf t)                              (4.39)  vagal tone
//	Ts    = LP[(1 - n(t - tau_d)/M)/(1 + beta n/M) + Cs sin(2 pi sf t)]   (4.40)  sympathetic tone
//	Cnor' = (Ts - Cnor)/tau_nor                                  (4.30)  noradrenaline
//	Cach' = (Tp - Cach)/tau_ach                                  (4.31)  acetylcholine
//	g     = 1 + Ms Cnor - Mp Cach                                (4.32)
//	phi'  = g/(T0 m), with a beat when phi reaches 1 + kr r(t)   (4.41)  phase of the sinus node
//	p     = Zc q + pw + Pinf                                     (4.33)  arterial pressure
//	pw'   = (q - pw/Rp)/Ca                                       (4.34)  windkessel
//
// LP is a low-pass filter, m the mean of g over the last W seconds, and q the aortic flow (4.35-4.38).
//
// model.go declares the model, equations.go states it for the solver dopri5, and fast.go starts
// it for rk4. steadystate.go finds where the receptors end up in a long run.
package olufsen

import (
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"
)

// New returns the model.
func New() models.Resting {
	return thesis.New(models.Spec{
		Name:     "olufsen",
		Title:    "Model 3 (Olufsen)",
		Citation: "Straub (2018), after Olufsen et al.",
		Thesis:   3,
		Version:  2,
		Free: []models.Chosen{
			{Name: "T0", Why: "sets mean RR"},
			{Name: "kr", Why: "the breath's effect on the sinus node sets RMSSD"},
			{Name: "Cs", Why: "the slow oscillator's size sets SDNN"},
		},
		FreePaced: []models.Chosen{
			{Name: "T0", Why: "sets mean RR"},
			{Name: "kr", Why: "the breath's effect on the sinus node makes the first harmonic"},
			{Name: "Cs", Why: "the sympathetic oscillator, locked to the breath, adds to it with a lag"},
			{Name: "fc", Why: "the sympathetic filter sets that lag"},
			{Name: "Cp", Why: "the vagal oscillator, locked to twice the rate, makes the second harmonic"},
		},
	}, func() thesis.Definition { return new(params) })
}

type params struct {
	thesis.Filters
	t0, sf, pf             float64
	k, tau                 [3]float64 // of the fast, intermediate and slow baroreceptors
	n, m, alpha            float64    // of all the baroreceptors
	beta, tauD, cs, cp     float64    // of the two tones
	tauNor, tauAch, ms, mp float64    // of the transmitters
	kr                     float64
	vRef, zc, rp, ca, pInf float64 // of the circulation
}

func (p *params) Declare(bind thesis.Bind) {
	type span = thesis.Range
	printed := thesis.Printed
	assumed := thesis.Assumed
	gain := span{0, 20}
	decay := span{0.01, 2000}

	bind(&p.t0, thesis.T0("mean interval"))
	bind(&p.sf, thesis.SF(0.15, "frequency of the sympathetic oscillator"))
	bind(&p.pf, thesis.PF("frequency of the vagal oscillator and of free breathing"))

	// Each parameter has its name, unit, default, allowed range, range for a fit, and meaning.

	// The baroreceptors (4.24 to 4.27).
	bind(&p.k[0], printed("kS", "Hz/mmHg", 3.06, gain, span{0.5, 6},
		"gain of the fast baroreceptors"))
	bind(&p.k[1], printed("kI", "Hz/mmHg", 1.91, gain, span{0.3, 4},
		"gain of the intermediate baroreceptors"))
	bind(&p.k[2], printed("kL", "Hz/mmHg", 2.22, gain, span{0.3, 4.5},
		"gain of the slow baroreceptors"))
	bind(&p.tau[0], printed("tauS", "s", 0.6, decay, span{0.25, 1.5},
		"resetting time of the fast baroreceptors"))
	bind(&p.tau[1], printed("tauI", "s", 5.26, decay, span{2, 12},
		"resetting time of the intermediate baroreceptors"))
	bind(&p.tau[2], printed("tauL", "s", 250, decay, span{100, 500},
		"resetting time of the slow baroreceptors"))
	bind(&p.n, printed("N", "Hz", 100, span{1, 300}, span{60, 108},
		"firing rate of the baroreceptors at rest"))
	bind(&p.m, printed("M", "Hz", 120, span{10, 400}, span{110, 160},
		"their highest firing rate"))
	bind(&p.alpha, printed("alpha", "1/s", 0.78, span{0.01, 20}, span{0.25, 2},
		"rate at which mean pressure follows pressure"))

	// The sympathetic and vagal tones (4.39, 4.40).
	bind(&p.beta, printed("beta", "", 4.48, span{0, 50}, span{1, 10},
		"vagal damping of sympathetic tone"))
	bind(&p.tauD, printed("tau_d", "s", 6.12, span{0, 30}, span{2, 10},
		"sympathetic delay"))
	bind(&p.cs, assumed("Cs", "", 0.07, span{0, 5}, span{0.002, 1.5},
		"amplitude of the sympathetic oscillator"))
	bind(&p.cp, assumed("Cp", "", 0.05, span{0, 2}, span{0.002, 0.8},
		"amplitude of the vagal oscillator"))

	// The transmitters and the sinus node (4.30 to 4.32, 4.41).
	bind(&p.tauNor, printed("tau_nor", "s", 0.72, decay, span{0.3, 3},
		"time constant of noradrenaline"))
	bind(&p.tauAch, printed("tau_ach", "s", 1.32, decay, span{0.25, 3},
		"time constant of acetylcholine"))
	bind(&p.ms, printed("Ms", "", 0.99, span{0, 5}, span{0.2, 2},
		"speeding of the heart by noradrenaline"))
	bind(&p.mp, printed("Mp", "", 0.45, span{0, 2}, span{0.1, 0.8},
		"slowing of the heart by acetylcholine"))
	bind(&p.kr, printed("kr", "", 0.05, span{0, 0.5}, span{0, 0.3},
		"respiratory modulation of the sinus node's threshold"))

	// The circulation (4.33 to 4.38). The assumed values were tuned to the pressures that the thesis reports.
	bind(&p.vRef, printed("Vref", "ml", 70, span{1, 300}, span{40, 110},
		"stroke volume after an interval of 1 s"))
	bind(&p.zc, assumed("Zc", "mmHg s/ml", 0.05, span{0, 1}, span{0.02, 0.1},
		"characteristic impedance of the aorta"))
	bind(&p.rp, assumed("Rp", "mmHg s/ml", 0.4, span{0.05, 10}, span{0.25, 1.2},
		"peripheral resistance"))
	bind(&p.ca, assumed("Ca", "ml/mmHg", 0.9, span{0.05, 10}, span{0.6, 2.2},
		"arterial compliance"))
	bind(&p.pInf, assumed("Pinf", "mmHg", 53, span{0, 150}, span{20, 70},
		"pressure to which diastole tends"))
	p.Filters.Declare(bind)
}

// Vary puts the oscillators on a paced breath: on its first two harmonics, if it is slow.
func (*params) Vary(obs models.Observation) []thesis.Change {
	paced := obs.Inputs.Breathing
	switch {
	case paced.IsZero():
		return thesis.SlowPeaks(obs)
	case paced.IsSlow():
		return []thesis.Change{{
			RepeatsAfter: 30, // s, for the start's transient to fade
			Set:          []thesis.Preset{thesis.Locked("sf", 1, paced), thesis.Locked("pf", 2, paced)},
		}}
	default:
		return thesis.SlowPeaks(obs, thesis.Locked("pf", 1, paced))
	}
}
