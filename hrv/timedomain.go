package hrv

import (
	"cmp"
	"math"
)

func (a *analysis) counts() {
	a.Values[NIntervals] = float64(a.series.Len())
	a.Values[NMissing] = float64(a.series.Len() - a.n)
}

// meanAndSD divides by n-1.
func meanAndSD(runs [][]float64) (n int, mean, sd float64) {
	for _, run := range runs {
		n += len(run)
		for _, v := range run {
			mean += v
		}
	}
	mean /= float64(n)
	for _, run := range runs {
		for _, v := range run {
			sd += (v - mean) * (v - mean)
		}
	}
	return n, mean, math.Sqrt(sd / float64(n-1))
}

// moments computes the measures of single intervals and of neighbouring pairs.
func (a *analysis) moments() {
	if a.has(a.n, 1, "valid interval", MeanRR) {
		a.set(MeanRR, a.mean, overflow)
	}
	if a.has(a.n, 3, "valid intervals", SDNN, CVNN) {
		a.set(SDNN, a.sd, overflow)
		a.set(CVNN, 100*a.sd/a.mean, overflow)
	}
	if !a.hasPairs(2, RMSSD, SDSD, SD1, SD2, PNN50, PNN20, NN50, SD1OverSD2) {
		return
	}
	var across, across2, along, along2 float64
	var over50, over20 int
	for _, run := range a.runs {
		for i := 1; i < len(run); i++ {
			d := run[i] - run[i-1]
			s := run[i] + run[i-1] - 2*a.mean
			across += d
			across2 += d * d
			along += s
			along2 += s * s
			if math.Abs(d) > 50+rounding {
				over50++
			}
			if math.Abs(d) > 20+rounding {
				over20++
			}
		}
	}
	n := float64(a.windows(2))
	sd := func(sum, squares float64) float64 { return math.Sqrt(max(0, squares-sum*sum/n) / (n - 1)) }
	a.set(RMSSD, math.Sqrt(across2/n), overflow)
	a.set(SDSD, sd(across, across2), overflow)
	a.set(SD1, sd(across, across2)/math.Sqrt2, overflow)
	a.set(SD2, sd(along, along2)/math.Sqrt2, overflow)
	a.Values[PNN50], a.Values[PNN20] = 100*float64(over50)/n, 100*float64(over20)/n
	a.Values[NN50] = float64(over50)
	if sd2 := a.Values[SD2]; sd2 > rounding {
		a.set(SD1OverSD2, a.Values[SD1]/sd2, overflow)
	} else {
		a.null("SD2 is zero", SD1OverSD2)
	}
}

// segments computes SDANN and the SDNN index, over five-minute segments that are at least 80% valid.
func (a *analysis) segments() {
	const length = 300 // s
	var means []float64
	sumSD := 0.0
	s := a.series
	start := s.Start()
	for s.Len() > 0 {
		k := max(1, math.Ceil((s.End[0]-edgeSlack-start)/length))
		segment := s.Window(math.Inf(-1), start+k*length)
		if n, mean, sd := meanAndSD(segment.runs()); n >= 3 && segment.ValidSeconds() >= 0.8*length {
			means, sumSD = append(means, mean), sumSD+sd
		}
		s = s.Slice(max(1, segment.Len()), s.Len())
	}
	if a.has(len(means), 3, "five-minute segments that are 80% valid", SDANN, SDNNIndex) {
		_, _, sd := meanAndSD([][]float64{means})
		a.set(SDANN, sd, overflow)
		a.set(SDNNIndex, sumSD/float64(len(means)), overflow)
	}
}

// capacities averages (RR[i] + RR[i+1] - RR[i-1] - RR[i-2])/4 over the intervals
// that are longer, or shorter, than the one before by at most the limit (Bauer et al. 2006).
func (a *analysis) capacities() {
	var sum [2]float64
	var anchors [2]int
	limit := cmp.Or(a.options.CapacityLimit, DefaultCapacityLimit) / 100
	for _, run := range a.series.runs() {
		for i := 2; i+1 < len(run); i++ {
			d := run[i] - run[i-1]
			if size := math.Abs(d); size > rounding && size <= limit*run[i-1]+rounding {
				side := math.Float64bits(d) >> 63
				sum[side] += (run[i] + run[i+1] - run[i-1] - run[i-2]) / 4
				anchors[side]++
			}
		}
	}
	a.Values[DecelerationAnchors], a.Values[AccelerationAnchors] = float64(anchors[0]), float64(anchors[1])
	for side, name := range [2]string{DecelerationCapacity, AccelerationCapacity} {
		if a.has(anchors[side], 20, "anchor intervals", name) {
			a.set(name, sum[side]/float64(anchors[side]), overflow)
		}
	}
}
