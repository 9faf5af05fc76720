package results

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/internal/majority"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// Outcome is the answer to "does it reproduce the recordings?".
type Outcome string

// The outcomes. A test that rejects nothing is never enough for Reproduces.
const (
	Reproduces   Outcome = "reproduces"
	Differs      Outcome = "differs"
	Inconclusive Outcome = "inconclusive"
)

// Verdict judges a model's Derived or Fitted arm on the thesis's six measures.
//
// A measure is Matched if its median error over splits is within the margin, so
// that large errors of both signs cannot pass, and the test by subject shows
// equivalence. It is Missed if that error is past the margin, and a one-sided sign
// test on the subjects' mean errors agrees. Otherwise it is Undecided, as all are
// below five subjects.
type Verdict struct {
	Source
	// Outcome is Differs if a measure is missed, most runs fail or most have the
	// wrong main rhythm. It is otherwise Reproduces if all are matched.
	Outcome                    Outcome
	Matched, Missed, Undecided []string
	Subjects                   int // with a run that succeeded
	Runs, Failed               int
	// Within counts the runs that are within the margin on all six measures.
	Within int
	// Inadequate counts the fits that were judged not adequate, in the Fitted arm.
	Inadequate int
	// Breath is zero unless some split has a mean breath.
	Breath BreathScore
}

// RhythmWrong reports whether most runs that follow a breath have their main rhythm at another frequency.
func (v Verdict) RhythmWrong() bool {
	return majority.Most(v.Breath.WrongRhythm, v.Breath.N-v.Breath.Failed)
}

// Withheld says why a model's parameters are no findings. It is empty if the fitted
// model reproduces the recordings, and at least half of its fits are adequate.
func (v Validation) Withheld(model string) string {
	why := "the model is not shown to reproduce the recordings"
	verdict, _ := v.Verdict(Source{model, Fitted})
	switch {
	case verdict.Outcome == Differs:
		why = "the model does not reproduce the recordings"
	case majority.Most(verdict.Inadequate, verdict.Runs):
		why = "most of the model's fits are not adequate"
	case verdict.Outcome == Reproduces:
		return ""
	}
	if v.Condition != "" {
		why += fmt.Sprintf(" in %q", v.Condition)
	}
	return why
}

// Verdict finds a source's verdict.
func (v Validation) Verdict(source Source) (Verdict, bool) {
	i := slices.IndexFunc(v.Verdicts, func(verdict Verdict) bool { return verdict.Source == source })
	if i < 0 {
		return Verdict{}, false
	}
	return v.Verdicts[i], true
}

// Judged returns the arm on which a model is judged: Fitted if it has one, else Derived.
func (v Validation) Judged(model string) Source {
	fitted := Source{model, Fitted}
	if v.Rows(fitted) != nil {
		return fitted
	}
	return Source{model, Derived}
}

func (v Validation) verdicts(inadequate map[string]int) []Verdict {
	var verdicts []Verdict
	for _, source := range v.Sources {
		if source.Arm == Derived || source.Arm == Fitted {
			verdict := v.judge(source)
			if source.Arm == Fitted {
				verdict.Inadequate = inadequate[source.Model]
			}
			verdicts = append(verdicts, verdict)
		}
	}
	return verdicts
}

func (v Validation) judge(source Source) Verdict {
	verdict := Verdict{Source: source, Outcome: Inconclusive, Runs: len(v.Rows(source))}
	for _, row := range v.Rows(source) {
		if row.Status != OK {
			verdict.Failed++
		}
	}
	outside := map[int]bool{} // the runs that are not within the margin of some measure
	for _, measure := range Six.Measures() {
		bySubject := v.BySubject.Agreement(source, measure)
		margin := bySubject.MarginPct
		verdict.Subjects = max(verdict.Subjects, bySubject.Pairs)

		sample := v.Sample(source, measure)
		errors := magnitudes(sample.Percents())
		for run, pct := range errors {
			if !(pct <= margin) { // a failed run's error is NaN
				outside[run] = true
			}
		}

		// The low end of a 90% interval of the median gives a one-sided sign test at 5%.
		subjectsError := stats.MedianInterval(subjectMeans(sample.Subjects, errors), 1-2*stats.Alpha)
		shownPastMargin := subjectsError.Low > margin
		medianIsWithin := v.BySplit.Agreement(source, measure).ErrorPct <= margin
		switch {
		case !medianIsWithin && shownPastMargin:
			verdict.Missed = append(verdict.Missed, measure)
		case medianIsWithin && bySubject.Equivalence.Equivalent:
			verdict.Matched = append(verdict.Matched, measure)
		default:
			verdict.Undecided = append(verdict.Undecided, measure)
		}
	}
	verdict.Within = verdict.Runs - len(outside)
	verdict.Breath, _ = v.Breath(source)
	switch {
	case verdict.Missed != nil || majority.Most(verdict.Failed, verdict.Runs) || verdict.RhythmWrong():
		verdict.Outcome = Differs
	case verdict.Undecided == nil:
		verdict.Outcome = Reproduces
	}
	return verdict
}
