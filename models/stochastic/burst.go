package stochastic

// In a burst, all variability is larger for a few seconds. That leaves the spectrum almost as it is,
// so bursts are read from the intervals in time instead. The part of each interval that its
// predecessors do not predict is squared, and averaged over blocks of beats. The variance of those
// averages' logarithms is the recording's volatility. Chance alone gives some, and bursts give the rest.

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

const (
	// burstBlock is the number of beats in a block. It lasts about as long as a burst does by default.
	burstBlock = 10
	// chanceVolatility is the variance of the log mean square of that many normals: trigamma(5).
	chanceVolatility = 0.221323
)

// burstResidual compares the recording's volatility with the model's. It is the deviance
// of a sample variance, taking the blocks' logarithms as normal.
func (rec *recording) burstResidual(v models.Values) float64 {
	blocks := rec.blocks
	span := burstBlock * v[pT0] / v[pTauB]
	// This share of the bursts' variance shows between the blocks of one recording.
	visible := (varianceOfMean(span) - varianceOfMean(span*blocks)) * blocks / (blocks - 1)
	// The logarithm of a square has four times the variance of that of the size.
	expected := chanceVolatility + 4*v[pBurst]*v[pBurst]*visible
	return deviance((rec.volatility+leastPower)/expected, (blocks-1)/2)
}

// burstVariance is the variance of the factor, of mean 1, by which bursts multiply a whole run's power.
func (rec *recording) burstVariance(v models.Values) float64 {
	span := float64(rec.n) * v[pT0] / v[pTauB]
	return math.Expm1(4*v[pBurst]*v[pBurst]) * varianceOfMean(span)
}

// varianceOfMean is that of a first-order process of unit variance, averaged over span time constants.
func varianceOfMean(span float64) float64 { return 2 * (span + math.Expm1(-span)) / (span * span) }

// spanOf is the length of so many of the recording's beats, in units of a time constant's default.
func (rec *recording) spanOf(beats, timeConstant int) float64 {
	return float64(beats) * rec.meanRR / 1000 / params[timeConstant].Default
}

// excessVolatility is the variance of the logarithm of each beat's power, beyond what chance
// gives. To first order it is also the relative rise in a periodogram's variance.
func (rec *recording) excessVolatility() float64 {
	return max(rec.volatility-chanceVolatility, 0) / varianceOfMean(rec.spanOf(burstBlock, pTauB))
}

// levelError is the relative SD that bursts give to the size of all sources together
// in one recording. Whittle's likelihood takes the frequencies as independent, and misses it.
func (rec *recording) levelError() float64 {
	return math.Sqrt(rec.excessVolatility()*varianceOfMean(rec.spanOf(rec.n, pTauB))) / 2
}
