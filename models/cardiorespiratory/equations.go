package cardiorespiratory

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

// equations holds one set of parameter values.
type equations struct {
	h0, dV, p0, rc0, alpha, k1, k2, ca, betaH, gamma, vH, deltaH, tau, r float64
}

func newEquations(v models.Values) equations {
	return equations{
		h0: v[pH0], dV: v[pDV], p0: v[pP0], rc0: v[pRc0], alpha: v[pAlpha],
		k1: v[pK1], k2: v[pK2], ca: v[pCa],
		betaH: v[pBetaH], gamma: v[pGamma], vH: v[pVH], deltaH: v[pDeltaH],
		tau: v[pTau], r: v[pR],
	}
}

// forcing holds the terms that do not depend on the present P and H.
type forcing struct {
	drainage    float64 // 1/(Rc*Ca)
	stroke      float64 // (dV - k2*VL)/Ca
	sympathetic float64 // betaH*Ts
	vagal       float64 // VH - k1*VL
}

// forcing returns those terms for the lung volume vl and for delayed = (P(t-tau)/P0)^r.
func (e *equations) forcing(delayed, vl float64) forcing {
	ts := 1 / (1 + delayed) // (4)
	return forcing{
		drainage:    1 / (e.rc0 * (1 + e.alpha*ts) * e.ca), // (3)
		stroke:      (e.dV - e.k2*vl) / e.ca,
		sympathetic: e.betaH * ts,
		vagal:       e.vH - e.k1*vl,
	}
}

// rates gives dP/dt and dH/dt, for power = (P/P0)^r.
func (e *equations) rates(f forcing, p, h, power float64) (dp, dh float64) {
	tp := power / (1 + power)                                          // (5)
	dh = f.sympathetic/(1+e.gamma*tp) - f.vagal*tp + e.deltaH*(e.h0-h) // (6)
	dp = h*f.stroke - p*f.drainage                                     // (7)
	return dp, dh
}

// fastest estimates the quickest rate of change (1/s) with lung volumes up to
// reach: that of either state alone, or of the loop through the vagus.
func (e *equations) fastest(reach float64) float64 {
	stroke := (e.dV + math.Abs(e.k2)*reach) / e.ca
	vagal := (e.vH + math.Abs(e.k1)*reach + e.betaH*e.gamma) * e.r / (4 * e.p0)
	return max(
		1/(e.rc0*e.ca),
		e.deltaH,
		math.Sqrt(stroke*vagal),
		stroke*max(e.h0, StartRate)*e.r/(2*e.p0), // how soon a first surge of pressure can cross the tones' sigmoid
	)
}
