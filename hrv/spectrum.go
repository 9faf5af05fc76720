package hrv

import "math"

// Spectrum is a one-sided power density, whose integral is the variance.
type Spectrum struct {
	Step    float64   // between frequencies, Hz
	Density []float64 // at k*Step from k = 0; ms²/Hz for intervals
	// Limit (Hz) ends the part that has a meaning: at most half the rate of the samples.
	Limit float64
}

// Frequencies returns the frequency of each value of Density, Hz.
func (s Spectrum) Frequencies() []float64 {
	f := make([]float64, len(s.Density))
	for k := range f {
		f[k] = float64(k) * s.Step
	}
	return f
}

// steps returns the edges of the part of b that lies under the limit, in steps.
func (s Spectrum) steps(b Band) (lo, hi float64) {
	last := float64(len(s.Density) - 1)
	lo = max(0, b.Low/s.Step)
	hi = min(min(b.High, s.Limit)/s.Step, last)
	return lo, hi
}

// at interpolates the density at x steps.
func (s Spectrum) at(x float64) float64 {
	k := min(int(x), len(s.Density)-2)
	return s.Density[k] + (x-float64(k))*(s.Density[k+1]-s.Density[k])
}

// Power integrates the density to the exact edges of b, so that adjacent bands sum to their union.
func (s Spectrum) Power(b Band) float64 {
	lo, hi := s.steps(b)
	if !(lo < hi) {
		return 0
	}
	// This is the trapezoidal rule. The point (x, y) is the left corner of the next trapezoid.
	twiceArea := 0.0
	x, y := lo, s.at(lo)
	for k := int(lo) + 1; float64(k) < hi; k++ {
		twiceArea += (float64(k) - x) * (y + s.Density[k])
		x, y = float64(k), s.Density[k]
	}
	twiceArea += (hi - x) * (y + s.at(hi))
	return twiceArea * s.Step / 2
}

// Highest returns the frequency at which the density is greatest within b. It
// may be an edge of b, and is NaN if b holds no power.
func (s Spectrum) Highest(b Band) float64 {
	lo, hi := s.steps(b)
	if !(lo < hi) {
		return math.NaN()
	}
	hz, height := s.peak(b)
	for _, edge := range [2]float64{lo, hi} {
		if s.at(edge) > height {
			hz, height = edge*s.Step, s.at(edge)
		}
	}
	return hz
}

// peak returns the frequency and the height of the highest local maximum in b,
// refined by a parabola. Without one it returns NaN and 0.
func (s Spectrum) peak(b Band) (hz, height float64) {
	// A maximum under this share of the best so far is not worth refining.
	const contender = 0.7
	lo, hi := s.steps(b)
	first := max(1, int(lo))
	last := min(int(hi)+1, len(s.Density)-2)
	hz = math.NaN()
	for k := first; k <= last; k++ {
		left, mid, right := s.Density[k-1], s.Density[k], s.Density[k+1]
		isMaximum := mid > left && mid >= right
		if !isMaximum || mid <= contender*height {
			continue
		}
		// The root of the density is closer to a parabola than the density is.
		shift, top := vertex(math.Sqrt(left), math.Sqrt(mid), math.Sqrt(right))
		at := float64(k) + shift
		if between(at, lo, hi) && top*top > height {
			hz, height = at*s.Step, top*top
		}
	}
	return hz, height
}

// vertex returns the top of the parabola through three values that stand at -1, 0 and 1.
func vertex(left, mid, right float64) (x, y float64) {
	x = (right - left) / (2 * (2*mid - left - right))
	return x, mid + (right-left)*x/4
}

// peakOrShoulder returns the frequency of the highest local maximum in b of a
// smooth spectrum. Without one it returns where the logarithm bends down most,
// which is where a weak resonance sits on a slope, and else NaN.
func (s Spectrum) peakOrShoulder(b Band) float64 {
	hz, height := s.peak(b)
	if height > 0 {
		return hz
	}
	bend := s
	bend.Density = make([]float64, len(s.Density))
	for k := 1; k+1 < len(s.Density); k++ {
		left, mid, right := s.Density[k-1], s.Density[k], s.Density[k+1]
		bend.Density[k] = max(0, math.Log(mid*mid/(left*right)))
	}
	hz, _ = bend.peak(b)
	return hz
}
