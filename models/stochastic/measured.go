package stochastic

// A measured breath is a known input, and the loop's answer to it can be computed in two ways.
// Follow runs the loop on it without noise, to predict the intervals. The likelihood takes the same
// answer out of the recording frequency by frequency, which needs no run and no further transform.
// The two differ only in the few beats at each end of a split.

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/breathphase"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// leadIn (s) is how long the loop runs before the first beat of a prediction, on a breath like the first.
const leadIn = 25

// Follow returns the intervals that the model expects from the measured breath alone. Their mean is about T0.
func (Model) Follow(v models.Values, paced models.Breathing, beats hrv.Series) ([]float64, error) {
	if beats.Len() == 0 || beats.Breath == nil {
		return nil, errors.New("the beats have no measured breath to follow")
	}
	run := models.Run{Values: v, Breathing: paced, Drive: models.BreathDrive(beats, beats.Start())}
	if err := checkRun(run); err != nil {
		return nil, err
	}
	l := newLoop(v)
	if !l.polesWithin(1) {
		return nil, errUnstable()
	}
	lead := int(leadIn / v[pT0])
	var times []float64
	for n := lead; n > 0; n-- {
		times = append(times, beats.Start()-float64(n)*v[pT0])
	}
	times = append(times, startsOf(beats)...)

	lungs := newLungs(run, &l, 0)
	pulses := make([]float64, len(times))
	gatings := make([]float64, len(times))
	for n, t := range times {
		pulses[n], gatings[n] = lungs.expected(t)
	}
	// Beats crowd into the part of the breath where they are short, which must not move their mean.
	floats.AddConst(-stat.Mean(pulses[lead:], nil), pulses)
	floats.AddConst(-stat.Mean(gatings[lead:], nil), gatings)
	var x state
	intervals := make([]float64, len(times))
	for n := range times {
		l.step(&x, pulses[n], gatings[n], 0)
		intervals[n] = 1000*v[pT0] + x.i
	}
	return intervals[lead:], nil
}

// expected is the mean effect of the measured breath on the pressure and the interval of the beat that starts at t.
func (b *lungs) expected(t float64) (pressure, interval float64) {
	phase, depth, known := b.measured(t)
	if !known {
		return 0, 0
	}
	if b.hz > 0 { // a pattern's depth is that of its pace
		depth = 1
	}
	for h, steady := range b.steady() {
		turn := cmplx.Rect(depth*math.Sqrt(steady), 2*math.Pi*float64(h+1)*phase)
		pressure += real(b.pressure[h] * turn)
		interval += real(b.interval[h] * turn)
	}
	return pressure, interval
}

// startsOf returns the time at which each interval starts, where the breath acts on it.
func startsOf(beats hrv.Series) []float64 {
	return append([]float64{beats.Start()}, beats.End[:beats.Len()-1]...)
}

// measuredFlow is the depth times the sine of the phase at each interval's start, and zero where that is unknown.
func measuredFlow(beats hrv.Series) []float64 {
	track := breathphase.NewTrack(beats.End, beats.Breath)
	flow := make([]float64, beats.Len())
	for i, t := range startsOf(beats) {
		phase, period := track.At(t)
		if !math.IsNaN(phase + period) {
			flow[i] = depthOf(period) * math.Sin(2*math.Pi*phase)
		}
	}
	return flow
}

// withoutBreath returns rr less its wave at the measured breath's rate.
// Deep slow breaths would otherwise pass for bursts.
func withoutBreath(beats hrv.Series, rr []float64) []float64 {
	left := slices.Clone(rr)
	wave, _ := breathphase.NewTrack(beats.End, beats.Breath).Waves(rr)
	for i, x := range wave {
		if !math.IsNaN(x) {
			left[i] -= x
		}
	}
	return left
}

// driven returns the response of pressure and of the interval to measuredFlow, at frequency k.
func (s *spectrum) driven(k int) (pressure, interval complex128) {
	z, zLag := s.delaysAt(k)
	var t transfer
	s.loop.at(z, zLag, &t)
	pressure, interval = s.loop.answer(&t, s.breath.pressure[0], s.breath.interval[0])
	// The drives are relative to a cosine, which is a quarter cycle ahead of the flow's sine.
	shifted := math.Pi * float64(k) * s.perBeat * s.v[pShift] / s.v[pT0]
	lead := math.Pi/2 + shifted
	turn := cmplx.Rect(math.Sqrt(s.breath.locked)/s.breath.depth, lead)
	return turn * pressure, turn * interval
}

// drivenPower is the square of the intervals' cosine coefficient k that the measured breath alone gives.
func (s *spectrum) drivenPower(k int) float64 {
	_, response := s.driven(k)
	expected := real(response * s.powers.Driven[k].Drive)
	return expected * expected
}

// addDrivenIntervals adds Whittle's likelihood of what the measured breath leaves of the intervals. Each
// coefficient's error is a residual. The rest is no square, and makes one last residual.
func (s *spectrum) addDrivenIntervals(t *costSum, powers []float64, weight float64) {
	rest := 0.0
	logs := newLogSum()
	for i, b := range s.bands {
		variance := powers[i]
		precision := 1 / variance
		size := math.Sqrt(weight * precision)
		_, response := s.driven(b.centre)
		from, to := b.members()
		for k := from; k < to; k++ {
			c := &s.powers.Driven[k]
			t.add(size * (c.Coefficient - real(response*c.Drive)))
			gapVariance := max(s.powers.Cosine[k]-c.Coefficient*c.Coefficient, 0) // among the fillings of the gaps
			rest += gapVariance * precision
			logs = logs.with(variance * (1 / leastPower))
		}
	}
	t.addSquare(weight * (rest + logs.total()))
}
