package hrv

import (
	"context"
	"fmt"
	"math"
	"slices"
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
	a := analysis{Measures: newMeasures(len(names) + 20), ctx: ctx, series: s, options: o.WithDefaults()}
	level := s.detrended(o.DetrendLambda)
	a.rr, a.runs = level.RR, level.runs()
	a.n, a.mean, a.sd = meanAndSD(a.runs)
	for i, f := range families {
		if wanted[i] {
			f.compute(&a)
			if err := ctx.Err(); err != nil {
				return Measures{}, err
			}
		}
	}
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
	mean, sd float64     // ms
	spectrum *Spectrum   // of rr, once a family has asked for it
}

// spectrumOf estimates the spectrum of a column. That of the intervals, which two families need, is estimated once.
func (a *analysis) spectrumOf(column []float64) (Spectrum, error) {
	same := func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }
	ofIntervals := slices.EqualFunc(column, a.rr, same)
	if ofIntervals && a.spectrum != nil {
		return *a.spectrum, nil
	}
	spectrum, err := estimate(a.ctx, a.series, column, a.options)
	if ofIntervals && err == nil {
		a.spectrum = &spectrum
	}
	return spectrum, err
}

// has reports whether there is enough of something, and nulls the measures if not.
func (a *analysis) has(have, need int, what string, names ...string) bool {
	if have < need {
		a.null(fmt.Sprintf("needs %d %s, has %d", need, what, have), names...)
	}
	return have >= need
}

// hasPairs is has for pairs of neighbouring valid intervals. Beyond the least, a
// few that survive among many would misrepresent the series: it takes half of a
// short one's pairs, 30 of a longer one's, and a tenth of those recorded.
func (a *analysis) hasPairs(least int, names ...string) bool {
	rows := a.series.Len()
	need := max(least, min((rows-1)/2, 30), (rows-CountFlags(a.series).Missing)/10)
	return a.has(a.windows(2), need, "pairs of neighbouring valid intervals", names...)
}

const (
	// rounding (ms) is below any recorder's resolution and above the error of a difference of beat times.
	rounding = 1e-5

	noVariation = "the intervals do not vary"
	overflow    = "the intervals are not finite numbers"
)

// runs returns the stretches of consecutive valid intervals.
func (s Series) runs() [][]float64 {
	var runs [][]float64
	start := 0
	for i, f := range s.Flags {
		if f != Valid {
			if i > start {
				runs = append(runs, s.RR[start:i])
			}
			start = i + 1
		}
	}
	if start < s.Len() {
		runs = append(runs, s.RR[start:])
	}
	return runs
}
