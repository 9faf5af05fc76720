package stochastic

import (
	"context"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

// Objective is the negative log posterior of the values, given the observation. It is Whittle's
// likelihood of the intervals, times that of systolic pressure where at least half of the beats
// have one, times that of the mean breath where breathing is paced, times a weak prior.
// A loop that is not stable costs +Inf.
func (Model) Objective(obs models.Observation) (models.Objective, error) {
	if err := spec().Check(obs.Start); err != nil {
		return models.Objective{}, err
	}
	rec, err := newRecording(obs)
	if err != nil {
		return models.Objective{}, err
	}
	return models.Objective{
		Kind:         models.NegLogLikelihood,
		Starts:       rec.starts(obs.Start),
		Free:         namesOf(rec.free()),
		Held:         namesOf(rec.held()),
		Nominal:      rec.priors.movedCentres(),
		Driven:       rec.isMeasured(),
		Evaluate:     each(rec.score),
		CostOnly:     each(rec.costOnly),
		Ranges:       map[string][2]float64{params[pFR].Name: {rec.rates.Low, rec.rates.High}},
		Allowances:   rec.allowances(),
		Readings:     rec.readings(),
		Prior:        rec.priors.cost,
		Combinations: rec.combinations(),
		Calibrate:    rec.calibrate,
	}, nil
}

func namesOf(list []int) (names []string) {
	for _, p := range list {
		names = append(names, params[p].Name)
	}
	return names
}

// each scores a batch one point at a time, until ctx ends.
func each(score func(models.Values) models.Score) func(context.Context, []models.Values) []models.Score {
	return func(ctx context.Context, points []models.Values) []models.Score {
		scores := make([]models.Score, len(points))
		for i, v := range points {
			scores[i].Cost = math.Inf(1)
			if ctx.Err() == nil {
				scores[i] = score(v)
			}
		}
		return scores
	}
}

// loopParams shape the reflex loop.
var loopParams = []int{pA0, pKa, pKb, pDelay, pTauS}

// free lists the parameters that the recording has a bearing on.
func (rec *recording) free() []int {
	free := []int{pWR, pGate, pSlow, pTauU, pSI, pSP, pSJ, pBurst}
	switch {
	case rec.holdsLoop(): // none of the loop's parameters
	case rec.paced.IsZero() || rec.hasPressure():
		free = append(free, loopParams...)
	default: // one pace cannot tell kb and tauS from the breath's size, and rsa12 would rise by a third
		free = append(free, pA0, pKa, pDelay)
	}
	switch {
	case !rec.paced.IsZero():
		free = append(free, pLoose, pInhale, pOvertones)
	case rec.isMeasured():
		free = append(free, pLoose, pFR)
	default:
		free = append(free, pFR)
	}
	if rec.isMeasured() {
		free = append(free, pShift)
	}
	if rec.hasPressure() {
		free = append(free, pS0, pGamma, pLate, pA, pPhase, pSlowP, pTauP, pSM)
	}
	slices.Sort(free)
	return free
}

// held lists the parameters that have a row in every fit's table, whether they are free or not.
func (rec *recording) held() []int {
	held := append([]int{pA}, loopParams...)
	if !rec.paced.IsZero() {
		held = append(held, pTauV)
	}
	return held
}

// allowances are the relative SDs of the errors that the likelihood leaves out. Intervals are widened by them.
func (rec *recording) allowances() map[string]float64 {
	shares := map[string]float64{}
	for _, p := range sizes {
		shares[params[p].Name] = rec.levelError()
	}
	if rec.mean == nil {
		shares[swingName] = rec.levelError()
		shares[standardSwingName] = rec.levelError()
	} else {
		for _, name := range append(namesOf(pacedBreathParams), swingName, standardSwingName) {
			shares[name] = math.Hypot(shares[name], rec.crowdingError())
		}
		loose := params[pLoose].Name
		shares[loose] = math.Hypot(shares[loose], timingError)
	}
	if !rec.isMeasured() {
		shares[params[pFR].Name] = peakError
	}
	return shares
}

// timingError is the relative SD that loose gets from the mean breath's timing. That timing is fitted
// to the same beats, and so takes up some of the straying. This allowance raised the coverage
// of loose's interval from 84% to 89% in 362 simulated recordings.
const timingError = 0.25

// pacedBreathParams are those that a fit reads mostly from a paced breath's wave and from what strays from it.
var pacedBreathParams = []int{pA0, pKa, pDelay, pWR, pGate, pLoose, pOvertones, pInhale}

// crowdingError is the relative SD of what the closed form gets wrong about a paced breath. It
// takes the beats as evenly spaced, but they crowd where they are short, and the terms that it leaves
// out are of the order of the swing over the mean interval. Without this allowance, only 73% of the
// identifiable intervals held the truth in simulated recordings whose swing was over 115 ms.
func (rec *recording) crowdingError() float64 {
	return math.Sqrt(rec.mean.interval.power()) / rec.meanRR
}

// readings has the rate of a channel that the intervals hardly follow. It may well be
// right, as in intensive care, and then the spectrum's peak is not the breathing.
func (rec *recording) readings() map[string]float64 {
	if rec.unusedChannelHz == 0 {
		return nil
	}
	return map[string]float64{params[pFR].Name: rec.unusedChannelHz}
}
