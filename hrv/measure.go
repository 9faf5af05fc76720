package hrv

import (
	"context"
	"fmt"
	"math"
	"slices"
)

const (
	// rounding (ms) is below any recorder's resolution, and above the error of a
	// difference of beat times. Two intervals that differ by less are equal.
	rounding = 1e-5
	// huge is a size beyond which squares and their sums may overflow.
	huge = 1e100
)

// Reasons that many measures share.
const (
	noVariation = "the intervals do not vary"
	notFinite   = "the intervals are not finite numbers"
)

// Measure computes the measures of the valid intervals of s. No difference,
// template or box spans a missing or flagged interval. A measure that s is too
// short for is null with a reason, as all are if o fails its Check.
func Measure(s Series, o Options) Measures {
	m, _ := MeasureContext(context.Background(), s, o) // fails only when cancelled
	return m
}

// MeasureContext is Measure for long recordings: it gives up when ctx ends.
func MeasureContext(ctx context.Context, s Series, o Options) (Measures, error) {
	names := o.Only
	if len(names) == 0 {
		names = studyNames
	}
	out := newMeasures(len(names))
	if err := o.Check(); err != nil {
		out.null(err.Error(), names...)
		return out, nil
	}

	wanted := make([]bool, len(families))
	for _, name := range names {
		wanted[columnByName[name].family] = true
	}
	a := newAnalysis(ctx, s, o.WithDefaults(), len(names))
	for i, f := range families {
		if !wanted[i] {
			continue
		}
		f.compute(a)
		if err := ctx.Err(); err != nil {
			return Measures{}, err
		}
	}

	// A family computes all of its measures, so pick those that were asked for.
	for _, name := range names {
		if v, ok := a.Values[name]; ok {
			out.Values[name] = v
		} else {
			out.null(a.Reason(name), name)
		}
	}
	return out, nil
}

// analysis is one call of Measure: what the families share, and their results.
type analysis struct {
	Measures
	ctx      context.Context
	series   Series // as recorded
	options  Options
	rr       []float64   // the intervals, less their trend if the options say so
	runs     [][]float64 // of consecutive valid values of rr
	n        int         // valid intervals
	mean, sd float64     // of the valid values of rr, ms
	spectrum *Spectrum   // of rr, once a family has asked for it
}

func newAnalysis(ctx context.Context, s Series, o Options, wanted int) *analysis {
	const unasked = 20 // room for the measures that come with those wanted
	detrended := s.detrended(o.DetrendLambda)
	a := &analysis{
		Measures: newMeasures(wanted + unasked),
		ctx:      ctx,
		series:   s,
		options:  o,
		rr:       detrended.RR,
		runs:     detrended.runs(),
	}
	a.n, a.mean, a.sd = meanAndSD(a.runs)
	return a
}

// spectrumOf estimates the spectrum of a column of the series. That of the
// intervals, which two families need, is estimated only once.
func (a *analysis) spectrumOf(column []float64) (Spectrum, error) {
	sameBits := func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) } // NaN equals NaN
	ofIntervals := slices.EqualFunc(column, a.rr, sameBits)
	if ofIntervals && a.spectrum != nil {
		return *a.spectrum, nil
	}
	spectrum, err := estimate(a.ctx, a.series, column, a.options)
	if ofIntervals && err == nil {
		a.spectrum = &spectrum
	}
	return spectrum, err
}

// windows counts the places where size valid intervals follow each other.
func (a *analysis) windows(size int) int { return countWindows(a.runs, size) }

func countWindows(runs [][]float64, size int) int {
	n := 0
	for _, run := range runs {
		n += max(0, len(run)-size+1)
	}
	return n
}

// require reports whether there is enough of something. If there is not, it
// makes the named measures null, and says what they need.
func (a *analysis) require(have, need int, what string, names ...string) bool {
	if have < need {
		a.null(fmt.Sprintf("needs %d %s, has %d", need, what, have), names...)
		return false
	}
	return true
}

// requirePairs is require for pairs of neighbouring valid intervals.
//
// A few pairs that survive among many flagged intervals would misrepresent the
// series. So beside the given least number, it asks for half of a short series'
// pairs or 30 of a longer one's, and for a tenth of the intervals recorded.
func (a *analysis) requirePairs(least int, names ...string) bool {
	const plenty = 30
	rows := a.series.Len()
	halfOfPairs := (rows - 1) / 2
	recorded := rows - CountFlags(a.series).Missing
	need := max(least, min(halfOfPairs, plenty), recorded/10)
	return a.require(a.windows(2), need, "pairs of neighbouring valid intervals", names...)
}

// requireVariation reports whether the intervals differ, and makes the named measures null if not.
func (a *analysis) requireVariation(names ...string) bool {
	varies := a.sd > rounding && a.sd < huge
	if !varies {
		a.null(noVariation, names...)
	}
	return varies
}
