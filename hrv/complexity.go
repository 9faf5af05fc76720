package hrv

import (
	"fmt"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv/internal/nonlinear"
)

// varies reports whether the intervals differ, and nulls the measures if not.
func (a *analysis) varies(names ...string) bool {
	ok := a.sd > rounding && a.sd < 1e100
	if !ok {
		a.null(noVariation, names...)
	}
	return ok
}

// windows counts the places where size valid intervals follow each other.
func (a *analysis) windows(size int) int {
	n := 0
	for _, run := range a.runs {
		n += max(0, len(run)-size+1)
	}
	return n
}

const leastTemplates = 50

func (a *analysis) entropies() {
	if !a.has(a.windows(3), leastTemplates, "templates of three neighbouring valid intervals", SampEn, ApEn) || !a.varies(SampEn, ApEn) {
		return
	}
	sample, approximate := nonlinear.Entropies(a.runs, a.options.EntropyTolerance*a.sd)
	a.set(SampEn, sample, "no two templates match")
	a.set(ApEn, approximate, overflow)
}

// entropyScales are the beats that are averaged for multiscale entropy, beyond 1.
var entropyScales = []int{2, 3, 4, 5, 10, 20}

func entropyColumns() []Column {
	var list []Column
	for _, scale := range entropyScales {
		list = append(list, Column{Name: entropyName(scale), Label: fmt.Sprint("Entropy at scale ", scale), Set: "multiscale", Traits: ByLength,
			Meaning: fmt.Sprintf("How hard the next average of %d intervals is to foresee", scale)})
	}
	return list
}

func entropyName(scale int) string { return fmt.Sprint("mse_", scale) }

// multiscale computes the sample entropy of the means of consecutive intervals,
// with the tolerance of single ones (Costa et al. 2002).
func (a *analysis) multiscale() {
	for _, scale := range entropyScales {
		var coarse [][]float64
		templates := 0
		for _, run := range a.runs {
			means := make([]float64, len(run)/scale)
			for i := range means {
				means[i] = stat.Mean(run[i*scale:(i+1)*scale], nil)
			}
			coarse = append(coarse, means)
			templates = templates + max(0, len(means)-2)
		}
		if name := entropyName(scale); a.has(templates, leastTemplates, fmt.Sprintf("templates of three means of %d valid intervals", scale), name) && a.varies(name) {
			sample, _ := nonlinear.Entropies(coarse, a.options.EntropyTolerance*a.sd)
			a.set(name, sample, "no two templates match")
		}
	}
}

func (a *analysis) scaling(name string, scales Scales) {
	const leastBoxes = 3
	if boxes := nonlinear.Boxes(a.runs, scales.Most); boxes < leastBoxes {
		a.has(boxes, leastBoxes, fmt.Sprintf("boxes of %d neighbouring valid intervals", scales.Most), name)
	} else if a.varies(name) {
		a.set(name, nonlinear.DFA(a.runs, scales.Least, scales.Most), "the intervals do not vary at the smallest scale")
	}
}
