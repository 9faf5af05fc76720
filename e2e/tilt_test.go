package e2e

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// csvRow is a row of a table, by column.
type csvRow map[string]string

// number is NaN for an empty cell.
func (r csvRow) number(column string) float64 {
	x, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

type csvRows []csvRow

func parseRows(t *testing.T, text string) (rows csvRows) {
	t.Helper()
	lines, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	must(t, err)
	for _, line := range lines[1:] {
		row := csvRow{}
		for i, cell := range line {
			row[lines[0][i]] = cell
		}
		rows = append(rows, row)
	}
	return rows
}

// writtenRows reads a table from the folder "results-fit" in dir.
func writtenRows(t *testing.T, dir, name string) csvRows {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, "results-fit", "tables", name+".csv"))
	must(t, err)
	return parseRows(t, string(text))
}

func (rows csvRows) where(column, cell string) csvRows {
	return slices.DeleteFunc(slices.Clone(rows), func(r csvRow) bool { return r[column] != cell })
}

func (rows csvRows) numbers(column string) (values []float64) {
	for _, r := range rows {
		values = append(values, r.number(column))
	}
	return values
}

// simulateFit passes a fit's rows of the table parameters to simulate, and then any further flags.
func simulateFit(t *testing.T, parameters csvRows, flags string) csvRows {
	t.Helper()
	line := "simulate tilt --format csv"
	for _, p := range parameters {
		if p["parameter"] != "combined_gain" {
			line += " --set " + p["parameter"] + "=" + p["value"]
		}
	}
	return parseRows(t, pipeline(t, "", line+" "+flags))
}

// meanRates returns the mean rate of simulated beats between two times, bpm.
func meanRates(t *testing.T, beats csvRows) func(from, to float64) float64 {
	times := append([]float64{0}, beats.numbers("t_s")...)
	counts := make([]float64, len(times))
	for i := range counts {
		counts[i] = float64(i)
	}
	var count interp.FritschButland
	must(t, count.Fit(times, counts))
	return func(from, to float64) float64 { return 60 * (count.Predict(to) - count.Predict(from)) / (to - from) }
}

func TestTheParametersOfATiltRepeatItsFit(t *testing.T) {
	dir := t.TempDir()
	beats := pipeline(t, dir, "simulate tilt --set I0=1.3 --set t0=75 --set ramp=12 --set amax=60 --set t1=150 --set Kv=4 --duration 170 --format csv")
	must(t, os.WriteFile(filepath.Join(dir, "beats.csv"), []byte(beats), 0o666))
	pipeline(t, dir, "fit tilt beats.csv --onset 75 --ramp 12 --angle 60 --down 150 --down-ramp 7 --set Vtot=5200")
	parameters, tilt := writtenRows(t, dir, "parameters"), writtenRows(t, dir, "patients")[0]
	for name, want := range map[string]float64{"neck": 18, "Ts": 40, "Vtot": 5200, "ramp1": 7, "Rs": 3, "t1": 150 - tilt.number("from_s")} {
		rows := parameters.where("parameter", name)
		if len(rows) != 1 || !(math.Abs(rows[0].number("value")-want) < 1e-9) || rows[0]["low"]+rows[0]["high"] != "" {
			t.Errorf("want one row with %s = %g and no interval, got %v", name, want, rows)
		}
	}
	rate, start := meanRates(t, simulateFit(t, parameters, "--duration 140")), 0.0
	for _, beat := range writtenRows(t, dir, "heart_rate") {
		end := beat.number("t_s") - tilt.number("from_s")
		if got := rate(start, end); !(math.Abs(got-beat.number("fitted_bpm")) < 0.1) {
			t.Fatalf("at %.1f s the simulation has %.2f bpm, and the fit %s", end, got, beat["fitted_bpm"])
		}
		start = end
	}
}

