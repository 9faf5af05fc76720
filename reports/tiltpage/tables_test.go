package tiltpage

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/pagetest"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

var nan = math.NaN()

var spec = models.Spec{
	Name: "tilt", Title: "Head-up tilt", Caveat: "Only the combined gain is well determined.",
	References: []string{"The paper."},
	Params: []models.Param{
		{Name: "Rs", Unit: "s"}, {Name: "Ks", Unit: "1/s"}, {Name: "Kv", Unit: "1/s"}, {Name: "Vtot", Unit: "mL"}, {Name: "neck", Unit: "mmHg"},
	},
}

// fit has the given gains, and a combined gain of their sum.
func fit(ks, kv, meanError float64) fitted.Result {
	return fitted.Result{
		Status: results.OK, Adequate: true, Method: "lm", Evaluations: 48, Cost: fitted.Number(meanError),
		Values: models.Values{3, ks, kv, 5230, 18},
		Parameters: []fitted.Parameter{
			{Name: "Ks", Unit: "1/s", Nominal: 2, Value: ks, Low: ks - 0.25, High: ks + 0.5, Max: 12, Spread: fitted.None(), Identifiable: true},
			{Name: "Kv", Unit: "1/s", Nominal: 2.5, Value: kv, Low: 0.125, High: 5.5, Min: 0.1, Max: 6, Spread: fitted.None()},
		},
		Combinations: []fitted.Parameter{
			{Name: "combined_gain", Unit: "1/s", Nominal: 4.5, Value: ks + kv, Low: 1.75, High: 7.5, Spread: fitted.None(), Identifiable: true},
		},
		Held: []fitted.Held{{Name: "Rs", Unit: "s", Default: 3.5, Value: 3}, {Name: "t0", Unit: "s", Default: 1, Value: 60}},
	}
}

// tilted has a different number in every field, so that a swap shows.
func tilted(subject, condition string) Tilt {
	best := fit(1.5, 0.75, 2.25)
	return Tilt{
		Subject: subject, Condition: condition, Group: "control", Path: subject + ".csv",
		Protocol: Protocol{Onset: 100, Ramp: 20, Angle: 70, Down: 400, DownRamp: 30},
		Response: Response{
			From: 40, To: 399, Intervals: 410, Missing: 3, Supine: 60.44, Rise: 15.26, Shortening: 200.4,
			SDNN: 80, SupineSDNN: 35, ConstantError: 10.5, Floor: 1.914,
		},
		Spec: spec, Fit: best, Repeats: []fitted.Result{best},
		Gain: 2.25, MostGain: 16, Follows: true, ExponentialError: 2.626, PressureChange: -4,
		Course: []Beat{
			{End: 99, Recorded: 61, Fitted: 60, Vagal: 0.1, Sympathetic: 0.2, Exponential: 62},
			{End: 130, Recorded: nan, Fitted: 74, Vagal: 4, Sympathetic: 10, Exponential: 76},
		},
	}
}

