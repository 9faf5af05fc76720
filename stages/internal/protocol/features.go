package protocol

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// feature is a number that describes a series of beats.
type feature struct {
	label string
	// tolerance is how far a recording may lie from the one run of a model without noise.
	// It keeps trifling differences off the page. The values are judgements, and were not fitted to data.
	tolerance float64
	of        featureFunc
}

// featureFunc returns NaN if the beats do not have the feature.
type featureFunc func(hrv.Series, hrv.Measures) float64

var features = []feature{
	{"Skew of the intervals", 0.4, moment(stat.Skew, validIntervals)},
	{"Heavy tails of the intervals (excess kurtosis)", 0.8, moment(stat.ExKurtosis, validIntervals)},
	{"Skew of the beat-to-beat changes", 0.4, moment(stat.Skew, successiveDifferences)},
	{"Heavy tails of the beat-to-beat changes (excess kurtosis)", 0.8, moment(stat.ExKurtosis, successiveDifferences)},
	{"Sample entropy", 0.25, measured(hrv.SampEn)},
	{"DFA alpha1", 0.2, measured(hrv.DFAAlpha1)},
	{"Log of VLF power", math.Ln2, logOf(measured(hrv.VLF))},
	{"Log of LF power", math.Ln2, logOf(measured(hrv.LF))},
	{"Log of HF power", math.Ln2, logOf(measured(hrv.HF))},
}

func moment(statistic func(x, weights []float64) float64, values func(hrv.Series) []float64) featureFunc {
	return func(s hrv.Series, _ hrv.Measures) float64 { return statistic(values(s), nil) }
}

func measured(name string) featureFunc {
	return func(_ hrv.Series, m hrv.Measures) float64 {
		if x, ok := m.Get(name); ok {
			return x
		}
		return math.NaN()
	}
}

func logOf(f featureFunc) featureFunc {
	return func(s hrv.Series, m hrv.Measures) float64 { return math.Log(f(s, m)) }
}

func validIntervals(s hrv.Series) (intervals []float64) {
	for i, rr := range s.RR {
		if s.IsValid(i) {
			intervals = append(intervals, rr)
		}
	}
	return intervals
}

func successiveDifferences(s hrv.Series) (differences []float64) {
	for i := 1; i < s.Len(); i++ {
		if s.IsValid(i) && s.IsValid(i-1) {
			differences = append(differences, s.RR[i]-s.RR[i-1])
		}
	}
	return differences
}

// uncovered has a sentence for each feature on which the recording lies outside
// all the runs, or too far from the only one.
func uncovered(recording hrv.Series, recorded hrv.Measures, runs []hrv.Series, measures []hrv.Measures) []string {
	var sentences []string
	for _, f := range features {
		var values []float64
		for i, beats := range runs {
			values = append(values, f.of(beats, measures[i]))
		}
		values = stats.Sorted(values) // which drops NaN
		if len(values) == 0 {
			continue
		}
		least := values[0]
		greatest := values[len(values)-1]
		x := f.of(recording, recorded)
		opening := fmt.Sprintf("%s: %.2f in the recording", f.label, x)
		switch {
		case len(values) == 1 && math.Abs(x-least) > f.tolerance:
			sentences = append(sentences, fmt.Sprintf("%s, %.2f in the model.", opening, least))
		case len(values) > 1 && (x < least || x > greatest):
			sentences = append(sentences, fmt.Sprintf("%s, %.2f to %.2f in %d runs.", opening, least, greatest, len(values)))
		}
	}
	return sentences
}
