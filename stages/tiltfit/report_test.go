package tiltfit

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/tiltpage"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/reporttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/tiltfit/internal/plain"
)

var asRecorded = hrv.CleanOptions{Mode: hrv.CleanNone}

// stepTilt is a recording that begins at 100 s on its clock. It has 50 s at 60 bpm, then 90 s of intervals
// of uprightRR ms, and 30 s at 60 bpm again. Its table rises from 150.5 s and is lowered from 240.2 s.
func stepTilt(t *testing.T, uprightRR float64) Patient {
	t.Helper()
	rr := slices.Concat(
		slices.Repeat([]float64{990, 1010}, 25),
		slices.Repeat([]float64{uprightRR}, int(90000/uprightRR)),
		slices.Repeat([]float64{1000}, 30))
	recording := data.Recording{Series: hrv.FromIntervals(rr), OriginS: 100, Notes: []string{"a note"}}
	return patientOf(t, recording, Settings{
		Protocol: Protocol{150.5, 2, 65},
		Lowering: &Lowering{240.2, 3},
		Clean:    asRecorded,
	})
}

// withGains gives a patient a fit with Ks and Kv free, without any search.
func withGains(p Patient, ks, kv, cost float64) Fitted {
	f := Fitted{Patient: p, exponential: plain.Exponential{Lag: 1}}
	f.Best = fit.Result{
		Status: results.OK, Cost: fitted.Number(cost), Values: slices.Clone(p.obs.Start),
		Parameters: []fitted.Parameter{{Name: "Ks", Value: ks, Max: 12}, {Name: "Kv", Value: kv, Max: 6}},
		Combinations: []fitted.Parameter{{
			Name:         combinedGain,
			Value:        ks + 0.67*kv,
			Meaning:      "both gains",
			Identifiable: true,
		}},
	}
	set(f.Best.Values, "Ks", ks)
	set(f.Best.Values, "Kv", kv)
	return f
}

func TestTheReportOfAKnownTilt(t *testing.T) {
	p := stepTilt(t, 750)
	p.Condition = "rapid"
	p.Group = "young"
	p.Path = "a.csv"
	r := withGains(p, 2, 3, 1.5).Report()
	expect.Says(t, fmt.Sprintln(r.Subject, r.Condition, r.Group, r.Path, r.Notes), "simulated rapid young a.csv [a note]")
	expect.Says(t, reporttest.Value(r.Protocol), "{Onset: 150.5, Ramp: 2, Angle: 65, Down: 240.2, DownRamp: 3}")
	expect.Says(t, reporttest.Value(r.Response),
		"From: 100, To: 240, Intervals: 170, Supine: 60, Rise: 20, Shortening: 250,")
	expect.Near(t, "SDNN", r.SDNN, math.Sqrt((250*250*50*120/170.0+50*100)/169), 1e-6)
	expect.Near(t, "the supine SDNN", r.SupineSDNN, 10*math.Sqrt(50/49.0), 1e-6)
	expect.Near(t, "a constant rate's error", r.ConstantError, (120*20+50*0.6)/170, 1e-3)
	expect.Near(t, "the error of an exponential of no size", r.ExponentialError, r.ConstantError, 1e-9)
	expect.Near(t, "the combined gain", r.Gain, 4.01, 1e-9)
	expect.Near(t, "the most that it can be", r.MostGain, 16.02, 1e-9)

	var held []float64
	for _, name := range []string{"t0", "ramp", "amax", "t1", "ramp1", "neck", "Ts"} {
		held = append(held, value(r.Fit.Values, name))
	}
	expect.Says(t, reporttest.Value(held), "[50.5 2 65 140.2 3 18 40]")
	expect.Says(t,
		fmt.Sprintf("%.1f %.1f %.1f %d", p.whole.Up, p.whole.Lowering, p.whole.Level, p.whole.Beats.Len()), "52.5 140.2 143.2 200")
}

