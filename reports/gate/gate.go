// Package gate decides whether a finished study passes, by thresholds or by
// comparison with a baseline. Whatever it is asked for and cannot find, fails.
package gate

import (
	"errors"
	"fmt"
	"math"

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
	switch {
	case r.MinSubjects == nil && r.MaxExcluded == nil && len(r.Thresholds) == 0 && r.Baseline == "":
		return errors.New("there is nothing to check; give a threshold such as --max-error 5, a --baseline run, or a --config file with either")
	case r.Baseline == "" && (r.Tolerance != nil || r.Compare != nil):
		return errors.New("tolerance and compare apply only with a baseline")
	case r.MinSubjects != nil && *r.MinSubjects < 1:
		return errors.New("min-subjects must be at least 1")
	}
	errs := []error{inRange("max-excluded", r.MaxExcluded, 100), inRange("tolerance", r.Tolerance, math.MaxFloat64)}
	for _, name := range r.Compare {
		errs = append(errs, known("table to compare", name, Comparable()))
	}
	for _, t := range r.Thresholds {
		errs = append(errs, t.check())
	}
	return errors.Join(errs...)
}

func inRange(name string, limit *float64, most float64) error {
	switch {
	case limit == nil || *limit >= 0 && *limit <= most:
		return nil
	case most == 100:
		return fmt.Errorf("%s is %g, and must be a percentage from 0 to 100", name, *limit)
	}
	return fmt.Errorf("%s is %g, and must be a finite number of 0 or more", name, *limit)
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

// Apply checks a study, each of whose conditions must pass by itself. baseline is the study in the folder that the rules name, if any.
func (r Rules) Apply(s, baseline results.Study) (Findings, error) {
	if err := r.Check(); err != nil {
		return nil, err
	}
	v := s.Validate()
	findings := r.cohort(s, v)
	for _, t := range r.Thresholds {
		for _, within := range v.Within() {
			for _, f := range t.apply(s, within) {
				f.Where = in(within.Condition, f.Where)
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

func in(condition, where string) string {
	if condition == "" {
		return where
	}
	return where + " in " + condition
}

func (r Rules) cohort(s results.Study, v results.Validation) (findings Findings) {
	subjects := map[string]map[string]bool{} // by condition
	var excluded, refused, read int
	for _, split := range s.Splits {
		if split.Status == results.OK {
			if subjects[split.Condition] == nil {
				subjects[split.Condition] = map[string]bool{}
			}
			subjects[split.Condition][split.Subject] = true
		} else {
			excluded++
		}
	}
	for _, input := range s.Inputs {
		if input.Refused() {
			refused++
		} else if input.Status == results.OK {
			read++
		}
	}
	for _, within := range v.Within() {
		if n := len(subjects[within.Condition]); r.MinSubjects != nil {
			findings = append(findings, Finding{"min-subjects", in(within.Condition, "cohort"), float64(n), float64(*r.MinSubjects), n >= *r.MinSubjects, ""})
		}
	}
	if r.MaxExcluded != nil {
		findings = append(findings, shareAtMost("max-excluded", "inputs", refused, refused+read, *r.MaxExcluded),
			shareAtMost("max-excluded", "splits", excluded, len(s.Splits), *r.MaxExcluded))
	}
	return findings
}

func shareAtMost(check, where string, part, whole int, limit float64) Finding {
	pct := 100 * float64(part) / float64(whole)
	return Finding{check, where, pct, limit, pct <= limit, fmt.Sprintf("%d of %d", part, whole)}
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

// Table returns a row for each finding.
func (findings Findings) Table() table.Table {
	return table.Build("check", findings,
		table.Text("result", func(f Finding) string { return map[bool]string{true: "pass", false: "FAIL"}[f.Passed] }),
		table.Text("check", func(f Finding) string { return f.Check }),
		table.Text("where", func(f Finding) string { return f.Where }),
		table.Float("value", func(f Finding) float64 { return f.Value }),
		table.Float("reference", func(f Finding) float64 { return f.Limit }),
		table.Text("note", func(f Finding) string { return f.Note }))
}
