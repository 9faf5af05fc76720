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
		var forecasts []float64
		for _, measure := range IndependentMeasures() {
			sample := v.Sample(Source{spec.Name, Predicted}, measure)
			forecasts = append(forecasts, shown(stats.Median(failuresWorst(sample, sample.Percents()))))
		}
		standings = append(standings, Standing{
			Source: source, PredictionPct: geometricMean(forecasts),
			SampEn: shown(stats.Median(v.absErrors(source, hrv.SampEn).Values)),
			DFA:    shown(stats.Median(v.absErrors(source, hrv.DFAAlpha1).Values)),
		})
	}
	score(standings)
	for i := 1; i < len(standings); i++ {
		standings[i-1].Clear = v.clearlyAhead(standings[i-1].Source, standings[i].Source)
	}
	return standings
}

// score fills in the scores and sorts by them.
func score(standings []Standing) {
	parts := func(s Standing) []float64 { return []float64{s.SampEn, s.DFA, s.PredictionPct} }
	for i := range standings {
		var counted []float64
		for j, part := range parts(standings[i]) {
			if slices.ContainsFunc(standings, func(s Standing) bool { return !math.IsNaN(parts(s)[j]) }) {
				counted = append(counted, part)
			}
		}
		standings[i].Score = geometricMean(counted)
	}
	// cmp.Compare puts NaN first, so the signs are turned to put it last.
	slices.SortStableFunc(standings, func(a, b Standing) int { return cmp.Compare(-b.Score, -a.Score) })
	for i := len(standings) - 1; i >= 0; i-- {
		standings[i].Score /= standings[0].Score
	}
}

func geometricMean(x []float64) float64 {
	sum := 0.0
	for _, v := range x {
		sum += math.Log(max(v, 1e-9))
	}
	return math.Exp(sum / float64(len(x)))
}

func failuresWorst(s Sample, errors []float64) []float64 {
	errors = sizes(errors)
	for i := range errors {
		if math.IsNaN(s.Values[i]) && !math.IsNaN(s.Recorded[i]) {
			errors[i] = beyondAll
		}
	}
	return errors
}

// absErrors returns a sample whose Values are the absolute errors.
func (v Validation) absErrors(source Source, measure string) Sample {
	s := v.Sample(source, measure)
	s.Values = failuresWorst(s, s.Differences())
	return s
}

func (v Validation) clearlyAhead(a, b Source) bool {
	var p []float64
	var lower []bool
	for _, measure := range Unseen.Measures() {
		ours := v.absErrors(a, measure).BySubject()
		theirs := v.absErrors(b, measure).BySubject()
		if !slices.Equal(ours.Subjects, theirs.Subjects) {
			return false
		}
		test := stats.SignedRank(ours.Values, theirs.Values)
		p, lower = append(p, test.P), append(lower, tendsLower(test))
	}
	ahead := false
	for i, adjusted := range stats.Holm(p) {
		if adjusted <= stats.Alpha {
			ahead = lower[i]
			if !ahead {
				break
			}
		}
	}
	return ahead
}