// blindErrors scores the blind test from outside: through the table parameters, and the beats that simulate prints.
func blindErrors(t *testing.T, dir, recordings string) (upright, lowered []float64) {
	tilts, parameters := writtenRows(t, dir, "patients"), writtenRows(t, dir, "parameters")
	for _, target := range tilts {
		subject := target["subject"]
		recording, err := data.ReadFile(t.Context(), filepath.Join(recordings, subject+".csv"), data.Options{})
		must(t, err)
		recorded, _ := hrv.Clean(recording.Series, hrv.CleanOptions{})
		const onset = 60
		shift := target.number("onset_s") - onset - recording.OriginS
		down := target.number("down_s") - target.number("onset_s") + onset
		last := down + target.number("down_ramp_s") + 60
		protocol := fmt.Sprintf("--set I0=%g --set t0=%d --set ramp=%s --set amax=%s --set t1=%g --set ramp1=%s --duration %g",
			target.number("supine_hr_bpm")/60, onset, target["ramp_s"], target["angle_deg"], down, target["down_ramp_s"], last+3)
		for _, source := range tilts.where("subject", subject) {
			if source["condition"] == target["condition"] {
				continue
			}
			rate := meanRates(t, simulateFit(t, parameters.where("subject", subject).where("condition", source["condition"]), protocol))
			meanError := func(from, to float64) float64 {
				var errors []float64
				for i, rr := range recorded.RR {
					if end := recorded.End[i] - shift; recorded.IsValid(i) && end > from && end <= to {
						errors = append(errors, math.Abs(rate(end-rr/1000, end)-60000/rr))
					}
				}
				return stat.Mean(errors, nil)
			}
			upright, lowered = append(upright, meanError(onset, down)), append(lowered, meanError(down, last))
		}
	}
	return upright, lowered
}

func repeatedTilts(t *testing.T, dir, recordings string) string {
	upright, lowered := blindErrors(t, dir, recordings)
	blind := writtenRows(t, dir, "blind")
	mean := func(predictor, column string) float64 {
		return stat.Mean(blind.where("predictor", predictor).numbers(column), nil)
	}
	for _, c := range []struct {
		column         string
		outside        []float64
		most, ofSupine float64
	}{{"upright_error_bpm", upright, 4.55, 12.74}, {"return_error_bpm", lowered, 5.45, 6.93}} {
		got := stat.Mean(c.outside, nil)
		if len(c.outside) != 60 || !(got <= c.most) || !(math.Abs(got-mean("model", c.column)) < 0.02) {
			t.Errorf("%s over %d pairs is %.3f through simulate and %.3f in the table; want at most %g", c.column, len(c.outside), got, mean("model", c.column), c.most)
		}
		// An independent implementation gave the supine rate's errors.
		if got := mean("supine", c.column); !(math.Abs(got-c.ofSupine) < 0.01) {
			t.Errorf("%s of the supine rate is %.3f, want %g", c.column, got, c.ofSupine)
		}
	}
	text := "| Predicted by | Upright | Return |\n| --- | --: | --: |\n"
	for _, predictor := range []string{"model", "exponential", "replay", "supine"} {
		text += fmt.Sprintf("| `%s` | %.2f | %.2f |\n", predictor, mean(predictor, "upright_error_bpm"), mean(predictor, "return_error_bpm"))
	}
	return text
}

// fitsOf is a line of the table of fits.
func fitsOf(t *testing.T, cohort, dir string) string {
	tilts, parameters := writtenRows(t, dir, "patients"), writtenRows(t, dir, "parameters")
	line := fmt.Sprintf("| %s | %d |", cohort, len(tilts))
	for _, column := range []string{"constant_error_bpm", "error_bpm", "exponential_error_bpm", "floor_bpm"} {
		line += fmt.Sprintf(" %.2f |", stats.Median(tilts.numbers(column)))
	}
	for _, gain := range []string{"combined_gain", "Ks", "Kv"} {
		rows := parameters.where("parameter", gain)
		if lowest := slices.Min(rows.numbers("low")); len(rows) != len(tilts) || !(lowest >= 0) {
			t.Errorf("%s has %d intervals of %s, which reach down to %g", cohort, len(rows), gain, lowest)
		}
		line += fmt.Sprintf(" %d |", len(rows.where("identifiable", "true")))
	}
	return line + fmt.Sprintf(" %d |\n", len(parameters.where("parameter", "Kv").where("value", "0")))
}

