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

func known(what, name string, names []string) error {
	if slices.Contains(names, name) {
		return nil
	}
	return fmt.Errorf("there is no %s %q; %s", what, name, suggest.Hint(name, names))
}

func (t Threshold) check() error {
	byArm := t.MaxError != nil || t.MaxAbsError != nil || t.Equivalent
	coverage := t.MinCoverage != nil || t.MaxCoverage != nil
	switch {
	case !byArm && !coverage && t.MaxFailed == nil:
		return errors.New("a threshold has no limit; give it one such as max-error")
	case !byArm && !coverage && t.Measures != nil:
		return errors.New("measures does not apply to max-failed alone")
	case coverage && !byArm && t.MaxFailed == nil && cmp.Or(t.Arm, results.Predicted) != results.Predicted:
		return fmt.Errorf("only forecasts have a coverage, so the arm %s does not apply", t.Arm)
	case t.MinCoverage != nil && t.MaxCoverage != nil && *t.MinCoverage > *t.MaxCoverage:
		return errors.New("min-coverage is above max-coverage")
	}
	errs := []error{
		inRange("max-error", t.MaxError, math.MaxFloat64), inRange("max-abs-error", t.MaxAbsError, math.MaxFloat64),
		inRange("max-failed", t.MaxFailed, 100), inRange("min-coverage", t.MinCoverage, 100), inRange("max-coverage", t.MaxCoverage, 100),
	}
	if t.Arm != "" {
		errs = append(errs, known("arm", string(t.Arm), []string{string(results.Derived), string(results.Fitted), string(results.Predicted)}))
	}
	for _, measure := range t.Measures {
		errs = append(errs, known("tested measure", measure, slices.Concat(results.Six.Measures(), results.Unseen.Measures())))
	}
	return errors.Join(errs...)
}

func (t Threshold) apply(s results.Study, v results.Validation) (findings Findings) {
	var all []string
	for _, spec := range s.Models {
		all = append(all, spec.Name)
	}
	names, measures := t.Models, t.Measures
	if len(names) == 0 {
		names = all
	}
	if len(measures) == 0 {
		measures = results.Six.Measures()
	}
	for _, name := range names {
		i := slices.IndexFunc(s.Models, func(spec models.Spec) bool {
			return spec.Name == name || slices.Contains(spec.Aliases, name) || spec.Thesis > 0 && name == strconv.Itoa(spec.Thesis)
		})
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

func (t Threshold) applyTo(v results.Validation, source results.Source, measures []string) (findings Findings) {
	where := source.Model + " " + string(source.Arm)
	runs, failed := len(v.Rows(source)), 0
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

func (t Threshold) agreement(v results.Validation, source results.Source, measure string, runs int) (findings Findings) {
	a := v.BySplit.Agreement(source, measure)
	add := func(check string, value, limit float64, passed bool, note string) {
		// A median over the few runs that survived must not pass for the model's.
		if a.Pairs < runs {
			note = fmt.Sprintf("only %d of %d runs have a value", a.Pairs, runs)
		}
		findings = append(findings, Finding{check, fmt.Sprint(source.Model, " ", source.Arm, " ", measure), value, limit, passed && 2*a.Pairs > runs, note})
	}
	if t.MaxError != nil {
		add("max-error", a.ErrorPct, *t.MaxError, a.ErrorPct <= *t.MaxError, "")
	}
	if t.MaxAbsError != nil {
		add("max-abs-error", a.AbsError, *t.MaxAbsError, a.AbsError <= *t.MaxAbsError, "")
	}
	if t.Equivalent {
		e := v.BySubject.Agreement(source, measure).Equivalence
		note := fmt.Sprintf("p of equivalence within %g%%", a.MarginPct)
		if !e.Testable {
			note = "too few subjects to show equivalence"
		}
		add("equivalent", e.P, stats.Alpha, e.Equivalent, note)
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
		findings = append(findings, Finding{"min-coverage", where, pct, *t.MinCoverage, pct >= *t.MinCoverage, note})
	}
	if t.MaxCoverage != nil {
		findings = append(findings, Finding{"max-coverage", where, pct, *t.MaxCoverage, pct <= *t.MaxCoverage, note})
	}
	return findings
}
