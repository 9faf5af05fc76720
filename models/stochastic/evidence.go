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
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/stochastic/internal/periodogram"
)

// fewestIntervals is the fewest valid intervals, and pressures, that a fit uses.
const fewestIntervals = 40

// evidence is one recording, reduced to what the likelihood needs. Frequency k
// is pi k / n radians a beat.
type evidence struct {
	n          int
	perBeat    float64            // 1/n
	powers     periodogram.Powers // of the intervals, with pressure as their partner, less any mean breath
	bands      []band
	crossBands []crossBand
	// centres and crossCentres are the frequencies at which those are read.
	centres, crossCentres []int
	delays                []complex128 // exp(-i pi k / n), for k < 2n
	// known and knownPressure are the shares of beats that have each. They weigh the
	// likelihood, so that a filled gap does not count as evidence.
	known, knownPressure float64
	meanRR, meanSystolic float64
	sdnn, rmssd          float64
	// meanError is the SD of meanRR. T0 is usually set to the mean, so this must say nothing of the other parameters.
	meanError float64
	clock     float64 // variance of a beat time's rounding, ms^2
	// loudness is the variance of the innovations' log mean square, over blocks of burstBlock beats.
	loudness, blocks float64
	// evenness is the share of beats that would tell as much of the spectrum if there were no bursts.
	evenness  float64
	paced     models.Breathing
	mean      *meanBreath    // nil where breathing is free
	measured  measuredRate   // zero unless a breathing channel drives the fit
	drive     models.Signals // that channel, for a run; empty if breathing is paced
	unusedHz  float64        // the rate of a channel that explains too little to drive the fit
	hf, rates hrv.Band       // where free breathing is expected, and where it is searched for
	priors    priors
	// startGains are the gains at the centres for startLoop, which a fit that holds the loop never leaves.
	startLoop  loop
	startGains []gain
}

func newEvidence(obs models.Observation) (*evidence, error) {
	if err := checkBreathing(obs.Inputs.Breathing); err != nil {
		return nil, err
	}
	beats := trimmed(obs.Beats)
	rr, valid := validOnly(beats, beats.RR)
	if len(valid) < fewestIntervals {
		return nil, fmt.Errorf("a fit of stochastic needs %d valid intervals, and there are %d", fewestIntervals, len(valid))
	}
	sdnn, rmssd := variability(beats)
	if !(sdnn > 0.01 && rmssd > 0.01) {
		return nil, fmt.Errorf("a fit of stochastic needs neighbouring intervals that vary, and these %d have none", len(valid))
	}
	e := &evidence{
		n: len(rr), perBeat: 1 / float64(len(rr)), known: float64(len(valid)) / float64(len(rr)),
		meanRR: stat.Mean(valid, nil), sdnn: sdnn, rmssd: rmssd,
		clock: 1e6 * obs.Tick * obs.Tick / 12, paced: obs.Inputs.Breathing,
	}
	systolic, read := validOnly(beats, beats.Systolic)
	if len(read) >= max(fewestIntervals, e.n/2) && floats.Max(read) > floats.Min(read) {
		e.knownPressure, e.meanSystolic = float64(len(read))/float64(e.n), stat.Mean(read, nil)
		if lo, hi := params[pS0].FitBounds(); e.meanSystolic < lo || e.meanSystolic > hi {
			return nil, fmt.Errorf("mean systolic pressure is %.4g, and stochastic fits %g to %g mmHg; correct its unit or leave it out", e.meanSystolic, lo, hi)
		}
	} else {
		systolic = nil
	}
	if whole, _ := validOnly(obs.Beats, obs.Beats.RR); !breathphase.Drives(obs.Beats.End, obs.Beats.Breath, whole) {
		e.unusedHz = measureRate(beats).hz
		beats.Breath = nil
	}
	if err := e.readBreathing(obs, beats, rr, systolic); err != nil {
		return nil, err
	}
	var drive []float64
	unforeseen := rr
	if e.isMeasured() && e.mean == nil {
		drive, unforeseen = measuredFlow(beats), withoutBreath(beats, rr)
		e.drive = models.BreathDrive(beats, warmUp)
	}
	e.powers = periodogram.Of(rr, systolic, drive, rng.Derive(obs.Seed, "gaps"))
	loudness := periodogram.Loudness(unforeseen, burstBlock, rng.Derive(obs.Seed, "loudness"))
	e.loudness = stat.Variance(loudness, nil)
	e.blocks = float64(len(loudness))
	e.evenness = 1 / (1 + e.excessLoudness())
	e.delays = make([]complex128, 2*e.n)
	for k := range e.delays {
		e.delays[k] = cmplx.Rect(1, -math.Pi*float64(k)/float64(e.n))
	}
	e.pool()
	e.meanError = sdnn * math.Sqrt(varianceOfMean(float64(e.n)*e.meanRR/1000/params[pTauU].Default))
	start := e.spectrum(obs.Start)
	w := new(workspace)
	e.startLoop = start.loop
	e.startGains = start.loop.gainsOf(start.transfersAt(e.centres, w), w)
	return e, nil
}

// readBreathing settles what is known of the breathing. It takes a paced breath out of rr and systolic.
func (e *evidence) readBreathing(obs models.Observation, beats hrv.Series, rr, systolic []float64) (err error) {
	e.hf = cmp.Or(obs.HF, adultBand)
	if !(e.hf.Low > 0 && e.hf.High > e.hf.Low && e.hf.High < math.Inf(1)) {
		return fmt.Errorf("a fit of stochastic cannot look for breathing in the band %s Hz", e.hf)
	}
	e.measured = measureRate(beats)
	slowPace := false
	if e.paced.IsZero() {
		_, slowPace = hrv.SlowPace(beats)
	} else {
		e.mean, err = takeMeanBreath(beats, e.paced, obs.Start[pT0], rr, systolic)
	}
	var replacements priors
	switch {
	case e.hasPressure():
		replacements = pressurePriors
	case e.holdsLoop():
		replacements = heldLoopPriors
	}
	e.rates, e.priors = rateRange(e.hf, e.measured), priorsFor(e.hf, slowPace, replacements)
	return err
}

func (e *evidence) hasPressure() bool { return e.knownPressure > 0 }

func (e *evidence) isMeasured() bool { return e.measured.hz > 0 }

// holdsLoop reports that there are only the intervals of free breathing. They cannot determine
// the loop, and fitting it halves the swing that the model then gives to slow breathing.
func (e *evidence) holdsLoop() bool {
	return e.paced.IsZero() && !e.isMeasured() && !e.hasPressure()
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

// validOnly returns a column of s with NaN in its invalid rows, and without them.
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