func TestTheTablesOfATilt(t *testing.T) {
	one := tilted("s", "slow")
	one.Fit.Cost = 2.125
	one.Repeats = []fitted.Result{one.Fit, {Status: "unstable", Method: "de", Evaluations: 7, Cost: fitted.None()}}
	one.Diagnoses = []hrv.Warning{{Finding: "it is odd", Remedy: "look"}}
	one.Cautions = []Caution{{Kind: EndsUpright, Seconds: 12}}
	c := Cohort{Tilts: []Tilt{one}}

	pagetest.Rows(t, c.Patients(),
		"subject | group | onset_s | ramp_s | angle_deg | n_intervals | n_missing | supine_hr_bpm | sdnn_ms | supine_sdnn_ms | "+
			"error_bpm | constant_error_bpm | combined_gain_per_s | Rs_s | Ks_per_s | Kv_per_s | condition | down_s | down_ramp_s | from_s | to_s | "+
			"rise_bpm | rr_shortening_ms | exponential_error_bpm | floor_bpm | model_pressure_change_mmhg | adequate | warnings",
		"s | control | 100 | 20 | 70 | 410 | 3 | 60.44 | 80 | 35 | "+
			"2.125 | 10.5 | 2.25 | 3 | 1.5 | 0.75 | slow | 400 | 30 | 40 | 399 | "+
			"15.26 | 200.4 | 2.626 | 1.914 | -4 | true | It is odd; look. The recording ends 12 s before the table is lowered.")
	pagetest.Rows(t, c.HeartRates(),
		"subject | t_s | recorded_bpm | fitted_bpm | vagal_bpm | sympathetic_bpm | exponential_bpm | condition",
		"s | 99 | 61 | 60 | 0.1 | 0.2 | 62 | slow",
		"s | 130 | - | 74 | 4 | 10 | 76 | slow")
	pagetest.Rows(t, c.Repeats(),
		"subject | repeat | method | evaluations | status | error_bpm | combined_gain_per_s | Rs_s | Ks_per_s | Kv_per_s | condition",
		"s | 1 | lm | 48 | ok | 2.125 | 2.25 | 3 | 1.5 | 0.75 | slow",
		"s | 2 | de | 7 | unstable | - | - | - | - | - | slow")
	pagetest.Rows(t, c.Parameters(),
		"subject | parameter | unit | nominal | value | low | high | spread | at_bound | identifiable | condition",
		"s | Ks | 1/s | 2 | 1.5 | 1.25 | 2 | - | false | true | slow",
		"s | Kv | 1/s | 2.5 | 0.75 | 0.125 | 5.5 | - | false | false | slow",
		"s | combined_gain | 1/s | 4.5 | 2.25 | 1.75 | 7.5 | - | false | true | slow",
		"s | Rs | s | 3.5 | 3 | - | - | - | false | false | slow",
		"s | t0 | s | 1 | 60 | - | - | - | false | false | slow")

	c.Tilts[0].Group = "" // so its column is left out
	pagetest.Rows(t, c.Overview(),
		"subject | condition | supine (bpm) | rise (bpm) | RR shortening (ms) | combined gain (1/s) | "+
			"error (bpm) | exponential's error | floor | Ks (1/s) | Kv (1/s)",
		"s | slow | 60.4 | 15.3 | 200 | 2.25 | 2.13 | 2.63 | 1.91 | 1.5 | 0.75")
}

func TestColumnsAppearWhereTheyApply(t *testing.T) {
	one := tilted("s", "")
	one.Fit.Parameters = append(one.Fit.Parameters, fitted.Parameter{Name: "Vtot"})
	without := Cohort{Tilts: []Tilt{one}}.Patients()
	volume, ok := without.Column("Vtot_ml")
	if !ok || volume.Number(0) != 5230 {
		t.Errorf("a free volume gives the columns %q", without.Names())
	}
	one.Edits.File = "edits.csv"
	with := Cohort{Tilts: []Tilt{one}}.Patients()
	n := len(without.Columns)
	if len(with.Columns) <= n || !slices.Equal(with.Names()[:n], without.Names()) {
		t.Errorf("edits should add columns at the end, but give %q", with.Names())
	}
}

func TestACohortWithoutFitsStillHasItsTables(t *testing.T) {
	c := Cohort{Refused: []data.Omitted{{Subject: "s", Path: "a.csv", Reason: "too short", Condition: "slow"}}}
	var names []string
	for _, table := range c.Tables() {
		names = append(names, table.Name)
	}
	if strings.Join(names, " ") != "patients parameters repeats heart_rate regression refused blind people contrasts adjusted repeatability" {
		t.Errorf("the tables are %q", names)
	}
	pagetest.Rows(t, c.Tables()[5], "subject | file | reason | condition", "s | a.csv | too short | slow")
	if c.Summary() != nil || len(c.Warnings()) != 0 || c.Overview().Len() != 0 {
		t.Errorf("it says %q and %q", c.Summary(), c.Warnings())
	}
}

