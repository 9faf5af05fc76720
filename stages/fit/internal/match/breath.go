package match

// Under paced breathing, the intervals are averaged over the breaths by their phase, which gives the mean
// breath as a few harmonics. The real and the imaginary part of each harmonic is one more residual. The time at
// which the guide started is unknown, so a model's breath is first shifted to where it best meets the recording's.

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// breathParts is the number of residuals of a mean breath: two for each harmonic.
const breathParts = 2 * hrv.BreathHarmonics

// breathScale is the breath error that costs 1 where the breath holds all of the
// variance. A weaker breath counts in proportion to its share.
const breathScale = 0.03

// WithBreath returns t with the recording's mean breath, paced at hz, to be
// matched too. A recording that has none leaves t as it is.
func (t Target) WithBreath(hz float64) Target {
	b, err := hrv.MeanBreath(t.beats, hz)
	if err == nil && b.RMS() > 0 {
		t.breath = b
		t.hz = hz
	}
	return t
}

// HasBreath reports whether a mean breath is matched.
func (t Target) HasBreath() bool { return !t.breath.IsZero() }

// breathWeight is the residual for 1 ms in a part of a harmonic.
func (t Target) breathWeight() float64 {
	share := min(math.Pow(t.breath.RMS()/t.Summary[SDNN], 2), 1)
	return share / breathScale / (math.Sqrt2 * t.breath.RMS())
}

// appendBreath appends the parts of b, at its best shift, to a row.
func (t Target) appendBreath(row []float64, b hrv.Breath) []float64 {
	for _, c := range b.Aligned(t.breath).Harmonics {
		row = append(row, real(c), imag(c))
	}
	return row
}

// breathResiduals appends the scaled differences of the parts from the recording's.
func (t Target) breathResiduals(r, parts []float64) []float64 {
	weight := t.breathWeight()
	for k, c := range t.breath.Harmonics {
		r = append(r, weight*(parts[2*k]-real(c)), weight*(parts[2*k+1]-imag(c)))
	}
	return r
}

// breathInfluences returns each beat's share of the sampling error of each part. The error of
// harmonic h is twice the mean, over the beats, of what the mean breath leaves times exp(-2 pi i h phase).
func (t Target) breathInfluences() (terms [][]float64) {
	phases, _ := hrv.BreathPhases(t.beats, t.hz) // WithBreath found a breath
	terms = make([][]float64, 0, breathParts)
	rest := make([]complex128, len(phases))
	turn := make([]complex128, len(phases))
	weight := t.breathWeight()
	for i, phase := range phases {
		rest[i] = complex(2*weight*(t.beats.RR[i]-t.Summary[Mean]-t.breath.At(phase)), 0)
		turn[i] = cmplx.Rect(1, -2*math.Pi*phase)
	}
	for _, harmonic := range t.breath.Harmonics {
		cmplxs.Mul(rest, turn)
		counts := func(i int) bool { return harmonic != 0 && !math.IsNaN(phases[i]) }
		terms = append(terms,
			centred(len(rest), func(i int) (float64, bool) { return real(rest[i]), counts(i) }),
			centred(len(rest), func(i int) (float64, bool) { return imag(rest[i]), counts(i) }))
	}
	return terms
}

// Ramp (s) is how much longer than whole breaths the beats given to ReadRepeating are.
const Ramp = 3

// ReadRepeating is Read for a run that repeats with the breath, of which it takes
// whole breaths and a Ramp, from the time given. Weights that rise over the first
// Ramp and fall over the last count every phase once, and keep the measures from
// jumping as a beat enters.
//
// Such a run has no spectrum but its harmonics. So it is given the recording's
// bands, plus a charge in each for a rhythm that is not the breath's: whatever
// does not repeat, and an overtone that rivals the first harmonic.
func (t Target) ReadRepeating(beats hrv.Series, from, to, tick float64) []float64 {
	b, err := hrv.MeanBreathAt(beats, t.hz)
	if err != nil {
		return nil
	}
	var deviations, irregular moments // of the intervals, and of what the mean breath leaves of them
	var stepSquares, stepWeight float64
	for i, rr := range beats.RR {
		w := min(1, (beats.End[i]-from)/Ramp, (to-beats.End[i])/Ramp)
		x := rr - t.Summary[Mean]
		deviations.add(w, x)
		irregular.add(w, x-b.At(t.hz*beats.End[i]))
		if i > 0 {
			step := rr - beats.RR[i-1]
			stepSquares += w * step * step
			stepWeight += w
		}
	}
	clock := clockOf(tick)
	allowedOvertone := max(mostOvertone, overtone(t.breath))
	excessOvertone := max(0, overtone(b)-allowedOvertone)
	s := Summary{
		Mean:  t.Summary[Mean] + deviations.sum/deviations.weight,
		SDNN:  math.Sqrt(deviations.variance() + clock.ofInterval()),
		RMSSD: math.Sqrt(stepSquares/stepWeight + clock.ofDifference()),
		Slow:  t.Summary[Slow] + math.Sqrt(irregular.variance()),
		Fast:  t.Summary[Fast] + t.Summary[SDNN]*Scales[Fast]/overtoneScale*excessOvertone,
	}
	row := append(make([]float64, 0, Size+breathParts), s[:]...)
	return t.appendBreath(row, b)
}

// moments are weighted sums of some values.
type moments struct{ weight, sum, squares float64 }

func (m *moments) add(weight, x float64) {
	m.weight += weight
	m.sum += weight * x
	m.squares += weight * x * x
}

func (m moments) variance() float64 {
	return max(m.squares/m.weight-m.sum*m.sum/(m.weight*m.weight), 0)
}

// An overtone is charged from mostOvertone times the first harmonic, or from the recording's own if that is larger.
// Each overtoneScale beyond adds 1 to the residual. This keeps a fit's main rhythm at the rate of breathing,
// and was added with the whole of the guided cohort in view.
const mostOvertone, overtoneScale = 0.8, 0.03

// overtone is the largest of the higher harmonics, as a share of the first.
func overtone(b hrv.Breath) (share float64) {
	for _, c := range b.Harmonics[1:] {
		share = max(share, cmplx.Abs(c)/cmplx.Abs(b.Harmonics[0]))
	}
	return share
}