func TestEachTracedSignalReachesItsOwnColumn(t *testing.T) {
	f := withGains(stepTilt(t, 750), 2, 3, 1)
	f.exponential = plain.Exponential{Size: 10, Lag: 0.1}
	f.obs.Beats.Flags = make([]hrv.Flag, f.obs.Beats.Len())
	f.obs.Beats.Flags[101] = hrv.Ectopic
	trace := models.Signals{T: floats.Span(make([]float64, 1400), 0.05, 139.95)}
	for name, levels := range map[string][2]float64{
		tilt.TraceHeartRate:   {60, 78},
		tilt.TraceVagal:       {0, 7},
		tilt.TraceSympathetic: {0, 11},
		tilt.TracePressure:    {90, 94},
	} {
		values := slices.Concat(slices.Repeat(levels[:1], 510), slices.Repeat(levels[1:], 890))
		trace.Columns = append(trace.Columns, models.Signal{Name: name, Values: values})
	}
	f.keepCourse(trace)
	r := f.Report()
	// The exponential has reached 60 + 10 sin(65°).
	expect.Says(t, reporttest.Value(r.Course[100]),
		"{End: 188.2, Recorded: 80, Fitted: 78, Vagal: 7, Sympathetic: 11, Exponential: 69.06}")
	expect.Says(t, reporttest.Value(r.Course[49])+reporttest.Value(r.Course[101]), "Fitted: 60, Exponential: 60}",
		"Recorded: NaN")
	expect.Near(t, "the change in pressure", r.PressureChange, 4, 1e-9)
	expect.Near(t, "the intervals missing", float64(r.Missing), 1, 0)
}

func TestAnAdequateFitRemovesAThirdOfAConstantsError(t *testing.T) {
	p := stepTilt(t, 750)
	for share, want := range map[float64]bool{0.66: true, 0.67: false} {
		if withGains(p, 2, 3, share*p.ConstantError()).Report().Follows != want {
			t.Errorf("leaving %g of the error is judged wrongly", share)
		}
	}
}

func TestTheBestRepeatIsOneThatSucceeded(t *testing.T) {
	failed := fit.Result{Status: fit.Unfittable, Cost: fitted.None()}
	ok := func(cost fitted.Number) fit.Result { return fit.Result{Status: results.OK, Cost: cost} }
	expect.Near(t, "the best cost", float64(bestOf([]fit.Result{failed, ok(3), ok(2), failed, ok(4)}).Cost), 2, 0)
	f := Fitted{Repeats: []fit.Result{failed}}
	expect.Says(t, fmt.Sprint(f.finish(t.Context(), Options{})), "could not be fitted (unfittable)")
}

func TestTheGainsIntervalAndItsFlag(t *testing.T) {
	for ends, want := range map[[2]float64]bool{{2, 7.9}: true, {2, 8.1}: false, {4.01, 16}: true, {4.01, 16.02}: false} {
		f := withGains(stepTilt(t, 750), 2, 3, 1)
		f.setGainInterval(0, ends[0], ends[1])
		got := f.Best.Combinations[0]
		if !floats.EqualApprox([]float64{got.Low, got.High}, ends[:], 1e-9) || got.Identifiable != want {
			t.Errorf("%v gives %+v", ends, got)
		}
	}
	// With only Kv free, the held Ks of 2 adds to the gain, and Kv's interval is the gain's over 0.67.
	f := withGains(stepTilt(t, 750), 2, 3, 1)
	f.Best.Parameters = f.Best.Parameters[1:]
	f.setGainInterval(0, 1.34, 2.68)
	expect.Says(t, reporttest.Value(f.Best.Combinations)+reporttest.Value(f.Best.Parameters),
		"Low: 3.34, High: 4.68", "Low: 2, High: 4,")
}

