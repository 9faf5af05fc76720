package results

import (
	"cmp"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// Standing is a model's place by the evidence that its fit could not aim at.
// Its errors are medians in which a failed run counts as the worst, so that
// failing on hard splits gains nothing; one is NaN if half the runs failed.
type Standing struct {
	Source
	// SampEn and DFA are absolute errors.
	SampEn, DFA float64
	// PredictionPct is the geometric mean of the errors in [IndependentMeasures] of split 2.
	PredictionPct float64
	// Score is the geometric mean of those of the three that any model has, over
	// the best model's. It is NaN if this model lacks one.
	Score float64
	// Clear says that the model is shown to be nearer than the next on an unseen
	// measure, and further on neither (signed ranks by subject, Holm's correction).
	Clear bool
}

// IndependentMeasures lists the three of the thesis's six from which the others nearly follow.
func IndependentMeasures() []string { return []string{hrv.MeanRR, hrv.SDNN, hrv.RMSSD} }

// rank orders the models, best first.
func (v Validation) rank(info Info) []Standing {
	var standings []Standing
	for _, spec := range info.Models {
		source := v.Judged(spec.Name)
		if v.Rows(source) == nil {
			continue
		}
		var forecastErrors []float64
		for _, measure := range IndependentMeasures() {
			sample := v.Sample(Source{spec.Name, Predicted}, measure)
			forecastErrors = append(forecastErrors, medianError(withFailuresWorst(sample, sample.Percents())))
		}
		standings = append(standings, Standing{
			Source:        source,
			SampEn:        medianError(v.absErrors(source, hrv.SampEn).Values),
			DFA:           medianError(v.absErrors(source, hrv.DFAAlpha1).Values),
			PredictionPct: geometricMean(forecastErrors),
		})
	}
	scoreAndSort(standings)
	for i := 1; i < len(standings); i++ {
		standings[i-1].Clear = v.clearlyAhead(standings[i-1].Source, standings[i].Source)
	}
	return standings
}

// scoreAndSort fills in the scores, and puts the best first and those without a score last.
func scoreAndSort(standings []Standing) {
	criteria := []func(Standing) float64{
		func(s Standing) float64 { return s.SampEn },
		func(s Standing) float64 { return s.DFA },
		func(s Standing) float64 { return s.PredictionPct },
	}
	criteria = slices.DeleteFunc(criteria, func(errorOf func(Standing) float64) bool {
		return !slices.ContainsFunc(standings, func(s Standing) bool { return !math.IsNaN(errorOf(s)) })
	})
	for i, s := range standings {
		var errors []float64
		for _, errorOf := range criteria {
			errors = append(errors, errorOf(s))
		}
		standings[i].Score = geometricMean(errors)
	}
	// cmp.Compare puts NaN first, so the signs are turned to put it last.
	slices.SortStableFunc(standings, func(a, b Standing) int { return cmp.Compare(-b.Score, -a.Score) })
	// The best model's score is the divisor, so it is the last to change.
	for i := range slices.Backward(standings) {
		standings[i].Score /= standings[0].Score
	}
}

func geometricMean(x []float64) float64 {
	const leastError = 1e-9 // keeps an error of zero from making the whole mean zero
	sum := 0.0
	for _, v := range x {
		sum += math.Log(max(v, leastError))
	}
	return math.Exp(sum / float64(len(x)))
}

// withFailuresWorst returns the sizes of a sample's errors, with the worst for each run that has no value.
func withFailuresWorst(s Sample, errors []float64) []float64 {
	errors = magnitudes(errors)
	for i := range errors {
		if math.IsNaN(s.Values[i]) && !math.IsNaN(s.Recorded[i]) {
			errors[i] = worstError
		}
	}
	return errors
}

// absErrors returns a sample whose Values are the absolute errors.
func (v Validation) absErrors(source Source, measure string) Sample {
	s := v.Sample(source, measure)
	s.Values = withFailuresWorst(s, s.Differences())
	return s
}

// clearlyAhead reports whether a is shown to be nearer than b on an unseen measure, and further on neither.
func (v Validation) clearlyAhead(a, b Source) bool {
	var p []float64
	var nearer []bool
	for _, measure := range Unseen.Measures() {
		ours := v.absErrors(a, measure).BySubject()
		theirs := v.absErrors(b, measure).BySubject()
		if !slices.Equal(ours.Subjects, theirs.Subjects) {
			return false
		}
		test := stats.SignedRank(ours.Values, theirs.Values)
		p = append(p, test.P)
		nearer = append(nearer, tendsLower(test))
	}
	var shownNearer, shownFurther bool
	for i, corrected := range stats.Holm(p) {
		differs := corrected <= stats.Alpha
		shownNearer = shownNearer || differs && nearer[i]
		shownFurther = shownFurther || differs && !nearer[i]
	}
	return shownNearer && !shownFurther
}
