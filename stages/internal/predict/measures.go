package predict

import "math"

// Positions in a Vector.
const (
	meanRR = iota
	sdnn
	rmssd
	sdsd
	sd1
	sd2
	vlf
	lf
	hf
	sampEn
	dfaAlpha1
	count
)

// Names lists the measures that are forecast, in the order of a Vector.
var Names = [count]string{
	meanRR: "mean_rr_ms", sdnn: "sdnn_ms", rmssd: "rmssd_ms", sdsd: "sdsd_ms", sd1: "sd1_ms", sd2: "sd2_ms",
	vlf: "vlf_ms2", lf: "lf_ms2", hf: "hf_ms2", sampEn: "sampen", dfaAlpha1: "dfa_alpha1",
}

// drifting lists the measures that hold slow variation. A split spans only a few
// of its cycles, so these regress towards the cohort, and the others persist.
var drifting = [...]int{sdnn, sd2, vlf}

// Vector holds one value for each of Names; NaN means none.
type Vector [count]float64

// Take collects a Vector from a getter such as hrv.Measures.Get.
func Take(get func(name string) (float64, bool)) Vector {
	v := None()
	for m, name := range Names {
		if x, ok := get(name); ok {
			v[m] = x
		}
	}
	return v
}

// None is the Vector of a split that was excluded, or of a fit that failed.
func None() Vector {
	var v Vector
	for m := range v {
		v[m] = math.NaN()
	}
	return v
}

// relative reports whether measure m's errors are ratios and not differences.
func relative(m int) bool { return m != sampEn && m != dfaAlpha1 }

// miss is how far a recorded value lies above its forecast, on measure m's scale.
func miss(m int, recorded, forecast float64) float64 {
	if relative(m) {
		return math.Log(recorded / forecast)
	}
	return recorded - forecast
}