// Each person has two tilts, whose mean Kv is 2, 3, 5 and 4 at an SDNN of 10, 20, 30 and 40 ms. So r is 0.8 and the line
// is 1.5 + 0.08 x. With two degrees of freedom p is 1 - r, and Fisher's interval is tanh(atanh(r) ± 1.96).
func TestThePapersRegressionIsOverPeople(t *testing.T) {
	var c Cohort
	for i, kv := range []float64{2, 3, 5, 4} {
		for _, scatter := range []float64{-0.5, 0.5} {
			one := tilted(fmt.Sprint(i), "")
			one.Group = fmt.Sprint("g", i/3)
			one.Fit = fit(1, kv+scatter, 0)
			one.Gain = 2 * kv
			one.SDNN = 10 * float64(i+1)
			one.SupineSDNN = 50 - one.SDNN
			c.Tilts = append(c.Tilts, one)
		}
	}
	pagetest.Rows(t, c.Regressions(),
		"gain | on | n | r | r_low | r_high | p | slope_per_s_per_ms | intercept_per_s",
		"Kv | SDNN | 4 | 0.8 | -0.69695 | 0.9956 | 0.2 | 0.08 | 1.5",
		"combined gain | SDNN | 4 | 0.8 | -0.69695 | 0.9956 | 0.2 | 0.16 | 3",
		"Kv | supine SDNN | 4 | -0.8 | -0.9956 | 0.69695 | 0.2 | -0.08 | 5.5")
	expect.Near(t, "the paper's slope", c.KvOnSDNN().Slope.Value, 0.08, 1e-12)

	f := c.RegressionFigure()
	pagetest.Values(t, "the line", pagetest.Marks[figure.Line](f.Figure.Plots[0])[0].Y, 2.3, 3.1, 3.9, 4.7)
	expect.Golden(t, "testdata/regression.txt", pagetest.Outline([]page.Block{f}))
}

func blindPairs() []Pair {
	none := Errors{nan, nan, nan, nan}
	return []Pair{
		{Subject: "a", Fitted: "slow", Predicted: "fast", Upright: Errors{1, 3, 2, 9}, Return: Errors{5, 6, nan, 7}},
		{Subject: "a", Upright: Errors{3, 5, 4, 9}, Return: none},
		{Subject: "a", Upright: Errors{nan, 50, 50, 50}, Return: none},
		{Subject: "b", Upright: Errors{8, 7, 6, 9.246}, Return: Errors{1, 2, 3, 4}},
	}
}

func TestTheBlindTestCountsEachPersonOnce(t *testing.T) {
	c := Cohort{Blind: blindPairs()}
	want := []string{
		"When the fit to one tilt predicts another of the same person while upright, the model is off by 5.00 bpm (3 pairs of tilts). " +
			"The best prediction without the model is a replay of the person's own response, which is off by 4.50 bpm; " +
			"the model is nearer in 1 of 2 people. This leaves out 1 pair in which the model's run failed.",
		"When the fit to one tilt predicts another of the same person during the return to supine, the model is off by 1.00 bpm (1 pair of tilts). " +
			"The best prediction without the model is a delayed exponential, which is off by 2.00 bpm; the model is nearer in 1 of 1 person.",
	}
	if got := c.blindSummary(); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	pagetest.Rows(t, pagetest.Table(t, c.blindSection(), "Predicted by").Data,
		"Predicted by | Upright: error (bpm) | Upright: people in whom the model is nearer | "+
			"Return: error (bpm) | Return: people in whom the model is nearer",
		"the model | 5 | - | 1 | -",
		"a delayed exponential | 5.5 | 1 of 2 | 2 | 1 of 1",
		"a replay of the person's own response | 4.5 | 1 of 2 | 3 | 1 of 1",
		"the supine rate | 9.12 | 2 of 2 | 4 | 1 of 1")

	c.Blind = c.Blind[:1] // in which one rival cannot predict the return
	pagetest.Rows(t, c.BlindTable(),
		"subject | fitted_condition | predicted_condition | predictor | upright_error_bpm | return_error_bpm",
		"a | slow | fast | model | 1 | 5",
		"a | slow | fast | exponential | 3 | 6",
		"a | slow | fast | replay | 2 | -",
		"a | slow | fast | supine | 9 | 7")
	text := pagetest.Outline(c.blindSection()) + strings.Join(c.blindSummary(), " ")
	expect.Says(t, text, "The return to supine is not scored", "(1 pair of tilts)")
	expect.Omits(t, text, "Return:", "during the return")
}
