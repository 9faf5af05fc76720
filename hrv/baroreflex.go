package hrv

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv/internal/spectral"
)

const noPressure = "there is no systolic pressure"

// intervalsWithPressure returns the intervals, with NaN for each that has no systolic pressure.
func (s Series) intervalsWithPressure() []float64 {
	paired := slices.Clone(s.RR)
	for i, p := range s.Systolic {
		if math.IsNaN(p) {
			paired[i] = math.NaN()
		}
	}
	return paired
}

// nullWithPressure explains a failure that concerns only the intervals that have a pressure.
func (a *analysis) nullWithPressure(err error, names ...string) {
	a.null("with systolic pressure, "+err.Error(), names...)
}

// coherence computes the share of the intervals' power in each band that follows
// systolic pressure linearly: the squared coherence, weighted by that power.
func (a *analysis) coherence() {
	const (
		// Unrelated series have a coherence of about one over the number of segments.
		leastSegments = 4
		// segmentCycles is a segment's length, in cycles of the LF band's lower edge.
		segmentCycles = 2.5
	)
	s, o := a.series, a.options
	names := []string{BRSCoherenceLF, BRSCoherenceHF}
	if s.Systolic == nil {
		a.null(noPressure, names...)
		return
	}
	pressure, err := spectralBeats(s, s.Systolic)
	if err != nil {
		a.nullWithPressure(err, names...)
		return
	}
	rr, _ := spectralBeats(s, s.intervalsWithPressure()) // these are the same rows, so it cannot fail
	pressure.Bridge()
	rr.Bridge()

	seconds := segmentCycles / o.LF.Low
	top := max(o.HF.High, defaultHF.High)
	explained, whole, segments := spectral.Explained(&pressure, &rr, top, seconds)
	what := fmt.Sprintf("overlapping segments of %.3g s with systolic pressure", seconds)
	if !a.require(segments, leastSegments, what, names...) {
		return
	}
	if !a.requireVariation(names...) {
		return
	}
	share := func(b Band) float64 {
		return limited(explained, rr.Nyquist()).Power(b) / limited(whole, rr.Nyquist()).Power(b)
	}
	const flat = "systolic pressure does not vary in the band"
	a.set(BRSCoherenceLF, share(o.LF), flat)
	a.set(BRSCoherenceHF, share(o.HF), flat)
}

// alphaIndex computes sqrt(power of RR / power of systolic pressure) in the LF and
// HF bands, over the intervals that have both, and the mean of the two (Pagani et al. 1988).
func (a *analysis) alphaIndex() {
	s, o := a.series, a.options
	names := []string{BRSAlphaLF, BRSAlphaHF, BRSAlpha}
	if s.Systolic == nil {
		a.null(noPressure, names...)
		return
	}
	ofIntervals, err := a.spectrumOf(s.intervalsWithPressure())
	if err != nil {
		a.nullWithPressure(err, names...)
		return
	}
	ofPressure, err := a.spectrumOf(s.Systolic)
	if err != nil {
		a.nullWithPressure(err, names...)
		return
	}

	seconds := secondsWith(s, s.Systolic)
	alphaIn := func(b Band, leastSeconds float64) (alpha float64, reason string) {
		rr := a.powerIn(ofIntervals, b, seconds, leastSeconds)
		pressure := ofPressure.Power(b)
		if !rr.isNull() && pressure < rounding*rounding {
			return math.NaN(), "systolic pressure does not vary"
		}
		return math.Sqrt(rr.value / pressure), rr.reason
	}
	lf, lfReason := alphaIn(o.LF, o.leastLFSeconds())
	hf, hfReason := alphaIn(o.HF, o.leastHFSeconds())
	a.set(BRSAlphaLF, lf, lfReason)
	a.set(BRSAlphaHF, hf, hfReason)
	if math.IsNaN(lf) {
		a.null(lfReason, BRSAlpha)
		return
	}
	a.set(BRSAlpha, (hf+lf)/2, hfReason)
}

// What the sequence method asks of a sequence, so that chance and rounding make few.
const (
	leastPressureStep        = 1 // mmHg a beat
	leastIntervalStep        = 5 // ms a beat
	leastSequenceBeats       = 3
	leastSequenceCorrelation = 0.85
)

// sequences averages the slope of RR on systolic pressure over the stretches of
// three or more beats in which both rise, or both fall (Bertinieri et al. 1985).
func (a *analysis) sequences() {
	const leastSequences = 3
	s := a.series
	if s.Systolic == nil {
		a.null(noPressure, BRSSequence, BRSSequences)
		return
	}
	sum, found := 0.0, 0
	start, current := 0, unchanged // the stretch in hand: its first row and its direction
	for i := 1; i <= s.Len(); i++ {
		next := s.jointDirection(i)
		if next == current {
			continue
		}
		pressure, rr := s.Systolic[start:i], s.RR[start:i]
		if current != unchanged && isSequence(pressure, rr) {
			_, slope := stat.LinearRegression(pressure, rr, nil, false)
			sum += slope
			found++
		}
		start, current = i-1, next
	}
	a.Values[BRSSequences] = float64(found)
	if a.require(found, leastSequences, "baroreflex sequences", BRSSequence) {
		a.set(BRSSequence, sum/float64(found), notFinite)
	}
}

func isSequence(pressure, rr []float64) bool {
	return len(rr) >= leastSequenceBeats && stat.Correlation(pressure, rr, nil) >= leastSequenceCorrelation
}

// jointDirection says whether pressure and interval both rise, or both fall, from
// row i-1 to row i. Otherwise, and past the last row, it is unchanged.
func (s Series) jointDirection(i int) direction {
	if i == s.Len() || !s.IsValid(i) || !s.IsValid(i-1) {
		return unchanged
	}
	bothRise := func(from, to int) bool {
		return s.Systolic[to]-s.Systolic[from] >= leastPressureStep-rounding &&
			s.RR[to]-s.RR[from] >= leastIntervalStep-rounding
	}
	switch {
	case bothRise(i-1, i):
		return rising
	case bothRise(i, i-1):
		return falling
	}
	return unchanged
}
