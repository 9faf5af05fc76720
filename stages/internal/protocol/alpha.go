package protocol

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
)

// alphaBlocks is the number of parts of a split that are left out in turn. In five minutes
// each is longer than the slowest LF wave, so that they are nearly independent.
const alphaBlocks = 10

// AlphaIndex returns the alpha index of the beats with a 90% interval, or nil if they have none.
// A stretch that is too short for the index once a block is left out gets no interval.
//
// The interval is the block jackknife's on the logarithm, which assumes no model. The pressure
// of each of K blocks is left out in turn, giving the logarithms x_k with the mean m. Then
//
//	SE² = (K-1)/K · Σ (x_k - m)²
//
// and the interval is the index divided and multiplied by exp(t·SE), where t is
// Student's quantile with K-1 degrees of freedom.
func AlphaIndex(beats hrv.Series, o hrv.Options) *fitted.Measured {
	o.Only = []string{hrv.BRSAlpha}
	whole, ok := hrv.Measure(beats, o).Get(hrv.BRSAlpha)
	if !ok {
		return nil
	}
	logs, ok := jackknifeLogAlpha(beats, o)
	if !ok {
		return &fitted.Measured{Value: whole, Low: fitted.None(), High: fitted.None()}
	}
	standardError := math.Sqrt((alphaBlocks - 1) * stat.PopVariance(logs, nil))
	t := distuv.StudentsT{Sigma: 1, Nu: alphaBlocks - 1}.Quantile((1 + estimate.Level) / 2)
	factor := math.Exp(standardError * t)
	return &fitted.Measured{Value: whole, Low: fitted.Maybe(whole / factor), High: fitted.Maybe(whole * factor)}
}

// jackknifeLogAlpha returns the index's logarithm without each block's pressure, or false if one has no index.
func jackknifeLogAlpha(beats hrv.Series, o hrv.Options) (logs []float64, ok bool) {
	var withPressure []int
	for i, p := range beats.Systolic {
		if beats.IsValid(i) && !math.IsNaN(p) {
			withPressure = append(withPressure, i)
		}
	}
	n := len(withPressure)
	for k := range alphaBlocks {
		block := withPressure[k*n/alphaBlocks : (k+1)*n/alphaBlocks]
		rest := beats
		rest.Systolic = slices.Clone(beats.Systolic)
		for _, i := range block {
			rest.Systolic[i] = math.NaN()
		}
		alpha, ok := hrv.Measure(rest, o).Get(hrv.BRSAlpha)
		if !ok {
			return nil, false
		}
		logs = append(logs, math.Log(alpha))
	}
	return logs, true
}
