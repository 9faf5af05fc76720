package results

import (
	"math"
	"slices"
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
		return min(max(100*(value/recorded-1), -beyondAll), beyondAll)
	})
}

// beyondAll stands for an infinite error, which the statistics would drop as missing.
const beyondAll = 1e300

// shown is NaN for a statistic that such an error has entered.
func shown(x float64) float64 {
	if math.Abs(x) > beyondAll/1e10 {
		return math.NaN()
	}
	return x
}

func (s Sample) each(f func(value, recorded float64) float64) []float64 {
	out := make([]float64, len(s.Values))
	for i := range out {
		out[i] = f(s.Values[i], s.Recorded[i])
	}
	return out
}

// BySubject returns one pair for each subject: the means over the splits that have both values.
func (s Sample) BySubject() Sample {
	complete := func(keep, other float64) float64 { return keep + 0*other } // NaN if either is
	return Sample{
		Subjects: slices.Compact(slices.Clone(s.Subjects)),
		Values:   subjectMeans(s.Subjects, s.each(complete)),
		Recorded: subjectMeans(s.Subjects, s.each(func(value, recorded float64) float64 { return complete(recorded, value) })),
	}
}

// subjectMeans averages the values, other than NaN, of each run of one subject.
func subjectMeans(subjects []string, values []float64) []float64 {
	var means []float64
	sum, n := 0.0, 0.0
	for i, v := range values {
		if !math.IsNaN(v) {
			sum, n = sum+v, n+1
		}
		if i == len(values)-1 || subjects[i+1] != subjects[i] {
			means, sum, n = append(means, sum/n), 0, 0
		}
	}
	return means
}

func sizes(x []float64) []float64 {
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
	p := pairing{map[Source][]*Measures{}, map[Source][]*Measures{}}
	recorded := map[Key]*Measures{}
	for _, m := range all {
		if m.Arm == Recorded {
			recorded[m.Key] = m
		}
	}
	for _, m := range all {
		// A split that was excluded is no failure of a model, and counts for nothing.
		if r := recorded[Key{Subject: m.Subject, Split: m.Split, Arm: Recorded, Condition: m.Condition}]; r != nil && r.Status == OK {
			source := Source{m.Model, m.Arm}
			p.rows[source], p.recorded[source] = append(p.rows[source], m), append(p.recorded[source], r)
		}
	}
	return p
}

// Rows returns a source's rows on the splits that were not excluded, failed runs among them.
func (v Validation) Rows(source Source) []*Measures { return v.pairing.rows[source] }

// Sample returns a measure of [Validation.Rows].
func (v Validation) Sample(source Source, measure string) Sample {
	rows := v.Rows(source)
	s := Sample{make([]string, len(rows)), make([]float64, len(rows)), make([]float64, len(rows))}
	for i, row := range rows {
		s.Subjects[i], s.Values[i], s.Recorded[i] = row.Subject, row.Value(measure), v.pairing.recorded[source][i].Value(measure)
	}
	return s
}