func TestACohortTableOverridesTheSettings(t *testing.T) {
	dir := t.TempDir()
	intervals := strings.Repeat("990\n1010\n", 150)
	const table = "subject,file,onset_s,ramp_s,angle_deg,down_s,down_ramp_s\n" +
		"full,a.txt,70,4,60,200,6\n" + "partial,b.txt,80,,,210,\n" + "none,c.txt,,,,,\n"
	for name, content := range map[string]string{
		"a.txt":      intervals,
		"b.txt":      intervals + "1000\n",
		"c.txt":      intervals + "999\n",
		"cohort.csv": table,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	c, err := data.Discover(t.Context(), []string{filepath.Join(dir, "cohort.csv")}, data.Options{})
	if err != nil {
		t.Fatal(err)
	}
	patients, refused, err := ReadCohort(t.Context(), c, Settings{Protocol: Protocol{math.NaN(), 9, math.NaN()}})
	if err != nil || len(patients) != 2 || len(refused) != 1 {
		t.Fatalf("%d patients, refused %v: %v", len(patients), refused, err)
	}
	expect.Says(t, fmt.Sprint(patients[0].Protocol, patients[0].Lowering), "{70 4 60} {200 6}")
	expect.Says(t, fmt.Sprint(patients[1].Protocol, patients[1].Lowering, patients[1].Notes), "{80 9 70} {210 9}",
		"taken to be 70 degrees", "lowered in 9 s")
	expect.Says(t, refused[0].Reason, "onset_s and ramp_s or from Onset and Ramp")
	expect.Says(t, fmt.Sprint(Design{Primary: []string{"gain"}}.Check(c)), "needs something to compare")
}

func TestCautionsOnBothSidesOfTheirLimits(t *testing.T) {
	recording := data.Recording{Series: hrv.FromIntervals(slices.Repeat([]float64{990, 1010}, 60))}
	for _, c := range []struct {
		onset, down float64
		want        []tiltpage.Caution
	}{
		{31, 121, nil},
		{29, 121, []tiltpage.Caution{{Kind: tiltpage.ShortSupine, Seconds: 29}}},
		{94, 121, nil},
		{96, 121, []tiltpage.Caution{{Kind: tiltpage.ShortUpright, Seconds: 19}}},
		{60, 123, []tiltpage.Caution{{Kind: tiltpage.EndsUpright, Seconds: 3}}},
		{60, math.NaN(), []tiltpage.Caution{{Kind: tiltpage.FewIntervals, Intervals: 120, Wanted: 200}}},
	} {
		p := patientOf(t, recording, Settings{
			Protocol: Protocol{c.onset, 5, 70},
			Lowering: &Lowering{c.down, 5},
			Clean:    asRecorded,
		})
		if got := reporttest.Value(p.cautions); got != reporttest.Value(c.want) {
			t.Errorf("an onset at %g and a lowering at %g give %s", c.onset, c.down, got)
		}
	}
}

func TestACohortsFitsBecomeTheRowsOfAStudy(t *testing.T) {
	study := Study{Refused: []data.Omitted{{Path: "lost.csv", Subject: "lost", Reason: "it is empty"}}}
	for i, uprightRR := range []float64{750, 600, 900, 625, 720, 500, 750} { // the last is a copy of the first
		p := stepTilt(t, uprightRR)
		p.Subject = fmt.Sprint("s", i/2)
		p.Condition = []string{"slow", "rapid"}[i%2]
		p.Group = "young"
		p.conditions = []string{"slow", "rapid"}
		study.Fits = append(study.Fits, withGains(p, float64(i*i+1), 0, 1))
	}
	c := study.Report()
	record := c.Record
	if len(record.Inputs) != 8 || len(record.Fits) != 6 || record.Splits[6].Status != results.Duplicate {
		t.Fatalf("%d inputs, %d fits, and the splits %+v", len(record.Inputs), len(record.Fits), record.Splits)
	}
	second := record.Measures[1]
	expect.Says(t,
		fmt.Sprintln(record.Inputs[1].Group, second.Subject, second.Condition, record.Fits[1].Condition), "young s0 rapid rapid")
	expect.Says(t,
		fmt.Sprintf("%.0f %.0f %.0f", second.Value(supineRate), second.Value(rise), second.Value(shortening)), "60 40 400")
	var labels, withheldRows []string
	for _, q := range c.Contrasts.Quantities {
		labels = append(labels, q.Label+": "+q.Meaning)
	}
	expect.Says(t, fmt.Sprint(labels), "Rise in heart rate",
		"Shortening of RR", "Supine heart rate", "combined gain: both gains")
	for _, row := range c.Repeatability {
		withheldRows = append(withheldRows, fmt.Sprintf("%s %q", row.Parameter, row.Withheld))
	}
	expect.Says(t, fmt.Sprint(withheldRows), `combined_gain ""`, `Ks "heart rate determines only`)
}

func TestTiltsOfOneFileAreBlindOnlyIfTheyDoNotOverlap(t *testing.T) {
	first, second := stepTilt(t, 750), stepTilt(t, 600)
	for _, c := range []struct {
		path  string
		later float64 // the second tilt's delay; the first is fitted for 89.5 s from its onset
		want  bool
	}{{"a", 89, true}, {"a", 90, false}, {"a", -90, false}, {"b", 0, false}} {
		moved := second
		first.Path = "a"
		moved.Path = c.path
		moved.offset += c.later
		moved.Protocol.Onset += c.later
		if first.sharesBeats(moved) != c.want {
			t.Errorf("%+v is judged wrongly", c)
		}
	}
}

// Without gains the model stays at the supine rate, as the rival of that name does.
func TestTheBlindTestScoresUprightAndReturnApart(t *testing.T) {
	pair := withGains(stepTilt(t, 750), 0, 0, 1).predict(t.Context(), stepTilt(t, 600))
	for _, by := range []tiltpage.Predictor{tiltpage.Model, tiltpage.Supine, tiltpage.Exponential} {
		expect.Near(t, "the upright error", pair.Upright[by], 40, 0.01)
		expect.Near(t, "the error on return", pair.Return[by], 0, 0.01)
	}
	expect.Near(t, "the replay's upright error", pair.Upright[tiltpage.Replay], 20, 1)
}

func TestANoisyFitIsAsRecorded(t *testing.T) {
	beats := withNoise(simulate(t, DefaultStart(), 130, "Ks=4", "Kv=2"), 2, rng.New(1))
	p := patientOf(t, data.Recording{Series: beats}, Settings{Protocol: Protocol{60, 5, 70}})
	f := fitAll(t, Options{Repeats: 2}, p).Fits[0]
	text := fmt.Sprintln(f.Best.Method, f.Best.Adequate, reporttest.Value(f.exponential))
	for _, r := range append(f.Repeats, f.Best) {
		text += fmt.Sprintf("%d points, %.4g from %.4g\n", r.Evaluations, r.Cost, r.CostStart)
		for _, p := range slices.Concat(r.Combinations, r.Parameters) {
			text += "  " + reporttest.Value(p) + "\n"
		}
	}
	reporttest.Recorded(t, "testdata/fit.txt", text)
}

func TestAStartOfTheFirstReleasesIsCompletedWithDefaults(t *testing.T) {
	spec := tilt.New().Spec()
	last, _ := spec.Index("amax")
	old := spec.Defaults()[:last+1]
	old[last] = 45
	start, err := Settings{Start: old}.start(spec)
	if err != nil || len(start) != len(spec.Params) || start[last] != 45 {
		t.Errorf("the start is %v: %v", start, err)
	}
	spec.Params = spec.Params[:last]
	expect.Says(t, fmt.Sprint(checkLayout(spec)), fmt.Sprintf("its parameter %d must be amax", last+1))
}

func TestACallersStartIsKept(t *testing.T) {
	given := DefaultStart()
	set(given, "Ts", 25)
	start, err := Settings{Start: given}.start(tilt.New().Spec())
	if err != nil || !slices.Equal(start, given) {
		t.Errorf("the start is %v: %v", start, err)
	}
}

// unfittable is the tilt model without a cost for any recording.
type unfittable struct{ models.Fittable }

func (unfittable) Objective(models.Observation) (models.Objective, error) {
	return models.Objective{}, errors.New("no cost")
}

func TestATiltThatCannotBeFittedIsListedWithItsReason(t *testing.T) {
	p := stepTilt(t, 750)
	p.model = unfittable{p.model}
	study, err := Fit(t.Context(), []Patient{p}, Options{})
	if err != nil || len(study.Fits) != 0 {
		t.Fatalf("%d fits: %v", len(study.Fits), err)
	}
	expect.Says(t, reporttest.Value(study.Refused), "Subject: simulated", "could not be fitted (unfittable): no cost")
}
