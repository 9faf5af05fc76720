// Package gate decides whether a finished study passes, by thresholds or by
// comparison with a baseline. Whatever it is asked for and cannot find, fails.
//
// [Rules] come from a caller or from a TOML file (file.go). [Rules.Apply] checks the size of the
// cohort, then each [Threshold] within each condition (threshold.go), and then compares the
// study's tables with the baseline's (baseline.go, tablediff.go). Each check gives a [Finding],
// and the findings can be written as a table or as JUnit XML (junit.go).
package gate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Rules are what a study must meet. A nil limit is not checked.
type Rules struct {
	MinSubjects *int `toml:"min-subjects"`
	// MaxExcluded is the share, in per cent, both of input files refused and of splits excluded.
	MaxExcluded *float64    `toml:"max-excluded"`
	Thresholds  []Threshold `toml:"threshold"`
	// Baseline is the folder of the run to compare with.
	Baseline string `toml:"baseline"`
	// Tolerance is how far a value may move from the baseline's, in per cent; nil means DefaultTolerance.
	Tolerance *float64 `toml:"tolerance"`
	// Compare names the tables to compare; empty means all of [Comparable].
	Compare []string `toml:"compare"`
}

// Check reports rules that are contradictory, out of range, or that check nothing.
func (r Rules) Check() error {
	limitsCohort := r.MinSubjects != nil || r.MaxExcluded != nil
	switch {
	case !limitsCohort && len(r.Thresholds) == 0 && r.Baseline == "":
		return fmt.Errorf("there is nothing to check; give a threshold such as %s, a %s run, or a %s file with either",
			option.MaxError.With("5"), option.Baseline, option.Config)
	case r.Baseline == "" && (r.Tolerance != nil || r.Compare != nil):
		return errors.New("tolerance and compare apply only with a baseline")
	case r.MinSubjects != nil && *r.MinSubjects < 1:
		return errors.New("min-subjects must be at least 1")
	}
	errs := []error{checkPercentage("max-excluded", r.MaxExcluded), checkSize("tolerance", r.Tolerance)}
	for _, name := range r.Compare {
		errs = append(errs, checkName("table to compare", name, Comparable()))
	}
	for _, t := range r.Thresholds {
		errs = append(errs, t.check())
	}
	return errors.Join(errs...)
}

// checkPercentage accepts a limit that is absent, or from 0 to 100.
func checkPercentage(name string, limit *float64) error {
	if limit == nil || *limit >= 0 && *limit <= 100 {
		return nil
	}
	return fmt.Errorf("%s is %g, and must be a percentage from 0 to 100", name, *limit)
}

// checkSize accepts a limit that is absent, or finite and not negative.
func checkSize(name string, limit *float64) error {
	if limit == nil || *limit >= 0 && numeric.Finite(*limit) {
		return nil
	}
	return fmt.Errorf("%s is %g, and must be a finite number of 0 or more", name, *limit)
}

func checkName(what, name string, names []string) error {
	if slices.Contains(names, name) {
		return nil
	}
	return fmt.Errorf("there is no %s %q; %s", what, name, suggest.Hint(name, names))
}

// Finding is the outcome of one check.
type Finding struct {
	Check string // the rule's name, or "baseline"
	Where string // what it was applied to
	// Value is what the run has. Limit is the threshold, or the baseline's value. Either may be NaN.
	Value, Limit float64
	Passed       bool
	Note         string
}

// Findings are the outcomes of all checks.
type Findings []Finding

// Failure is a finding for what could not be checked at all.
func Failure(check, where, why string) Finding {
	return Finding{Check: check, Where: where, Value: math.NaN(), Limit: math.NaN(), Note: why}
}

// Apply checks a study, each of whose conditions must pass by itself.
// baseline is the study in the folder that the rules name, if any.
func (r Rules) Apply(s, baseline results.Study) (Findings, error) {
	if err := r.Check(); err != nil {
		return nil, err
	}
	v := s.Validate()
	findings := r.cohort(s, v)
	for _, t := range r.Thresholds {
		for _, within := range v.Within() {
			for _, f := range t.apply(s, within) {
				f.Where = inCondition(f.Where, within.Condition)
				findings = append(findings, f)
			}
		}
	}
	if r.Baseline != "" {
		findings = append(findings, r.compare(s, v, baseline)...)
	}
	if findings == nil {
		findings = Findings{Failure("run", "models", "the run has nothing that the rules apply to")}
	}
	return findings, nil
}

func inCondition(where, condition string) string {
	if condition == "" {
		return where
	}
	return where + " in " + condition
}

// cohort checks how many subjects each condition has, and how much was left out.
func (r Rules) cohort(s results.Study, v results.Validation) (findings Findings) {
	if r.MinSubjects != nil {
		for _, within := range v.Within() {
			n := countSubjects(s, within.Condition)
			where := inCondition("cohort", within.Condition)
			findings = append(findings, atLeast("min-subjects", where, float64(n), float64(*r.MinSubjects), ""))
		}
	}
	if r.MaxExcluded != nil {
		read, refused := s.CountInputs()
		excluded := 0
		for _, split := range s.Splits {
			if split.Status != results.OK {
				excluded++
			}
		}
		findings = append(findings,
			shareAtMost("max-excluded", "inputs", refused, refused+read, *r.MaxExcluded),
			shareAtMost("max-excluded", "splits", excluded, len(s.Splits), *r.MaxExcluded))
	}
	return findings
}

// countSubjects counts those who have a usable split in a condition.
func countSubjects(s results.Study, condition string) int {
	subjects := map[string]bool{}
	for _, split := range s.Splits {
		if split.Status == results.OK && split.Condition == condition {
			subjects[split.Subject] = true
		}
	}
	return len(subjects)
}

// atMost and atLeast both fail a value that is NaN.
func atMost(check, where string, value, limit float64, note string) Finding {
	return Finding{Check: check, Where: where, Value: value, Limit: limit, Passed: value <= limit, Note: note}
}

func atLeast(check, where string, value, limit float64, note string) Finding {
	return Finding{Check: check, Where: where, Value: value, Limit: limit, Passed: value >= limit, Note: note}
}

func shareAtMost(check, where string, part, whole int, limit float64) Finding {
	pct := 100 * float64(part) / float64(whole)
	return atMost(check, where, pct, limit, fmt.Sprintf("%d of %d", part, whole))
}

// Failed counts the findings that did not pass.
func (findings Findings) Failed() (n int) {
	for _, f := range findings {
		if !f.Passed {
			n++
		}
	}
	return n
}

func (f Finding) result() string {
	if f.Passed {
		return "pass"
	}
	return "FAIL"
}

// Table returns a row for each finding.
func (findings Findings) Table() table.Table {
	return table.Build("check", findings,
		table.Text("result", Finding.result),
		table.Text("check", func(f Finding) string { return f.Check }),
		table.Text("where", func(f Finding) string { return f.Where }),
		table.Float("value", func(f Finding) float64 { return f.Value }),
		table.Float("reference", func(f Finding) float64 { return f.Limit }),
		table.Text("note", func(f Finding) string { return f.Note }))
}
