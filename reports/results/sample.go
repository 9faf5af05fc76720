package results

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// Source is a model's arm, or an arm without a model.
type Source struct {
	Model string
	Arm   Arm
}

// Sample holds one measure of one source beside the recorded values. Rows of one
// subject are neighbours, and a value that is absent is NaN.
type Sample struct {
	Subjects         []string
	Values, Recorded []float64
}

// Differences returns each value less the recorded one.
func (s Sample) Differences() []float64 {
	return s.each(func(value, recorded float64) float64 { return value - recorded })
}

// Percents returns 100 * (value/recorded - 1). A miss of a recorded zero is
// larger than any other, and not missing.
func (s Sample) Percents() []float64 {
	return s.each(func(value, recorded float64) float64 {
		if value == recorded {
			return 0
		}
		return min(max(100*(value/recorded-1), -worstError), worstError)
	})
}

// worstError stands for an infinite error, which the statistics would drop as missing.
const worstError = 1e300

// unlessWorst is NaN for a statistic that worstError has entered, even if it was averaged with other values.
func unlessWorst(x float64) float64 {
	if math.Abs(x) > worstError/1e10 {
		return math.NaN()
	}
	return x
}

// medianError is NaN if half of the errors or more are the worst.
func medianError(errors []float64) float64 { return unlessWorst(stats.Median(errors)) }

func (s Sample) each(f func(value, recorded float64) float64) []float64 {
	out := make([]float64, len(s.Values))
	for i := range out {
		out[i] = f(s.Values[i], s.Recorded[i])
	}
	return out
}

// BySubject returns one pair for each subject: the means over the splits that have both values.
func (s Sample) BySubject() Sample {
	values := slices.Clone(s.Values)
	recorded := slices.Clone(s.Recorded)
	for i := range values {
		if !numeric.Finite(s.Recorded[i]) {
			values[i] = math.NaN()
		}
		if !numeric.Finite(s.Values[i]) {
			recorded[i] = math.NaN()
		}
	}
	return Sample{
		Subjects: slices.Compact(slices.Clone(s.Subjects)),
		Values:   subjectMeans(s.Subjects, values),
		Recorded: subjectMeans(s.Subjects, recorded),
	}
}

// subjectMeans averages each subject's values other than NaN. The rows of a subject must be neighbours.
func subjectMeans(subjects []string, values []float64) []float64 {
	var means []float64
	var sum, n float64
	for i, v := range values {
		if !math.IsNaN(v) {
			sum += v
			n++
		}
		isSubjectsLast := i == len(values)-1 || subjects[i+1] != subjects[i]
		if isSubjectsLast {
			means = append(means, sum/n)
			sum, n = 0, 0
		}
	}
	return means
}

func magnitudes(x []float64) []float64 {
	out := make([]float64, len(x))
	for i, v := range x {
		out[i] = math.Abs(v)
	}
	return out
}

// pairing sorts one condition's rows by source, and finds the recorded row of each.
type pairing struct {
	rows     map[Source][]*Measures
	recorded map[Source][]*Measures
}

func newPairing(all []*Measures) pairing {
	recordedRows := map[Key]*Measures{}
	for _, m := range all {
		if m.Arm == Recorded {
			recordedRows[m.Key] = m
		}
	}
	p := pairing{rows: map[Source][]*Measures{}, recorded: map[Source][]*Measures{}}
	for _, m := range all {
		recorded := recordedRows[m.recordedKey()]
		if recorded == nil || recorded.Status != OK {
			continue // a split that was excluded is no failure of a model, and counts for nothing
		}
		source := Source{m.Model, m.Arm}
		p.rows[source] = append(p.rows[source], m)
		p.recorded[source] = append(p.recorded[source], recorded)
	}
	return p
}

// Rows returns a source's rows on the splits that were not excluded, failed runs among them.
func (v Validation) Rows(source Source) []*Measures { return v.pairing.rows[source] }

// Sample returns a measure of [Validation.Rows].
func (v Validation) Sample(source Source, measure string) Sample {
	rows := v.Rows(source)
	recorded := v.pairing.recorded[source]
	n := len(rows)
	s := Sample{Subjects: make([]string, n), Values: make([]float64, n), Recorded: make([]float64, n)}
	for i, row := range rows {
		s.Subjects[i] = row.Subject
		s.Values[i] = row.Value(measure)
		s.Recorded[i] = recorded[i].Value(measure)
	}
	return s
}
