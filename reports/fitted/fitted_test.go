package fitted_test

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/pagetest"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// result has a different number in every field, so that a swap shows.
func result() fitted.Result {
	return fitted.Result{
		Status: results.OK, Reason: "a reason", Method: "lm", Stop: "converged", Optimiser: "the optimiser",
		CostStart: 90, Cost: 12, Evaluations: 345, Adequate: true, Notes: []string{"One.", "Two."}, Driven: true,
		Parameters: []fitted.Parameter{
			{Name: "a", Unit: "s", Nominal: 1, Value: 5, Low: 3, High: 9, Spread: 0.5, Identifiable: true, RHat: 1.02, EffectiveDraws: 210.6},
			{Name: "b", Nominal: 10, Value: 20, Low: 14, High: 22, Spread: fitted.None(), AtBound: true},
			{Name: "c", Nominal: 100, Value: 200, Low: 170, High: 260, Spread: 4},
		},
		Correlations: [][]float64{{1, 0.5, -0.8}, {0.5, 1, 0.2}, {-0.8, 0.2, 1}},
		Combinations: []fitted.Parameter{
			{Name: "ab", Unit: "ms", Meaning: "their product", Nominal: 11, Value: 100, Low: 60, High: 150, Spread: 7, Identifiable: true, RHat: 1.3, EffectiveDraws: 40.2},
		},
		Held: []fitted.Held{{Name: "h", Unit: "Hz", Default: 0.25, Value: 0.1}},
	}
}

func TestTheTablesOfAFit(t *testing.T) {
	r := result()
	pagetest.Rows(t, r.Table(),
		"parameter | unit | nominal | value | low | high | spread | at_bound | identifiable",
		"a | s | 1 | 5 | 3 | 9 | 0.5 | false | true",
		"b | - | 10 | 20 | 14 | 22 | - | true | false",
		"c | - | 100 | 200 | 170 | 260 | 4 | false | false",
		"ab | ms | 11 | 100 | 60 | 150 | 7 | false | true",
		"h | Hz | 0.25 | 0.1 | - | - | - | false | false")
	pagetest.Rows(t, r.Sampling(),
		"parameter | r_hat | effective_draws", "a | 1.02 | 211", "b | - | -", "c | - | -", "ab | 1.3 | 40")

	const headings = "method | cost_start | cost | evaluations | stop | status | reason | adequate | why | notes"
	pagetest.Rows(t, r.Summary(), headings, "lm | 90 | 12 | 345 | converged | ok | a reason | true | - | One. Two.")
	r.Adequate = false // and never judged
	pagetest.Rows(t, r.Summary(), headings, "lm | 90 | 12 | 345 | converged | ok | a reason | - | - | One. Two.")
	r.Judge("x", "y")
	pagetest.Rows(t, r.Summary(), headings, "lm | 90 | 12 | 345 | converged | ok | a reason | false | x; y | One. Two.")
}

func TestAFitsRowsInAStudy(t *testing.T) {
	fit, rows := fitted.Patient{Subject: "s", Condition: "rest", Split: 2, Fit: result()}.Rows("m")
	wantFit := results.Fit{
		Subject: "s", Condition: "rest", Split: 2, Model: "m",
		Method: "lm", Optimiser: "the optimiser", Stop: "converged", Status: results.OK, Reason: "a reason",
		CostStart: 90, Cost: 12, Evaluations: 345, Adequate: true, Notes: "One. Two.", Remarks: "One.\nTwo.", Driven: true,
	}
	if !reflect.DeepEqual(fit, wantFit) {
		t.Errorf("the fit's row is %+v", fit)
	}
	wantFirst := results.Parameter{
		Subject: "s", Condition: "rest", Split: 2, Model: "m", Parameter: "a", Unit: "s",
		Nominal: 1, Value: 5, Low: 3, High: 9, Spread: 0.5, Identifiable: true,
		Partner: "c", Correlation: -0.8, RHat: 1.02, EffectiveDraws: 210.6,
	}
	if !reflect.DeepEqual(rows[0], wantFirst) {
		t.Errorf("the first parameter's row is %+v", rows[0])
	}
	var got []string
	for _, row := range rows[1:] {
		got = append(got, fmt.Sprintf("%s %s %d %s %s: partner %q %g, held %t, %q",
			row.Subject, row.Condition, row.Split, row.Model, row.Parameter, row.Partner, row.Correlation, row.Held, row.Meaning))
	}
	want := []string{
		`s rest 2 m b: partner "a" 0.5, held false, ""`,
		`s rest 2 m c: partner "a" -0.8, held false, ""`,
		`s rest 2 m ab: partner "" NaN, held false, "their product"`,
		`s rest 2 m h: partner "" NaN, held true, ""`,
	}
	if !slices.Equal(got, want) {
		t.Errorf("the other rows are %q", got)
	}
}

