package estimate

import "math"

// segments is the number of straight pieces in a warp. Four follow a skewed parameter's
// long tail and its cliff. More need more draws to fit, and mixed no better.
const segments = 4

// breakGap is the length of an inner segment in SDs, so that each segment has about a quarter of the draws.
const breakGap = 0.8

// warp is a rising, piecewise linear map from one parameter's unit scale to a score that is nearly normal.
type warp struct {
	// The segments meet at the breaks, which have these scores. The outer two have no end.
	breaks, scores [segments - 1]float64
	slopes         [segments]float64
}

// newWarp takes the score at the first break.
func newWarp(breaks [segments - 1]float64, slopes [segments]float64, first float64) warp {
	w := warp{breaks: breaks, slopes: slopes}
	w.scores[0] = first
	for b := 1; b < len(breaks); b++ {
		w.scores[b] = w.scores[b-1] + slopes[b]*(breaks[b]-breaks[b-1])
	}
	return w
}

// straightWarp only takes off a mean.
func straightWarp(mean float64) warp {
	var slopes [segments]float64
	for segment := range slopes {
		slopes[segment] = 1
	}
	breaks := breaksAround(mean, 1)
	return newWarp(breaks, slopes, breaks[0]-mean)
}

// score maps u, and gives the map's slope there.
func (w *warp) score(u float64) (score, slope float64) {
	segment := segmentOf(&w.breaks, u)
	from := max(segment-1, 0)
	slope = w.slopes[segment]
	return w.scores[from] + slope*(u-w.breaks[from]), slope
}

// unit is the inverse of score.
func (w *warp) unit(score float64) float64 {
	segment := segmentOf(&w.scores, score)
	from := max(segment-1, 0)
	return w.breaks[from] + (score-w.scores[from])/w.slopes[segment]
}

// breaksAround spaces the breaks evenly about a mean.
func breaksAround(mean, sd float64) (breaks [segments - 1]float64) {
	for b := range breaks {
		breaks[b] = mean + breakGap*sd*(float64(b)-(segments-2)/2.0)
	}
	return breaks
}

// segmentOf counts the breaks that lie below x. In this form it compiles without a
// branch, which the processor could not predict.
func segmentOf(breaks *[segments - 1]float64, x float64) (segment int) {
	for _, at := range breaks {
		above := 0
		if x > at {
			above = 1
		}
		segment += above
	}
	return segment
}

// segmentRange returns the range of a segment.
func segmentRange(breaks *[segments - 1]float64, segment int) Bound {
	ends := Bound{Lo: math.Inf(-1), Hi: math.Inf(1)}
	if segment > 0 {
		ends.Lo = breaks[segment-1]
	}
	if segment < len(breaks) {
		ends.Hi = breaks[segment]
	}
	return ends
}
