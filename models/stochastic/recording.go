package stochastic

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/breathphase"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/stochastic/internal/periodogram"
)

const (
	// fewestIntervals is the fewest valid intervals, and pressures, that a fit uses.
	fewestIntervals = 40
	// leastVariability (ms) is the SDNN or RMSSD at which intervals are taken to be constant.
	leastVariability = 0.01
)

// recording is one stretch of beats, reduced to what the likelihood needs.
type recording struct {
	n       int     // the number of intervals, gaps included
	perBeat float64 // 1/n
	// known and knownPressure are the shares of the beats that have an interval and a pressure.
	// They weigh the likelihood, so that a gap that was filled in does not count as data.
	known, knownPressure float64
	meanRR, meanSystolic float64
	sdnn, rmssd          float64
	// meanError is the SD of meanRR. It is fixed, and does not follow the model's slow drive: T0 is
	// usually set to the mean, and that exact agreement must say nothing of the other parameters.
	meanError float64
	clock     float64 // the variance of a beat time's rounding, ms^2

	// powers are those of the intervals, with pressure as their partner, less any mean breath.
	powers     periodogram.Powers
	bands      []band
	crossBands []crossBand
	// centres and crossCentres are the frequencies at which the model's spectrum is computed for those bands.
	centres, crossCentres []int
	delays                []complex128 // z at each frequency k < 2n

	// volatility is measured over so many blocks of beats: see burst.go.
	volatility, blocks float64
	// effectiveShare is the share of the beats that would tell as much of the spectrum if there were no bursts.
	effectiveShare float64

	paced    models.Breathing
	mean     *meanBreath    // nil where breathing is free
	measured measuredRate   // zero unless a breathing channel drives the fit
	drive    models.Signals // that channel, for a run; empty if breathing is paced
	// unusedChannelHz is the rate of a channel that explains too little of the intervals to drive the fit.
	unusedChannelHz float64
	hf              hrv.Band // where free breathing is expected
	rates           hrv.Band // where it is searched for
	priors          priors

	// startGains are the gains at the centres for startLoop, which a fit that holds the loop never leaves.
	startLoop  loop
	startGains []gain
}

func newRecording(obs models.Observation) (*recording, error) {
	if err := checkBreathing(obs.Inputs.Breathing); err != nil {
		return nil, err
	}
	rec := &recording{
		clock: 1e6 * obs.Tick * obs.Tick / 12, // a uniform error, one tick wide
		paced: obs.Inputs.Breathing,
	}
	beats := trimmed(obs.Beats)
	rr, err := rec.readIntervals(beats)
	if err != nil {
		return nil, err
	}
	systolic, err := rec.readPressure(beats)
	if err != nil {
		return nil, err
	}
	untrimmed, _ := validOnly(obs.Beats, obs.Beats.RR)
	if !breathphase.Drives(obs.Beats.End, obs.Beats.Breath, untrimmed) {
		rec.unusedChannelHz = measureRate(beats).hz
		beats.Breath = nil
	}
	if err := rec.readBreathing(obs, beats, rr, systolic); err != nil {
		return nil, err
	}
	rec.reduce(beats, rr, systolic, obs.Seed)

	start := rec.spectrum(obs.Start)
	w := new(workspace)
	rec.startLoop = start.loop
	rec.startGains = start.loop.gainsOf(start.transfersAt(rec.centres, w), w)
	return rec, nil
}

// readIntervals describes the intervals, and returns them with NaN for each that is not valid.
func (rec *recording) readIntervals(beats hrv.Series) ([]float64, error) {
	rr, valid := validOnly(beats, beats.RR)
	if len(valid) < fewestIntervals {
		return nil, fmt.Errorf("a fit of stochastic needs %d valid intervals, and there are %d",
			fewestIntervals, len(valid))
	}
	rec.sdnn, rec.rmssd = variability(beats)
	if !(rec.sdnn > leastVariability && rec.rmssd > leastVariability) {
		return nil, fmt.Errorf("a fit of stochastic needs neighbouring intervals that vary, and these %d have none",
			len(valid))
	}
	rec.n = len(rr)
	rec.perBeat = 1 / float64(rec.n)
	rec.known = float64(len(valid)) / float64(rec.n)
	rec.meanRR = stat.Mean(valid, nil)
	rec.meanError = rec.sdnn * math.Sqrt(varianceOfMean(rec.spanOf(rec.n, pTauU)))
	return rr, nil
}

