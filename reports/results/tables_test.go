package results_test

import (
	"math"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/tabletest"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// In these tests every field has a value of its own, so that a swap or a change of scale shows.

func TestEveryColumnOfTheStudysTables(t *testing.T) {
	s := results.Study{
		Inputs: []results.Input{{
			Subject: "anna", Group: "old", File: "a.txt", Format: "text", SHA256: "abc", Notes: []string{"ms", "no header"},
			Status: "refused", Reason: "damaged", Condition: "rest",
			Edits: results.Edits{
				File: "e.csv", SHA256: "def", Counts: data.EditCounts{Added: 1, Removed: 2, Flagged: 4, Kept: 8, Excluded: 16},
			},
		}},
		Splits: []results.Split{{
			Subject: "anna", Group: "old", Split: 2, Start: 300, Intervals: 375, Missing: 30, T0: 0.8, SF: 0.09, PF: 0.27,
			Tick: 0.004, Breathing: "4-6-0", Status: "too_short", Reason: "brief", Condition: "rest", Length: 299,
			Rhythm: hrv.SinusRhythm, Warnings: "slow",
			Cleaning: hrv.CleanReport{
				Missing: 20, Labelled: 3, OutOfRange: 4, Ectopic: 5, MissedBeat: 6, ExtraBeat: 7, LongOrShort: 8,
				EditFlagged: 10, EditExcluded: 11, Corrected: 9,
			},
		}, {Length: 0}, {Length: 0.5}},
		Sensitivity: []results.Sensitivity{{
			Model: "m", Method: "sobol", Parameter: "gain", Output: "all", Index: 0.5, Low: 0.25, High: 0.75,
			Selected: true, Why: "strong",
		}},
		Fits: []results.Fit{{
			Subject: "anna", Split: 2, Model: "m", Method: "auto", CostStart: 9, Cost: 3, Evaluations: 40, Stop: "converged",
			Status: "ok", Reason: "none", Condition: "rest", Why: "SDNN is off", Notes: "held", Remarks: "other", Driven: true,
		}},
		Parameters: []results.Parameter{{
			Subject: "anna", Split: 2, Model: "m", Parameter: "gain", Unit: "ms", Nominal: 7, Value: 10, Low: 6, High: 18,
			Spread: 0.5, AtBound: true, Partner: "tau", Correlation: -0.9, Condition: "rest", RHat: 1.02, EffectiveDraws: 211.6,
		}, {Identifiable: true, Correlation: 0.1}, {Held: true}},
		Predictions: []results.Prediction{{
			Subject: "anna", Split: 2, Model: "m", Measure: "sdnn_ms", Recorded: 40, Predicted: 44, Low: 30, High: 61,
			WithoutDrift: 42, Reason: "few", Condition: "rest",
		}, {}},
		Driven: []results.DrivenScore{{Subject: "anna", Condition: "rest", Model: "m", Explained: 0.6, Stranger: 0.2, Strangers: 9}},
	}
	named := func(name string) table.Table { return tabletest.Named(t, s.Tables(), name) }

	tabletest.Row(t, named("inputs"), 0,
		"subject", "anna", "group", "old", "file", "a.txt", "format", "text", "sha256", "abc", "notes", "ms; no header",
		"status", "refused", "reason", "damaged", "condition", "rest", "edits_file", "e.csv", "edits_sha256", "def",
		"n_edits", 31, "edits_added", 1, "edits_removed", 2, "edits_flagged", 4, "edits_kept", 8, "edits_excluded", 16)

	tabletest.Row(t, named("splits"), 0,
		"subject", "anna", "group", "old", "split", 2, "start_s", 300.0, "n_intervals", 375, "n_missing", 30,
		"t0_s", 0.8, "h0_per_s", 1.25, "sf_hz", 0.09, "pf_hz", 0.27, "breathing", "4-6-0", "status", "too_short",
		"reason", "brief", "clock_tick_s", 0.004, "n_labelled", 3, "n_out_of_range", 4, "n_ectopic", 5, "n_missed_beat", 6,
		"n_extra_beat", 7, "n_long_or_short", 8, "n_corrected", 9, "condition", "rest", "rhythm", "sinus", "length_s", 299.0,
		"warnings", "slow", "n_edit_flagged", 10, "n_edit_excluded", 11)
	tabletest.Cells(t, named("splits"), 1, "length_s", nil, "h0_per_s", nil)
	tabletest.Cells(t, named("splits"), 2, "length_s", 0.5)

	tabletest.Row(t, named("sensitivity"), 0,
		"model", "m", "method", "sobol", "parameter", "gain", "output", "all", "index", 0.5, "low", 0.25, "high", 0.75,
		"selected", true, "why", "strong")

	tabletest.Row(t, named("fits"), 0,
		"subject", "anna", "split", 2, "model", "m", "method", "auto", "cost_start", 9.0, "cost", 3.0, "evaluations", 40,
		"stop", "converged", "status", "ok", "reason", "none", "condition", "rest", "adequate", false, "why", "SDNN is off",
		"notes", "held")

	tabletest.Row(t, named("parameters"), 0,
		"subject", "anna", "split", 2, "model", "m", "parameter", "gain", "unit", "ms", "nominal", 7.0, "value", 10.0,
		"low", 6.0, "high", 18.0, "at_bound", true, "identifiable", false, "spread", 0.5, "partner", "tau",
		"correlation", -0.9, "condition", "rest", "held", false)
	tabletest.Cells(t, named("parameters"), 1, "at_bound", false, "identifiable", true, "held", false, "correlation", nil)
	tabletest.Cells(t, named("parameters"), 2, "at_bound", false, "identifiable", false, "held", true)

	tabletest.Row(t, named("sampling"), 0,
		"subject", "anna", "condition", "rest", "split", 2, "model", "m", "parameter", "gain", "r_hat", 1.02,
		"effective_draws", 212.0)

	tabletest.Row(t, named("predictions"), 0,
		"subject", "anna", "split", 2, "model", "m", "arm", "predicted", "measure", "sdnn_ms", "recorded", 40.0,
		"predicted", 44.0, "low", 30.0, "high", 61.0, "without_drift", 42.0, "reason", "few", "condition", "rest")
	tabletest.Cells(t, named("predictions"), 1, "arm", "persistence")

	tabletest.Row(t, named("driven"), 0,
		"subject", "anna", "condition", "rest", "model", "m", "explained", 0.6, "stranger_explained", 0.2, "n_strangers", 9)
}

func TestEveryColumnOfTheMeasures(t *testing.T) {
	full := results.Measures{
		Key:    results.Key{Subject: "anna", Split: 2, Model: "random", Arm: results.Fitted, Condition: "rest"},
		Status: "ok", Reason: "none", Silent: true, FailedReplicates: 3,
		Systolic: results.Range{Mean: 120, Min: 110, Max: 130}, Diastolic: results.Range{Mean: 80, Min: 70, Max: 90},
		Values: hrv.Measures{Values: map[string]float64{}, Reasons: map[string]string{"c": "short", "b": "flat", "a": "short"}},
	}
	var standard, named []any
	for i, c := range hrv.Columns() {
		full.Values.Values[c.Name] = float64(1000 + i)
		if c.Set == hrv.StandardSet || c.Costly {
			standard = append(standard, c.Name, 1000+i)
		} else {
			named = append(named, c.Name, 1000+i)
		}
	}
	run := func(model string, arm results.Arm, status string) results.Measures {
		return results.Measures{Key: results.Key{Model: model, Arm: arm}, Status: status}
	}
	s := results.Study{Measures: []results.Measures{
		full,
		run("plain", results.Fitted, "ok"),
		run("random", results.Derived, "ok"),
		run("random", results.Predicted, "ok"),
		run("random", results.Fitted, "unstable"),
	}}
	s.Models = []models.Spec{{Name: "plain"}, {Name: "random", Replicates: 1, CanFallSilent: true}}
	got := tabletest.Named(t, s.Tables(), "measures")
	keys := []any{"subject", "anna", "split", 2, "model", "random", "arm", "fitted", "status", "ok", "reason", "none"}
	ofTheRun := []any{
		"systolic_mmhg", 120.0, "diastolic_mmhg", 80.0, "silent", true, "failed_replicates", 3,
		"null_reasons", "a, c: short; b: flat", "condition", "rest",
	}
	tabletest.Row(t, got, 0, slices.Concat(keys, standard, ofTheRun, named)...)
	tabletest.Cells(t, got, 1,
		"silent", nil, "failed_replicates", nil, "systolic_mmhg", nil, "diastolic_mmhg", nil, "sdnn_ms", nil, "n_intervals", nil)
	tabletest.Cells(t, got, 2, "silent", false, "failed_replicates", 0)
	tabletest.Cells(t, got, 3, "silent", nil, "failed_replicates", nil)
	tabletest.Cells(t, got, 4, "silent", nil, "failed_replicates", 0)

	usual := tabletest.Named(t, results.Study{}.Tables(), "measures").Names()
	if !slices.Contains(usual, hrv.BreathError) || !slices.Contains(usual, hrv.SDNN) || slices.Contains(usual, hrv.StressIndex) {
		t.Errorf("a study that asks for nothing more has %q", usual)
	}
}

func TestEveryColumnOfTheBeatsAndBreaths(t *testing.T) {
	key := results.Key{Subject: "anna", Split: 2, Model: "m", Arm: results.Fitted, Condition: "rest"}
	series := hrv.FromIntervals([]float64{800, 500})
	series.Flags = []hrv.Flag{hrv.Valid, hrv.Ectopic}
	series.Systolic = []float64{120, 121}
	series.Diastolic = []float64{80, 81}
	beats := results.BeatsTable([]results.Beats{{Key: key, Series: series}})
	tabletest.Row(t, beats, 0,
		"subject", "anna", "split", 2, "model", "m", "arm", "fitted", "t_s", 0.8, "rr_ms", 800.0, "systolic_mmhg", 120.0,
		"diastolic_mmhg", 80.0, "flag", nil, "flagged_rr_ms", nil, "condition", "rest")
	tabletest.Cells(t, beats, 1, "t_s", 1.3, "rr_ms", nil, "flag", "ectopic", "flagged_rr_ms", 500.0, "systolic_mmhg", 121.0)

	// The breath is 900 + 30 cos(x) + 4 cos(2x), and a quarter of a breath on it is 900 - 4.
	row := results.Measures{
		Key: key, Status: results.OK, Values: hrv.Measures{Values: map[string]float64{hrv.MeanRR: 900}},
		Breath: hrv.Breath{Hz: 0.1, Harmonics: [hrv.BreathHarmonics]complex128{30, 4}},
	}
	failed := row
	failed.Status = "unstable"
	breaths := results.BreathsTable([]results.Measures{failed, {Status: results.OK}, row})
	tabletest.Row(t, breaths, 10,
		"subject", "anna", "condition", "rest", "split", 2, "model", "m", "arm", "fitted", "phase", 0.25, "rr_ms", 896.0)
	if breaths.Len() != 40 {
		t.Errorf("one breath has %d rows", breaths.Len())
	}
}

func TestEveryColumnOfTheTests(t *testing.T) {
	source := fitted("m")
	agreement := results.Agreement{
		Source: source, Measure: "sdnn_ms", Family: results.Six, PHolm: 0.06, ErrorPct: 3, AbsError: 1.5, MarginPct: 5,
		SignedRankResult: stats.SignedRankResult{N: 9, Pairs: 10, WPlus: 40, P: 0.01, Exact: true},
		Difference:       stats.Estimate{Value: 1, Low: 0.5, High: 2.5},
		Equivalence:      stats.Equivalence{Median: stats.Estimate{Value: 2, Low: -1, High: 7}, P: 0.2, Testable: true},
	}
	normality := results.Normality{
		Source: source, Measure: "sdnn_ms", LillieforsResult: stats.LillieforsResult{N: 10, D: 0.4, P: 0.001, Bound: stats.AtMost},
	}
	one := results.Agreement{SignedRankResult: stats.SignedRankResult{Pairs: 1}}
	derived := results.Source{Model: "m", Arm: results.Derived}
	v := results.Validation{
		Condition: "rest",
		BySplit:   results.Tests{Wilcoxon: []results.Agreement{agreement, {}, one}, Lilliefors: []results.Normality{normality}},
		BySubject: results.Tests{Wilcoxon: []results.Agreement{{}, agreement}, Lilliefors: []results.Normality{{}, normality}},
		Forecasts: []results.Forecast{{
			Source: results.Source{Model: "m", Arm: results.Predicted}, Measure: "sdnn_ms", N: 10, ErrorPct: 4, AbsError: 2,
			WithoutDriftPct: 5, Intervals: 8, Coverage: stats.Estimate{Value: 0.75, Low: 0.4, High: 0.9}, Width: 12,
			PersistencePct: 6, P: 0.01, PHolm: 0.03,
		}},
		Verdicts: []results.Verdict{{
			Source: source, Outcome: results.Differs, Subjects: 10, Runs: 20, Failed: 2, Within: 7, Inadequate: 5,
			Matched: []string{"a", "b"}, Missed: []string{"c"}, Undecided: []string{"d"},
			Breath: results.BreathScore{N: 1, Error: 0.3, WrongRhythm: 4},
		}, {Source: derived}},
		Ranking: []results.Standing{{Score: 1}, {Source: source, Score: 1.5}, {Source: derived, Score: math.NaN()}},
		Groups: []results.GroupTest{{
			Model: "m", Quantity: "gain", Unit: "ms", Method: "rank-sum", Test: stats.Test{Statistic: 21, P: 0.02}, PHolm: 0.04,
			Withheld: "withheld", Caution: "careful",
			Groups: []results.Group{
				{Name: "old", Values: []float64{10, 20, 30, 40, 50, 60}},
				{Name: "few", Values: make([]float64, contrast.LeastGroup-1)},
				{Name: "enough", Values: make([]float64, contrast.LeastGroup)},
			},
		}, {Caution: "careful", Groups: []results.Group{{Values: make([]float64, 9)}}}},
		Breaths: []results.BreathScore{{
			Source: source, N: 20, Failed: 2, Error: 0.3, WrongRhythm: 4, Sine: 0.5, Own: 0.1, PSine: 0.01, POwn: 0.02,
		}},
		People: []results.Person{{
			Subject: "anna", Condition: "rest", Model: "m", Parameter: "gain", Unit: "ms", Value: 10, Low: 6, High: 18,
			Splits: 3, Identifiable: 2,
		}},
	}
	named := func(name string) table.Table { return tabletest.Named(t, v.Tables(), name) }

	for row, suffix := range []string{"", "_subjects"} {
		tabletest.Row(t, named("wilcoxon"+suffix), row,
			"model", "m", "arm", "fitted", "measure", "sdnn_ms", "n", 9, "w_plus", 40.0, "p", 0.01, "p_holm", 0.06,
			"median_difference", 1.0, "low", 0.5, "high", 2.5, "median_error_pct", 3.0, "equivalent", false,
			"median_abs_error", 1.5, "median_difference_pct", 2.0, "low_pct", -1.0, "high_pct", 7.0, "margin_pct", 5.0,
			"p_equivalence", 0.2, "n_pairs", 10, "exact", true, "family", "six", "condition", "rest")
		tabletest.Row(t, named("lilliefors"+suffix), row,
			"model", "m", "arm", "fitted", "measure", "sdnn_ms", "n", 10, "d", 0.4, "p", 0.001, "p_bound", stats.AtMost,
			"condition", "rest")
	}
	tabletest.Cells(t, named("wilcoxon"), 1, "equivalent", nil, "exact", nil)
	tabletest.Cells(t, named("wilcoxon"), 2, "exact", false)

	tabletest.Row(t, named("prediction_errors"), 0,
		"model", "m", "arm", "predicted", "measure", "sdnn_ms", "n", 10, "median_error_pct", 4.0, "median_abs_error", 2.0,
		"without_drift_error_pct", 5.0, "persistence_error_pct", 6.0, "p", 0.01, "p_holm", 0.03, "n_with_interval", 8,
		"coverage_pct", 75.0, "coverage_low_pct", 40.0, "coverage_high_pct", 90.0, "median_width", 12.0, "condition", "rest")

	tabletest.Row(t, named("verdicts"), 0,
		"model", "m", "arm", "fitted", "verdict", "differs", "n_subjects", 10, "n_runs", 20, "n_failed", 2, "n_within", 7,
		"matched", "a b", "missed", "c", "undecided", "d", "rank", 2, "score", 1.5, "breath_error", 0.3, "n_wrong_rhythm", 4,
		"condition", "rest")
	tabletest.Cells(t, named("verdicts"), 1, "rank", nil, "score", nil, "breath_error", nil, "n_wrong_rhythm", nil)

	tabletest.Row(t, named("groups"), 0,
		"model", "m", "quantity", "gain", "unit", "ms", "group", "old", "n", 6, "median", 35.0, "q1", 20.0, "q3", 50.0,
		"tested", true, "test", "rank-sum", "statistic", 21.0, "p", 0.02, "p_holm", 0.04, "caution", "withheld", "condition", "rest")
	tabletest.Cells(t, named("groups"), 1, "tested", false)
	tabletest.Cells(t, named("groups"), 2, "tested", true)
	tabletest.Cells(t, named("groups"), 3, "tested", false, "caution", "careful")

	tabletest.Row(t, named("breath_errors"), 0,
		"model", "m", "arm", "fitted", "n", 20, "n_failed", 2, "n_wrong_rhythm", 4, "median_error", 0.3, "sine_error", 0.5,
		"p_sine", 0.01, "own_error", 0.1, "p_own", 0.02, "condition", "rest")

	tabletest.Row(t, named("people"), 0,
		"subject", "anna", "condition", "rest", "model", "m", "parameter", "gain", "unit", "ms", "value", 10.0, "low", 6.0,
		"high", 18.0, "n_splits", 3, "n_identifiable", 2)
}
