package stochastic

import (
	"cmp"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// prior is normal about its centre: in the logarithm, unless linear is set.
type prior struct {
	param      int
	centre, sd float64
	linear     bool
	// tail, if set, gives it a heavy tail below the centre, like that of
	// Student's t with one degree of freedom fewer than this.
	tail float64
}

type priors []prior

// declaredPriors are centred on the defaults, unless they give a centre. All are assumed. An SD
// of 0.7 in the logarithm is a factor of 2.
var declaredPriors = priors{
	{param: pS0, sd: 30, linear: true},
	{param: pGamma, sd: 0.7},
	{param: pA0, sd: 1},
	{param: pLate, sd: 0.3, linear: true},
	{param: pKa, sd: 1},
	{param: pKb, sd: 0.7},
	{param: pDelay, sd: 0.4},
	{param: pTauS, sd: 0.7},
	{param: pFR, sd: 0.3, tail: 20},
	{param: pWR, sd: 0.8},
	{param: pGate, sd: 1.2},
	{param: pA, centre: 1.5, sd: 0.6},
	{param: pPhase, sd: 1, linear: true},
	{param: pLoose, sd: 1.5},
	{param: pOvertones, sd: 0.7},
	{param: pSlow, sd: 1.3},
	{param: pSlowP, sd: 0.8},
	{param: pTauU, sd: 0.8},
	{param: pTauP, sd: 0.8},
	{param: pSI, sd: 1.3},
	{param: pSP, sd: 0.4},
	{param: pSJ, sd: 1.3},
	{param: pSM, sd: 1},
	{param: pBurst, sd: 0.7},
	{param: pInhale, sd: 0.4},
	{param: pTauV, sd: 0.8},
	{param: pShift, sd: 0.2, linear: true},
}

// pressurePriors replace those where pressure is recorded. They are wider. The narrow ones stand
// in for the unknown size of the pressure's swings, and would bend the gains where that is known.
// The loop's centres were chosen on cves, whose sympathetic gain is far below the default.
var pressurePriors = priors{
	{param: pGamma, sd: 1},
	{param: pA0, sd: 1.8},
	{param: pKa, centre: 5, sd: 1.8},
	{param: pDelay, centre: 2.5, sd: 0.4},
	{param: pTauS, centre: 2.5, sd: 0.7},
	{param: pA, centre: 1.5, sd: 1.2},
	{param: pSlowP, sd: 1.2},
	{param: pSP, sd: 1.2},
}

// heldLoopPriors replace them where the loop is held, since its noise alone then sets the size of the Mayer waves.
var heldLoopPriors = priors{{param: pSP, sd: 1.2}}

// slowPaceTail is the tail of fR's prior where a slow pace is plain to see. Elsewhere so heavy
// a tail would let breathing stand in for any slow rhythm, and rsa would repeat worse.
const slowPaceTail = 3

// priorsFor returns one recording's priors. That of fR lies in the given HF band as it does in the adult one.
func priorsFor(hf hrv.Band, slowPace bool, replacements priors) priors {
	list := slices.Clone(declaredPriors)
	for _, p := range replacements {
		*list.on(p.param) = p
	}
	for i, p := range list {
		list[i].centre = cmp.Or(p.centre, params[p.param].Default)
	}
	rate := list.on(pFR)
	rate.centre *= math.Sqrt(hf.Low * hf.High / (adultBand.Low * adultBand.High))
	rate.sd *= math.Log(hf.High/hf.Low) / math.Log(adultBand.High/adultBand.Low)
	if slowPace {
		rate.tail = slowPaceTail
	}
	return list
}

func (list priors) on(param int) *prior {
	return &list[slices.IndexFunc(list, func(p prior) bool { return p.param == param })]
}

// movedCentres gives the centres that are not the defaults, but for that of fR, which a split derives.
func (list priors) movedCentres() map[string]float64 {
	centres := map[string]float64{}
	for _, p := range list {
		declared := params[p.param]
		if p.centre != declared.Default && !declared.Derived {
			centres[declared.Name] = p.centre
		}
	}
	return centres
}

// addTo adds each parameter's distance from its prior's centre, in SDs.
func (list priors) addTo(t *costSum, v models.Values) {
	for i := range list {
		p := &list[i]
		x := v[p.param]
		z := x - p.centre
		switch {
		case p.linear || z == 0: // no logarithm is needed
		case x == 0 && params[p.param].Default == 0: // it is off by default, and the fit leaves it off
			z = 0
		default: // the floor keeps a source that the user switched off from costing +Inf
			z = math.Log(max(x, params[p.param].FitMin/4) / p.centre)
		}
		z /= p.sd
		if p.tail > 0 && z < 0 {
			z = -math.Sqrt(p.tail * math.Log1p(z*z/p.tail))
		}
		t.add(z)
	}
}

func (list priors) cost(v models.Values) float64 {
	var t costSum
	list.addTo(&t, v)
	return t.squares / 2
}