func TestAFitThatMissesDeterminesNothing(t *testing.T) {
	r := result()
	r.Judge()
	if !r.Adequate || r.Why != "" || !r.Parameters[0].Identifiable || !r.Combinations[0].Identifiable {
		t.Errorf("a fit that misses nothing is %+v", r)
	}
	r.Judge("SDNN is off")
	if r.Adequate || r.Why != "SDNN is off" || r.Parameters[0].Identifiable || r.Combinations[0].Identifiable {
		t.Errorf("a fit that misses is %+v", r)
	}
}

func TestAnAbsentNumberIsNullInJSON(t *testing.T) {
	text, err := json.Marshal([]fitted.Number{1.5, fitted.None(), fitted.Number(math.Inf(1))})
	if err != nil || string(text) != "[1.5,null,null]" {
		t.Fatalf("got %s (%v)", text, err)
	}
	var read []fitted.Number
	if err := json.Unmarshal(text, &read); err != nil {
		t.Fatal(err)
	}
	nan := math.NaN()
	pagetest.Values(t, "read again", []float64{float64(read[0]), float64(read[1])}, 1.5, nan)
	maybe := func(x float64) float64 { return float64(fitted.Maybe(x)) }
	pagetest.Values(t, "Maybe", []float64{maybe(2), maybe(math.Inf(1)), maybe(math.Inf(-1))}, 2, nan, nan)
}

func TestADirectionReadsAsItsRates(t *testing.T) {
	got := fitted.Direction{Parameters: []string{"Ca", "Rc0"}, Rates: []float64{1, -0.504}}.String()
	if got != "Ca +1, Rc0 -0.5" {
		t.Errorf("got %q", got)
	}
}

func TestTheTablesOfAPatient(t *testing.T) {
	arm := func(values map[string]float64) fitted.Arm { return fitted.Arm{Measures: hrv.Measures{Values: values}} }
	p := fitted.Patient{
		Subject: "s", Condition: "rest", Split: 3,
		Recorded: arm(map[string]float64{hrv.MeanRR: 1000, hrv.SDNN: 50, hrv.RMSSD: 40}),
		Derived:  arm(map[string]float64{hrv.MeanRR: 900, hrv.SDNN: 20}),
		Fitted:   arm(map[string]float64{hrv.MeanRR: 1010, hrv.SDNN: 40, hrv.HF: 300}),
		Alpha:    &fitted.Measured{Value: 9, Low: 7, High: 12},
	}
	pagetest.Rows(t, p.MeasureTable(),
		"measure | recorded | derived | fitted | fitted_error_pct",
		"mean_rr_ms | 1000 | 900 | 1010 | 1",
		"sdnn_ms | 50 | 20 | 40 | -20",
		"rmssd_ms | 40 | - | - | -",
		"sdsd_ms | - | - | - | -",
		"sd1_ms | - | - | - | -",
		"sd2_ms | - | - | - | -",
		"vlf_ms2 | - | - | - | -",
		"lf_ms2 | - | - | - | -",
		"hf_ms2 | - | - | 300 | -",
		"sampen | - | - | - | -",
		"dfa_alpha1 | - | - | - | -")
	pagetest.Rows(t, fitted.AlphaTable([]fitted.Patient{{Subject: "no pressure"}, p}),
		"subject | condition | split | "+hrv.BRSAlpha+" | low | high", "s | rest | 3 | 9 | 7 | 12")
}

