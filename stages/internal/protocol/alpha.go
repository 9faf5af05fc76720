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
// The interval is the jackknife's on the logarithm, which assumes no model. A stretch that is too
// short for the index once a block is left out gets no interval.
func AlphaIndex(beats hrv.Series, o hrv.Options) *fitted.Measured {
	o.Only = []string{hrv.BRSAlpha}
	whole, ok := hrv.Measure(beats, o).Get(hrv.BRSAlpha)
	if !ok {
		return nil
	}
	alpha := &fitted.Measured{Value: whole, Low: fitted.None(), High: fitted.None()}
	var withPressure []int
	for i, p := range beats.Systolic {
		if beats.IsValid(i) && !math.IsNaN(p) {
			withPressure = append(withPressure, i)
		}
	}
	logs := make([]float64, alphaBlocks)
	n := len(withPressure)
	for k := range logs {
		rest := beats
		rest.Systolic = slices.Clone(beats.Systolic)
		for _, i := range withPressure[k*n/alphaBlocks : (k+1)*n/alphaBlocks] {
			rest.Systolic[i] = math.NaN()
		}
		x, ok := hrv.Measure(rest, o).Get(hrv.BRSAlpha)
		if !ok {
			return alpha
		}
		logs[k] = math.Log(x)
	}
	standardError := math.Sqrt((alphaBlocks - 1) * stat.PopVariance(logs, nil))
	factor := math.Exp(standardError * distuv.StudentsT{Sigma: 1, Nu: alphaBlocks - 1}.Quantile((1+estimate.Level)/2))
	alpha.Low, alpha.High = fitted.Maybe(whole/factor), fitted.Maybe(whole*factor)
	return alpha
}
