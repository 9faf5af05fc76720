package artefact

import "math"

const (
	// gradual is the least share of a jump that a sinus rhythm shows in the beat before or after too.
	gradual = 0.25
	// early is the share of the last interval below which a sinus rhythm does not go.
	early = 0.8
)

// sinus knows what a person's own sinus rhythm does, which the paper's tests
// mistake for artefacts where it is strong.
type sinus []float64 // intervals, ms

// around returns the intervals near i. Few are asked about, so nothing is kept.
func (s sinus) around(i int) []float64 {
	return s[max(0, i-thresholdWindow/2):min(len(s), i+thresholdWindow/2+1)]
}

// at is NaN outside the series, so that a comparison with it fails.
func (s sinus) at(i int) float64 {
	if i < 0 || i >= len(s) {
		return math.NaN()
	}
	return s[i]
}

// swings reports whether the jump into interval i may be sinus arrhythmia. At three
// beats a breath every difference is large, so their spread sets too low a
// threshold. And a misplaced beat makes one interval shorter than both outer ones,
// and than the usual one.
func (s sinus) swings(i int) bool {
	const reach = 3 // upper quartiles: 3.5 SD of normal differences
	near := s.around(i)
	steps := make([]float64, len(near)-1)
	usual := quantileOf(near, 0.5)
	for k := range steps {
		steps[k] = math.Abs(near[k+1] - near[k])
	}
	return math.Abs(s[i]-s[i-1]) < min(reach*quantileOf(steps, 0.75), mostStep*usual) ||
		min(s[i-1], s[i]) > min(s.at(i-2), s.at(i+1), usual)
}

// rebounds reports whether interval i is the vagal slowing that ends a spell of
// quick beats, as after a sigh, or that comes with every deep breath. It fades over
// several beats, where an artefact is gone at once.
func (s sinus) rebounds(i int) bool {
	const quick = 0.95 // of the usual interval
	before := s.at(i - 1)
	now := s[i]
	after := s.at(i + 1)
	if !(now > before && after-before > gradual*(now-before)) {
		return false
	}
	usual := quantileOf(s.around(i), 0.5)
	return (before < quick*usual || now < (1+fitShare)*quantileOf(s.around(i), 0.95)) &&
		now < 1.8*usual && after < 1.5*usual // longer ones are missed beats
}

// quickens reports whether interval i continues a quickening, as in a deep inhalation.
func (s sinus) quickens(i int) bool {
	drop := s.at(i-1) - s[i]
	return drop > 0 && s[i] > early*s.at(i-1) && s.at(i-2)-s.at(i-1) > gradual*drop
}

// premature reports whether interval i is a fifth shorter than both neighbours and
// the usual one, which no breath makes it. It needs no threshold, which frequent such beats would raise.
func (s sinus) premature(i int) bool {
	return s[i] < early*min(s.at(i-1), s.at(i+1)) && s[i] < early*quantileOf(s.around(i), 0.5)
}
