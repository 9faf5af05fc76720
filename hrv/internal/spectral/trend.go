package spectral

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
	for lo, hi := 0, 1; lo < len(t); hi++ {
		if hi == len(t) || !(t[hi]-t[hi-1] <= longestGap) {
			trend = append(trend, trendOfPiece(t[lo:hi], rr[lo:hi], lambda)...)
			lo = hi
		}
	}
	return trend
}

func trendOfPiece(t, rr []float64, lambda float64) []float64 {
	place := func(i int) (k int, u float64) {
		x := (t[i] - t[0]) * trendRate
		return int(x), x - float64(int(x))
	}
	last, _ := place(len(t) - 1)
	system := newBanded(last+3, 2)
	z := make([]float64, last+3)
	for i, v := range rr {
		k, u := place(i)
		w := trendRate * (v + rr[min(i+1, len(rr)-1)]) / 2000
		system.row(k)[0] += w * (1 - u) * (1 - u)
		system.row(k)[1] += w * (1 - u) * u
		system.row(k + 1)[0] += w * u * u
		z[k] += w * (1 - u) * (v - rr[0])
		z[k+1] += w * u * (v - rr[0])
	}
	system.addRoughness(lambda * lambda)
	system.row(last + 2)[0] += 1e-6 // gives a lone interval a level line
	system.factor()
	system.solve(z)
	trend := make([]float64, len(t))
	for i := range trend {
		k, u := place(i)
		trend[i] = rr[0] + (1-u)*z[k] + u*z[k+1]
	}
	return trend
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
