package tiltfit

import (
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/tiltpage"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

// simulate runs the model from the given values, changed by the assignments.
func simulate(tb testing.TB, v models.Values, duration float64, assignments ...string) hrv.Series {
	tb.Helper()
	if err := tilt.New().Spec().Set(v, assignments...); err != nil {
		tb.Fatal(err)
	}
	out, err := tilt.New().Simulate(tb.Context(), models.Run{Values: v, Duration: duration})
	if err != nil {
		tb.Fatal(err)
	}
	return out.Beats
}

func patientOf(tb testing.TB, recording data.Recording, s Settings) Patient {
	tb.Helper()
	p, err := NewPatient("simulated", recording, s)
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

// simulated is a noise-free patient of the paper's model, whose recording's clock starts at origin.
func simulated(tb testing.TB, origin float64, assignments ...string) Patient {
	tb.Helper()
	beats := simulate(tb, tilt.New().Spec().Defaults(), 0, assignments...)
	return patientOf(tb, data.Recording{Series: beats, OriginS: origin},
		Settings{Protocol: Protocol{origin + 60, 5, 70}, Paper: true})
}

func fitAll(tb testing.TB, o Options, patients ...Patient) Study {
	tb.Helper()
	s, err := Fit(tb.Context(), patients, o)
	if err != nil || len(s.Refused) > 0 {
		tb.Fatal(err, s.Refused)
	}
	return s
}

func TestLevenbergMarquardtRecoversAllSix(t *testing.T) {
	shareddata.Slow(t)
	p := simulated(t, 5000, "Rs=4", "Rv=0.8", "Ks=1.2", "Kv=3.5", "Ts=6", "Tv=2", "I0=1")
	f := fitAll(t, Options{Options: fit.Options{Method: estimate.LevenbergMarquardt}}, p).Fits[0]
	for name, want := range map[string]float64{"Rs": 4, "Rv": 0.8, "Ks": 1.2, "Kv": 3.5, "Ts": 6, "Tv": 2} {
		expect.Near(t, name, f.Value(name), want, 0.03*want)
	}
	expect.Near(t, "the first beat's time", f.course[0].End, 5001, 0.01)
	for _, b := range f.course {
		expect.Near(t, "the plotted rate", b.Fitted, b.Recorded, 0.1)
		expect.Near(t, "the shares", b.Vagal+b.Sympathetic, b.Recorded-60, 0.1)
	}
}

func TestEvolutionFindsTheCombinedGain(t *testing.T) {
	shareddata.Slow(t)
	f := fitAll(t, Options{Options: fit.Options{Workers: 2}, Seed: 1}, simulated(t, 0)).Fits[0]
	expect.Near(t, "E", f.Error(), 0, 0.05)
	expect.Near(t, "combined gain", f.CombinedGain(), 3.675, 0.04)
}

// The standard deviations for 1 bpm of white noise come from an independent implementation.
func TestOnlyTheCombinedGainIsWellDetermined(t *testing.T) {
	obs := simulated(t, 0).obs
	objective, err := tilt.New().Objective(obs)
	if err != nil {
		t.Fatal(err)
	}
	slopes := mat.NewDense(6, tilt.PaperBeats, nil)
	for i, p := range tilt.New().Spec().Params[:6] {
		up, down, step := slices.Clone(obs.Start), slices.Clone(obs.Start), 0.02*(p.FitMax-p.FitMin)
		up[i], down[i] = up[i]+step, down[i]-step
		scores := objective.Evaluate(t.Context(), []models.Values{up, down})
		for k := range tilt.PaperBeats {
			slopes.Set(i, k, (scores[0].Residuals[k]-scores[1].Residuals[k])/(2*step))
		}
	}
	var covariance mat.Dense
	covariance.Mul(slopes, slopes.T())
	if err := covariance.Inverse(&covariance); err != nil {
		t.Fatal(err)
	}
	sd := func(i int) float64 { return math.Sqrt(covariance.At(i, i)) }
	for i, want := range []float64{3.9, 0.55, 0.9, 1.4, 1.7, 0.9} {
		expect.Near(t, "SD of "+objective.Free[i], sd(i), want, 0.2*want)
	}
	expect.Near(t, "correlation of Ks and Kv", covariance.At(2, 3)/(sd(2)*sd(3)), -1, 0.005)
	weights := mat.NewVecDense(6, []float64{2: 1, 3: 0.67, 5: 0})
	expect.Near(t, "SD of the combined gain", math.Sqrt(mat.Inner(weights, &covariance, weights)), 0.03, 0.02)
}

// The four tilts of PhysioNet's prcp record 12726, with the errors (bpm) of an
// independent implementation for a constant rate and for the nominal values.
var realTilts = []struct{ onset, ramp, constant, nominal float64 }{
	{1001.192, 2.3, 9.1, 2.5}, {2927.924, 2, 11.8, 3.4}, {348.96, 51.5, 6.8, 2.4}, {2447.84, 51.4, 8.6, 3},
}

// realPatients flags no beat, so that leaving some out cannot flatter a fit.
func realPatients(t *testing.T) (patients []Patient) {
	t.Helper()
	recording, err := data.ReadFile(t.Context(), shareddata.Path(t, "data/prcp/12726.wqrs"), data.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range realTilts {
		p, err := NewPatient(fmt.Sprint(c.onset), recording, Settings{
			Protocol: Protocol{c.onset, c.ramp, 70},
			Clean:    hrv.CleanOptions{Mode: hrv.CleanNone},
			Paper:    true,
		})
		if err != nil {
			t.Fatal(err)
		}
		patients = append(patients, p)
	}
	return patients
}

func TestRealTiltsBeforeFitting(t *testing.T) {
	for i, p := range realPatients(t) {
		objective, err := tilt.New().Objective(p.obs)
		if err != nil {
			t.Fatal(err)
		}
		expect.Near(t, "error of a constant rate", p.ConstantError(), realTilts[i].constant, 0.06)
		expect.Near(t, "error of the nominal values",
			objective.Evaluate(t.Context(), objective.Starts)[0].Cost, realTilts[i].nominal, 0.06)
	}
}

func TestThePapersFitFollowsARealTilt(t *testing.T) {
	shareddata.Slow(t)
	f := fitAll(t, Options{Options: fit.Options{Workers: 2}, Seed: 1}, realPatients(t)[0]).Fits[0]
	expect.Near(t, "E", f.Error(), 2, 0.1)
	expect.Near(t, "the combined gain", f.CombinedGain(), 3.1+0.67*1.4, 0.2)
	if f.Best.Method != estimate.Genetic || len(f.Best.Parameters) != 6 {
		t.Errorf("%s fitted %d parameters", f.Best.Method, len(f.Best.Parameters))
	}
}

func TestAFitFindsTheGainsAndStopsAtTheLowering(t *testing.T) {
	const origin = 5000
	beats := simulate(t, DefaultStart(), 330, "Ks=7", "Kv=1", "I0=1.2", "t0=80", "ramp=20", "t1=240")
	recording := data.Recording{Series: beats, OriginS: origin}
	settings := Settings{Protocol: Protocol{origin + 80, 20, 70}, Lowering: &Lowering{origin + 240, 5}}
	report := fitAll(t, Options{}, patientOf(t, recording, settings)).Fits[0].Report()
	expect.Near(t, "Ks, which is past the paper's bound", value(report.Fit.Values, "Ks"), 7, 0.05)
	expect.Near(t, "Kv", value(report.Fit.Values, "Kv"), 1, 0.05)
	expect.Near(t, "E", float64(report.Fit.Cost), 0, 0.03)
	expect.Near(t, "the start", report.From, origin+20.4, 0.5)
	expect.Near(t, "the end", report.To, origin+239.6, 0.4)
	if len(report.Fit.Parameters) != 2 || report.Cautions != nil {
		t.Errorf("it fits %v, with the warnings %q", report.Fit.Parameters, report.Warnings())
	}

	settings.Beats = 150
	if n := patientOf(t, recording, settings).obs.Beats.Len(); n != 150 {
		t.Errorf("%d intervals are taken of the 150 asked for", n)
	}
	settings.Beats, settings.Lowering = 1000, nil
	if warnings := strings.Join(patientOf(t, recording, settings).Warnings, " "); !strings.Contains(warnings,
		"falls back") {
		t.Errorf("without the lowering: %s", warnings)
	}
	settings.Lowering = &Lowering{origin + 400, 5}
	if warnings := strings.Join(patientOf(t, recording, settings).Warnings, " "); !strings.Contains(warnings,
		"s before the table is lowered") {
		t.Errorf("with a late lowering: %s", warnings)
	}
	settings.Lowering = &Lowering{240, 5}
	if _, err := NewPatient("early", recording, settings); err == nil || !strings.Contains(err.Error(),
		"before it reaches its angle at 5100 s") {
		t.Errorf("a lowering on another clock gives %v", err)
	}
}

// A model that is right predicts a tilt of another protocol and supine rate exactly, and no rival does.
func TestTheBlindTestOfARightModel(t *testing.T) {
	tilted := func(condition string, ramp, angle, rate float64) Patient {
		beats := simulate(t, DefaultStart(), 260, fmt.Sprint("ramp=", ramp), fmt.Sprint("ramp1=", ramp),
			fmt.Sprint("amax=", angle), fmt.Sprint("I0=", rate), "t1=160")
		p := patientOf(t, data.Recording{Series: beats}, Settings{
			Protocol: Protocol{60, ramp, angle},
			Lowering: &Lowering{160, math.NaN()},
			Clean:    hrv.CleanOptions{Mode: hrv.CleanNone},
		})
		p.Condition, p.Path = condition, condition+".csv"
		return p
	}
	rapid, slow := tilted("rapid", 2, 75, 1), tilted("slow", 30, 60, 1.3)
	stranger, again := rapid, rapid
	stranger.Subject, again.Condition = "another person", "rapid again"
	report := fitAll(t, Options{}, rapid, slow, stranger, again).Report()
	const copies = "another person (rapid) and simulated (rapid again) are identical"
	if warnings := strings.Join(report.Warnings(), " "); !strings.Contains(warnings, copies) || len(report.People) != 2*3 {
		t.Errorf("copies give %d rows of people, and the warnings: %s", len(report.People), warnings)
	}
	pairs := report.Blind
	if len(pairs) != 4 {
		t.Fatalf("want the slow tilt paired both ways with each rapid one, got %v", pairs)
	}
	for _, pair := range pairs {
		for _, errors := range []tiltpage.Errors{pair.Upright, pair.Return} {
			expect.Near(t, "the model's error", errors[tiltpage.Model], 0, 0.1)
			if !(slices.Min(errors[tiltpage.Exponential:]) > 0.5) {
				t.Errorf("%s from %s: the errors are %v", pair.Predicted, pair.Fitted, errors)
			}
		}
	}
}

func TestRepeatsDifferButWorkersChangeNothing(t *testing.T) {
	o := Options{
		Options: fit.Options{Method: estimate.NelderMead, Free: []string{"Ks", "Ts"}, MaxEvaluations: 6, Workers: 1},
		Repeats: 3,
	}
	p := simulated(t, 0, "Ks=1")
	one := fitAll(t, o, p)
	o.Workers = 7
	if many := fitAll(t, o, p); !reflect.DeepEqual(one.Fits[0].Report().RepeatValues(1),
		many.Fits[0].Report().RepeatValues(1)) {
		t.Error("one worker and seven differ")
	}
	f := one.Fits[0]
	if f.Repeats[1].Cost == f.Repeats[2].Cost || f.Best.Cost != min(f.Repeats[0].Cost, f.Repeats[1].Cost,
		f.Repeats[2].Cost) {
		t.Errorf("the best of %v, %v and %v is %v", f.Repeats[0].Cost, f.Repeats[1].Cost, f.Repeats[2].Cost, f.Best.Cost)
	}
	for _, r := range f.Repeats {
		expect.Near(t, "Kv, which is not free", value(r.Values, "Kv"), 2.5, 0)
	}
}

func TestAWrongOnsetIsCalledOut(t *testing.T) {
	beats := slices.Repeat([]float64{900, 940, 870, 910}, 40)
	p, err := NewPatient("resting", data.Recording{Series: hrv.FromIntervals(beats)},
		Settings{Protocol: Protocol{20, 5, math.NaN()}})
	if err != nil {
		t.Fatal(err)
	}
	f := fitAll(t, Options{}, p).Fits[0]
	if text, follows := f.Report().Verdict(); follows || !strings.Contains(text, "onset is wrong") {
		t.Error(text)
	}
	expect.Says(t, strings.Join(f.Warnings, " "), "160 of the 200", "only 20 s")
	if gain := f.Best.Combinations[0]; gain.Low != 0 || !(gain.High > 0) || gain.Identifiable {
		t.Errorf("without a response, the gain's interval is %g to %g", gain.Low, gain.High)
	}
}

// BenchmarkTiltFit is one default fit to three minutes upright, with its intervals, on one core.
func BenchmarkTiltFit(b *testing.B) {
	beats := withNoise(simulate(b, DefaultStart(), 250, "Ks=1.5", "Kv=1"), 3, rng.New(1))
	p := patientOf(b, data.Recording{Series: beats}, Settings{Protocol: Protocol{60, 5, 70}, Lowering: &Lowering{245, 5}})
	for b.Loop() {
		fitAll(b, Options{}, p)
	}
}

// BenchmarkEvolutionaryTiltFit is one of the paper's fits, with its intervals, on all cores.
func BenchmarkEvolutionaryTiltFit(b *testing.B) {
	p := simulated(b, 0)
	for b.Loop() {
		fitAll(b, Options{Options: fit.Options{Workers: runtime.GOMAXPROCS(0)}, Seed: 1}, p)
	}
}
