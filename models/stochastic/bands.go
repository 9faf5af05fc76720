package stochastic

import (
	"cmp"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/models/stochastic/internal/periodogram"
)

// Above the lowest steep cosine coefficients, the spectrum is flat enough over
// pooled neighbours to be read once for them. Under paced breathing there is no
// narrow peak to look for, so a band may be as wide as 1/pacedQuality of its frequency.
const steep, pooled, pacedQuality = 24, 3, 12

// distorted is how many of the lowest Fourier frequencies are left out. Taking out the
// line between a series' ends adds power to them, which would pass for slow pressure waves.
const distorted = 2

// band is one cosine coefficient or pooled neighbours, with their mean power.
type band struct {
	centre       int
	power, width float64
}

// members returns the range of the band's coefficients.
func (b band) members() (from, to int) {
	return b.centre - int(b.width)/2, b.centre + int(b.width)/2 + 1
}

// crossBand is the regression of pressure's Fourier coefficients on the interval's,
// over one frequency or pooled neighbours.
type crossBand struct {
	centre, width int
	slope         complex128
	// weight is the intervals' summed power, and unexplained the pressure's that the slope leaves.
	weight, unexplained float64
	sums                periodogram.Cross
}

func newCrossBand(centre, width int, sums periodogram.Cross) crossBand {
	return crossBand{
		centre: centre, width: width, sums: sums, slope: scale(1/sums.XX, sums.YX),
		weight: sums.XX, unexplained: max(sums.YY-abs2(sums.YX)/sums.XX, 0),
	}
}

// kept is the share of cosine coefficient k's power that taking out the mean breath has left.
func (e *evidence) kept(k int) float64 {
	if e.mean == nil {
		return 1
	}
	return 1 - e.mean.leverage[k]
}

// groups divides every step-th frequency into runs that are read once. It skips
// those that went mostly into the mean breath.
func (e *evidence) groups(step, end int) (groups [][]int) {
	for k := step; k < end; k += step {
		width := 1
		if k >= steep {
			width = pooled
		}
		if e.mean != nil {
			width = max(width, k/(step*pacedQuality)|1)
		}
		var run []int
		for j := k; len(run) < width && j < end && e.kept(j) >= 0.5; j += step {
			run = append(run, j)
		}
		if len(run) > 0 {
			run = run[:len(run)-1+len(run)%2] // an odd number has a centre
			groups = append(groups, run)
			k = run[len(run)-1]
		}
	}
	return groups
}

func (e *evidence) pool() {
	for _, run := range e.groups(1, e.n) {
		b := band{centre: run[len(run)/2], width: float64(len(run)), power: leastPower * leastPower}
		for _, k := range run {
			b.power += e.powers.Cosine[k] / e.kept(k) / b.width
		}
		e.bands = append(e.bands, b)
	}
	slices.SortStableFunc(e.bands, func(a, b band) int { return cmp.Compare(a.width, b.width) })
	for _, b := range e.bands {
		e.centres = append(e.centres, b.centre)
	}
	for _, run := range e.groups(2, 2*len(e.powers.Cross)-1) {
		if run[0] <= 2*distorted {
			continue
		}
		sum := periodogram.Cross{XX: leastPower * leastPower}
		for _, k := range run {
			sum.Add(1/e.kept(k), e.powers.Cross[k/2])
		}
		e.crossBands = append(e.crossBands, newCrossBand(run[len(run)/2], len(run), sum))
		e.crossCentres = append(e.crossCentres, run[len(run)/2])
	}
}
