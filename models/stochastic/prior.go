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
	// tail, if set, makes it fall off below the centre as Student's t with that many degrees of freedom, less one.
	tail float64
}

type priors []prior

// declaredPriors are centred on the defaults, unless they give a centre.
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

// pressurePriors take their place where pressure is recorded. They are wider, since the narrow ones
// stand in for the pressure's size, and beside a recording of it would bend the gains. The loop's
// centres were chosen on cves, whose sympathetic gain is far below the default.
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

// heldLoopPriors take their place where the loop is held. Its noise alone then sets the size of the Mayer waves.
var heldLoopPriors = priors{{param: pSP, sd: 1.2}}

// priorsFor places fR's prior in the given HF band as it lies in the adult one. Its
// tail is heavy only where a slow pace is plain to see. Elsewhere that would let
// breathing stand in for any slow rhythm, and rsa would repeat worse.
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
		rate.tail = 3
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
		if declared := params[p.param]; p.centre != declared.Default && !declared.Derived {
			centres[declared.Name] = p.centre
		}
	}
	return centres
}

func (list priors) addTo(t *tally, v models.Values) {
	for i := range list {
		p := &list[i]
		x := v[p.param]
		z := x - p.centre
		switch {
		case p.linear || z == 0:
		case x == 0 && params[p.param].Default == 0: // held off
			z = 0
		default: // a source that the user switched off must not cost +Inf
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
	var t tally
	list.addTo(&t, v)
	return t.squares / 2
}
