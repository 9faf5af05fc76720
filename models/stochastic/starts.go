package stochastic

// The likelihood has several minima, and a search finds only the one that it starts near. In free
// breathing there is one for each spectral peak that the breath could explain. Under a pattern there is
// one for each way of shaping the breath. So a fit starts from several points that differ in those.
//
// Every start first takes rough sizes for its sources from the recording's SDNN and RMSSD. The
// factors in this file are judgements. They decide where a search begins, and are no part of the cost.

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

const (
	// Breathing rates are scanned in steps of scanStep, up to fastestStart. Both are in Hz, and
	// are for adults. The best scannedStarts of the minima become starts.
	scanStep, fastestStart = 0.015, 0.45
	scannedStarts          = 2
	// broadWidth and narrowWidth (Hz) are wR in the starts for irregular breathing and for a slow, steady pace.
	broadWidth, narrowWidth = 0.06, 0.008
)

// guess is a start in the making.
type guess struct {
	values models.Values
	given  models.Values
	free   []int
}

// set gives a parameter the value x, unless the fit holds it or the user has set it.
func (g *guess) set(p int, x float64) {
	isOpen := g.given[p] == params[p].Default && slices.Contains(g.free, p)
	if isOpen && !math.IsNaN(x) {
		g.values[p] = withinFitBounds(p, x)
	}
}

// starts returns the points from which to search.
func (rec *recording) starts(given models.Values) []models.Values {
	g := &guess{values: slices.Clone(given), given: given, free: rec.free()}
	rec.guessSizes(g)
	if rec.mean != nil {
		return rec.pacedStarts(g)
	}
	if rec.isMeasured() {
		g.values[pFR] = rec.measured.hz
		g.set(pLoose, 0.3)
		return []models.Values{g.values}
	}
	starts := rec.breathingRates(g.values)
	if hz, rms, ok := rec.slowPeak(); ok {
		g.values[pFR] = hz
		g.set(pGate, rms/depthOf(1/hz))
		g.set(pWR, narrowWidth)
		g.set(pKb, 5)
		g.set(pSlow, 0.5*rec.sdnn)
		starts = append(starts, g.values)
	}
	return starts
}

// guessSizes scales the slow drive by SDNN, and what acts from beat to beat by RMSSD.
func (rec *recording) guessSizes(g *guess) {
	g.set(pSlow, 0.8*rec.sdnn)
	g.set(pA0, min(0.15*rec.rmssd, 10))
	g.set(pGate, 0.5*rec.rmssd)
	g.set(pSI, 0.2*rec.rmssd)
	g.set(pSJ, 0.08*rec.rmssd)
	if rec.hasPressure() {
		g.set(pS0, rec.meanSystolic)
		g.set(pKa, min(0.15*rec.rmssd, 8))
		g.set(pGate, 0.3*rec.rmssd)
		rec.guessCentres(g, pA, pDelay, pTauS)
	}
	if rec.holdsLoop() {
		g.set(pSP, 0.06*rec.rmssd)
	}
}

// guessCentres puts parameters at the centres of their priors.
func (rec *recording) guessCentres(g *guess, list ...int) {
	for _, p := range list {
		g.set(p, rec.priors.on(p).centre)
	}
}

// The shapes of a paced breath that are scanned.
var (
	// inhalationShares has the shares of a breath for a short, a middling and a long inhalation.
	inhalationShares = [][]float64{{0.2, 0.3}, {0.4, 0.5}, {0.62, 0.75, 0.88}}
	// These multiply the centres of the priors of the sympathetic delay and gain.
	delayFactors = []float64{1, 1.6, 2.5}
	gainFactors  = []float64{0.3, 1}
)

// pacedStarts returns the best shape for each length of inhalation, since a search
// seldom crosses between those. It adds a start for a person who keeps the pace badly.
func (rec *recording) pacedStarts(g *guess) (starts []models.Values) {
	swing := math.Sqrt(rec.mean.interval.power())
	variance := rec.sdnn * rec.sdnn
	rest := math.Sqrt(max(variance-swing*swing, variance/100)) // the SD without the breath
	g.set(pSlow, 0.6*rest)
	g.set(pLoose, 0.05)
	for _, shares := range inhalationShares {
		starts = append(starts, rec.bestShape(g, shares, swing))
	}

	rec.guessCentres(g, pInhale, pDelay, pKa)
	g.set(pLoose, 0.5)
	rec.guessSwing(g, max(swing, rest/2))
	return append(starts, g.values)
}

