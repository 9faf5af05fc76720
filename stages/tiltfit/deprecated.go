package tiltfit

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// These names are kept for programs written before package tiltpage.

// Verdict says in words how near the model comes, and whether it Follows.
//
// Deprecated: use the method Verdict of Report's result.
func (f Fitted) Verdict() (text string, follows bool) { return f.Report().Verdict() }

// Page presents one patient's fit.
//
// Deprecated: use the method Page of Report's result.
func (f Fitted) Page() page.Page { return f.Report().Page() }

// ResponseFigure plots recorded against fitted heart rate.
//
// Deprecated: use the method ResponseFigure of Report's result.
func (f Fitted) ResponseFigure() page.Figure { return f.Report().ResponseFigure() }

// RepeatFigure is the paper's box plots of repeated fits.
//
// Deprecated: use the method RepeatFigure of Report's result.
func (f Fitted) RepeatFigure() page.Figure { return f.Report().RepeatFigure() }

// Synthetic reports whether any patient is.
//
// Deprecated: use the method Synthetic of Report's result.
func (s Study) Synthetic() bool { return s.Report().Synthetic() }

// Summary gives the cohort's outcome, in a few sentences.
//
// Deprecated: use the method Summary of Report's result.
func (s Study) Summary() []string { return s.Report().Summary() }

// Warnings says what limits the reading of the cohort's fits.
//
// Deprecated: use the method Warnings of Report's result.
func (s Study) Warnings() []string { return s.Report().Warnings() }

// Refusals words each refused recording.
//
// Deprecated: use the method Refusals of Report's result.
func (s Study) Refusals() (lines []string) { return s.Report().Refusals() }

// Page presents the cohort's fits. There must be at least one.
//
// Deprecated: use the method Page of Report's result.
func (s Study) Page() page.Page { return s.Report().Page() }

// RatesFigure plots recorded against fitted heart rate for each patient.
//
// Deprecated: use the method RatesFigure of Report's result.
func (s Study) RatesFigure() page.Figure { return s.Report().RatesFigure() }

// RegressionFigure plots the gains against SDNN.
//
// Deprecated: use the method RegressionFigure of Report's result.
func (s Study) RegressionFigure() page.Figure { return s.Report().RegressionFigure() }

// KvOnSDNN is the paper's regression.
//
// Deprecated: use the method KvOnSDNN of Report's result.
func (s Study) KvOnSDNN() stats.Regression { return s.Report().KvOnSDNN() }

// Overview is what a reader needs most of each patient.
//
// Deprecated: use the method Overview of Report's result.
func (s Study) Overview() table.Table { return s.Report().Overview() }

// Patients has a row for each fitted patient.
//
// Deprecated: use the method Patients of Report's result.
func (s Study) Patients() table.Table { return s.Report().Patients() }

// Parameters has a row for each estimate and held value of each patient.
//
// Deprecated: use the method Parameters of Report's result.
func (s Study) Parameters() table.Table { return s.Report().Parameters() }

// Repeats has a row for each fit to each patient.
//
// Deprecated: use the method Repeats of Report's result.
func (s Study) Repeats() table.Table { return s.Report().Repeats() }

// HeartRates has a row for each interval of each patient.
//
// Deprecated: use the method HeartRates of Report's result.
func (s Study) HeartRates() table.Table { return s.Report().HeartRates() }

// Regressions has the paper's regression and two beside it.
//
// Deprecated: use the method Regressions of Report's result.
func (s Study) Regressions() table.Table { return s.Report().Regressions() }

// Tables returns all of a cohort's tables.
//
// Deprecated: use the method Tables of Report's result.
func (s Study) Tables() []table.Table { return s.Report().Tables() }

// Repeated is an estimate of the best fit, with its value in each repeat.
//
// Deprecated: use the method RepeatValues of Report's result.
type Repeated struct {
	fitted.Parameter
	Values []float64
}

// RepeatValues returns each estimate, the combined gain first, with its value in each repeat.
//
// Deprecated: use the method RepeatValues of Report's result.
func (f Fitted) RepeatValues() (all []Repeated) {
	report := f.Report()
	for k, p := range slices.Concat(f.Best.Combinations, f.Best.Parameters) {
		all = append(all, Repeated{p, report.RepeatValues(k)})
	}
	return all
}

// Recordings counts the different files among the patients, one without a file counting as one.
//
// Deprecated: people are told apart by Subject. The method SharesFiles of Report's result finds subjects with one file.
func (s Study) Recordings() int {
	type source struct{ path, subject string }
	seen := map[source]bool{}
	for _, f := range s.Fits {
		if f.Path == "" {
			seen[source{subject: f.Subject}] = true
		} else {
			seen[source{path: f.Path}] = true
		}
	}
	return len(seen)
}
