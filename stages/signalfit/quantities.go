package signalfit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

const (
	// slowestStep (s) is the longest usual time between samples. Beyond it the times are more likely in ms.
	slowestStep = 6
	// longestSpan (s) is two days. It bounds the time and the memory of a run.
	longestSpan = 2 * 86400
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
	if !u.isStated() {
		u = timeRole.units[0]
		s.notef("time is taken to be in seconds")
	}
	floats.Scale(u.factor, t)
	for i, now := range t {
		switch {
		case !numeric.Finite(now):
			return nil, s.errorf("row %d of the data has no time", i+1)
		case i > 0 && now <= t[i-1]:
			return nil, s.errorf("time must rise, but row %d of the data is at %g s after %g s; "+
				"sort the rows and remove repeats", i+1, now, t[i-1])
		}
	}
	if len(t) < 2 {
		return nil, s.errorf("it has only one row of data")
	}
	if step := medianStep(t); step > slowestStep {
		return nil, s.errorf("samples are %g s apart, and the model needs one at least every %d s; "+
			"if the times are in ms, head the column t_ms", step, slowestStep)
	}
	return t, s.checkSpan(t[len(t)-1] - t[0])
}

func (s *sheet) checkSpan(seconds float64) error {
	if seconds > longestSpan {
		return s.errorf("it spans %.0f s, and the limit is %d s (two days)", seconds, longestSpan)
	}
	return nil
}

func medianStep(t []float64) float64 {
	steps := floats.SubTo(make([]float64, len(t)-1), t[1:], t[:len(t)-1])
	return stats.Median(steps)
}

// plausible is the range of a vital sign's median, in the model's unit.
type plausible struct{ least, most float64 }

var (
	plausiblePressure = plausible{least: 25, most: 250}      // mmHg
	plausibleRate     = plausible{least: 20.0 / 60, most: 4} // beats a second
)

func (p plausible) holds(x float64) bool { return x >= p.least && x <= p.most }

// ofSample is the wider range that a single sample may have.
func (p plausible) ofSample() plausible { return plausible{least: p.least / 2, most: 1.5 * p.most} }

// vital returns pressure or heart rate in the model's unit, with NaN for each impossible value.
// Where the table states no unit, it takes the first in which the median is plausible.
func (s *sheet) vital(r role, chosen string, usual plausible) ([]float64, error) {
	values, u, err := s.take(r, chosen)
	if err != nil {
		return nil, err
	}
	// Monitors write zero or a negative number for no value.
	present := slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return x <= 0 })
	median := stats.Median(present)
	suits := func(u unit) bool { return usual.holds(median * u.factor) }
	if !u.isStated() {
		u = r.units[0]
		if i := slices.IndexFunc(r.units, suits); i >= 0 {
			u = r.units[i]
		}
		s.notef("%s is taken to be in %s, as its median is %.4g", r.what, u.name, median)
	}
	if !suits(u) {
		return nil, s.errorf("the median %s is %.4g %s, outside %.4g to %.4g; check the column, "+
			"and head it with its unit, as in %s",
			r.what, median, u.name, usual.least/u.factor, usual.most/u.factor, r.example)
	}
	floats.Scale(u.factor, values)
	possible := usual.ofSample()
	impossible := 0
	for i, x := range values {
		if !math.IsNaN(x) && !possible.holds(x) {
			values[i] = math.NaN()
			impossible++
		}
	}
	if impossible > 0 {
		verb := words.Verb(impossible, "is", "are")
		s.notef("%s of %s %s outside %.4g to %.4g %s, and %s left out",
			words.Count(impossible, "value"), r.what, verb, possible.least/u.factor, possible.most/u.factor, u.name, verb)
	}
	return values, nil
}

// lung returns lung volume in litres about its mean.
func (s *sheet) lung(chosen string) ([]float64, error) {
	volume, u, err := s.take(lungRole, chosen)
	if err != nil {
		return nil, err
	}
	if !u.isStated() {
		u = lungRole.units[0]
		s.notef("lung volume is taken to be in litres; if it is uncalibrated, k1 and k2 are per unit of that column")
	}
	floats.Scale(u.factor, volume)
	known := stats.Sorted(volume) // which leaves out the missing values
	mean, sd := stat.PopMeanStdDev(known, nil)
	if !(sd <= widestBreath) {
		return nil, s.errorf("the lung volume's SD is %.4g litres; if it is in mL, head the column lung_volume_ml, "+
			"and otherwise scale it to litres", sd)
	}
	if math.Abs(mean) > offCentre*sd {
		floats.AddConst(-mean, volume)
		s.notef("the lung volume's mean, %.4g litres, is subtracted", mean)
	}
	return volume, nil
}
