package gate

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/majority"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// Threshold holds limits for some models and measures. A nil limit is not checked.
type Threshold struct {
	Models []string `toml:"models"` // empty means all of the run's
	// Arm is derived, fitted or predicted; empty means fitted, or derived if nothing was fitted.
	Arm      results.Arm `toml:"arm"`
	Measures []string    `toml:"measures"` // empty means the thesis's six

	// MaxError (per cent) and MaxAbsError (the measure's unit) limit the median error over splits.
	MaxError    *float64 `toml:"max-error"`
	MaxAbsError *float64 `toml:"max-abs-error"`
	// Equivalent demands that the test by subject show equivalence.
	Equivalent bool `toml:"equivalent"`
	// MaxFailed is the share of runs that may fail, in per cent.
	MaxFailed *float64 `toml:"max-failed"`
	// MinCoverage and MaxCoverage limit how often the forecasts' 90% intervals hold, in per cent.
	MinCoverage *float64 `toml:"min-coverage"`
	MaxCoverage *float64 `toml:"max-coverage"`
}

// check reports a threshold that is contradictory, out of range, or that checks nothing.
func (t Threshold) check() error {
	limitsErrors := t.MaxError != nil || t.MaxAbsError != nil || t.Equivalent
	limitsCoverage := t.MinCoverage != nil || t.MaxCoverage != nil
	limitsMeasures := limitsErrors || limitsCoverage
	onlyCoverage := limitsCoverage && !limitsErrors && t.MaxFailed == nil
	switch {
	case !limitsMeasures && t.MaxFailed == nil:
		return errors.New("a threshold has no limit; give it one such as max-error")
	case !limitsMeasures && t.Measures != nil:
		return errors.New("measures does not apply to max-failed alone")
	case onlyCoverage && t.Arm != "" && t.Arm != results.Predicted:
		return fmt.Errorf("only forecasts have a coverage, so the arm %s does not apply", t.Arm)
	case t.MinCoverage != nil && t.MaxCoverage != nil && *t.MinCoverage > *t.MaxCoverage:
		return errors.New("min-coverage is above max-coverage")
	}
	errs := []error{
		checkSize("max-error", t.MaxError),
		checkSize("max-abs-error", t.MaxAbsError),
		checkPercentage("max-failed", t.MaxFailed),
		checkPercentage("min-coverage", t.MinCoverage),
		checkPercentage("max-coverage", t.MaxCoverage),
	}
	if t.Arm != "" {
		arms := []string{string(results.Derived), string(results.Fitted), string(results.Predicted)}
		errs = append(errs, checkName("arm", string(t.Arm), arms))
	}
	tested := slices.Concat(results.Six.Measures(), results.Unseen.Measures())
	for _, measure := range t.Measures {
		errs = append(errs, checkName("tested measure", measure, tested))
	}
	return errors.Join(errs...)
}

// apply checks each of the threshold's models within one condition.
func (t Threshold) apply(s results.Study, v results.Validation) (findings Findings) {
	var all []string
	for _, spec := range s.Models {
		all = append(all, spec.Name)
	}
	names := t.Models
	if len(names) == 0 {
		names = all
	}
	measures := t.Measures
	if len(measures) == 0 {
		measures = results.Six.Measures()
	}
	for _, name := range names {
		i := slices.IndexFunc(s.Models, func(spec models.Spec) bool { return answersTo(spec, name) })
		if i < 0 {
			findings = append(findings, Failure("models", name, "the run has no such model; "+suggest.Hint(name, all)))
			continue
		}
		source := v.Judged(all[i])
		source.Arm = cmp.Or(t.Arm, source.Arm)
		findings = append(findings, t.applyTo(v, source, measures)...)
	}
	return findings
}

// answersTo reports whether a name is the model's own, an alias, or its number in the thesis.
func answersTo(spec models.Spec, name string) bool {
	isItsNumber := spec.Thesis > 0 && name == strconv.Itoa(spec.Thesis)
	return name == spec.Name || slices.Contains(spec.Aliases, name) || isItsNumber
}

func (t Threshold) applyTo(v results.Validation, source results.Source, measures []string) (findings Findings) {
	where := source.Model + " " + string(source.Arm)
	runs := len(v.Rows(source))
	failed := 0
	for _, row := range v.Rows(source) {
		if row.Status != results.OK {
			failed++
		}
	}
	if runs == 0 {
		return Findings{Failure("arm", where, "the run has no rows in this arm")}
	}
	if t.MaxFailed != nil {
		findings = append(findings, shareAtMost("max-failed", where, failed, runs, *t.MaxFailed))
	}
	for _, measure := range measures {
		findings = append(findings, t.agreement(v, source, measure, runs)...)
		findings = append(findings, t.coverage(v, source.Model, measure)...)
	}
	return findings
}

// agreement checks how near one measure of a source comes to the recordings.
func (t Threshold) agreement(v results.Validation, source results.Source, measure string, runs int) (findings Findings) {
	where := fmt.Sprint(source.Model, " ", source.Arm, " ", measure)
	a := v.BySplit.Agreement(source, measure)
	if t.MaxError != nil {
		findings = append(findings, atMost("max-error", where, a.ErrorPct, *t.MaxError, ""))
	}
	if t.MaxAbsError != nil {
		findings = append(findings, atMost("max-abs-error", where, a.AbsError, *t.MaxAbsError, ""))
	}
	if t.Equivalent {
		e := v.BySubject.Agreement(source, measure).Equivalence
		note := fmt.Sprintf("p of equivalence within %g%%", a.MarginPct)
		if !e.Testable {
			note = "too few subjects to show equivalence"
		}
		findings = append(findings, atMost("equivalent", where, e.P, stats.Alpha, note))
	}
	if a.Pairs == runs {
		return findings
	}
	for i := range findings {
		f := &findings[i]
		f.Note = fmt.Sprintf("only %d of %d runs have a value", a.Pairs, runs)
		// A median over the few runs that survived must not pass for the model's.
		f.Passed = f.Passed && majority.Most(a.Pairs, runs)
	}
	return findings
}

func (t Threshold) coverage(v results.Validation, model, measure string) (findings Findings) {
	f, _ := v.Forecast(model, measure)
	where := fmt.Sprint(model, " ", results.Predicted, " ", measure)
	pct := 100 * f.Coverage.Value
	note := fmt.Sprintf("of %d intervals", f.Intervals)
	if f.Intervals == 0 {
		pct = math.NaN()
		note = "no forecast has an interval"
	}
	if t.MinCoverage != nil {
		findings = append(findings, atLeast("min-coverage", where, pct, *t.MinCoverage, note))
	}
	if t.MaxCoverage != nil {
		findings = append(findings, atMost("max-coverage", where, pct, *t.MaxCoverage, note))
	}
	return findings
}