// bestShape scans the given lengths of inhalation with each sympathetic delay and gain, all at the recorded swing.
func (rec *recording) bestShape(g *guess, shares []float64, swing float64) models.Values {
	delay := rec.priors.on(pDelay).centre
	gain := rec.priors.on(pKa).centre
	declared := rec.paced.Inhale / rec.paced.Period()
	var best trial
	for _, share := range shares {
		for _, delayFactor := range delayFactors {
			for _, gainFactor := range gainFactors {
				g.set(pInhale, share/declared)
				g.set(pDelay, delayFactor*delay)
				g.set(pKa, gainFactor*gain)
				rec.guessSwing(g, swing)
				t := rec.try(g.values)
				if best.values == nil || t.cost < best.cost {
					best = t
				}
			}
		}
	}
	return best.values
}

// guessSwing scales gate until the paced breath swings the intervals by the given RMS, in ms.
// It repeats because A also adds to the swing, which is then not in proportion to gate.
func (rec *recording) guessSwing(g *guess, rms float64) {
	g.set(pA, 1/depthOf(rec.paced.Period()))
	for range 3 {
		g.set(pGate, g.values[pGate]*rms/rsa(g.values, rec.paced))
	}
}

// trial is a start with its cost.
type trial struct {
	values models.Values
	cost   float64
}

func (rec *recording) try(v models.Values) trial {
	return trial{values: slices.Clone(v), cost: rec.costOnly(v).Cost}
}

// breathingRates returns v at the best of the rates that cost no more than their
// neighbours. It adds a start with a broad peak in the middle of the HF band.
func (rec *recording) breathingRates(v models.Values) []models.Values {
	faster := max(rec.hf.High/adultBand.High, 1)
	nyquist := 0.5 / v[pT0]
	highest := min(faster*fastestStart, nyquist)
	var trials []trial
	for hz := rec.rates.Low; hz <= highest; hz += faster * scanStep {
		at := slices.Clone(v)
		at[pFR] = hz
		trials = append(trials, rec.try(at))
	}
	minima := localMinima(trials)
	var starts []models.Values
	for _, t := range minima[:min(len(minima), scannedStarts)] {
		starts = append(starts, t.values)
	}

	broad := slices.Clone(v)
	broad[pFR] = math.Sqrt(rec.hf.Low * rec.hf.High)
	broad[pWR] = broadWidth
	return append(starts, broad)
}

// localMinima returns the trials that cost no more than their neighbours, best first.
func localMinima(trials []trial) (minima []trial) {
	for i, t := range trials {
		before := trials[max(i-1, 0)]
		after := trials[min(i+1, len(trials)-1)]
		isLowest := t.cost <= before.cost && t.cost <= after.cost
		if isLowest && !math.IsInf(t.cost, 1) {
			minima = append(minima, t)
		}
	}
	slices.SortStableFunc(minima, func(a, b trial) int { return cmp.Compare(a.cost, b.cost) })
	return minima
}

// slowPeak finds the highest peak from 0.04 to 0.15 Hz, and reports whether it holds a third of the
// power above 0.04 Hz. Such a peak may be slow breathing, which a start of the usual size would miss.
func (rec *recording) slowPeak() (hz, rms float64, ok bool) {
	const (
		halfWidth = 0.01 // of a peak, Hz
		fastest   = 0.15 // Hz
	)
	perHz := 2 * float64(rec.n) * rec.meanRR / 1000
	indexOf := func(hz float64) int { return min(int(hz*perHz), rec.n) }
	power := rec.powers.Cosine
	lowest := indexOf(params[pFR].FitMin)
	reach := indexOf(halfWidth)
	stride := 1 + reach/8 // so that a long recording takes no more steps
	most := 0.0
	for k := lowest + 1; k < indexOf(fastest); k += stride {
		sum := floats.Sum(power[k-reach : min(k+reach+1, rec.n)])
		if sum > most {
			hz = float64(k) / perHz
			most = sum
		}
	}
	return hz, math.Sqrt(most / float64(rec.n)), 3*most > floats.Sum(power[lowest:])
}
