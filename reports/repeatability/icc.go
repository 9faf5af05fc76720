package repeatability

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// icc is the one-way intraclass correlation of values that belong to people, numbered
// from 0 with none left out. It is the share of the variance that lies between people:
//
//	ICC = (F - 1) / (F + k - 1)
//
// F is the ratio of the mean squares between and within people. k is the number of values a
// person has, or where that varies (N - sum of k²/N) / (people - 1), for N values in all. The
// 95% interval puts the limits of F in its place (Shrout and Fleiss 1979, their ICC(1,1)).
func icc(values []float64, person []int) stats.Estimate {
	var sums, counts []float64
	for i, x := range values {
		for person[i] >= len(sums) {
			sums = append(sums, 0)
			counts = append(counts, 0)
		}
		sums[person[i]] += x
		counts[person[i]]++
	}
	all := float64(len(values))
	people := float64(len(sums))
	mean := stat.Mean(values, nil)
	var between, within, squaredCounts float64
	for i, x := range values {
		personMean := sums[person[i]] / counts[person[i]]
		between += (personMean - mean) * (personMean - mean)
		within += (x - personMean) * (x - personMean)
		squaredCounts += counts[person[i]]
	}
	k := (all - squaredCounts/all) / (people - 1)
	meanSquareBetween := between / (people - 1)
	meanSquareWithin := within / (all - people)
	f := meanSquareBetween / meanSquareWithin
	iccOf := func(f float64) float64 {
		if math.IsInf(f, 1) { // every person's values are equal
			return 1
		}
		return (f - 1) / (f + k - 1)
	}
	chance := distuv.F{D1: people - 1, D2: all - people}
	return stats.Estimate{
		Value: iccOf(f),
		Low:   iccOf(f / chance.Quantile(1-stats.Alpha/2)),
		High:  iccOf(f / chance.Quantile(stats.Alpha/2)),
	}
}
