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
	// withPressure, if set, replaces sd where pressure is recorded. The narrower one
	// stands in for the pressure's size, and beside a recording of it would bend the gains.
	withPressure float64
}

type priors []prior

// declaredPriors are centred on the defaults.
var declaredPriors = priors{
	{param: pS0, sd: 30, linear: true},
	{param: pGamma, sd: 0.7, withPressure: 1},
	{param: pA0, sd: 1, withPressure: 1.8},
	{param: pLate, sd: 0.3, linear: true},
	{param: pKa, sd: 1, withPressure: 1.8},
	{param: pKb, sd: 0.7},
	{param: pDelay, sd: 0.4},
	{param: pTauS, sd: 0.7},
	{param: pFR, sd: 0.3, tail: 20},
	{param: pWR, sd: 0.8},
	{param: pGate, sd: 1.2},
	{param: pA, sd: 0.6, withPressure: 1.2},
	{param: pPhase, sd: 1, linear: true},
	{param: pLoose, sd: 1.5},
	{param: pOvertones, sd: 0.7},
	{param: pSlow, sd: 1.3},
	{param: pSlowP, sd: 0.8, withPressure: 1.2},
	{param: pTauU, sd: 0.8},
	{param: pTauP, sd: 0.8},
	{param: pSI, sd: 1.3},
	{param: pSP, sd: 0.4, withPressure: 1.2},
	{param: pSJ, sd: 1.3},
	{param: pSM, sd: 1},
	{param: pBurst, sd: 0.7},
	{param: pInhale, sd: 0.4},
	{param: pTauV, sd: 0.8},
}

// priorsFor places fR's prior in the given HF band as it lies in the adult one. Its
// tail is heavy only where a slow pace is plain to see. Elsewhere that would let
// breathing stand in for any slow rhythm, and rsa would repeat worse.
func priorsFor(hf hrv.Band, pressure, slowPace bool) priors {
	list := slices.Clone(declaredPriors)
	for i := range list {
		p := &list[i]
		if pressure {
			p.sd = cmp.Or(p.withPressure, p.sd)
		}
		if p.centre = params[p.param].Default; p.param == pFR {
			p.centre *= math.Sqrt(hf.Low * hf.High / (adultBand.Low * adultBand.High))
			p.sd *= math.Log(hf.High/hf.Low) / math.Log(adultBand.High/adultBand.Low)
			if slowPace {
				p.tail = 3
			}
		}
	}
	return list
}

func (list priors) addTo(t *tally, v models.Values) {
	for i := range list {
		p := &list[i]
		z := v[p.param] - p.centre
		if !p.linear && z != 0 { // a source that the user switched off must not cost +Inf
			z = math.Log(max(v[p.param], params[p.param].FitMin/4) / p.centre)
		}
		if z /= p.sd; p.tail > 0 && z < 0 {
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
