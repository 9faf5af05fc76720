package artefact

import "math"

// sinus knows what a person's own sinus rhythm does, which the paper's tests
// mistake for artefacts where it is strong.
type sinus struct {
	rr    []float64
	usual []float64 // the median interval of the 91 around, ms
	step  []float64 // the upper quartile of the size of their differences, ms
}

func sinusOf(rr, differences []float64) sinus {
	s := sinus{rr, make([]float64, len(rr)), make([]float64, len(rr))}
	rolling(rr, thresholdWindow, func(i int, w []float64) { s.usual[i] = quantile(w, 0.5) })
	rolling(sizes(differences), thresholdWindow, func(i int, w []float64) { s.step[i] = quantile(w, 0.75) })
	return s
}

// at is NaN outside the series, so that a comparison with it fails.
func (s sinus) at(i int) float64 {
	if i < 0 || i >= len(s.rr) {
		return math.NaN()
	}
	return s.rr[i]
}

// swings reports whether the jump into interval i may be sinus arrhythmia. At three
// beats a breath every difference is large, so their spread sets too low a
// threshold. And a misplaced beat makes one interval shorter than both outer ones.
func (s sinus) swings(i int) bool {
	const reach = 3 // upper quartiles: 3.5 SD of normal differences
	return math.Abs(s.rr[i]-s.rr[i-1]) < min(reach*s.step[i], mostStep*s.usual[i]) ||
		min(s.rr[i-1], s.rr[i]) > min(s.at(i-2), s.at(i+1))
}

// rebounds reports whether interval i is the vagal slowing that ends a spell of
// quick beats, as after a sigh. That fades over several beats, where an artefact is gone at once.
func (s sinus) rebounds(i int) bool {
	const (
		quick     = 0.95 // of the usual interval
		lingering = 0.25 // of the jump
	)
	before, now, after := s.at(i-1), s.rr[i], s.at(i+1)
	return before < quick*s.usual[i] && now > before && after-before > lingering*(now-before) &&
		now < 1.8*s.usual[i] && after < 1.5*s.usual[i] // longer ones are missed beats
}

// premature reports whether interval i is a fifth shorter than both neighbours, which no breath makes it.
func (s sinus) premature(i int) bool { return s.rr[i] < 0.8*min(s.at(i-1), s.at(i+1)) }

func sizes(x []float64) []float64 {
	size := make([]float64, len(x))
	for i, v := range x {
		size[i] = math.Abs(v)
	}
	return size
}
