// Package seidel holds the parameters and equations that Models 1 and 2 of Straub (2018) share:
// the sinus node, the pressure, the baroreceptors and noradrenaline. Each model adds its own two nerves.
//
// Package seidelherzel lists the equations, and the numbers here are the thesis's. heart.go states
// them for the solver dopri5, and fast.go starts them for rk4.
package seidel

import "github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"

// Params holds the values that Declare describes.
type Params struct {
	T0, PF                 float64
	P0, K1, K2             float64
	Vs0, Ksb, Ksr          float64
	Vp0, Kpb, Kpr          float64
	TauC, Kc, ThetaC       float64
	TauVna, Kv, ThetaV     float64
	ThetaP                 float64
	KphiC, CHat, Nc        float64
	KphiP, VpHat, Np       float64
	S0, KSc, KSt, SHat, NS float64
	TauSys, Shape          float64
	TauV0, TauV1, VHat, Nv float64
}

type span = thesis.Range

// Declare binds all but T0 and pf, given the two values in which the models differ.
func (p *Params) Declare(bind thesis.Bind, tauSys, shape float64) {
	printed := thesis.Printed
	gain := span{0, 20}
	lag := span{0, 20}
	decay := span{0.01, 100}
	level := span{0.01, 1000}
	power := span{1, 8}

	// Each parameter has its name, unit, default, allowed range, range for a fit, and meaning.

	// The baroreceptors (4.2).
	bind(&p.P0, printed("p0", "mmHg", 50, span{0, 200}, span{30, 80},
		"pressure at which the baroreceptors' output is zero"))
	bind(&p.K1, printed("k1", "1/mmHg", 0.02, span{0, 0.2}, span{0.008, 0.04},
		"baroreceptor gain on pressure"))
	bind(&p.K2, printed("k2", "s/mmHg", 0.00125, span{0, 0.02}, span{0.0003, 0.004},
		"baroreceptor gain on the rate of pressure"))

	// The two nerves (4.3, 4.4).
	bind(&p.Vs0, printed("vs0", "", 0.8, span{-5, 10}, span{0.4, 1.6},
		"sympathetic activity without baroreceptor input"))
	bind(&p.Ksb, printed("ksb", "", 0.7, gain, span{0.2, 1.4},
		"inhibition of sympathetic activity by the baroreceptors"))
	bind(&p.Ksr, printed("ksr", "", 0.1, gain, span{0.002, 1.5},
		"rhythmic modulation of sympathetic activity"))
	bind(&p.Vp0, printed("vp0", "", 0, span{-5, 10}, span{-0.3, 0.5},
		"vagal activity without baroreceptor input"))
	bind(&p.Kpb, printed("kpb", "", 0.3, gain, span{0.02, 0.9},
		"excitation of vagal activity by the baroreceptors"))
	bind(&p.Kpr, printed("kpr", "", 0.1, gain, span{0.002, 1.5},
		"respiratory modulation of vagal activity"))

	// Noradrenaline (4.5, 4.12).
	bind(&p.TauC, printed("tau_c", "s", 2, decay, span{0.5, 6},
		"decay time of cardiac noradrenaline"))
	bind(&p.Kc, printed("kc", "1/s", 1.2, gain, span{0.3, 3},
		"release of cardiac noradrenaline"))
	bind(&p.ThetaC, printed("theta_c", "s", 1.65, lag, span{1.1, 3.5},
		"sympathetic delay to the heart"))
	bind(&p.TauVna, printed("tau_vna", "s", 2, decay, span{0.5, 6},
		"decay time of vascular noradrenaline"))
	bind(&p.Kv, printed("kv", "1/s", 1.2, gain, span{0.3, 3},
		"release of vascular noradrenaline"))
	bind(&p.ThetaV, printed("theta_v", "s", 1.65, lag, span{1, 4.5},
		"sympathetic delay to the vessels"))

	// The sinus node (4.8, 4.9).
	bind(&p.ThetaP, printed("theta_p", "s", 0.5, lag, span{0.1, 0.85},
		"vagal delay"))
	bind(&p.KphiC, printed("kphi_c", "", 1.6, gain, span{0.3, 4},
		"speeding of the sinus node by noradrenaline"))
	bind(&p.CHat, printed("c_hat", "", 2, level, span{1, 4},
		"level at which that speeding saturates"))
	bind(&p.Nc, printed("n_c", "", 2, power, span{1.2, 4},
		"sharpness of that saturation"))
	bind(&p.KphiP, printed("kphi_p", "", 5.8, span{0, 50}, span{0.5, 15},
		"slowing of the sinus node by vagal activity"))
	bind(&p.VpHat, printed("vp_hat", "", 2.5, level, span{1, 5},
		"level at which that slowing saturates"))
	bind(&p.Np, printed("n_p", "", 2, power, span{1.2, 4},
		"sharpness of that saturation"))

	// Systole (4.6, 4.7, 4.14, 4.16).
	bind(&p.S0, printed("S0", "mmHg", 25, span{0, 200}, span{10, 45},
		"basic pulse pressure"))
	bind(&p.KSc, printed("kSc", "mmHg", 40, span{0, 400}, span{10, 80},
		"rise of pulse pressure with cardiac noradrenaline"))
	bind(&p.KSt, printed("kSt", "mmHg/s", 10, span{0, 100}, span{2, 25},
		"rise of pulse pressure with the previous interval"))
	bind(&p.SHat, printed("S_hat", "mmHg", 70, span{1, 500}, span{45, 110},
		"level at which pulse pressure saturates"))
	bind(&p.NS, printed("n_S", "", 2.5, power, span{1.2, 4},
		"sharpness of that saturation"))
	bind(&p.TauSys, printed("tau_sys", "s", tauSys, span{0.01, 1}, span{0.08, 0.4},
		"length of systole"))
	bind(&p.Shape, printed("shape", "", shape, span{0.1, 5}, span{0.8, 2.5},
		"length of systole over the time to peak pressure"))

	// Diastole (4.13, 4.15).
	bind(&p.TauV0, printed("tau_v0", "s", 2.2, span{0.05, 100}, span{1, 3.5},
		"windkessel time constant without noradrenaline"))
	bind(&p.TauV1, printed("tau_v1", "s", 1.5, gain, span{0.3, 3},
		"rise of that time constant with vascular noradrenaline"))
	bind(&p.VHat, printed("v_hat", "", 10, level, span{3, 20},
		"level at which that rise saturates"))
	bind(&p.Nv, printed("n_v", "", 1.5, power, span{1.1, 3},
		"sharpness of that saturation"))
}
