package hrv

import (
	"fmt"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv/internal/nonlinear"
)

// leastTemplates guards against an entropy that rests on a handful of matches.
// A template is three consecutive values, of which the first two are to predict the third.
const leastTemplates = 50

const noMatches = "no two templates match"

// entropyTolerance is the distance (ms) within which two templates match.
func (a *analysis) entropyTolerance() float64 { return a.options.EntropyTolerance * a.sd }

// entropies computes sample and approximate entropy.
func (a *analysis) entropies() {
	if !a.require(a.windows(3), leastTemplates, "templates of three neighbouring valid intervals", SampEn, ApEn) {
		return
	}
	if !a.requireVariation(SampEn, ApEn) {
		return
	}
	sample, approximate := nonlinear.Entropies(a.runs, a.entropyTolerance())
	a.set(SampEn, sample, noMatches)
	a.set(ApEn, approximate, notFinite)
}

// entropyScales are the numbers of intervals that are averaged for multiscale entropy. Scale 1 is SampEn.
var entropyScales = []int{2, 3, 4, 5, 10, 20}

func entropyColumns() []Column {
	var list []Column
	for _, scale := range entropyScales {
		list = append(list, Column{
			Name:    entropyName(scale),
			Label:   fmt.Sprint("Entropy at scale ", scale),
			Set:     "multiscale",
			Traits:  ByLength,
			Meaning: fmt.Sprintf("How hard the next average of %d intervals is to foresee", scale),
		})
	}
	return list
}

func entropyName(scale int) string { return fmt.Sprint("mse_", scale) }

// multiscale computes the sample entropy of the means of consecutive intervals,
// with the tolerance of single ones (Costa et al. 2002).
func (a *analysis) multiscale() {
	for _, scale := range entropyScales {
		name := entropyName(scale)
		coarse := coarseGrained(a.runs, scale)
		what := fmt.Sprintf("templates of three means of %d valid intervals", scale)
		if !a.require(countWindows(coarse, 3), leastTemplates, what, name) {
			continue
		}
		if !a.requireVariation(name) {
			continue
		}
		sample, _ := nonlinear.Entropies(coarse, a.entropyTolerance())
		a.set(name, sample, noMatches)
	}
}

// coarseGrained replaces each run by the means of its whole groups of scale values.
func coarseGrained(runs [][]float64, scale int) [][]float64 {
	coarse := make([][]float64, len(runs))
	for k, run := range runs {
		coarse[k] = make([]float64, len(run)/scale)
		for i := range coarse[k] {
			coarse[k][i] = stat.Mean(run[i*scale:(i+1)*scale], nil)
		}
	}
	return coarse
}

func (a *analysis) shortTermDFA() { a.dfa(DFAAlpha1, a.options.DFAShort) }
func (a *analysis) longTermDFA()  { a.dfa(DFAAlpha2, a.options.DFALong) }

// dfa computes an exponent of detrended fluctuation analysis.
func (a *analysis) dfa(name string, scales Scales) {
	const leastBoxes = 3 // of the largest size
	boxes := nonlinear.Boxes(a.runs, scales.Most)
	what := fmt.Sprintf("boxes of %d neighbouring valid intervals", scales.Most)
	if !a.require(boxes, leastBoxes, what, name) {
		return
	}
	if !a.requireVariation(name) {
		return
	}
	exponent := nonlinear.DFA(a.runs, scales.Least, scales.Most)
	a.set(name, exponent, "the intervals do not vary at the smallest scale")
}
