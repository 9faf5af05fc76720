package spectral

import "math"

// trendRate (Hz) is the rate for which a smoothness-priors lambda is customarily stated.
const trendRate = 4

// Trend returns the smoothness-priors trend (Tarvainen et al. 2002) of the
// intervals rr (ms) at their rising times t (s). It is the curve z, at 4 Hz, that minimises
//
//	sum of w[i] (rr[i] - z(t[i]))² + lambda² |D2 z|²
//
// where w[i] is the number of samples nearest to t[i]. That all but equals detrending
// the resampled series, but needs no values within a gap.
func Trend(t, rr []float64, lambda float64) []float64 {
	const longestGap = 60 // s; the curve starts afresh after a longer one
	trend := make([]float64, 0, len(t))
	lo := 0
	for hi := 1; hi <= len(t); hi++ {
		continues := hi < len(t) && t[hi]-t[hi-1] <= longestGap
		if !continues {
			trend = append(trend, trendOfPiece(t[lo:hi], rr[lo:hi], lambda)...)
			lo = hi
		}
	}
	return trend
}

// trendOfPiece solves the normal equations of Trend for z less the first interval.
func trendOfPiece(t, rr []float64, lambda float64) []float64 {
	// A slight pull on the last sample gives even a lone interval one solution, a level line.
	const anchor = 1e-6
	// place says that interval i ends a share u of the way from sample k to the next.
	place := func(i int) (k int, u float64) {
		x := (t[i] - t[0]) * trendRate
		return int(x), x - float64(int(x))
	}
	last, _ := place(len(t) - 1)
	samples := last + 3 // at least the three of a second difference
	system := newBanded(samples, 2)
	z := make([]float64, samples)
	for i, v := range rr {
		k, u := place(i)
		next := rr[min(i+1, len(rr)-1)]
		w := trendRate * (v + next) / 2000 // the samples in half of this interval and half of the next
		system.row(k)[0] += w * (1 - u) * (1 - u)
		system.row(k)[1] += w * (1 - u) * u
		system.row(k + 1)[0] += w * u * u
		z[k] += w * (1 - u) * (v - rr[0])
		z[k+1] += w * u * (v - rr[0])
	}
	system.addRoughness(lambda * lambda)
	system.row(samples - 1)[0] += anchor
	system.factor()
	system.solve(z)
	trend := make([]float64, len(t))
	for i := range trend {
		k, u := place(i)
		trend[i] = rr[0] + (1-u)*z[k] + u*z[k+1]
	}
	return trend
}

// Detrend removes the smoothness-priors trend of the values, beat by beat,
//
//	(I + lambda² D2'D2)⁻¹ y
//
// with lambda set so that half of the power at the cutoff (Hz) is left.
func (b *Beats) Detrend(cutoff float64) {
	// detrendingGain is a half where the roughness is 1 + √2.
	cyclesPerBeat := min(0.5, cutoff*b.Spacing)
	b.stiffness = (1 + math.Sqrt2) / math.Pow(2*math.Sin(math.Pi*cyclesPerBeat), 4)
	b.pieces(func(lo, hi int) {
		// The residual r itself solves (I + lambda² D2'D2) r = lambda² D2'D2 y.
		// Solving for it avoids the difference of two nearly equal series.
		y := b.Y[lo:hi]
		system := newBanded(len(y), 2)
		system.addRoughness(b.stiffness)
		for i := range y {
			system.row(i)[0]++
		}
		residual := make([]float64, len(y))
		for i := 0; i+2 < len(y); i++ {
			curvature := y[i] - 2*y[i+1] + y[i+2]
			for j, c := range secondDifference {
				residual[i+j] += b.stiffness * c * curvature
			}
		}
		system.factor()
		system.solve(residual)
		copy(y, residual)
	})
}

// detrendingGain is the share of a wave's power that Detrend leaves, given the cosine of its angle a beat.
func (b *Beats) detrendingGain(cos float64) float64 {
	roughness := b.stiffness * (2 - 2*cos) * (2 - 2*cos)
	return roughness * roughness / ((1 + roughness) * (1 + roughness))
}

var secondDifference = [3]float64{1, -2, 1}

// addRoughness adds stiffness times D2'D2, where D2 takes second differences.
func (b banded) addRoughness(stiffness float64) {
	for i := 0; i+2 < b.n; i++ {
		for j, c := range secondDifference {
			for k, e := range secondDifference[j:] {
				b.row(i + j)[k] += stiffness * c * e
			}
		}
	}
}
