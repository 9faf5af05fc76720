package stochastic

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

const (
	// burstBlock is the number of beats over which loudness is read.
	burstBlock = 10
	// steadyScatter is the variance of the log mean square of that many normals: trigamma(5).
	steadyScatter = 0.221323
)

// burstResidual is the deviance of the blocks' log loudness, taken as normal.
// Bursts leave the spectrum almost as it is, so this is all the evidence on them.
func (e *evidence) burstResidual(v models.Values) float64 {
	blocks := e.blocks
	span := burstBlock * v[pT0] / v[pTauB]
	seen := (varianceOfMean(span) - varianceOfMean(span*blocks)) * blocks / (blocks - 1)
	ratio := (e.loudness + leastPower) / (steadyScatter + 4*v[pBurst]*v[pBurst]*seen)
	return deviance(ratio, (blocks-1)/2)
}

// burstScatter is the variance that bursts give to a run's overall loudness, whose mean is 1.
func (e *evidence) burstScatter(v models.Values) float64 {
	return math.Expm1(4*v[pBurst]*v[pBurst]) * varianceOfMean(float64(e.n)*v[pT0]/v[pTauB])
}

// varianceOfMean is that of a unit first-order process over span time constants.
func varianceOfMean(span float64) float64 { return 2 * (span + math.Expm1(-span)) / (span * span) }

// excessLoudness is the variance of the logarithm of the beats' loudness, beyond what
// chance gives. To first order it is also the relative rise in a periodogram's variance.
func (e *evidence) excessLoudness() float64 {
	return max(e.loudness-steadyScatter, 0) / varianceOfMean(burstBlock*e.meanRR/1000/params[pTauB].Default)
}

// levelError is the relative SD that bursts give to the size of all sources together
// in one recording. Whittle's likelihood takes the frequencies as independent, and misses it.
func (e *evidence) levelError() float64 {
	return math.Sqrt(e.excessLoudness()*varianceOfMean(float64(e.n)*e.meanRR/1000/params[pTauB].Default)) / 2
}