// readPressure does the same for systolic pressure. It returns nil if the
// pressure is constant, or if fewer than half of the beats have one.
func (rec *recording) readPressure(beats hrv.Series) ([]float64, error) {
	systolic, valid := validOnly(beats, beats.Systolic)
	enough := len(valid) >= max(fewestIntervals, rec.n/2)
	if !enough || floats.Max(valid) == floats.Min(valid) {
		return nil, nil
	}
	rec.knownPressure = float64(len(valid)) / float64(rec.n)
	rec.meanSystolic = stat.Mean(valid, nil)
	lo, hi := params[pS0].FitBounds()
	if rec.meanSystolic < lo || rec.meanSystolic > hi {
		return nil, fmt.Errorf("mean systolic pressure is %.4g, and stochastic fits %g to %g mmHg; "+
			"correct its unit or leave it out", rec.meanSystolic, lo, hi)
	}
	return systolic, nil
}

// readBreathing finds what is known of the breathing, and chooses the priors
// that go with it. It takes a paced breath out of rr and systolic.
func (rec *recording) readBreathing(obs models.Observation, beats hrv.Series, rr, systolic []float64) (err error) {
	rec.hf = cmp.Or(obs.HF, adultBand)
	isBand := rec.hf.Low > 0 && rec.hf.High > rec.hf.Low && numeric.Finite(rec.hf.High)
	if !isBand {
		return fmt.Errorf("a fit of stochastic cannot look for breathing in the band %s Hz", rec.hf)
	}
	rec.measured = measureRate(beats)
	slowPace := false
	if rec.paced.IsZero() {
		_, slowPace = hrv.SlowPace(beats)
	} else {
		rec.mean, err = removeMeanBreath(beats, rec.paced, obs.Start[pT0], rr, systolic)
	}
	var replacements priors
	switch {
	case rec.hasPressure():
		replacements = pressurePriors
	case rec.holdsLoop():
		replacements = heldLoopPriors
	}
	rec.rates = rateRange(rec.hf, rec.measured)
	rec.priors = priorsFor(rec.hf, slowPace, replacements)
	return err
}

// reduce finds the periodogram, its bands and the volatility. The seed is for filling gaps.
func (rec *recording) reduce(beats hrv.Series, rr, systolic []float64, seed uint64) {
	var flow []float64
	unexplained := rr
	if rec.isMeasured() && rec.mean == nil {
		flow = measuredFlow(beats)
		unexplained = withoutBreath(beats, rr)
		rec.drive = models.BreathDrive(beats, warmUp)
	}
	rec.powers = periodogram.Of(rr, systolic, flow, rng.Derive(seed, "gaps"))
	rec.poolIntervals()
	rec.poolPressure()
	rec.delays = make([]complex128, 2*rec.n)
	for k := range rec.delays {
		rec.delays[k] = cmplx.Rect(1, -math.Pi*float64(k)/float64(rec.n))
	}

	logVariances := periodogram.BlockLogVariances(unexplained, burstBlock, rng.Derive(seed, "loudness"))
	rec.volatility = stat.Variance(logVariances, nil)
	rec.blocks = float64(len(logVariances))
	rec.effectiveShare = 1 / (1 + rec.excessVolatility())
}

func (rec *recording) hasPressure() bool { return rec.knownPressure > 0 }

// isMeasured reports whether a breathing channel drives the fit.
func (rec *recording) isMeasured() bool { return rec.measured.hz > 0 }

// holdsLoop reports that there are only the intervals of free breathing. They cannot determine
// the loop, and fitting it halves the swing that the model then gives to slow breathing.
func (rec *recording) holdsLoop() bool {
	return rec.paced.IsZero() && !rec.isMeasured() && !rec.hasPressure()
}

func variability(beats hrv.Series) (sdnn, rmssd float64) {
	measures := hrv.Measure(beats, hrv.Options{Only: []string{hrv.SDNN, hrv.RMSSD}})
	sdnn, _ = measures.Get(hrv.SDNN)
	rmssd, _ = measures.Get(hrv.RMSSD)
	return sdnn, rmssd
}

// trimmed drops the invalid intervals at both ends.
func trimmed(s hrv.Series) hrv.Series {
	lo, hi := 0, s.Len()
	for lo < hi && !s.IsValid(lo) {
		lo++
	}
	for lo < hi && !s.IsValid(hi-1) {
		hi--
	}
	return s.Slice(lo, hi)
}

// validOnly returns a column of s twice: with NaN in its invalid rows, and without those rows.
func validOnly(s hrv.Series, column []float64) (blanked, valid []float64) {
	blanked = slices.Clone(column)
	for i, x := range column {
		if s.IsValid(i) && x > 0 && !math.IsInf(x, 0) {
			valid = append(valid, x)
		} else {
			blanked[i] = math.NaN()
		}
	}
	return blanked, valid
}
