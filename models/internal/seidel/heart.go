package seidel

import "math"

// The states that both models have. A model's own start at States.
const (
	Phi = iota // phase of the sinus node
	P          // pressure, mmHg
	Cc         // cardiac noradrenaline
	Cv         // vascular noradrenaline
	States
)

// StartPressure (mmHg) is assumed: the thesis gives no start values.
const StartPressure = 100

// Sat is the saturation x + (top - x) x^n / (top^n + x^n), or x where x <= 0.
func Sat(x, top, n float64) float64 {
	if x <= 0 {
		return x
	}
	ratio := math.Pow(x/top, n)
	return x + (top-x)*ratio/(1+ratio)
}

// F is the effect that vagal activity has at a phase of the sinus node (4.11).
func F(phi float64) float64 {
	if phi <= 0 || phi >= 1 {
		return 0
	}
	rest := (1 - phi) * (1 - phi) * (1 - phi)
	return math.Pow(phi, 1.3) * (phi - 0.45) * rest / (0.008 + rest)
}

// Heart is the sinus node, the pressure and the baroreceptors, with what they hold for a beat.
type Heart struct {
	*Params
	tb, pulse float64 // time of the latest beat, and its S
	systole   bool
}

// Pressure returns p' and the baroreceptors' activity vb.
func (h *Heart) Pressure(t float64, y []float64) (dp, vb float64) {
	if h.systole {
		// This is the slope of p = d + S x exp(1 - x) (4.14, 4.16).
		x := h.Shape * (t - h.tb) / h.TauSys
		dp = h.pulse * h.Shape / h.TauSys * (1 - x) * math.Exp(1-x)
	} else {
		tauV := h.TauV0 + h.TauV1*Sat(y[Cv], h.VHat, h.Nv) // (4.13)
		dp = -y[P] / tauV                                  // (4.15)
	}
	vb = h.K1*(y[P]-h.P0) + h.K2*dp // (4.2)
	return dp, vb
}

// Noradrenaline writes cc' and cv', given the sympathetic activity that now
// reaches the heart and the vessels.
func (h *Heart) Noradrenaline(vsHeart, vsVessels float64, y, dy []float64) {
	dy[Cc] = -y[Cc]/h.TauC + h.Kc*vsHeart     // (4.5)
	dy[Cv] = -y[Cv]/h.TauVna + h.Kv*vsVessels // (4.12)
}

// Drive returns g, by which the nerves multiply the sinus node's rate, given the vagal activity that now reaches it.
func (h *Heart) Drive(vp float64, y []float64) float64 {
	sympathetic := 1 + h.KphiC*Sat(y[Cc], h.CHat, h.Nc)   // (4.8)
	vagal := 1 - h.KphiP*Sat(vp, h.VpHat, h.Np)*F(y[Phi]) // (4.9)
	return sympathetic * vagal
}

// FirstInterval is T0.
func (h *Heart) FirstInterval() float64 { return h.T0 }

// Threshold is zero when the phase reaches 1.
func (h *Heart) Threshold(_ float64, y []float64) float64 { return y[Phi] - 1 }

// Beat resets the phase and sets the pulse pressure.
func (h *Heart) Beat(t, rr float64, y []float64) float64 {
	y[Phi] = 0
	h.tb = t
	h.systole = true
	h.pulse = Sat(h.S0+h.KSc*y[Cc]+h.KSt*rr, h.SHat, h.NS) // (4.6, 4.7)
	return h.TauSys
}

// EndSystole starts the diastole.
func (h *Heart) EndSystole() { h.systole = false }

// Silence is vb before the run, when neither nerve is active. No number gives
// that, so it is NaN, which Positive turns to zero.
func Silence(float64) float64 { return math.NaN() }

// Positive is max(0, x), and zero for NaN.
func Positive(x float64) float64 {
	if x > 0 {
		return x
	}
	return 0
}
