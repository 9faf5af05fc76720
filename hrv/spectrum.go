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

// span returns the part of b under the limit, in steps.
func (s Spectrum) span(b Band) (lo, hi float64) {
	return max(0, b.Low/s.Step), min(min(b.High, s.Limit)/s.Step, float64(len(s.Density)-1))
}

// at interpolates the density at x steps.
func (s Spectrum) at(x float64) float64 {
	k := min(int(x), len(s.Density)-2)
	return s.Density[k] + (x-float64(k))*(s.Density[k+1]-s.Density[k])
}

// Power integrates the density to the exact edges of b, so that adjacent bands sum to their union.
func (s Spectrum) Power(b Band) float64 {
	lo, hi := s.span(b)
	if !(lo < hi) {
		return 0
	}
	sum, x, y := 0.0, lo, s.at(lo)
	for k := int(lo) + 1; float64(k) < hi; k++ {
		sum += (float64(k) - x) * (y + s.Density[k])
		x, y = float64(k), s.Density[k]
	}
	return (sum + (hi-x)*(y+s.at(hi))) * s.Step / 2
}

// Highest returns the frequency at which the density is greatest within b. It
// may be an edge of b, and is NaN if b holds no power.
func (s Spectrum) Highest(b Band) float64 {
	lo, hi := s.span(b)
	if !(lo < hi) {
		return math.NaN()
	}
	x, height := s.summit(lo, hi)
	for _, edge := range [2]float64{lo, hi} {
		if h := s.at(edge); h > height {
			x, height = edge, h
		}
	}
	return x * s.Step
}

// summit returns the place and height of the highest local maximum from lo to
// hi steps, refined by a parabola. Without one it returns NaN and 0.
func (s Spectrum) summit(lo, hi float64) (x, height float64) {
	x = math.NaN()
	for k := max(1, int(lo)); k <= min(int(hi)+1, len(s.Density)-2); k++ {
		left := s.Density[k-1]
		mid := s.Density[k]
		right := s.Density[k+1]
		if mid > 0.7*height && mid > left && mid >= right {
			// The root of the density is closer to a parabola than the density is.
			left = math.Sqrt(left)
			mid = math.Sqrt(mid)
			right = math.Sqrt(right)
			shift := (right - left) / (2 * (2*mid - left - right))
			top := mid + (right-left)*shift/4
			if at := float64(k) + shift; at >= lo && at <= hi && top*top > height {
				x, height = at, top*top
			}
		}
	}
	return x, height
}

// peakOrShoulder returns the frequency of the highest local maximum in b of a
// smooth spectrum. Without one it returns where the logarithm bends down most,
// which is where a weak resonance sits on a slope, and else NaN.
func (s Spectrum) peakOrShoulder(b Band) float64 {
	x, height := s.summit(s.span(b))
	if height == 0 {
		bend := Spectrum{Density: make([]float64, len(s.Density))}
		for k := 1; k+1 < len(s.Density); k++ {
			bend.Density[k] = max(0, math.Log(s.Density[k]*s.Density[k]/(s.Density[k-1]*s.Density[k+1])))
		}
		x, _ = bend.summit(s.span(b))
	}
	return x * s.Step
}