func gainRepeats(t *testing.T, dir string) string {
	rows := writtenRows(t, dir, "repeatability")
	gain := rows.where("parameter", "combined_gain")
	if len(gain) != 1 || gain[0]["n"] != "5" || !(gain[0].number("icc") > 0.75 && gain[0].number("correlation") > 0.95) {
		t.Errorf("the gain repeats as %v", gain)
	}
	text := "| Parameter | ICC | 95% interval | Rival | Its ICC | Correlation | ICC beyond the rival |\n| --- | --: | --- | --- | --: | --: | --: |\n"
	for _, r := range rows {
		text += fmt.Sprintf("| `%s` | %.2f | %.2f to %.2f | `%s` | %.2f | %.2f | %.2f |\n", r["parameter"],
			r.number("icc"), r.number("low"), r.number("high"), r["rival"], r.number("rival_icc"), r.number("correlation"), r.number("icc_beyond_rival"))
	}
	return text
}

func potsAgainstControls(t *testing.T, dir string) string {
	rows := writtenRows(t, dir, "contrasts").where("a", "Control").where("b", "POTS")
	text := "| Outcome | Controls | POTS | Difference | 95% interval | p, Holm |\n| --- | --: | --: | --: | --- | --: |\n"
	for outcome, differs := range map[string]bool{"rise_bpm": true, "combined_gain": true, "Ks": false, "Kv": false} {
		if r := rows.where("quantity", outcome); len(r) != 1 || r[0]["n"] != "52" || r[0]["finding"] != strconv.FormatBool(differs) {
			t.Errorf("%s is compared as %v", outcome, r)
		}
	}
	for _, r := range rows {
		if r["quantity"] != "Ks" && r["quantity"] != "Kv" {
			text += fmt.Sprintf("| `%s` | %.3g | %.3g | %.3g | %.3g to %.3g | %.2g |\n", r["quantity"],
				r.number("median_a"), r.number("median_b"), r.number("difference"), r.number("low"), r.number("high"), r.number("p_holm"))
		}
	}
	return text
}

func TestRealTilts(t *testing.T) {
	shareddata.Slow(t)
	repeated, diagnosed := t.TempDir(), t.TempDir()
	prcp, hut := shareddata.Path(t, "data/prcp-rr"), shareddata.Path(t, "data/orthostatic-hut")
	succeed(t, repeated, program(t), "fit", "tilt", filepath.Join(prcp, "tilts.csv"))
	succeed(t, diagnosed, program(t), "fit", "tilt", filepath.Join(hut, "tilts.csv"), "--reference-group", "Control")

	changes := writtenRows(t, diagnosed, "patients").where("group", "Control").numbers("model_pressure_change_mmhg")
	rises := len(slices.DeleteFunc(slices.Clone(changes), func(x float64) bool { return !(x > 0) }))
	if len(changes) != 45 || rises < 40 {
		t.Errorf("the model's mean pressure rises in %d of %d controls", rises, len(changes))
	}
	shareddata.Publish(t, "tilt", fmt.Sprintf(tiltResults,
		fitsOf(t, "Repeated", repeated)+fitsOf(t, "Diagnosed", diagnosed), rises, len(changes), stats.Median(changes),
		repeatedTilts(t, repeated, prcp), gainRepeats(t, repeated), potsAgainstControls(t, diagnosed)))
}

