package stochastic

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

const (
	scannedStarts = 2
	fastestStart  = 0.45 // Hz
)

// starts guesses each source's size from the recording. The likelihood has a
// minimum at each peak that breathing could explain, so the starts differ in that.
func (e *evidence) starts(given models.Values) []models.Values {
	v := slices.Clone(given)
	free := e.free()
	guess := func(p int, x float64) {
		if given[p] == params[p].Default && slices.Contains(free, p) && !math.IsNaN(x) { // what the user set stays
			lo, hi := params[p].FitBounds()
			v[p] = min(max(x, lo), hi)
		}
	}
	guess(pSlow, 0.8*e.sdnn)
	guess(pA0, min(0.15*e.rmssd, 10))
	guess(pGate, 0.5*e.rmssd)
	guess(pSI, 0.2*e.rmssd)
	guess(pSJ, 0.08*e.rmssd)
	if e.hasPressure() {
		guess(pS0, e.meanSystolic)
		guess(pKa, min(0.15*e.rmssd, 8))
		guess(pGate, 0.3*e.rmssd)
		for _, p := range []int{pA, pDelay, pTauS} {
			guess(p, e.priors.on(p).centre)
		}
	}
	if e.holdsLoop() {
		guess(pSP, 0.06*e.rmssd)
	}
	if e.mean != nil {
		return e.pacedStarts(v, guess)
	}
	if e.isMeasured() {
		v[pFR] = e.measured.hz
		guess(pLoose, 0.3)
		return []models.Values{v}
	}
	starts := e.breathingRates(v)
	if hz, rms, ok := e.slowPeak(); ok {
		v[pFR] = hz
		guess(pGate, rms/depthOf(1/hz))
		guess(pWR, 0.008)
		guess(pKb, 5)
		guess(pSlow, 0.5*e.sdnn)
		starts = append(starts, v)
	}
	return starts
}

// pacedStarts scans the ways in which the model can shape a breath, each at the
// recorded size. It keeps the best for a short, a middling and a long inhalation, since a
// search seldom crosses between them, and adds one that keeps the pace badly. guess changes v.
func (e *evidence) pacedStarts(v models.Values, guess func(int, float64)) (starts []models.Values) {
	size := math.Sqrt(e.mean.interval.power())
	rest := math.Sqrt(max(e.sdnn*e.sdnn-size*size, e.sdnn*e.sdnn/100))
	guess(pSlow, 0.6*rest)
	guess(pLoose, 0.05)
	resize := func(to float64) {
		guess(pA, 1/depthOf(e.paced.Period()))
		for range 3 {
			guess(pGate, v[pGate]*to/rsa(v, e.paced))
		}
	}
	delay := e.priors.on(pDelay).centre
	gain := e.priors.on(pKa).centre
	declared := e.paced.Inhale / e.paced.Period()
	for _, shares := range [][]float64{{0.2, 0.3}, {0.4, 0.5}, {0.62, 0.75, 0.88}} {
		var best trial
		for _, share := range shares {
			for _, factors := range [][2]float64{{1, 0.3}, {1, 1}, {1.6, 0.3}, {1.6, 1}, {2.5, 0.3}, {2.5, 1}} {
				guess(pInhale, share/declared)
				guess(pDelay, factors[0]*delay)
				guess(pKa, factors[1]*gain)
				resize(size)
				if t := e.try(v); best.values == nil || t.cost < best.cost {
					best = t
				}
			}
		}
		starts = append(starts, best.values)
	}
	for _, p := range []int{pInhale, pDelay, pKa} {
		guess(p, e.priors.on(p).centre)
	}
	guess(pLoose, 0.5)
	resize(max(size, rest/2))
	return append(starts, v)
}

// trial is a start with its cost.
type trial struct {
	values models.Values
	cost   float64
}

func (e *evidence) try(v models.Values) trial {
	return trial{slices.Clone(v), e.scoreInto(tally{}, v).Cost}
}

// breathingRates returns v at the rates that cost less than their neighbours, best first.
func (e *evidence) breathingRates(v models.Values) []models.Values {
	var trials, minima []trial
	faster := max(e.hf.High/adultBand.High, 1)
	for hz := e.rates.Low; hz <= min(faster*fastestStart, 0.5/v[pT0]); hz += faster * 0.015 {
		at := slices.Clone(v)
		at[pFR] = hz
		trials = append(trials, e.try(at))
	}
	for i, t := range trials {
		if !math.IsInf(t.cost, 1) && t.cost <= trials[max(i-1, 0)].cost && t.cost <= trials[min(i+1, len(trials)-1)].cost {
			minima = append(minima, t)
		}
	}
	slices.SortStableFunc(minima, func(a, b trial) int { return cmp.Compare(a.cost, b.cost) })
	var starts []models.Values
	for _, t := range minima[:min(len(minima), scannedStarts)] {
		starts = append(starts, t.values)
	}
	broad := slices.Clone(v)
	broad[pFR], broad[pWR] = math.Sqrt(e.hf.Low*e.hf.High), 0.06
	return append(starts, broad)
}

// slowPeak finds a peak below 0.15 Hz that holds a third of the power above
// 0.04 Hz. It may be slow breathing, which a start of the usual size would miss.
func (e *evidence) slowPeak() (hz, rms float64, ok bool) {
	perHz := 2 * float64(e.n) * e.meanRR / 1000
	at := func(hz float64) int { return min(int(hz*perHz), e.n) }
	power := e.powers.Cosine
	reach := at(0.01)
	most := 0.0
	for k := at(params[pFR].FitMin) + 1; k < at(0.15); k += 1 + reach/8 {
		if sum := floats.Sum(power[k-reach : min(k+reach+1, e.n)]); sum > most {
			hz, most = float64(k)/perHz, sum
		}
	}
	return hz, math.Sqrt(most / float64(e.n)), 3*most > floats.Sum(power[at(params[pFR].FitMin):])
}