func TestTheTablesOfASensitivityAnalysis(t *testing.T) {
	a := fitted.Analysis{
		Model: "m", Outputs: []string{"x", "y"},
		Indices: []fitted.Index{
			{Method: fitted.Local, Parameter: "b", Output: "x", Value: 5, Low: 4, High: 7},
			{Method: fitted.Local, Parameter: "b", Output: "y", Value: 3, Low: 2, High: 3.5},
			{Method: fitted.MorrisMean, Parameter: "a", Output: "x", Value: 30, Low: 20, High: 40},
			{Method: fitted.Local, Parameter: "c", Output: "y", Value: 1, Low: fitted.None(), High: fitted.None()},
		},
		Free: []string{"b"}, FreePaced: []string{"c"}, Why: map[string]string{"a": "weak", "b": "strong", "c": "paced"},
	}
	pagetest.Rows(t, a.Table(),
		"model | method | parameter | output | index | low | high | selected | why",
		"m | local | b | x | 5 | 4 | 7 | true | strong",
		"m | local | b | y | 3 | 2 | 3.5 | true | strong",
		"m | morris | a | x | 30 | 20 | 40 | false | weak",
		"m | local | c | y | 1 | - | - | true | paced")
	pagetest.Rows(t, a.Ranking(fitted.Local),
		"parameter | x | y | selected | why", "b | 5 | 3 | true | strong", "a | - | - | false | weak", "c | - | 1 | false | paced")

	// An analysis that chooses nothing says nothing of what is selected.
	a.Why = nil
	a.Indices = a.Indices[2:3]
	pagetest.Rows(t, a.Ranking(fitted.MorrisMean), "parameter | x | y", "a | 30 | -")
	pagetest.Rows(t, a.Table(),
		"model | method | parameter | output | index | low | high | selected | why", "m | morris | a | x | 30 | 20 | 40 | - | -")
}

func TestTheTablesOfARecovery(t *testing.T) {
	// Parameter a is truly 10, and the combination k is truly -4.
	trial := func(a, k fitted.Parameter) fitted.Trial {
		a.Name, a.Nominal = "a", 15
		k.Name, k.Nominal = "k", -5
		fit := fitted.Result{Status: results.OK, Parameters: []fitted.Parameter{a}, Combinations: []fitted.Parameter{k}}
		return fitted.Trial{Truth: []float64{10, -4}, Fit: fit}
	}
	r := fitted.Recovery{Trials: []fitted.Trial{
		trial(fitted.Parameter{Value: 11, Low: 10, High: 13, Identifiable: true}, fitted.Parameter{Value: -3, Low: -3.5, High: -2.5, Identifiable: true}),
		{Fit: fitted.Result{Status: fitted.NotRecorded}},
		trial(fitted.Parameter{Value: 7, Low: 4, High: 9, Identifiable: true}, fitted.Parameter{Value: -6, Low: -7, High: -4}),
	}}
	r.Trials[0].Fit.Posterior.Quantiles = [][]float64{{8, 9, 11, 12}}
	pagetest.Rows(t, r.Table(),
		"parameter | n | median_error_pct | median_bias_pct | start_error_pct | median_width_pct | coverage_pct | identifiable_pct",
		"a | 2 | 20 | -10 | 50 | 40 | 50 | 100",
		"k | 2 | 37.5 | -12.5 | 25 | 50 | 50 | 50")
	pagetest.Rows(t, r.TrialTable(),
		"parameter | trial | truth | value | low | high | covered | identifiable | rank",
		"a | 1 | 10 | 11 | 10 | 13 | true | true | 3",
		"a | 3 | 10 | 7 | 4 | 9 | false | true | -",
		"k | 1 | -4 | -3 | -3.5 | -2.5 | false | true | -",
		"k | 3 | -4 | -6 | -7 | -4 | true | false | -")
	// Half of the fits are not most of them, so k is not among the identifiable.
	if r.Failed() != 1 || len(r.Identifiable()) != 2 || len(r.Flagged()) != 3 {
		t.Errorf("%d failed, %d are identifiable and %d flagged", r.Failed(), len(r.Identifiable()), len(r.Flagged()))
	}
}
