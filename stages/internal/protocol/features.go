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
	// slack is how far a recording may lie from the one run of a model without noise.
	slack float64
	of    func(hrv.Series, hrv.Measures) float64
}

func measured(label, name string, slack float64, scale func(float64) float64) feature {
	return feature{label, slack, func(_ hrv.Series, m hrv.Measures) float64 {
		if x, ok := m.Get(name); ok {
			return scale(x)
		}
		return math.NaN()
	}}
}

func plain(x float64) float64 { return x }

// moment is a statistic of the valid intervals or, with a lag of 1, of their successive differences.
func moment(label string, slack float64, lag int, of func(x, weights []float64) float64) feature {
	return feature{label, slack, func(s hrv.Series, _ hrv.Measures) float64 {
		var x []float64
		for i := lag; i < s.Len(); i++ {
			if s.IsValid(i) && s.IsValid(i-lag) {
				x = append(x, s.RR[i]-float64(lag)*s.RR[i-lag])
			}
		}
		return of(x, nil)
	}}
}

var features = []feature{
	moment("Skew of the intervals", 0.4, 0, stat.Skew),
	moment("Heavy tails of the intervals (excess kurtosis)", 0.8, 0, stat.ExKurtosis),
	moment("Skew of the beat-to-beat changes", 0.4, 1, stat.Skew),
	moment("Heavy tails of the beat-to-beat changes (excess kurtosis)", 0.8, 1, stat.ExKurtosis),
	measured("Sample entropy", hrv.SampEn, 0.25, plain),
	measured("DFA alpha1", hrv.DFAAlpha1, 0.2, plain),
	measured("Log of VLF power", hrv.VLF, math.Ln2, math.Log),
	measured("Log of LF power", hrv.LF, math.Ln2, math.Log),
	measured("Log of HF power", hrv.HF, math.Ln2, math.Log),
}

// uncovered lists the features on which the recording lies outside all the runs.
func uncovered(recording hrv.Series, recorded hrv.Measures, runs []hrv.Series, measures []hrv.Measures) (sentences []string) {
	for _, f := range features {
		var values []float64
		for i, beats := range runs {
			values = append(values, f.of(beats, measures[i]))
		}
		x := f.of(recording, recorded)
		sorted := stats.Sorted(values)
		switch n := len(sorted); {
		case n == 1 && math.Abs(x-sorted[0]) > f.slack:
			sentences = append(sentences, fmt.Sprintf("%s: %.2f in the recording, %.2f in the model.", f.label, x, sorted[0]))
		case n > 1 && (x < sorted[0] || x > sorted[n-1]):
			sentences = append(sentences, fmt.Sprintf("%s: %.2f in the recording, %.2f to %.2f in %d runs.", f.label, x, sorted[0], sorted[n-1], n))
		}
	}
	return sentences
}