const tiltResults = `# Real tilts

` + "`pipeline fit tilt`" + ` fits a [model of head-up tilt](../models/tilt.md) to a person's heart rate. How well does that model follow real
tilts, and does its gain tell more than the plain rise in heart rate? This page runs the command, with its default settings, on two
public cohorts.

- **Repeated:** five healthy people of PhysioNet's *Physiologic Response to Changes in Posture* (Heldt et al. 2003), each with two slow and two rapid tilts.
- **Diagnosed:** 95 people of Gilmore et al. (Med Biol Eng Comput 59:621, 2021): 45 controls, 7 with POTS and 43 with syncope.
  POTS is postural tachycardia syndrome. The files do not mark when the table moved, so we inferred the onset from the groups'
  median heart rate. The time that the table took to rise, and its angle, are our guesses.

The fit adjusts two gains on the heart rate: ` + "`Ks`" + `, the sympathetic one, and ` + "`Kv`" + `, the vagal one. They trade off against each other,
so the figure to quote is the *combined gain*, ` + "`Ks + 0.67 Kv`" + `.

## The fits

A curve's error is its mean absolute difference from the recorded heart rate, in beats per minute (bpm). Four columns give the
median of that error over the tilts.

- **Constant rate** is the error of staying at the supine heart rate.
- **Model** is the error of the fitted model.
- **Exponential** is the error of a fitted *delayed exponential*, a plain curve that rises after a delay and then levels off.
- **Floor** is the error of guessing each interval as the median of its neighbours within 10 s. No smooth curve can be expected to do better.

The last four columns count fits. A gain is *determined* if the recording [confines it to a narrow range](../uncertainty.md#identifiable).
"Kv at zero" counts the fits in which the vagal gain ended at zero, its lower bound.

| Cohort | Tilts | Constant rate | Model | Exponential | Floor | Combined gain determined | Ks determined | Kv determined | Kv at zero |
| --- | --: | --: | --: | --: | --: | --: | --: | --: | --: |
%s
The fitted model's mean pressure rises in %d of the %d controls, by a median of %.1f mmHg. That rise follows from an assumed
value, the weight of the column of blood between the heart and the baroreceptors in the neck. It does not predict a person's pressure.

## The blind test

Can the fit to one tilt predict another tilt of the same person? The prediction is given only the other tilt's protocol and supine
heart rate. The table gives the mean absolute error in bpm, over the 60 such pairs of the repeated cohort. **Upright** runs from the
onset until the table is lowered, and **Return** from then until 60 s after it is level.

Three plain rivals have the same task. ` + "`exponential`" + ` is the delayed exponential of the fitted tilt. ` + "`replay`" + ` repeats the change in
heart rate that was recorded in that tilt, smoothed and stretched in time. ` + "`supine`" + ` predicts no change from the supine rate.

The values that the fit holds fixed were chosen with these five people in view, so the model's errors are likely to be larger on others.

%s
## From tilt to tilt

Does a gain come out alike when the same person is tilted again? These rows are from the table
[` + "`repeatability`" + `](../statistics.md#what-a-parameter-is-worth-repeatability) of the repeated cohort, whose slow and rapid tilts all count as repeats.

- **ICC** is the intraclass correlation. It is 1 for a value that repeats exactly.
- **Rival** is the plain measure that correlates most with the gain. The next two columns give the rival's own ICC, and its
  correlation with the gain. ` + "`rise_bpm`" + ` is the rise in heart rate from supine to the full angle, and ` + "`rr_shortening_ms`" + ` is the fall
  in the mean interval.
- **ICC beyond the rival** is the ICC of the part of the gain that the rival does not explain.

%s
## POTS against controls

This table compares two groups of the diagnosed cohort, with ` + "`--reference-group Control`" + `. It gives each group's median, and the
Hodges-Lehmann estimate of POTS less controls. The p values are corrected for the number of tests, by Holm's method.
` + "`supine_hr_bpm`" + ` is the heart rate before the tilt.

POTS is defined by its rise in heart rate, so this shows that the comparison works, and is no discovery. Each fit here takes 200
intervals, so it also covers a shorter time in the patients, whose hearts beat faster.

%s`
