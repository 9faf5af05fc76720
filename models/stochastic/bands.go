package stochastic

import (
	"cmp"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/models/stochastic/internal/periodogram"
)

// The model's spectrum is computed once for each band of neighbouring frequencies, which saves most of a fit's time.
const (
	// unpooledBelow is the frequency k under which the spectrum is too steep to be pooled.
	unpooledBelow = 24
	// pooledWidth is how many neighbours make a band above that.
	pooledWidth = 3
	// Under paced breathing there is no narrow peak to look for, so a band
	// may be as wide as its frequency over pacedQuality.
	pacedQuality = 12
	// leastKept is the share of its power that a coefficient must keep when the mean breath is taken out.
	leastKept = 0.5
)

// distorted is how many of the lowest Fourier frequencies are left out. Taking out the
// line between a series' ends adds power to them, which would pass for slow pressure waves.
const distorted = 2

// band is one cosine coefficient or pooled neighbours, with their mean power.
type band struct {
	centre int // a frequency k
	power  float64
	width  float64 // the number of coefficients, which is odd
}

// members returns the range of the band's coefficients.
func (b band) members() (from, to int) {
	half := int(b.width) / 2
	return b.centre - half, b.centre + half + 1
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
		centre:      centre,
		width:       width,
		sums:        sums,
		slope:       scale(1/sums.XX, sums.YX),
		weight:      sums.XX,
		unexplained: max(sums.YY-numeric.SquaredAbs(sums.YX)/sums.XX, 0),
	}
}

// kept is the share of cosine coefficient k's power that taking out the mean breath has left.
func (rec *recording) kept(k int) float64 {
	if rec.mean == nil {
		return 1
	}
	return 1 - rec.mean.leverage[k]
}

// groups divides every step-th frequency below end into runs of neighbours, one for
// each band. It skips the frequencies that went mostly into the mean breath.
func (rec *recording) groups(step, end int) (groups [][]int) {
	for k := step; k < end; k += step {
		width := rec.bandWidth(k, step)
		var run []int
		for j := k; j < end && len(run) < width; j += step {
			if !(rec.kept(j) >= leastKept) {
				break
			}
			run = append(run, j)
		}
		if len(run) == 0 {
			continue
		}
		if len(run)%2 == 0 { // only an odd number has a centre
			run = run[:len(run)-1]
		}
		groups = append(groups, run)
		k = run[len(run)-1]
	}
	return groups
}

// bandWidth is the most frequencies in a band that starts at k. It is odd.
func (rec *recording) bandWidth(k, step int) int {
	width := 1
	if k >= unpooledBelow {
		width = pooledWidth
	}
	if rec.mean != nil {
		nextOdd := k/(step*pacedQuality) | 1
		width = max(width, nextOdd)
	}
	return width
}

// poolIntervals makes the bands of the intervals' cosine coefficients.
func (rec *recording) poolIntervals() {
	for _, run := range rec.groups(1, rec.n) {
		b := band{centre: run[len(run)/2], width: float64(len(run)), power: leastPower * leastPower}
		for _, k := range run {
			b.power += rec.powers.Cosine[k] / rec.kept(k) / b.width
		}
		rec.bands = append(rec.bands, b)
	}
	// Bands of one width stand together, since summedDeviance takes one logarithm for them all.
	slices.SortStableFunc(rec.bands, func(a, b band) int { return cmp.Compare(a.width, b.width) })
	for _, b := range rec.bands {
		rec.centres = append(rec.centres, b.centre)
	}
}

// poolPressure makes the cross bands, if there is pressure. Fourier frequency j is frequency k = 2j.
func (rec *recording) poolPressure() {
	for _, run := range rec.groups(2, 2*len(rec.powers.Cross)-1) {
		if run[0] <= 2*distorted {
			continue
		}
		sum := periodogram.Cross{XX: leastPower * leastPower}
		for _, k := range run {
			sum.Add(1/rec.kept(k), rec.powers.Cross[k/2])
		}
		centre := run[len(run)/2]
		rec.crossBands = append(rec.crossBands, newCrossBand(centre, len(run), sum))
		rec.crossCentres = append(rec.crossCentres, centre)
	}
}
