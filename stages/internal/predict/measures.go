package predict

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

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
	measureCount
)

// Names lists the measures that are forecast, in the order of a Vector.
var Names = [measureCount]string{
	meanRR:    hrv.MeanRR,
	sdnn:      hrv.SDNN,
	rmssd:     hrv.RMSSD,
	sdsd:      hrv.SDSD,
	sd1:       hrv.SD1,
	sd2:       hrv.SD2,
	vlf:       hrv.VLF,
	lf:        hrv.LF,
	hf:        hrv.HF,
	sampEn:    hrv.SampEn,
	dfaAlpha1: hrv.DFAAlpha1,
}

// drifting lists the measures that hold slow variation. A split spans only a few
// of its cycles, so these regress towards the cohort, and the others persist.
var drifting = [...]int{sdnn, sd2, vlf}

// Vector holds one value for each of Names; NaN means none.
type Vector [measureCount]float64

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

// errsByRatio reports whether measure m's errors are ratios and not differences.
func errsByRatio(m int) bool { return m != sampEn && m != dfaAlpha1 }

// forecastError is how far a recorded value lies above its forecast: the logarithm
// of their ratio, or their difference, as suits measure m.
func forecastError(m int, recorded, forecast float64) float64 {
	if errsByRatio(m) {
		return math.Log(recorded / forecast)
	}
	return recorded - forecast
}
