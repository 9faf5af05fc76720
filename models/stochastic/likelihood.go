package stochastic

import (
	"context"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

// slowestDecay (s) is the longest time constant that a fitted loop may ring with.
const slowestDecay = 40

// Objective is the negative log posterior: Whittle's likelihood of the intervals,
// times that of systolic pressure given the intervals where at least half of the
// beats have one, times that of the mean breath where breathing is paced, times a
// weak prior. The answer to a measured breath is taken out first. A loop that is not stable costs +Inf.
func (Model) Objective(obs models.Observation) (models.Objective, error) {
	if err := spec().Check(obs.Start); err != nil {
		return models.Objective{}, err
	}
	e, err := newEvidence(obs)
	if err != nil {
		return models.Objective{}, err
	}
	return models.Objective{
		Kind:         models.NegLogLikelihood,
		Starts:       e.starts(obs.Start),
		Free:         namesOf(e.free()),
		Held:         namesOf(e.held()),
		Nominal:      e.priors.movedCentres(),
		Driven:       e.isMeasured(),
		Evaluate:     each(e.score),
		CostOnly:     each(func(v models.Values) models.Score { return e.scoreInto(tally{}, v) }),
		Ranges:       map[string][2]float64{params[pFR].Name: {e.rates.Low, e.rates.High}},
		Allowances:   e.allowances(),
		Readings:     e.readings(),
		Prior:        e.priors.cost,
		Combinations: e.combinations(),
		Calibrate:    e.calibrate,
	}, nil
}

func namesOf(list []int) (names []string) {
	for _, p := range list {
		names = append(names, params[p].Name)
	}
	return names
}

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

// allowances are the errors that the likelihood leaves out.
func (e *evidence) allowances() map[string]float64 {
	shares := map[string]float64{}
	for _, p := range sizes {
		shares[params[p].Name] = e.levelError()
	}
	if e.mean == nil {
		shares[swingName], shares[standardSwingName] = e.levelError(), e.levelError()
	} else {
		for _, name := range append(namesOf(pacedBreathParams), swingName, standardSwingName) {
			shares[name] = math.Hypot(shares[name], e.crowdingError())
		}
		loose := params[pLoose].Name
		shares[loose] = math.Hypot(shares[loose], timingError)
	}
	if !e.isMeasured() {
		shares[params[pFR].Name] = peakError
	}
	return shares
}

// timingError is the relative SD that loose gets from the mean breath's timing. That is fitted to the same
// beats, and so takes up some of the straying. It raised loose's coverage from 84% to 89% in 362 simulated recordings.
const timingError = 0.25

// pacedBreathParams are those that a fit reads mostly from a paced breath's wave and from what strays from it.
var pacedBreathParams = []int{pA0, pKa, pDelay, pWR, pGate, pLoose, pOvertones, pInhale}

// crowdingError is the relative SD of what the closed form gets wrong about a paced breath. It
// takes the beats as evenly spaced, but they crowd where they are short, and the terms that it leaves
// out are of the order of the swing over the mean interval. Without this allowance, only 73% of the
// identifiable intervals held the truth in simulated recordings whose swing was over 115 ms.
func (e *evidence) crowdingError() float64 { return math.Sqrt(e.mean.interval.power()) / e.meanRR }

// readings has the rate of a channel that the intervals hardly follow. It may well be
// right, as in intensive care, and then the spectrum's peak is not the breathing.
func (e *evidence) readings() map[string]float64 {
	if e.unusedHz == 0 {
		return nil
	}
	return map[string]float64{params[pFR].Name: e.unusedHz}
}

// loopParams shape the reflex loop.
var loopParams = []int{pA0, pKa, pKb, pDelay, pTauS}

// free lists the parameters that the recording has a bearing on.
func (e *evidence) free() []int {
	free := []int{pWR, pGate, pSlow, pTauU, pSI, pSP, pSJ, pBurst}
	switch {
	case e.holdsLoop():
	case e.paced.IsZero() || e.hasPressure():
		free = append(free, loopParams...)
	default: // one pace cannot tell kb and tauS from the breath's size, and rsa12 would rise by a third
		free = append(free, pA0, pKa, pDelay)
	}
	switch {
	case !e.paced.IsZero():
		free = append(free, pLoose, pInhale, pOvertones)
	case e.isMeasured():
		free = append(free, pLoose, pFR)
	default:
		free = append(free, pFR)
	}
	if e.isMeasured() {
		free = append(free, pShift)
	}
	if e.hasPressure() {
		free = append(free, pS0, pGamma, pLate, pA, pPhase, pSlowP, pTauP, pSM)
	}
	slices.Sort(free)
	return free
}

// held lists the parameters that have a row in every fit's table, whether they are free or not.
func (e *evidence) held() []int {
	held := append([]int{pA}, loopParams...)
	if !e.paced.IsZero() {
		held = append(held, pTauV)
	}
	return held
}

// score has residuals whose squares sum to twice the cost.
func (e *evidence) score(v models.Values) models.Score {
	return e.scoreInto(tally{residuals: make([]float64, 0, len(e.bands)+len(e.powers.Driven)+2*len(e.crossBands)+4*harmonics+6+len(e.priors))}, v)
}

func (e *evidence) scoreInto(t tally, v models.Values) models.Score {
	s := e.spectrum(v)
	if !s.loop.settles(math.Exp(-v[pT0] / slowestDecay)) {
		return models.Score{Cost: math.Inf(1)}
	}
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	s.addIntervals(&t, w)
	if e.hasPressure() {
		s.addPressure(&t, w)
	}
	if e.mean != nil {
		s.addMeanBreath(&t, w)
	} else if e.isMeasured() {
		t.add((v[pFR] - e.measured.hz) / e.measured.sd)
	}
	t.add(e.burstResidual(v))
	e.priors.addTo(&t, v)
	return models.Score{Cost: t.squares / 2, Residuals: t.residuals}
}

// addIntervals adds the mean's error and each band's deviance.
func (s *spectrum) addIntervals(t *tally, w *workspace) {
	t.add((s.meanRR - 1000*s.v[pT0]) / s.meanError)
	weight := s.known * s.evenness
	powers := s.bandPowers(w)
	switch {
	case s.powers.Driven != nil:
		s.addDrivenIntervals(t, powers, weight)
	case t.residuals == nil:
		t.addSquare(weight * summedDeviance(s.bands, powers))
	default:
		for i, b := range s.bands {
			t.add(deviance(b.power/powers[i], b.width*weight))
		}
	}
}

// summedDeviance is the sum of the bands' squared deviances from the given powers. It
// takes one logarithm for each run of bands of one width, of the product of their ratios.
func summedDeviance(bands []band, powers []float64) (sum float64) {
	for i := 0; i < len(bands); {
		width := bands[i].width
		excess := 0.0
		product := 1.0
		for ; i < len(bands) && bands[i].width == width && hasRoom(product); i++ {
			ratio := bands[i].power / powers[i]
			excess += ratio - 1
			product *= ratio
		}
		sum += width * (excess - math.Log(product))
	}
	return sum
}

// addPressure adds the mean's error and those of the slopes of pressure on the
// interval. The rest of the likelihood is no square, and makes one last residual.
func (s *spectrum) addPressure(t *tally, w *workspace) {
	var steady transfer
	s.loop.at(1, 1, &steady)
	lowest := s.pressureGivenInterval(&steady).variance
	t.add((s.meanSystolic - s.v[pS0]) / math.Sqrt(lowest*s.perBeat))
	weight := 2 * s.knownPressure * s.evenness
	rest := 0.0
	logs := newLogSum()
	for i, expected := range s.bandRegressions(w) {
		b := &s.crossBands[i]
		if s.powers.Driven != nil {
			pressure, interval := s.driven(b.centre)
			left := newCrossBand(b.centre, b.width, b.sums.Less(interval, pressure))
			b = &left
		}
		precision := 1 / expected.variance
		t.addComplex(b.slope-expected.slope, weight*b.weight*precision)
		rest += b.unexplained * precision
		for range b.width {
			logs = logs.with(expected.variance * (1 / leastPower))
		}
	}
	t.addSquare(weight*(rest+logs.total()) + math.Log(lowest/leastPower))
}
