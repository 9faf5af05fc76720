package signalfit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

const (
	// slowestStep (s) is the longest usual time between samples. Beyond it the times are more likely in ms.
	slowestStep = 6
	longestSpan = 2 * 86400 // s
	// widestBreath (litres) is the largest SD of a lung volume. Beyond it the values are more likely in mL.
	widestBreath = 3
	// offCentre is the mean, in SDs, beyond which a lung volume is not already about its mean.
	offCentre = 0.25
)

// times returns the rising times, in s.
func (s *sheet) times(chosen string) ([]float64, error) {
	t, u, err := s.take(timeRole, chosen)
	if err != nil {
		return nil, err
	}
	if u.factor == 0 {
		u = timeRole.units[0]
		s.notef("time is taken to be in seconds")
	}
	floats.Scale(u.factor, t)
	for i, now := range t {
		switch {
		case !numeric.Finite(now):
			return nil, s.errorf("row %d of the data has no time", i+1)
		case i > 0 && now <= t[i-1]:
			return nil, s.errorf("time must rise, but row %d of the data is at %g s after %g s; sort the rows and remove repeats", i+1, now, t[i-1])
		}
	}
	switch step := medianStep(t); {
	case len(t) < 2:
		return nil, s.errorf("it has only one row of data")
	case step > slowestStep:
		return nil, s.errorf("samples are %g s apart, and the model needs one at least every %d s; if the times are in ms, head the column t_ms", step, slowestStep)
	case t[len(t)-1]-t[0] > longestSpan:
		return nil, s.errorf("it spans %.0f s, and the limit is %d s (two days)", t[len(t)-1]-t[0], longestSpan)
	}
	return t, nil
}

func medianStep(t []float64) float64 {
	return stats.Median(floats.SubTo(make([]float64, len(t)-1), t[1:], t[:len(t)-1]))
}

// vital returns pressure or heart rate in the model's unit. The median must lie
// from lo to hi, which settles the unit where the table states none.
func (s *sheet) vital(r role, chosen string, lo, hi float64) ([]float64, error) {
	values, u, err := s.take(r, chosen)
	if err != nil {
		return nil, err
	}
	// Monitors write zero or a negative number for no value.
	median := stats.Median(slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return x <= 0 }))
	plausible := func(u unit) bool { return median*u.factor >= lo && median*u.factor <= hi }
	if u.factor == 0 {
		u = r.units[max(slices.IndexFunc(r.units, plausible), 0)]
		s.notef("%s is taken to be in %s, as its median is %.4g", r.what, u.name, median)
	}
	if !plausible(u) {
		return nil, s.errorf("the median %s is %.4g %s, outside %.4g to %.4g; check the column, and head it with its unit, as in %s",
			r.what, median, u.name, lo/u.factor, hi/u.factor, r.example)
	}
	impossible := 0
	for i := range values {
		values[i] *= u.factor
		if values[i] < lo/2 || values[i] > 1.5*hi {
			values[i] = math.NaN()
			impossible++
		}
	}
	if impossible > 0 {
		s.notef("%d values of %s are outside %.4g to %.4g %s, and are left out", impossible, r.what, lo/2/u.factor, 1.5*hi/u.factor, u.name)
	}
	return values, nil
}

// lung returns lung volume in litres about its mean.
func (s *sheet) lung(chosen string) ([]float64, error) {
	volume, u, err := s.take(lungRole, chosen)
	if err != nil {
		return nil, err
	}
	if u.factor == 0 {
		u = lungRole.units[0]
		s.notef("lung volume is taken to be in litres; if it is uncalibrated, k1 and k2 are per unit of that column")
	}
	floats.Scale(u.factor, volume)
	mean, sd := stat.PopMeanStdDev(stats.Sorted(volume), nil)
	if !(sd <= widestBreath) {
		return nil, s.errorf("the lung volume's SD is %.4g litres; if it is in mL, head the column lung_volume_ml, and otherwise scale it to litres", sd)
	}
	if math.Abs(mean) > offCentre*sd {
		floats.AddConst(-mean, volume)
		s.notef("the lung volume's mean, %.4g litres, is subtracted", mean)
	}
	return volume, nil
}
